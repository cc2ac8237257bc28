package pdhg

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// congestionSlack states min λ, Ax ≤ λ·upper as a positive LP: for a ceiling Λ above the optimum, maximise
// the slack μ = Λ − λ with Ax + μ·upper ≤ Λ·upper.
type congestionSlack struct {
	column         *lp.Matrix
	ceiling, value float64
	// twins lists the rows that have both bounds. μ must not help to meet a lower bound, so each
	// has a copy after the last row that takes over its upper bound.
	twins  []int32
	merged []float64
}

// prepareCongestion sets up the slack column, and returns false if refinement is not to go on.
func (r *linear) prepareCongestion() bool {
	r.incumbent.Offer(r.x, r.y)
	if !r.Spend(0, 1) || math.IsInf(r.Objective(), 1) {
		return false
	}
	c := &congestionSlack{}
	r.p, r.y = c.splitRows(r.p, r.y)
	c.column = &lp.Matrix{Rows: r.p.A.Rows}
	loss := 0.0
	for i, upper := range r.p.RowUpper {
		if !math.IsInf(upper, 1) {
			c.column.Index, c.column.Value = append(c.column.Index, int32(i)), append(c.column.Value, upper)
			loss += max(0, -r.y[i]) * upper
		}
	}
	c.column.Start = []int64{0, c.column.Nonzeros()}
	if !slices.ContainsFunc(c.column.Value, func(v float64) bool { return v != 1 }) {
		c.column.Value = nil
	}
	// At the optimum the prices of the upper bounds pay for exactly one unit of λ.
	if loss > 0 {
		for i := range r.y {
			r.y[i] /= loss
		}
	}
	c.ceiling, c.value = r.Objective(), max(0, r.Objective()-math.Sqrt(r.Objective()*r.Bound()))
	r.congestion = c
	return true
}

func (c *congestionSlack) splitRows(p *lp.Linear, y []float64) (*lp.Linear, []float64) {
	twinOf := make([]int32, p.A.Rows)
	for i, upper := range p.RowUpper {
		if p.RowLower[i] > 0 && !math.IsInf(upper, 1) {
			twinOf[i] = int32(p.A.Rows + len(c.twins))
			c.twins = append(c.twins, int32(i))
		}
	}
	if c.twins == nil {
		return p, y
	}
	split := *p
	split.RowLower, split.RowUpper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	for _, i := range c.twins {
		split.RowLower, split.RowUpper = append(split.RowLower, 0), append(split.RowUpper, p.RowUpper[i])
		split.RowUpper[i] = math.Inf(1)
		y = append(y, min(y[i], 0))
		y[i] = max(y[i], 0)
	}
	a := &lp.Matrix{Rows: len(y), Start: make([]int64, 1, len(p.A.Start))}
	add := func(row int32, k int64) {
		a.Index = append(a.Index, row)
		if p.A.Value != nil {
			a.Value = append(a.Value, p.A.Value[k])
		}
	}
	for j := range p.A.Cols() {
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			add(p.A.Index[k], k)
		}
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			if twin := twinOf[p.A.Index[k]]; twin != 0 {
				add(twin, k)
			}
		}
		a.Start = append(a.Start, a.Nonzeros())
	}
	split.A = a
	return &split, y
}

// merge returns the prices of the original rows.
func (c *congestionSlack) merge(y []float64) []float64 {
	rows := len(y) - len(c.twins)
	c.merged = append(c.merged[:0], y[:rows]...)
	for k, i := range c.twins {
		c.merged[i] += y[rows+k]
	}
	return c.merged
}

// headroom is the ceiling over the best λ.
const headroom = 1.5

// outdated says whether the ceiling is so far above the best λ that it drowns it.
func (c *congestionSlack) outdated(best float64) bool { return c.ceiling > 2*headroom*best }

// reset moves the ceiling to a little above the best λ, and keeps the current λ.
func (c *congestionSlack) reset(best float64) {
	c.ceiling, c.value = headroom*best, max(0, headroom*best-(c.ceiling-c.value))
}

func (c *congestionSlack) line() line {
	return line{value: c.value, target: -1, upper: c.ceiling, unit: c.ceiling}
}
