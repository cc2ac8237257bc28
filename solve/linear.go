package solve

import (
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/paper"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/internal/refine"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

func (d *driver) solveLinear(p *lp.Linear) lp.Vectors {
	r := presolve.Reduce(p, d.pool, d.Late)
	d.count(p.A.Nonzeros(), 1)
	if d.Late() {
		return lp.Vectors{}
	}
	if len(r.ShortRows) > 0 {
		return r.ShortRowsProof()
	}
	if r.Trivial() {
		return r.Restore(make([]float64, p.A.Cols()), make([]float64, p.A.Rows))
	}
	l := ledger.NewLinear(r.Problem, r.Offset, d.options.Epsilon, d.pool, d.overdue)
	d.book, d.hasObjective = l, r.Problem.Goal != lp.Feasibility
	sign := 1.0
	if p.Goal == lp.Maximize {
		sign = -1
	}
	d.run(linearMethods(r.Problem), func() (x, y []float64) {
		return cleanStart(d.options.Start.Primal, 1, 0), cleanStart(d.options.Start.Dual, sign, -maxStart)
	})
	if l.Infeasible {
		return r.RestoreProof(l.Dual)
	}
	return r.Restore(l.Primal, l.Dual)
}

func linearMethods(p *lp.Linear) methods {
	return methods{
		nonzeros:   p.A.Nonzeros(),
		parallel:   func(env stage.Env) { paper.Parallel(env, p) },
		sequential: func(env stage.Env) { paper.Sequential(env, p) },
		open:       func(env stage.Env) (x, y []float64) { return paper.Open(env, p) },
		refine:     func(env stage.Env, b refine.Book, start refine.Start) { refine.Linear(env, b, p, start) },
	}
}

// maxStart is the greatest value of a warm start that is believed. Squares of it stay finite.
const maxStart = 1e100

// positiveStart returns the warm start of a problem whose primal and dual are both non-negative.
func (d *driver) positiveStart() (x, y []float64) {
	return cleanStart(d.options.Start.Primal, 1, 0), cleanStart(d.options.Start.Dual, 1, 0)
}

// cleanStart returns sign·start with 0 for values that are not from least to maxStart.
// It returns nil if that leaves nothing to start from.
func cleanStart(start []float64, sign, least float64) []float64 {
	var clean []float64
	for k, value := range start {
		if value *= sign; value != 0 && value >= least && value <= maxStart {
			if clean == nil {
				clean = make([]float64, len(start))
			}
			clean[k] = value
		}
	}
	return clean
}
