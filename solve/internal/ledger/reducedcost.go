package ledger

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// BlockSize is the most columns in a ReducedCostBlock.
const BlockSize = 256

// ReducedCost returns that of column j under the prices y, as charge − benefit. The benefit is what speaks
// for raising it: the prices of its lower bounds, and its cost when maximising. The charge is the rest.
func ReducedCost(p *lp.Linear, j int, y []float64, withCost bool) (benefit, charge float64) {
	switch {
	case p.RowUpper == nil:
		benefit = p.A.Dot(j, y)
	case p.RowLower == nil:
		charge = 0 - p.A.Dot(j, y)
	default:
		benefit, charge = splitDot(p.A, j, y)
	}
	switch {
	case withCost && p.Goal == lp.Maximize:
		benefit += p.Cost[j]
	case withCost && p.Goal == lp.Minimize:
		charge += p.Cost[j]
	}
	return benefit, charge
}

// ReducedCostBlock measures the ReducedCost of many columns before any is looked at, so that what is done
// with each does not wait on a loop of uncertain length.
type ReducedCostBlock struct{ benefit, charge [BlockSize]float64 }

// Measure covers the columns from first on, up to end or as many as fit.
func (b *ReducedCostBlock) Measure(p *lp.Linear, first, end int, y []float64, withCost bool) (benefit, charge []float64) {
	n := min(BlockSize, end-first)
	benefit, charge = b.benefit[:n], b.charge[:n]
	switch {
	case p.RowUpper == nil:
		p.A.Dots(benefit, first, y)
		clear(charge)
	case p.RowLower == nil:
		p.A.Dots(charge, first, y)
		for k := range charge {
			benefit[k], charge[k] = 0, 0-charge[k]
		}
	default:
		for k := range benefit {
			benefit[k], charge[k] = splitDot(p.A, first+k, y)
		}
	}
	switch {
	case withCost && p.Goal == lp.Maximize:
		addTo(benefit, p.Cost[first:])
	case withCost && p.Goal == lp.Minimize:
		addTo(charge, p.Cost[first:])
	}
	return benefit, charge
}

func addTo(sums, terms []float64) {
	for k, term := range terms[:len(sums)] {
		sums[k] += term
	}
}

// splitDot adds up the positive and the negative terms of column j's product with y, with no branch on a sign.
func splitDot(a *lp.Matrix, j int, y []float64) (positive, negative float64) {
	rows, values := a.Column(j)
	for k, i := range rows {
		term := scalar.Entry(values, k) * y[i]
		size := math.Abs(term)
		positive += size + term
		negative += size - term
	}
	return positive / 2, negative / 2
}
