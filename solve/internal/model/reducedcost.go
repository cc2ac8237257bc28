package model

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// BlockSize is the most columns in a ReducedCostBlock.
const BlockSize = 256

// ReducedCost returns that of column j under the prices y, as charge − benefit. The benefit is what speaks
// for raising it: the prices of its lower bounds, and its profit. The charge is the rest.
func (m *Model) ReducedCost(j int, y []float64, withCost bool) (benefit, charge float64) {
	switch {
	case m.RowUpper == nil:
		benefit = m.A.Dot(j, y)
	case m.RowLower == nil:
		charge = 0 - m.A.Dot(j, y)
	default:
		benefit, charge = SplitDot(m.A, j, y)
	}
	switch {
	case withCost && m.Earns():
		benefit += m.Weight[j]
	case withCost && m.Pays():
		charge += m.Weight[j]
	}
	return benefit, charge
}

// ReducedCostBlock measures the ReducedCost of many columns before any is looked at, so that what is done
// with each does not wait on a loop of uncertain length.
type ReducedCostBlock struct{ benefit, charge [BlockSize]float64 }

// Measure covers the columns from first on, up to end or as many as fit.
func (b *ReducedCostBlock) Measure(m *Model, first, end int, y []float64, withCost bool) (benefit, charge []float64) {
	n := min(BlockSize, end-first)
	benefit, charge = b.benefit[:n], b.charge[:n]
	switch {
	case m.RowUpper == nil:
		m.A.Dots(benefit, first, y)
		clear(charge)
	case m.RowLower == nil:
		m.A.Dots(charge, first, y)
		for k := range charge {
			benefit[k], charge[k] = 0, 0-charge[k]
		}
	default:
		for k := range benefit {
			benefit[k], charge[k] = SplitDot(m.A, first+k, y)
		}
	}
	switch {
	case withCost && m.Earns():
		addTo(benefit, m.Weight[first:])
	case withCost && m.Pays():
		addTo(charge, m.Weight[first:])
	}
	return benefit, charge
}

func addTo(sums, terms []float64) {
	for k, term := range terms[:len(sums)] {
		sums[k] += term
	}
}

// SplitDot adds up the positive and the negative terms of column j's product with y, with no branch on a sign.
func SplitDot(a *lp.Matrix, j int, y []float64) (positive, negative float64) {
	rows, values := a.Column(j)
	for k, i := range rows {
		term := scalar.Entry(values, k) * y[i]
		size := math.Abs(term)
		positive += size + term
		negative += size - term
	}
	return positive / 2, negative / 2
}
