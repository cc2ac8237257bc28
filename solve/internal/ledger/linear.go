// Package ledger turns any iterate of any algorithm into vectors that keep the promise, and holds
// the best primal and the best dual seen so far.
package ledger

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/linalg/scatter"
	"github.com/batchlp/batchlp/solve/lp"
)

// proofEvery is how many duals of a problem with an objective pass between tries at a proof of infeasibility.
const proofEvery = 4

// Linear keeps the best answer to a presolved problem.
type Linear struct {
	Standing
	// Dual is the y behind Bound, in the minimising sign. Once Infeasible is set it is the proof.
	Dual       []float64
	Infeasible bool

	// support and values are the incumbent: the best x that keeps the promise or, until there is one, the nearest.
	support []int32
	values  []float64

	p *lp.Linear
	// halves runs the two repairs side by side. It is nil where each has all the threads in turn.
	halves    *par.Pool
	stop      func() bool
	offset    float64
	violation float64
	primal    *primalRepair
	dual      *dualRepair
	duals     int
}

// NewLinear starts a ledger for p, whose objective is offset more than its columns add up to.
// Once stop, which then stays so, is true, repairs end early and nothing more is kept.
func NewLinear(p *lp.Linear, offset, epsilon float64, pool *par.Pool, stop func() bool) *Linear {
	halves, inner := pool, (*par.Pool)(nil)
	// Each repair talks to the other ranks, which only one may do at a time.
	if pool.Threads() >= scatter.ManyThreads || p.Split.Group != nil && pool.Threads() > 1 {
		halves, inner = nil, pool
	}
	l := &Linear{
		Standing: newStanding(p.Goal == lp.Maximize, epsilon),
		p:        p, halves: halves, stop: stop, offset: offset, violation: math.Inf(1),
		primal: newPrimalRepair(p, epsilon, inner, stop),
		dual:   newDualRepair(p, pool, inner, stop),
	}
	if p.Goal != lp.Maximize {
		l.Dual, l.bound = make([]float64, p.A.Rows), offset
	}
	if p.Goal == lp.Congestion {
		l.bound = certify.ForcedCongestion(p)
	}
	return l
}

// Primal returns the incumbent, or nil if there is none. The next offer overwrites it.
func (l *Linear) Primal() []float64 {
	if math.IsInf(l.violation, 1) {
		return nil
	}
	clear(l.primal.x)
	for k, j := range l.support {
		l.primal.x[j] = l.values[k]
	}
	return l.primal.x
}

// Done says whether the certificate holds.
func (l *Linear) Done() bool { return l.Infeasible || l.Standing.Done() }

// Prove raises the bound of a minimisation to one that the caller holds the proof of.
func (l *Linear) Prove(bound float64) { l.bound = max(l.bound, bound) }

// AllowSlack changes the problem to one with SlackPacking. What has been kept so far still counts.
func (l *Linear) AllowSlack() {
	l.p.Slack = lp.SlackPacking
	l.primal.setSlack(l.epsilon)
}

// Adopt takes the value of x, which the caller holds the proof of, as both the objective and the bound.
func (l *Linear) Adopt(x []float64) {
	l.primal.load(x)
	l.primal.measure()
	l.objective = l.primal.objective + l.offset
	l.bound = l.objective
}

// OfferPrimal implements stage.Ledger.
func (l *Linear) OfferPrimal(x []float64) { l.Offer(x, nil) }

// OfferDual implements stage.Ledger.
func (l *Linear) OfferDual(y []float64) { l.Offer(nil, y) }

// Offer repairs a primal and a dual side by side. Either may be nil.
func (l *Linear) Offer(x, y []float64) {
	if l.Done() || l.stop() {
		return
	}
	hint := x
	if hint == nil && l.p.Upper != nil {
		hint = l.Primal()
	}
	wantBound := y != nil && l.p.Goal != lp.Feasibility
	if wantBound {
		l.dual.load(y, true)
	}
	// The second round only improves on the first, and is often not needed.
	for round := 0; round < scalingRounds && !l.Done() && !l.stop(); round++ {
		l.halves.Do(func() {
			if x != nil && round == 0 {
				l.primal.repair(x)
			} else if x != nil {
				l.primal.improve()
			}
		}, func() {
			if wantBound {
				l.dual.improve(round, hint, l.keepDual)
			}
		})
		if x != nil {
			l.keepPrimal()
		}
	}
	if y != nil {
		l.tryProof(y, hint)
	}
	l.work += l.primal.work + l.dual.work
	l.primal.work, l.dual.work = 0, 0
}

func (l *Linear) keepPrimal() {
	objective, violation := l.primal.objective+l.offset, l.primal.violation
	if !(violation < l.violation || violation == 0 && l.better(objective, l.objective)) || !isFinite(objective) || l.stop() {
		return
	}
	l.support, l.violation = append(l.support[:0], l.primal.support...), violation
	l.values = slices.Grow(l.values[:0], len(l.support))
	for _, j := range l.support {
		l.values = append(l.values, l.primal.x[j])
	}
	if violation == 0 {
		l.objective = objective
	}
}

func (l *Linear) keepDual(y []float64, t dualTerms) {
	bound := t.gain - t.loss - t.box
	if l.p.Goal == lp.Congestion {
		bound = t.gain - t.box
	}
	if math.Abs(bound) < leastShare*t.gain || l.stop() {
		return
	}
	switch l.p.Goal {
	case lp.Minimize:
		bound += l.offset
	case lp.Maximize:
		bound = l.offset - bound
	case lp.Congestion:
		bound /= t.loss
	}
	if isFinite(bound) && l.better(l.bound, bound) {
		l.bound, l.Dual = bound, append(l.Dual[:0], y...)
	}
}

func (l *Linear) tryProof(y, hint []float64) {
	p := l.p
	if l.violation == 0 || p.RowLower == nil || p.RowUpper == nil || p.Goal == lp.Congestion || l.stop() {
		return
	}
	if l.duals++; p.Goal != lp.Feasibility && l.duals%proofEvery != 0 && l.bound >= 0 {
		return
	}
	l.dual.load(y, false)
	l.dual.improve(0, hint, func(y []float64, t dualTerms) {
		// Presolve's deductions add to both sides of the final proof, so ask for ample room.
		if !l.Infeasible && !l.stop() && t.gain-t.loss-t.box > 10*certify.ProofMargin*t.gain {
			l.Infeasible, l.Dual = true, append(l.Dual[:0], y...)
		}
	})
}

// Distance says how far the ledger is from done, for telling progress from a stall.
func (l *Linear) Distance() float64 {
	if l.violation > 0 {
		return 1 + l.violation/l.epsilon
	}
	return l.Standing.Distance()
}

// Miss is the factor by which the gap, or else the latest primal's spread of ratios, is over ε.
func (l *Linear) Miss() float64 {
	if l.primal.violation > 0 && l.violation > 0 {
		return 1 + min(l.primal.spread, 4*l.primal.violation)/l.epsilon
	}
	return l.Standing.Miss()
}

// Strained says whether the latest primal could not be brought within its bounds.
func (l *Linear) Strained() bool { return l.primal.violation > 0 }

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
