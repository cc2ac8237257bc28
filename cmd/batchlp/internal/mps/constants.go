package mps

import (
	"math"
	"slices"
)

// cancellation is the share of a sum's terms below which what is left of it is taken for rounding.
const cancellation = 1e-14

// settleIdleColumns keeps a column that is in no row and costs nothing from going below 0 for no reason.
func (m *model) settleIdleColumns() {
	for j := range m.cols {
		if c := &m.cols[j]; c.cost == 0 && len(m.column(j)) == 0 && c.lower < 0 {
			c.lower = min(0, c.upper)
		}
	}
}

// fixedValue returns the one value that column j's bounds, and the rows that hold only it, allow.
func (m *model) fixedValue(j int) (value float64, fixed bool) {
	lower, upper := m.cols[j].lower, m.cols[j].upper
	if lower == upper {
		return lower, true
	}
	for _, e := range m.column(j) {
		least, most := m.limitsAlone(e)
		lower, upper = max(lower, least), min(upper, most)
	}
	return lower, lower == upper && !math.IsInf(lower, 0)
}

// foldConstants moves fixed columns into the objective's constant and, with evenInRows, those that share
// a row with others into its bounds. It reports whether there were any.
func (m *model) foldConstants(evenInRows bool) bool {
	shared := func(e entry) bool { return m.rows[e.row].entries > 1 }
	var cols []column
	var entries []entry
	var example string
	constant, shift, size := m.constant, make([]float64, len(m.rows)), make([]float64, len(m.rows))
	for j, c := range m.cols {
		value, fixed := m.fixedValue(j)
		if !fixed || !evenInRows && slices.ContainsFunc(m.column(j), shared) {
			entries = append(entries, m.column(j)...)
			c.end = len(entries)
			cols = append(cols, c)
			continue
		}
		example, constant = c.name, constant+c.cost*value
		for _, e := range m.column(j) {
			shift[e.row] += e.value * value
			size[e.row] += math.Abs(e.value * value)
		}
	}
	if len(cols) == 0 || len(cols) == len(m.cols) || slices.Contains(size, math.Inf(1)) {
		return false
	}
	m.note("Fixed columns, such as %q, are constants and are left out (%d of them).", example, len(m.cols)-len(cols))
	m.cols, m.entries, m.constant = cols, entries, constant
	m.finish()
	for i := range m.rows {
		r := &m.rows[i]
		r.lower, r.upper = lessShift(r.lower, shift[i], size[i]), lessShift(r.upper, shift[i], size[i])
		if r.entries == 0 && r.lower <= 0 && r.upper >= 0 {
			r.lower, r.upper = math.Inf(-1), math.Inf(1)
		}
	}
	return true
}

func lessShift(bound, shift, size float64) float64 {
	if math.Abs(bound-shift) <= cancellation*size {
		return 0
	}
	return bound - shift
}
