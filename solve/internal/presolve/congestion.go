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
func appendBaseColumn(p *lp.Linear, base []float64) {
	rows, cols := p.A.Rows, p.A.Cols()
	a := &lp.Matrix{Rows: rows + 1, Start: slices.Clip(p.A.Start), Index: slices.Clip(p.A.Index), Value: slices.Clip(p.A.Value)}
	p.A = a
	p.Upper = extend(p.Upper, cols, math.Inf(1), 1)
	p.RowLower = extend(p.RowLower, rows, 0, 1)
	p.RowUpper = extend(p.RowUpper, rows, math.Inf(1), math.Inf(1))
	if !p.Split.First() {
		p.Upper = p.Upper[:cols]
		return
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
}

// extend returns the n bounds, which are all absent if nil, and then last.
func extend(bounds []float64, n int, absent, last float64) []float64 {
	if bounds == nil {
		bounds = slices.Repeat([]float64{absent}, n)
	}
	return append(slices.Clip(bounds), last)
}

// findTwins returns the way to state congestion. The column λ must not help to meet a lower bound, so
// each row with both bounds gets a twin that takes over the upper one.
func (r *Reduction) findTwins() func(*lp.Linear) *model.Model {
	for i, upper := range r.open.RowUpper {
		if r.open.RowLowerAt(i) > 0 && !math.IsInf(upper, 1) {
			r.twins = append(r.twins, int32(i))
		}
	}
	a := withTwins(r.open.A, r.twins)
	return func(p *lp.Linear) *model.Model {
		split := *p
		if split.A = a; r.twins != nil {
			split.RowUpper = slices.Clone(p.RowUpper)
			for _, i := range r.twins {
				split.RowUpper = append(split.RowUpper, p.RowUpper[i])
				split.RowUpper[i] = math.Inf(1)
			}
			if p.RowLower != nil {
				split.RowLower = slices.Concat(p.RowLower, make([]float64, len(r.twins)))
			}
		}
		m := model.New(&split, 0)
		m.Floor = certify.ForcedCongestion(p)
		return m
	}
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
