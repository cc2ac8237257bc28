// Package scalar holds the one-line helpers that the solvers' inner loops share.
package scalar

// OneIf compiles to no branch, which matters where the condition cannot be predicted.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Entry returns the k-th of a column's values, which are nil when all are 1.
func Entry(values []float64, k int) float64 {
	if values == nil {
		return 1
	}
	return values[k]
}
