package solve

import (
	"slices"

	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/method/exact"
	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/method/young"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

func (d *driver) solveLinear(p *lp.Linear) lp.Vectors {
	r := presolve.Reduce(p, d.pool, d.Late)
	d.count(p.A.Nonzeros(), 1)
	switch d.agree(); {
	case d.Late():
		return lp.Vectors{}
	case r.Infeasible():
		return r.Proof()
	}
	sign := 1.0
	if p.Goal == lp.Maximize {
		sign = -1
	}
	start := func() (x, y []float64) {
		return r.ShiftStart(d.cleanStart(d.options.Start.Primal, 1, 0), d.cleanStart(d.options.Start.Dual, sign, -maxStart))
	}
	plan := d.standingPlan(p)
	v := d.solveReduced(r, start, plan)
	if plan != nil && !r.Unbounded() && plan.stands(d.knownBound(r), d.options.Epsilon) {
		v.Primal = slices.Clone(d.options.Start.Primal)
	}
	return v
}

// knownBound is the bound that the restored dual proves.
func (d *driver) knownBound(r *presolve.Reduction) float64 {
	if !d.hasObjective {
		return r.Offset
	}
	return d.Bound()
}

func (d *driver) solveReduced(r *presolve.Reduction, start func() (x, y []float64), plan *standingPlan) lp.Vectors {
	p, algorithm := r.Problem, d.options.Algorithm
	if r.Trivial() && (!d.options.Exact || r.ForVertex == p) {
		return r.Restore(make([]float64, p.A.Cols()), make([]float64, p.A.Rows))
	}
	// The paper's algorithms need their slack. Where none is allowed, refinement takes over from them.
	handOver := algorithm != Auto && p.Slack == lp.SlackNone && ledger.KeepsLimits(p)
	if algorithm != Auto && ledger.KeepsLimits(p) {
		p.Slack = lp.SlackPacking
	}
	l, finish := d.openLedger(r), newExactFinish(d, r.ForVertex)
	if plan != nil && !r.Unbounded() {
		d.checkPlan(plan, r, start)
	}
	if r.Trivial() {
		finish.last(nil, nil)
	} else {
		d.run(d.finishedMethods(p, l, finish), start)
	}
	if handOver && l.Done() && !l.Infeasible {
		x, y := l.Primal(), l.Dual
		p.Slack, d.options.Algorithm = lp.SlackNone, Auto
		l = d.openLedger(r)
		d.run(d.finishedMethods(p, l, finish), func() (_, _ []float64) { return slices.Clone(x), slices.Clone(y) })
	}
	if finish.needsCosts {
		finish.result = d.findVertex(r)
	}
	switch found := finish.result; {
	case found != nil && found.Status == exact.Infeasible:
		return r.RestoreProof(found.Dual)
	case found != nil:
		l.Adopt(found.Primal)
		return r.RestoreVertex(found.Primal, found.Dual)
	case l.Infeasible:
		return r.RestoreProof(l.Dual)
	}
	return r.Restore(l.Primal(), l.Dual)
}

// findVertex solves a feasibility problem once more, with costs of its own. It returns nil if that fails.
func (d *driver) findVertex(r *presolve.Reduction) *exact.Result {
	costed := withGenericCosts(r.ForVertex)
	l, finish := ledger.NewLinear(costed, 0, d.options.Epsilon, d.pool, d.overdue), newExactFinish(d, costed)
	d.incumbent, d.ended = l, false
	d.run(d.finishedMethods(costed, l, finish), func() (x, y []float64) { return nil, nil })
	return finish.result
}

func (d *driver) openLedger(r *presolve.Reduction) *ledger.Linear {
	if d.hasObjective = r.Problem.Goal != lp.Feasibility; d.hasObjective {
		d.offset = r.Offset
	}
	l := ledger.NewLinear(r.Problem, d.offset, d.options.Epsilon, d.pool, d.overdue)
	d.incumbent = l
	return l
}

// finishedMethods adds to linearMethods the exact finish, and the slack that SlackAuto may fall back on.
func (d *driver) finishedMethods(p *lp.Linear, l *ledger.Linear, finish *exactFinish) methods {
	m := linearMethods(p)
	// The simplex method needs all the columns in one place.
	if d.ranks == nil {
		m.finish = finish
	}
	if p.Slack == lp.SlackAuto && !d.options.Exact {
		m.relax = l.AllowSlack
	}
	return m
}

func linearMethods(p *lp.Linear) methods {
	return methods{
		nonzeros:   lp.WholeSize(p).Nonzeros,
		parallel:   func(env stage.Env) { young.Parallel(env, p) },
		sequential: func(env stage.Env) { young.Sequential(env, p) },
		open:       func(env stage.Env) (x, y []float64) { return young.Open(env, p) },
		refine:     func(env stage.Env, b pdhg.Incumbent, start pdhg.Start) { pdhg.Linear(env, b, p, start) },
	}
}
