package whole

import (
	"context"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// leeway loosens the bounds of a row, so that ten times 0.1 makes 1. The final check allows more.
const leeway = 1e-10

// roundLinear rounds a problem that minimises, maximises or has no costs, with a share of the usual effort.
// It overwrites the LP's values x and its prices y, which are in the minimising sign.
func roundLinear(ctx context.Context, p *lp.Linear, x, y []float64, sharedBy int64, options Options) ([]float64, error) {
	least := make([]float64, len(p.Lower))
	for j, lower := range p.Lower {
		least[j] = math.Ceil(lower)
		x[j] = max(x[j]-least[j], 0)
	}
	m, err := newModel(p, least)
	if err != nil {
		return nil, err
	}
	best := m.complete(x)
	if ctx.Err() == nil {
		g := m.newGuide(x, y)
		s := newScheduler(g, best, m.floor(), options)
		s.offerBound(g.bound)
		best = s.run(ctx, traits{m.shape, isNetwork(m.a), m.size(), sharedBy})
	}
	if best.broken > 0 {
		return nil, ErrNotFound
	}
	for j, v := range least {
		best.x[j] += v
	}
	return best.x, nil
}

// newModel returns the problem in x − least, where least may be empty. It shares the problem's matrix.
func newModel(p *lp.Linear, least []float64) (*model, error) {
	m := &model{a: p.A, cost: p.Cost, room: make([]float64, p.A.Cols())}
	if p.Goal == lp.Maximize {
		m.cost = negated(p.Cost)
	} else if p.Goal != lp.Minimize {
		m.cost = make([]float64, len(m.room))
	}
	given := totals(p.A, least)
	m.lower, m.upper = rowBounds(p, given)
	for j := range m.room {
		if m.room[j] = math.Floor(p.UpperAt(j)) - math.Ceil(p.LowerAt(j)); m.room[j] < 0 {
			return nil, ErrNotFound
		}
	}
	empty := m.newDraft(nil)
	for j := range m.room {
		if m.room[j] = empty.wanted(j); m.cost[j] < 0 && !isFinite(m.room[j]) {
			return nil, ErrNoOptimum
		}
		m.room[j] = min(m.room[j], math.MaxFloat64)
	}
	for i, reach := range totals(m.a, m.room) {
		if !(max(m.lower[i], 0) <= m.upper[i]) {
			return nil, ErrNotFound
		}
		if exceeds(m.lower[i], reach) {
			return nil, &ShortRowError{i, given[i] + reach, p.RowLowerAt(i)}
		}
	}
	if !slices.ContainsFunc(m.upper, isFinite) && !slices.ContainsFunc(m.cost, isNegative) {
		m.shape = covering
	} else if !slices.ContainsFunc(m.lower, isFinite) && !slices.ContainsFunc(m.cost, isPositive) {
		m.shape = packing
	}
	return m, nil
}

// rowBounds returns what the rows' bounds leave beside the given totals. Those of a row that has only whole
// entries are rounded inwards.
func rowBounds(p *lp.Linear, given []float64) (lower, upper []float64) {
	fractional := make([]bool, p.A.Rows)
	for k, value := range p.A.Value {
		fractional[p.A.Index[k]] = fractional[p.A.Index[k]] || !isWhole(value)
	}
	lower, upper = make([]float64, p.A.Rows), make([]float64, p.A.Rows)
	for i, total := range given {
		low, high := p.RowLowerAt(i)*(1-leeway), p.RowUpperAt(i)*(1+leeway)
		if !fractional[i] {
			low, high = math.Ceil(max(low, p.RowLowerAt(i)-0.5)), math.Floor(min(high, p.RowUpperAt(i)+0.5))
		}
		if lower[i], upper[i] = low-total, high-min(total, math.MaxFloat64); lower[i] <= 0 {
			lower[i] = math.Inf(-1)
		}
	}
	return lower, upper
}

// isNetwork says whether each column joins a row of a first set to one of a second, with entries of 1.
func isNetwork(a *lp.Matrix) bool {
	lastSource, firstTarget := int32(-1), int32(a.Rows)
	for j := range a.Cols() {
		rows, values := a.Column(j)
		if len(rows) != 2 || values != nil && (values[0] != 1 || values[1] != 1) {
			return false
		}
		lastSource, firstTarget = max(lastSource, rows[0]), min(firstTarget, rows[1])
	}
	return lastSource < firstTarget
}
