package presolve

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// appendBaseColumn keeps what the lower bounds put on the rows, which λ must cover and so no bound
// can absorb, as one more column, on the first rank. One more row holds that column at 1.
func appendBaseColumn(p *lp.Linear, base []float64) (appended bool) {
	if p.Goal != lp.Congestion {
		return false
	}
	rows, cols := p.A.Rows, p.A.Cols()
	a := &lp.Matrix{Rows: rows + 1, Start: slices.Clip(p.A.Start), Index: slices.Clip(p.A.Index), Value: slices.Clip(p.A.Value)}
	p.A = a
	p.Upper = extend(p.Upper, cols, math.Inf(1), 1)
	p.RowLower = extend(p.RowLower, rows, 0, 1)
	p.RowUpper = extend(p.RowUpper, rows, math.Inf(1), math.Inf(1))
	if !p.Split.First() {
		p.Upper = p.Upper[:cols]
		return true
	}
	if a.Value == nil {
		a.Value = slices.Repeat([]float64{1}, len(a.Index))
	}
	for i, load := range append(base, 1) {
		if load > 0 {
			a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, load)
		}
	}
	a.Start = append(a.Start, a.Nonzeros())
	return true
}

// extend returns the n bounds, which are all absent if nil, and then last.
func extend(bounds []float64, n int, absent, last float64) []float64 {
	if bounds == nil {
		bounds = slices.Repeat([]float64{absent}, n)
	}
	return append(slices.Clip(bounds), last)
}

// findTwins lists the rows that have both bounds under congestion. The column λ must not help to meet a
// lower bound, so each gets a twin that takes over its upper one. It returns the matrix with the twins.
func (r *Reduction) findTwins() *lp.Matrix {
	for i, upper := range r.open.RowUpper {
		if r.open.Goal == lp.Congestion && r.open.RowLowerAt(i) > 0 && !math.IsInf(upper, 1) {
			r.twins = append(r.twins, int32(i))
		}
	}
	return withTwins(r.open.A, r.twins)
}

// state makes a model of p, on the matrix a that findTwins gave.
func (r *Reduction) state(p *lp.Linear, a *lp.Matrix, offset float64) *model.Model {
	if r.twins == nil {
		return model.New(p, offset)
	}
	split := *p
	split.A, split.RowUpper = a, slices.Clone(p.RowUpper)
	for _, i := range r.twins {
		split.RowUpper = append(split.RowUpper, p.RowUpper[i])
		split.RowUpper[i] = math.Inf(1)
	}
	if p.RowLower != nil {
		split.RowLower = slices.Concat(p.RowLower, make([]float64, len(r.twins)))
	}
	m := model.New(&split, offset)
	m.Floor = certify.ForcedCongestion(p)
	return m
}

func withTwins(a *lp.Matrix, twins []int32) *lp.Matrix {
	if twins == nil {
		return a
	}
	twinOf := make([]int32, a.Rows)
	for k, i := range twins {
		twinOf[i] = int32(a.Rows + k)
	}
	b := &lp.Matrix{Rows: a.Rows + len(twins), Start: make([]int64, 1, len(a.Start))}
	for j := range a.Cols() {
		rows, values := a.Column(j)
		b.Index, b.Value = append(b.Index, rows...), append(b.Value, values...)
		for k, i := range rows {
			if twinOf[i] == 0 {
				continue
			}
			if b.Index = append(b.Index, twinOf[i]); values != nil {
				b.Value = append(b.Value, values[k])
			}
		}
		b.Start = append(b.Start, b.Nonzeros())
	}
	return b
}

// splitPrices gives each twin the price of its upper bound.
func (r *Reduction) splitPrices(y []float64) []float64 {
	for _, i := range r.twins {
		y = append(y, min(y[i], 0))
		y[i] = max(y[i], 0)
	}
	return y
}

// mergePrices undoes that. The bound gets no worse, as what cancels is worth no more than the model's Floor.
// Prices that prove no more than that would cancel to noise, and are not needed.
func (r *Reduction) mergePrices(prices incumbent.Prices) []float64 {
	y := prices.Y
	if y == nil || r.twins != nil && !prices.Infeasible && prices.Bound <= r.Model.Floor*(1+certify.Rounding/10) {
		return nil
	}
	rows := len(y) - len(r.twins)
	for k, i := range r.twins {
		y[i] += y[rows+k]
	}
	return y[:rows]
}
