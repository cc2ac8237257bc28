package whole

import (
	"context"
	"errors"
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// probes is the number of values of λ that roundCongestion tries.
const probes = 8

// roundCongestion finds a plan with no limit on λ, and then bisects between the LP's λ and the best plan's.
func roundCongestion(ctx context.Context, problem *lp.Linear, x, y []float64, options Options) ([]float64, error) {
	budget := mixedBudget(problem.Size()) / probes
	best, err := roundWithin(ctx, atCongestion(problem, math.Inf(1)), x, y, budget, options)
	if err != nil {
		return nil, err
	}
	low, high := congestion(problem, x), congestion(problem, best)
	if low > high*(1+tie) { // The guide is no LP solution.
		low = 0
	}
	for probe := 0; probe < probes && low < high*(1-closeEnough) && ctx.Err() == nil; probe++ {
		target := (low + high) / 2
		found, err := roundWithin(ctx, atCongestion(problem, target), x, y, budget, options)
		if _, short := errors.AsType[*ShortRowError](err); short || errors.Is(err, ErrNotFound) {
			low = target
			continue
		}
		if err != nil {
			return nil, err
		}
		best, high = found, congestion(problem, found)
	}
	return best, nil
}

// atCongestion is the problem of keeping within lambda times the upper bounds.
func atCongestion(problem *lp.Linear, lambda float64) *lp.Linear {
	p := *problem
	p.Goal, p.RowUpper = lp.Feasibility, make([]float64, p.A.Rows)
	for i := range p.RowUpper {
		if upper := problem.RowUpperAt(i); math.IsInf(upper, 1) {
			p.RowUpper[i] = upper
		} else if upper > 0 {
			p.RowUpper[i] = lambda * upper
		}
	}
	return &p
}

func congestion(p *lp.Linear, x []float64) (lambda float64) {
	for i, total := range totals(p.A, x) {
		if upper := p.RowUpperAt(i); upper > 0 && total > lambda*upper {
			lambda = total / upper
		}
	}
	return lambda
}
