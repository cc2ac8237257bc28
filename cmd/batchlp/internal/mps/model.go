package mps

import (
	"cmp"
	"math"
	"slices"
)

// model is a general LP as a file states it.
type model struct {
	title    string
	maximize bool
	// rows includes the free ones. objective is the position of one of those, or −1.
	rows      []row
	objective int32
	cols      []column
	// entries holds the nonzeros of the constraints, column by column.
	entries []entry
	// constant is the part of the objective that no column holds.
	constant float64
	notes    []string
	// fromLP says that the file is in the LP format.
	fromLP bool
}

type row struct {
	name string
	kind byte
	line int
	// lower and upper limit the row's sum. They are worked out from rhs and span once the file is read.
	lower, upper float64
	// rhsLine and spanLine are 0 where the file gives no such value.
	rhs, span         float64
	rhsLine, spanLine int
	// positive and negative are the row's first entries of each sign.
	positive, negative sighting
	entries            int
	// lastCol is one more than the last column seen in the row.
	lastCol int32
}

type sighting struct {
	line  int
	col   int32
	value float64
}

type column struct {
	name               string
	cost, lower, upper float64
	// end is where the column's entries end, and the next one's begin.
	end     int
	integer bool
	// These are 0 where the file gives no such value.
	costLine, lowerLine, upperLine int
}

type entry struct {
	row, line int32
	value     float64
}

func (m *model) clone() *model {
	c := *m
	c.rows, c.cols, c.entries, c.notes = slices.Clone(m.rows), slices.Clone(m.cols), slices.Clone(m.entries), slices.Clone(m.notes)
	return &c
}

func (m *model) column(j int) []entry {
	if j == 0 {
		return m.entries[:m.cols[0].end]
	}
	return m.entries[m.cols[j-1].end:m.cols[j].end]
}

// written returns the limits on the row's sum that its kind, rhs and span state.
func (r *row) written() (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	ranged := r.spanLine != 0
	switch {
	case r.kind == 'N':
	case r.kind == 'E' && r.span >= 0, r.kind == 'G' && ranged:
		lower, upper = r.rhs, r.rhs+math.Abs(r.span)
	case r.kind == 'E', r.kind == 'L' && ranged:
		lower, upper = r.rhs-math.Abs(r.span), r.rhs
	case r.kind == 'G':
		lower = r.rhs
	default:
		upper = r.rhs
	}
	return lower, upper
}

// boundsTimes returns the limits on the row's sum once it is multiplied by factor.
func (r *row) boundsTimes(factor float64) (lower, upper float64) {
	lower, upper = r.lower, r.upper
	if factor < 0 {
		lower, upper = upper, lower
	}
	// Adding 0 turns −0 into 0.
	return factor*lower + 0, factor*upper + 0
}

func (r *row) free() bool { return math.IsInf(r.lower, -1) && math.IsInf(r.upper, 1) }

func (r *row) sight(s sighting) {
	switch {
	case s.value > 0 && r.positive.line == 0:
		r.positive = s
	case s.value < 0 && r.negative.line == 0:
		r.negative = s
	}
	r.entries++
}

func (r *row) bothSigns() bool { return r.positive.line != 0 && r.negative.line != 0 }

// finish puts the model in the form that the conversions expect: no entries in rows that limit
// nothing, each column's entries in order of row, and each row knowing its signs.
func (m *model) finish() {
	for i := range m.rows {
		r := &m.rows[i]
		r.positive, r.negative, r.entries = sighting{}, sighting{}, 0
	}
	kept, start := m.entries[:0], 0
	for j := range m.cols {
		c, from := &m.cols[j], len(kept)
		for _, e := range m.entries[start:c.end] {
			if !m.rows[e.row].free() {
				kept = append(kept, e)
				m.rows[e.row].sight(sighting{int(e.line), int32(j), e.value})
			}
		}
		if c.cost != 0 {
			m.rows[m.objective].sight(sighting{c.costLine, int32(j), c.cost})
		}
		slices.SortFunc(kept[from:], func(a, b entry) int { return cmp.Compare(a.row, b.row) })
		start, c.end = c.end, len(kept)
	}
	m.entries = kept
}
