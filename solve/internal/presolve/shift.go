package presolve

import (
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
			r.offset += lower * p.CostAt(j)
		}
		if p.Upper != nil {
			shifted.Upper[j] -= lower
		}
	}
	r.split.SumRows(base)
	if r.offset = r.split.Sum(r.offset); appendBaseColumn(&shifted, base) {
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

// ShiftStart restates, in place, a start for the problem as given as one for Model. Either may be nil.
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
		y = r.splitPrices(y)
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
