package presolve

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// shiftColumns restates the problem in x − Lower, so that no later step meets a lower bound on a column.
func (r *Reduction) shiftColumns() {
	p := r.given
	shifted := *p
	shifted.Lower, r.shifted = nil, &shifted
	if !r.split.Any(slices.ContainsFunc(p.Lower, isPositive)) {
		return
	}
	r.lower = p.Lower
	base := make([]float64, p.A.Rows)
	shifted.Upper = slices.Clone(p.Upper)
	for j, lower := range p.Lower {
		if lower > 0 {
			p.A.AddColumn(j, lower, base)
			r.Offset += lower * p.CostAt(j)
		}
		if p.Upper != nil {
			shifted.Upper[j] -= lower
		}
	}
	r.split.SumRows(base)
	if r.Offset = r.split.Sum(r.Offset); p.Goal == lp.Congestion {
		appendBaseColumn(&shifted, base)
		return
	}
	shifted.RowLower, shifted.RowUpper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	for i, lower := range p.RowLower {
		shifted.RowLower[i] = remainder(lower, base[i], -1)
	}
	for i, upper := range p.RowUpper {
		if base[i] > upper*(1+certify.ProofMargin) {
			r.overfullRows = append(r.overfullRows, i)
		}
		shifted.RowUpper[i] = remainder(upper, base[i], 1)
	}
}

// remainder is what is left of a bound once used is taken, or 0 where that is only rounding error. Where
// so little is left that the error shows in it, it is moved by that error in the direction outwards.
func remainder(bound, used, outwards float64) float64 {
	const little = 1e-4
	switch left := bound - used; {
	case left < roundingShare*bound:
		return 0
	case left < little*bound:
		return left + outwards*roundingShare*bound
	default:
		return left
	}
}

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

// ShiftStart restates, in place, a start for the problem as given as one for Problem. Either may be nil.
func (r *Reduction) ShiftStart(x, y []float64) (shiftedX, shiftedY []float64) {
	if x != nil {
		for j, lower := range r.lower {
			x[j] = max(0, x[j]-lower)
		}
	}
	if hasBase := r.shifted.A.Cols() > r.given.A.Cols(); hasBase && x != nil {
		x = append(x, 1)
	}
	if y != nil {
		y = append(y, make([]float64, r.shifted.A.Rows-len(y))...)
	}
	return x, y
}

// unshift undoes shiftColumns. The prices are the same on both sides of it.
func (r *Reduction) unshift(v lp.Vectors) lp.Vectors {
	p := r.given
	if v.Dual != nil {
		v.Dual = v.Dual[:p.A.Rows]
	}
	if v.Primal == nil {
		return v
	}
	v.Primal = v.Primal[:p.A.Cols()]
	for j, lower := range r.lower {
		// Adding back may round to either side of the upper bound.
		if v.Primal[j] >= r.shifted.UpperAt(j) {
			v.Primal[j] = p.UpperAt(j)
		} else {
			v.Primal[j] = min(v.Primal[j]+lower, p.UpperAt(j))
		}
	}
	return v
}
