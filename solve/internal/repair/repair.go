// Package repair turns any iterate of any method into a plan that keeps the promise and prices that prove a bound.
// It is for models with no negative entry, where scaling a column up harms no lower bound.
package repair

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/linalg/scatter"
	"github.com/batchlp/batchlp/solve/internal/model"
)

const (
	// Safety keeps a gap or a slack a little inside ε, since the final check adds in another order.
	Safety = 1e-8
	// A bound under leastShare of the sums that it is the difference of is mostly rounding.
	leastShare = 1e-7
	// proofEvery is how many duals of a problem with an objective pass between tries at a proof of infeasibility.
	proofEvery = 4
)

// Linear repairs the iterates of one model.
type Linear struct {
	p    *model.Model
	best *incumbent.Incumbent
	// halves runs the two repairs side by side. It is nil where each has all the threads in turn.
	halves *par.Pool
	stop   func() bool
	primal *primalRepair
	dual   *dualRepair
	duals  int
}

// New prepares repairs that are offered to best. Once stop, which then stays so, is true,
// they end early and nothing more is offered.
func New(p *model.Model, best *incumbent.Incumbent, pool *par.Pool, stop func() bool) *Linear {
	halves, inner := pool, (*par.Pool)(nil)
	// Each repair talks to the other ranks, which only one may do at a time.
	if pool.Threads() >= scatter.ManyThreads || p.OnRanks && pool.Threads() > 1 {
		halves, inner = nil, pool
	}
	return &Linear{
		p: p, best: best, halves: halves, stop: stop,
		primal: newPrimalRepair(p, best.Epsilon, inner, stop), dual: newDualRepair(p, pool, inner, stop),
	}
}

// Repair works on a primal and a dual side by side, and returns this rank's work. Either may be nil.
// The prices are tried both as a bound, at about their given scale, and as a proof of infeasibility.
func (l *Linear) Repair(x, y []float64) (work int64) {
	if l.best.Done() || l.stop() {
		return 0
	}
	hint := x
	if hint == nil && l.p.Upper != nil {
		hint = l.best.Plan(l.primal.x).X
	}
	wantBound := y != nil && !l.p.Costless
	if wantBound {
		l.dual.load(y, true)
	}
	// The second round only improves on the first, and is often not needed.
	for round := 0; round < scalingRounds && !l.best.Done() && !l.stop(); round++ {
		l.halves.Do(func() {
			if x != nil && round == 0 {
				l.primal.repair(x)
			} else if x != nil {
				l.primal.improve()
			}
		}, func() {
			if wantBound {
				l.dual.improve(round, hint, l.offerBound)
			}
		})
		if r := l.primal; x != nil && !l.stop() {
			l.best.Strain = min(max(r.spread, rowTolerance), 4*r.violation)
			l.best.OfferPlan(incumbent.Plan{X: r.x, Support: r.support, Objective: r.objective + l.p.Offset, Violation: r.violation})
		}
	}
	if y != nil {
		l.tryProof(y, hint)
	}
	work, l.primal.work, l.dual.work = l.primal.work+l.dual.work, 0, 0
	return work
}

func (l *Linear) offerBound(y []float64, t dualTerms) {
	surplus, unit := t.gain-t.loss-t.box, 1.0
	if l.p.HasLambda {
		// Scaled by unit, the prices of the upper bounds pay for exactly one unit of λ.
		surplus, unit = t.gain-t.box, t.loss
	}
	if math.Abs(surplus) >= leastShare*t.gain && !l.stop() {
		l.best.OfferPrices(incumbent.Prices{Y: y, Bound: surplus/unit + l.p.Offset})
	}
}

func (l *Linear) tryProof(y, hint []float64) {
	if l.best.Violation == 0 || !l.p.TwoSided() || l.stop() {
		return
	}
	// A bound above 0 on a loss of profit shows that there is no plan.
	if l.duals++; !l.p.Costless && l.duals%proofEvery != 0 && (l.p.Pays() || l.best.Bound <= 0) {
		return
	}
	l.dual.load(y, false)
	l.dual.improve(0, hint, func(y []float64, t dualTerms) {
		// Presolve's deductions add to both sides of the final proof, so ask for ample room.
		if !l.stop() && t.gain-t.loss-t.box > 10*certify.ProofMargin*t.gain {
			l.best.OfferPrices(incumbent.Prices{Y: y, Infeasible: true})
		}
	})
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
