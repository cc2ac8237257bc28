package young

import (
	"cmp"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// sequential is Alg. 2's operation (a): one column at a time grows in steps that raise its tightest
// row by 1/2. A row with a smaller coefficient is updated only when it has fallen about 1/2 behind,
// so a step costs no more than the progress it makes. Outside a column's turn all loads are exact.
type sequential struct {
	*run
	// packOrder and coverOrder list each column's entries by falling coefficient.
	packOrder, coverOrder []int32
	// A column's entries on each side are sampled on their own.
	onPack, onCover, onBox, onGoal sampler
}

func newSequential(s *system) *sequential {
	q := &sequential{packOrder: s.byCoefficient(s.upper), coverOrder: s.byCoefficient(s.lower)}
	for _, each := range q.samplers() {
		each.period = samplingPeriod
	}
	return q
}

func (q *sequential) samplers() [4]*sampler {
	return [...]*sampler{&q.onPack, &q.onCover, &q.onBox, &q.onGoal}
}

// byCoefficient sorts positions within each column by entry over bound.
func (s *system) byCoefficient(bounds []float64) []int32 {
	if bounds == nil {
		return nil
	}
	order := make([]int32, s.A.Nonzeros())
	for j := range s.A.Cols() {
		rows, values := s.A.Column(j)
		coefficient := func(k int32) float64 {
			if bound := bounds[rows[k]]; bound > 0 {
				return scalar.Entry(values, int(k)) / bound
			}
			return 0
		}
		part := order[s.A.Start[j]:s.A.Start[j+1]]
		for k := range part {
			part[k] = int32(k)
		}
		slices.SortFunc(part, func(a, b int32) int { return cmp.Compare(coefficient(b), coefficient(a)) })
		if !s.tally(int64(len(rows)), 0) {
			break
		}
	}
	return order
}

func (q *sequential) raise(r *run, ceiling float64) float64 {
	q.run = r
	return r.roundRobin(ceiling, func(j int) float64 { return q.lift(j, ceiling) })
}

// lift is what the paper calls a run for xⱼ. Estimates lag, so the estimated ratio is never above the true one.
func (q *sequential) lift(j int, ceiling float64) float64 {
	q.tally(q.gather(j), 0)
	for going := true; going && q.estimatedRatio(j) <= ceiling; {
		step := q.stride / 2 / max(q.onPack.largest(), q.onCover.largest(), q.onBox.largest(), q.onGoal.largest())
		if step == inf {
			break
		}
		q.x[j] += step
		work := int64(1)
		for _, s := range q.samplers() {
			work += s.sample(step)
		}
		q.observe(j, step)
		going = q.tally(work, 1)
	}
	for _, s := range q.samplers() {
		q.tally(s.flush(), 0)
	}
	q.readGoalPrice()
	q.settled()
	return q.estimatedRatio(j)
}

// gather loads the samplers with column j's active entries, and returns the work done.
func (q *sequential) gather(j int) (work int64) {
	rows, values := q.A.Column(j)
	fill := func(s *sampler, side *side, order []int32) {
		s.reset(side)
		if order == nil {
			return
		}
		for _, k := range order[q.A.Start[j]:q.A.Start[j+1]] {
			s.push(rows[k], scalar.Entry(values, int(k)))
		}
		work += int64(len(rows))
	}
	fill(&q.onPack, &q.pack, q.packOrder)
	fill(&q.onCover, &q.cover, q.coverOrder)
	if q.onBox.reset(&q.box); q.box.rows != nil {
		q.onBox.push(int32(j), 1)
	}
	if q.onGoal.reset(&q.goal); q.goal.rows != nil {
		q.onGoal.push(0, q.Weight[j])
	}
	for _, s := range q.samplers() {
		s.sumUp(len(s.groups))
	}
	return work
}

func (q *sequential) estimatedRatio(j int) float64 {
	charge, worth := q.onPack.total()+q.onBox.total(), q.onCover.total()
	switch {
	case q.form == packing:
		worth = q.Weight[j]
	case q.Earns():
		worth += q.onGoal.total()
	default:
		charge += q.onGoal.total()
	}
	return ratioOf(charge, worth)
}
