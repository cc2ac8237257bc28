package pdhg

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/ranks"
)

// cleanStart brings the start within the bounds on x and the signs that prices may have.
func (r *refinement) cleanStart() {
	for j, upper := range r.p.Upper {
		r.x[j] = min(r.x[j], upper)
	}
	for i, price := range r.y {
		if !r.p.Allows(i, price) {
			r.y[i] = 0
		}
	}
}

// priceScale guesses a row's price times its bound, for a start that has no prices.
func (r *refinement) priceScale() float64 {
	cost := 0.0
	for _, j := range r.set.Cols {
		cost += r.p.WeightAt(int(j)) * r.x[j]
	}
	if cost = r.Ranks.Sum(cost); cost == 0 {
		return 1
	}
	_, rows := r.set.Size()
	return cost / float64(rows+1)
}

// calibrate scales the prices so that about as many columns are tight as a basic solution would use.
func (r *refinement) calibrate() {
	const samples, tightPerRow, mostTight = 2000, 0.5, 0.3
	p := r.p
	if p.Sign == 0 {
		return
	}
	if !r.Ranks.Any(slices.ContainsFunc(r.y, func(v float64) bool { return v != 0 })) {
		for i := range r.y {
			if p.Earns() {
				r.y[i] = -1 / p.RowUpper[i]
			} else if p.HasLower(i) {
				r.y[i] = 1 / p.RowLower[i]
			}
		}
	}
	// A column is tight at the scale cost/|Aᵀy|.
	var scales []float64
	for j := 0; j < p.A.Cols(); j += p.Cols/samples + 1 {
		if scale := p.CostAt(j) / p.A.Dot(j, r.y); scale > 0 && p.UpperAt(j) > 0 && !math.IsInf(scale, 0) {
			scales = append(scales, p.Sign*scale)
		}
	}
	if scales = slices.Concat(ranks.GatherLists(r.Ranks, scales)...); len(scales) == 0 {
		return
	}
	slices.Sort(scales)
	share := min(mostTight, tightPerRow*float64(p.Rows)/float64(p.Cols))
	scale := math.Abs(scales[int(share*float64(len(scales)))])
	for i := range r.y {
		r.y[i] *= scale
	}
}
