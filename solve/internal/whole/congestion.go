package whole

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// probes is the number of values of λ that roundToGoal tries.
const probes = 8

// roundToGoal is roundLinear for any goal. Congestion's λ is not whole, so the model cannot hold it as a column.
// It gets a plan with no limit on λ, and then a bisection between the LP's λ and the best plan's.
func roundToGoal(ctx context.Context, problem *lp.Linear, x, y []float64, options Options) ([]float64, error) {
	if problem.Goal != lp.Congestion {
		return roundLinear(ctx, problem, x, y, 1, options)
	}
	within := func(lambda float64) ([]float64, error) {
		return roundLinear(ctx, atCongestion(problem, lambda), slices.Clone(x), slices.Clone(y), probes, options)
	}
	best, err := within(math.Inf(1))
	if err != nil {
		return nil, err
	}
	low, high := congestion(problem, x), congestion(problem, best)
	if low > high*(1+tie) { // The guide is no LP solution.
		low = 0
	}
	for probe := 0; probe < probes && low < high*(1-closeEnough) && ctx.Err() == nil; probe++ {
		target := (low + high) / 2
		found, err := within(target)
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
