package whole

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/lp"
)

// leeway loosens the bounds of a row that has fractions. The final check allows more.
const leeway = 1e-10

// mixed is min cost·x with lower ≤ Ax ≤ upper, in whole numbers 0 ≤ x ≤ room. Costs have any sign.
type mixed struct {
	a            *lp.Matrix
	cost, room   []float64
	lower, upper []float64
}

// newMixed shares the problem's matrix, whose columns have no lower bounds. It rounds inwards the bounds
// of rows that have only whole entries, and gives every column a finite room.
func newMixed(problem *lp.Linear) (*mixed, error) {
	a := problem.A
	p := &mixed{a, make([]float64, a.Cols()), make([]float64, a.Cols()), make([]float64, a.Rows), make([]float64, a.Rows)}
	fractional := make([]bool, a.Rows)
	for k, value := range a.Value {
		fractional[a.Index[k]] = fractional[a.Index[k]] || !isWhole(value)
	}
	for i := range a.Rows {
		lower, upper := problem.RowLowerAt(i), problem.RowUpperAt(i)
		p.lower[i], p.upper[i] = lower*(1-leeway), upper*(1+leeway)
		if !fractional[i] {
			p.lower[i], p.upper[i] = math.Ceil(max(p.lower[i], lower-0.5)), math.Floor(min(p.upper[i], upper+0.5))
		}
	}
	for j := range p.cost {
		if p.cost[j] = problem.CostAt(j); problem.Goal == lp.Maximize {
			p.cost[j] = -p.cost[j]
		}
		if p.room[j] = min(math.Floor(problem.UpperAt(j)), p.useful(j)); p.room[j] > math.MaxFloat64 {
			if p.cost[j] < 0 {
				return nil, ErrNoOptimum
			}
			p.room[j] = math.MaxFloat64
		}
	}
	for i, reach := range p.totals(p.room) {
		if p.lower[i] > p.upper[i] {
			return nil, ErrNotFound
		}
		if reach < p.lower[i] {
			return nil, &ShortRowError{i, reach, problem.RowLowerAt(i)}
		}
	}
	return p, nil
}

// useful returns how many units of column j fit its rows and, unless it earns, can help to fill them.
func (p *mixed) useful(j int) float64 {
	fit, help := math.Inf(1), 0.0
	for k := p.a.Start[j]; k < p.a.Start[j+1]; k++ {
		if i, a := p.a.Index[k], p.a.At(k); a > 0 {
			fit, help = min(fit, math.Floor(p.upper[i]/a)), max(help, math.Ceil(p.lower[i]/a))
		}
	}
	if p.cost[j] < 0 {
		return fit
	}
	return min(fit, help)
}

func (p *mixed) size() int64 { return p.a.Nonzeros() + int64(len(p.cost)+len(p.lower)) }

func (p *mixed) totals(x []float64) []float64 { return totals(p.a, x) }

// noPlan is worse than any plan.
var noPlan = plan{value: math.Inf(1)}

// plan values whole x within their rooms, as +Inf if they break some rows.
func (p *mixed) plan(x []float64) (valued plan, broken int) {
	for i, total := range p.totals(x) {
		if total < p.lower[i] || total > p.upper[i] {
			broken++
		}
	}
	if broken > 0 {
		return plan{x, math.Inf(1)}, broken
	}
	return plan{x, p.value(x)}, 0
}

func (p *mixed) value(x []float64) (total float64) {
	for j, v := range x {
		total += v * p.cost[j]
	}
	return total
}

// nearest rounds x to whole numbers that pass no upper bound that its whole parts keep. It takes the
// fractions from the largest down, where they fit and either earn or help to fill a row.
func (p *mixed) nearest(x []float64) []float64 {
	whole := make([]float64, len(x))
	var fractions []ranked
	for j, v := range x {
		if whole[j] = min(math.Floor(v+wholeTolerance), p.room[j]); v > whole[j] && whole[j] < p.room[j] {
			fractions = append(fractions, ranked{whole[j] - v, j})
		}
	}
	totals := p.totals(whole)
	for _, f := range sortRanked(fractions) {
		j, fits, helps := f.col, true, p.cost[f.col] < 0
		for k := p.a.Start[j]; k < p.a.Start[j+1] && fits; k++ {
			i := p.a.Index[k]
			fits, helps = totals[i]+p.a.At(k) <= p.upper[i], helps || totals[i] < p.lower[i]
		}
		if fits && helps {
			whole[j]++
			p.a.AddColumn(j, 1, totals)
		}
	}
	return whole
}

// region is the problem of adding to base, within a larger problem, without the rows that this cannot break.
type region struct {
	*mixed
	byRow      *lp.Matrix // the transpose
	base       []float64
	cols, rows []int32 // positions in the larger problem
}

// region frees each column j to rise from base[j] by extra[j].
func (p *mixed) region(base, extra []float64) *region {
	r := &region{mixed: &mixed{a: &lp.Matrix{Start: []int64{0}}}, base: base}
	position, reach := make([]int32, len(p.lower)), p.totals(extra)
	for i, total := range p.totals(base) {
		lower, upper := p.lower[i]-total, p.upper[i]-total
		if position[i] = -1; reach[i] > 0 && (lower > 0 || reach[i] > upper) {
			position[i] = int32(len(r.rows))
			r.rows, r.lower, r.upper = append(r.rows, int32(i)), append(r.lower, max(lower, 0)), append(r.upper, max(upper, 0))
		}
	}
	a := r.a
	a.Rows = len(r.rows)
	for j, most := range extra {
		if most == 0 {
			continue
		}
		for k := p.a.Start[j]; k < p.a.Start[j+1]; k++ {
			if i, value := position[p.a.Index[k]], p.a.At(k); i >= 0 && value > 0 {
				a.Index, a.Value = append(a.Index, i), append(a.Value, value)
			}
		}
		a.Start, r.cols = append(a.Start, a.Nonzeros()), append(r.cols, int32(j))
	}
	r.cost, r.room, r.byRow = gather(p.cost, r.cols), gather(extra, r.cols), linalg.Transpose(a)
	return r
}

// narrow returns the point of the region that is nearest to x of the larger problem.
func (r *region) narrow(x []float64) []float64 {
	z := make([]float64, len(r.cols))
	for k, j := range r.cols {
		z[k] = clamp(x[j]-r.base[j], r.room[k])
	}
	return z
}

// widen is the reverse of narrow.
func (r *region) widen(z []float64) []float64 {
	x := slices.Clone(r.base)
	for k, j := range r.cols {
		x[j] += z[k]
	}
	return x
}
