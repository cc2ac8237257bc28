package young

import (
	"cmp"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
)

// form says how the objective enters the generic algorithm.
type form int

const (
	// mixed is Alg. 1. An objective is one more row, whose bound is the target.
	mixed form = iota
	// covering is Alg. 4: the cost takes the place of all packing rows, at a fixed weight.
	covering
	// packing is its mirror image: the profit takes the place of all covering rows.
	packing
)

// system is a linear problem as the paper sees it, with what one run hands on to the next.
type system struct {
	meter
	*model.Model
	form form
	// lower and upper are the row bounds, and boxes the bounds on x that need a packing row
	// of their own. Each is nil if it has none.
	lower, upper, boxes []float64
	columns             par.Pieces
	// target is the objective, or the congestion, that a mixed run tries to reach. It follows the
	// proven bound. A target of 0 bars all columns that cost anything.
	target float64
}

func newSystem(env *method.Env, p *model.Model) *system {
	s := newUnboxedSystem(env, p)
	if s.findBoxes(); s.boxes != nil && s.form == covering {
		s.form = mixed
	}
	return s
}

// newUnboxedSystem ignores the upper bounds on x, other than those of 0.
func newUnboxedSystem(env *method.Env, p *model.Model) *system {
	s := &system{Model: p, columns: par.ByNonzeros(p.A.Start)}
	s.meter = meter{Env: env, pass: s.Nonzeros + int64(s.Rows+s.Cols)}
	if s.anyBinds(p.RowLower) {
		s.lower = p.RowLower
	}
	if s.anyBinds(p.RowUpper) {
		s.upper = p.RowUpper
	}
	switch {
	case p.Pays() && s.upper == nil:
		s.form = covering
	case p.Earns() && s.lower == nil:
		s.form = packing
	}
	return s
}

func (s *system) anyBinds(bounds []float64) bool {
	return s.Ranks.Any(slices.ContainsFunc(bounds, positiveFinite))
}

// ownBound is the best proven bound on what the columns' weights add up to.
func (s *system) ownBound() float64 { return cmp.Or(s.Sign, 1) * (s.Best.Bound - s.Offset) }

// counted is how many of a side's n rows, which are all of the matrix's or none, this rank counts.
func (s *system) counted(n int) int { return min(n, s.Split.Counted(n)) }

// solve runs the generic algorithm with the given operation (a) until the scheduler stops it.
func (s *system) solve(m raiser) method.State {
	s.target = s.firstTarget()
	for a := range accuracies(s.Epsilon, s.constraints()) {
		r := s.newRun(a)
		offers := newOffers(r)
		for r.phase(m, offers.note) {
			if s.work >= offers.due {
				offers.make()
			}
		}
		if offers.make(); s.stopped {
			if offers.makeLast(); !s.resume() {
				break
			}
		}
	}
	return method.Interrupted
}

func (s *system) constraints() int {
	count := int64(0)
	for _, bounds := range [][]float64{s.lower[:s.counted(len(s.lower))], s.upper[:s.counted(len(s.upper))], s.boxes} {
		for _, bound := range bounds {
			if positiveFinite(bound) {
				count++
			}
		}
	}
	if count = s.Ranks.Total(count); s.hasObjectiveRow() {
		count++
	}
	return int(count)
}

func (s *system) hasObjectiveRow() bool {
	return s.form == mixed && s.Sign != 0
}

func (s *system) findBoxes() {
	if !s.anyBinds(s.Upper) {
		return
	}
	boxes := make([]float64, len(s.Upper))
	s.Pool.Each(s.columns, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			if positiveFinite(s.Upper[j]) && s.needsBox(j) {
				boxes[j] = s.Upper[j]
			}
		}
	})
	s.spend(s.A.Nonzeros(), 1)
	if s.anyBinds(boxes) {
		s.boxes = boxes
	}
}

// needsBox reports whether column j's upper bound changes the problem. It does not if a packing row
// implies it, or if the column at its bound meets all its covering rows alone and earns nothing.
func (s *system) needsBox(j int) bool {
	wanted := s.Earns() && s.Weight[j] > 0
	for k := s.A.Start[j]; k < s.A.Start[j+1]; k++ {
		i, most := int(s.A.Index[k]), s.A.At(k)*s.Upper[j]
		if s.implies(i, most) {
			return false
		}
		wanted = wanted || most > 0 && most < s.RowLowerAt(i)
	}
	return wanted
}
