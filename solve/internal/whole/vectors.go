package whole

import (
	"cmp"
	"math"
	"slices"
)

func gather[T any](values []T, at []int32) []T {
	picked := make([]T, len(at))
	for k, position := range at {
		picked[k] = values[position]
	}
	return picked
}

func anyOf(marked []bool, at []int32) bool {
	return slices.ContainsFunc(at, func(i int32) bool { return marked[i] })
}

func negated(values []float64) []float64 {
	opposite := make([]float64, len(values))
	for k, v := range values {
		opposite[k] = -v
	}
	return opposite
}

// clamp is much cheaper than min and max, which must look for NaN. It turns NaN into 0.
func clamp(v, most float64) float64 {
	if v > most {
		return most
	}
	if v > 0 {
		return v
	}
	return 0
}

func isWhole(v float64) bool    { return v == math.Floor(v) }
func isFinite(v float64) bool   { return !math.IsInf(v, 0) }
func isPositive(v float64) bool { return v > 0 }
func isNegative(v float64) bool { return v < 0 }
func isNonzero(v float64) bool  { return v != 0 }

// ranked is a column with a key to sort it by.
type ranked struct {
	key float64
	col int
}

func sortRanked(columns []ranked) []ranked {
	slices.SortFunc(columns, func(a, b ranked) int {
		if order := cmp.Compare(a.key, b.key); order != 0 {
			return order
		}
		return a.col - b.col
	})
	return columns
}
