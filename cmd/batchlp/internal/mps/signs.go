package mps

import "math"

// readSignRows bounds each column that may be negative by the rows that hold only it, as CVXPY and others
// write x ≥ 0 as a row. A row that says no more than that is left out.
func (m *model) readSignRows() {
	dropped, example := 0, ""
	for j := range m.cols {
		c := &m.cols[j]
		for _, e := range m.column(j) {
			if least, _ := m.limitsAlone(e); c.lower < 0 && least >= 0 {
				c.lower = 0
			}
		}
		for _, e := range m.column(j) {
			if least, most := m.limitsAlone(e); c.lower >= 0 && m.rows[e.row].entries == 1 && least <= 0 && math.IsInf(most, 1) {
				r := &m.rows[e.row]
				r.lower, r.upper = math.Inf(-1), math.Inf(1)
				dropped, example = dropped+1, r.name
			}
		}
	}
	if dropped > 0 {
		m.note("Rows that only say x ≥ 0, such as %q, become bounds (%d of them).", example, dropped)
		m.finish()
	}
}

// limitsAlone returns what an entry's row allows its column, if the row holds no other.
func (m *model) limitsAlone(e entry) (least, most float64) {
	r := &m.rows[e.row]
	if r.entries != 1 {
		return math.Inf(-1), math.Inf(1)
	}
	a, b := r.lower/e.value, r.upper/e.value
	return min(a, b), max(a, b)
}
