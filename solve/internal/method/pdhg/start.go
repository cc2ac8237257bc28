package pdhg

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// cleanStart brings the start within the bounds on x and the signs that prices may have.
func (r *linear) cleanStart() {
	for j, upper := range r.p.Upper {
		r.x[j] = min(r.x[j], upper)
	}
	for i, price := range r.y {
		if price > 0 && r.p.RowLowerAt(i) == 0 || price < 0 && math.IsInf(r.p.RowUpperAt(i), 1) {
			r.y[i] = 0
		}
	}
}

// priceScale guesses a row's price times its bound, for a start that has no prices.
func (r *linear) priceScale() float64 {
	cost := 0.0
	for _, j := range r.set.Cols {
		cost += r.p.CostAt(int(j)) * r.x[j]
	}
	if cost = r.ranks.Sum(cost); cost == 0 {
		return 1
	}
	return cost / float64(r.set.countRows(r.set.Rows)+1)
}

// calibrate scales the prices so that about as many columns are tight as a basic solution would use.
func (r *linear) calibrate() {
	const samples, tightPerRow, mostTight = 2000, 0.5, 0.3
	p := r.p
	if p.Goal != lp.Minimize && p.Goal != lp.Maximize {
		return
	}
	if !r.ranks.Any(slices.ContainsFunc(r.y, func(v float64) bool { return v != 0 })) {
		for i := range r.y {
			if p.Goal == lp.Maximize {
				r.y[i] = -1 / p.RowUpper[i]
			} else if p.RowLower[i] > 0 {
				r.y[i] = 1 / p.RowLower[i]
			}
		}
	}
	// A column is tight at the scale cost/|Aᵀy|.
	var scales []float64
	size := lp.WholeSize(p)
	for j := 0; j < p.A.Cols(); j += size.Cols/samples + 1 {
		scale := p.Cost[j] / p.A.Dot(j, r.y)
		rightSign := scale > 0 && p.Goal == lp.Minimize || scale < 0 && p.Goal == lp.Maximize
		if rightSign && p.UpperAt(j) > 0 && !math.IsInf(scale, 0) {
			scales = append(scales, scale)
		}
	}
	if scales = slices.Concat(ranks.GatherLists(r.ranks, scales)...); len(scales) == 0 {
		return
	}
	slices.Sort(scales)
	share := min(mostTight, tightPerRow*float64(size.Rows)/float64(size.Cols))
	scale := math.Abs(scales[int(share*float64(len(scales)))])
	for i := range r.y {
		r.y[i] *= scale
	}
}
