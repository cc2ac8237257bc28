package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method/project"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// firstLoss is what a projection is expected to cost, for each unit of priced violation, until one shows more.
	firstLoss = 0.25
	// A projection is first tried at a mean relative violation of equalityReach. Inequalities alone are
	// soon met by refinement itself, which is cheaper, so there it waits for inequalityReach times ε.
	equalityReach, inequalityReach = 0.01, 0.05
	// Refinement aims inside the inequalities, at a cost of up to insetShare of ε, and a projection by projectedInset of that.
	insetShare, projectedInset = 0.3, 0.3
	// The inset is set anew once it is insetDrift times too large. After insetOffers, it shrinks by that factor with each.
	insetDrift, insetOffers = 1.5, 8
	// With a working set of over manyColumns, refinement gives up its memory to the projection.
	manyColumns = 1 << 19
	// slowProjection is how many iterations a projection that starts slowly is expected to take.
	// Inequalities alone need fewer, since they hold early.
	slowProjection, slowWithoutEqualities = 1500, 500
)

// limits turns iterates of a two-sided problem into points that keep every limit, once one promises to
// be good enough. As an Incumbent it tells the loop how far off that is.
type limits struct {
	Incumbent
	// release frees refinement's layout, which it then makes anew from the point.
	release       func()
	hasEqualities bool
	// inset is the share of their bounds by which refinement tightens the inequalities.
	inset float64
	// loss, reach and stalled follow what projections have shown.
	loss, reach float64
	stalled     bool
	// miss is the factor by which the latest iterate's projection is expected to be short of the accuracy asked for.
	miss   float64
	perRow []float64
}

func newLimits(incumbent Incumbent, p *lp.Linear, epsilon float64) *limits {
	k := &limits{Incumbent: incumbent, miss: math.Inf(1), loss: firstLoss, reach: inequalityReach * epsilon, perRow: make([]float64, p.A.Rows)}
	for i, lower := range p.RowLower {
		k.hasEqualities = k.hasEqualities || lower == p.RowUpper[i]
	}
	if k.hasEqualities = p.Split.Any(k.hasEqualities); k.hasEqualities {
		k.reach = equalityReach
	}
	return k
}

// wantedInset is less where the prices make it dear, and tends to 0 as offers fail, since there may be no room for it.
func (r *linear) wantedInset() float64 {
	inset := insetShare * r.Epsilon / math.Pow(insetDrift, max(0, r.offers.count-insetOffers))
	objective, priced := 0.0, 0.0
	for _, j := range r.set.Cols {
		objective += r.p.CostAt(int(j)) * r.x[j]
	}
	for i, price := range r.y[:r.p.Split.Counted(len(r.y))] {
		if lower, upper := r.p.RowLower[i], r.p.RowUpper[i]; lower < upper && price > 0 {
			priced += price * lower
		} else if lower < upper && price < 0 {
			priced -= price * upper
		}
	}
	objective, priced = r.ranks.SumBoth(objective, priced)
	if objective += r.Offset; priced > objective && !r.costless {
		inset *= objective / priced
	}
	return inset
}

// Miss implements Incumbent.
func (k *limits) Miss() float64 { return min(k.Incumbent.Miss(), k.miss) }

// Strained implements Incumbent. Feasibility is the projection's business, so the steps need not favour it.
func (k *limits) Strained() bool { return false }

// violation is how far an iterate is from keeping the rows' bounds.
type violation struct {
	// lagrangian is the objective once every row has paid its price for what it lacks,
	// priced the sum of those payments without their signs, and mean the root mean square relative miss.
	lagrangian, priced, mean float64
}

func (r *linear) violation() (v violation) {
	p, activity := r.p, r.limits.perRow
	clear(activity)
	for _, j := range r.set.Cols {
		if value := r.x[j]; value > 0 {
			p.A.AddColumn(int(j), value, activity)
			v.lagrangian += value * p.CostAt(int(j))
			r.work += p.A.Start[j+1] - p.A.Start[j]
		}
	}
	p.Split.SumRows(activity)
	paid := 0.0
	for i, total := range activity[:p.Split.Counted(len(activity))] {
		if bound := min(max(total, p.RowLowerAt(i)), p.RowUpperAt(i)); bound != total {
			paid += r.y[i] * (bound - total)
			v.priced += math.Abs(r.y[i] * (bound - total))
			v.mean += (1 - total/bound) * (1 - total/bound)
		}
	}
	v.lagrangian, v.priced = r.ranks.SumBoth(v.lagrangian+r.sign()*paid, v.priced)
	v.mean = math.Sqrt(r.ranks.Sum(v.mean) / float64(r.set.countRows(r.set.Rows)))
	return v
}

// sign is that of the objective in the minimising form.
func (r *linear) sign() float64 {
	if r.p.Goal == lp.Maximize {
		return -1
	}
	return 1
}

// missAt is the factor by which the gap would be over ε with the given objective.
func (r *linear) missAt(objective float64) float64 {
	switch r.p.Goal {
	case lp.Maximize:
		return certify.Gap(r.Bound(), max(0, objective)+r.Offset) / r.Epsilon
	case lp.Minimize:
		return certify.Gap(objective+r.Offset, r.Bound()) / r.Epsilon
	}
	return 0
}

// keepLimits projects the iterate and offers the result, if that is likely to end the solve.
func (r *linear) keepLimits() {
	k, v := r.limits, r.violation()
	expect := func() { k.miss = max(r.missAt(v.lagrangian+r.sign()*k.loss*v.priced), v.mean/k.reach) }
	if expect(); !(k.miss <= 1) || !r.spend() {
		return
	}
	defer expect()
	if r.ranks.Any(len(r.set.Cols) > manyColumns) {
		k.release()
	}
	defer r.Enter(stageProject)()
	useful := func(objective float64) bool {
		if loss := r.sign() * (objective - v.lagrangian) / v.priced; loss > k.loss {
			k.loss = min(loss, math.MaxFloat64)
		}
		return r.missAt(objective) < 1
	}
	// After a stall, the few best columns may have been what was lacking.
	set, projector := r.set, project.New(r.Env, r.p, projectedInset*k.inset)
	if !k.stalled {
		set, _ = r.narrowed()
	}
	if !projector.Start(set.Cols, set.Rows, r.x, r.y, useful) {
		return
	}
	// A factor, for the projection or else for the interior-point method, is made once it is expected to cost less than the projection's next stretch.
	outcome := projector.Climb(0)
	iterations := slowWithoutEqualities
	if k.hasEqualities {
		iterations = slowProjection
	}
	// Without an objective, the interior-point method needs fewer factors.
	if outcome == project.Slow && !r.costless {
		outcome = projector.Newton(float64(iterations) * projector.IterationCost())
	}
	for ; outcome == project.Slow; iterations *= 4 {
		if r.interior(float64(iterations)*projector.IterationCost(), v.mean, func() {}); !r.spend() {
			return
		}
		outcome = projector.Climb(iterations)
	}
	switch outcome {
	case project.Stalled:
		projector.Multipliers(k.perRow)
		r.incumbent.Offer(nil, k.perRow)
		k.reach, k.stalled = v.mean/4, true
	case project.Feasible, project.Stopped:
		projector.Export(r.x)
		r.incumbent.Offer(r.x, nil)
		// Refinement takes x to be 0 outside its working set.
		r.set.clearOthers(r.x)
	}
}
