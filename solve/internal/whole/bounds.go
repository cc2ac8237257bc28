package whole

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// roundWithin takes each column's least whole value as given, and rounds what is left.
// y is in the minimising sign, and budget is the work for a mixed problem.
func roundWithin(ctx context.Context, problem *lp.Linear, x, y []float64, budget int64, options Options) ([]float64, error) {
	rest, least, err := aboveLowerBounds(problem)
	if err != nil {
		return nil, err
	}
	x, y = slices.Clone(x), slices.Clone(y)
	for j, v := range least {
		x[j] = max(x[j]-v, 0)
	}
	values, err := roundAboveZero(ctx, rest, x, y, budget, options)
	if short, ok := errors.AsType[*ShortRowError](err); ok {
		short.Reach, short.Lower = short.Reach+totals(problem.A, least)[short.Row], problem.RowLowerAt(short.Row)
	}
	if err != nil {
		return nil, err
	}
	for j, v := range least {
		values[j] += v
	}
	return values, nil
}

func roundAboveZero(ctx context.Context, p *lp.Linear, x, y []float64, budget int64, options Options) ([]float64, error) {
	covering := p.Goal == lp.Minimize && !slices.ContainsFunc(p.RowUpper, func(b float64) bool { return !math.IsInf(b, 1) })
	packing := p.Goal == lp.Maximize && !slices.ContainsFunc(p.RowLower, func(b float64) bool { return b > 0 })
	if !covering && !packing {
		return searchMixed(ctx, p, x, y, budget, options)
	}
	// That search gives a network its best plan, but may have none when time runs out.
	if isNetwork(p.A) {
		if values, err := searchMixed(ctx, p, x, y, budget, options); !errors.Is(err, ErrNotFound) {
			return values, err
		}
	}
	if packing {
		y = scaled(y, -1)
	}
	return roundLinear(ctx, p, x, sanitized(y, len(y)), options)
}

// aboveLowerBounds returns the problem in x − least, where least is nil without lower bounds.
func aboveLowerBounds(problem *lp.Linear) (rest *lp.Linear, least []float64, err error) {
	if problem.Lower == nil {
		return problem, nil, nil
	}
	p, rows := *problem, problem.A.Rows
	least = make([]float64, len(p.Lower))
	p.Lower, p.Upper, p.RowLower, p.RowUpper = nil, make([]float64, len(least)), make([]float64, rows), make([]float64, rows)
	for j, lower := range problem.Lower {
		least[j] = math.Ceil(lower)
		if p.Upper[j] = math.Floor(problem.UpperAt(j)) - least[j]; p.Upper[j] < 0 {
			return nil, nil, ErrNotFound
		}
	}
	for i, total := range totals(p.A, least) {
		spare := min(forgiven*total, 0.25)
		p.RowLower[i], p.RowUpper[i] = max(problem.RowLowerAt(i)-total-spare, 0), problem.RowUpperAt(i)-total+spare
		if !(p.RowUpper[i] >= 0) {
			return nil, nil, ErrNotFound
		}
	}
	return &p, least, nil
}

func scaled(values []float64, factor float64) []float64 {
	product := make([]float64, len(values))
	for k, v := range values {
		product[k] = factor * v
	}
	return product
}
