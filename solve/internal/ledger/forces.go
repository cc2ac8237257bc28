package ledger

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// BlockSize is the most columns in a ForceBlock.
const BlockSize = 256

// Forces returns the pull and the drag of column j under the prices y. The pull is what speaks for
// raising it: the prices of its lower bounds, and its cost when maximising. The drag is the rest.
func Forces(p *lp.Linear, j int, y []float64, withCost bool) (pull, drag float64) {
	switch {
	case p.RowUpper == nil:
		pull = p.A.Dot(j, y)
	case p.RowLower == nil:
		drag = 0 - p.A.Dot(j, y)
	default:
		pull, drag = splitDot(p.A, j, y)
	}
	switch {
	case withCost && p.Goal == lp.Maximize:
		pull += p.Cost[j]
	case withCost && p.Goal == lp.Minimize:
		drag += p.Cost[j]
	}
	return pull, drag
}

// ForceBlock measures the Forces of many columns before any is looked at, so that what is done
// with each does not wait on a loop of uncertain length.
type ForceBlock struct{ pull, drag [BlockSize]float64 }

// Measure covers the columns from first on, up to end or as many as fit.
func (b *ForceBlock) Measure(p *lp.Linear, first, end int, y []float64, withCost bool) (pull, drag []float64) {
	n := min(BlockSize, end-first)
	pull, drag = b.pull[:n], b.drag[:n]
	switch {
	case p.RowUpper == nil:
		p.A.Dots(pull, first, y)
		clear(drag)
	case p.RowLower == nil:
		p.A.Dots(drag, first, y)
		for k := range drag {
			pull[k], drag[k] = 0, 0-drag[k]
		}
	default:
		for k := range pull {
			pull[k], drag[k] = splitDot(p.A, first+k, y)
		}
	}
	switch {
	case withCost && p.Goal == lp.Maximize:
		addTo(pull, p.Cost[first:])
	case withCost && p.Goal == lp.Minimize:
		addTo(drag, p.Cost[first:])
	}
	return pull, drag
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
