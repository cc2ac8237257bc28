package mps

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// asCongestion recognises min λ with rows Ax − upper·λ ≤ 0, beside rows with only a lower bound.
func (m *model) asCongestion() *Model {
	lambda := slices.IndexFunc(m.cols, func(c column) bool { return c.cost != 0 })
	if lambda < 0 || len(m.cols) < 2 || m.maximize || m.cols[lambda].cost != 1 || m.cols[lambda].lower > 0 || !math.IsInf(m.cols[lambda].upper, 1) {
		return nil
	}
	signs, capacity := make([]float64, len(m.rows)), make([]float64, len(m.rows))
	for i := range m.rows {
		signs[i] = m.rows[i].sign()
	}
	for _, e := range m.column(lambda) {
		signs[e.row], capacity[e.row] = -math.Copysign(1, e.value), math.Abs(e.value)
	}
	for j, c := range m.cols {
		wrongSign := func(e entry) bool { return e.value*signs[e.row] < 0 }
		if j != lambda && (c.cost != 0 || c.lower < 0 || c.upper < 0 || slices.ContainsFunc(m.column(j), wrongSign)) {
			return nil
		}
	}
	var scaled []float64
	for i := range m.rows {
		if m.rows[i].free() {
			continue
		}
		lower, upper := m.rows[i].boundsTimes(signs[i])
		switch {
		case upper == 0 && (math.IsInf(lower, -1) || capacity[i] == 0):
			scaled = append(scaled, capacity[i])
		case math.IsInf(upper, 1) && capacity[i] == 0:
			scaled = append(scaled, upper)
		default:
			return nil
		}
	}
	// With no row to hold it up, a λ that may be negative has no least value or not the job's.
	if m.cols[lambda].lower < 0 && len(m.column(lambda)) == 0 {
		return nil
	}
	result, p := m.linear(signs, lambda)
	p.Goal = lp.Congestion
	copy(p.RowUpper, scaled)
	m.note("Column %q is the congestion, which the job reports as its objective.", m.cols[lambda].name)
	return result
}
