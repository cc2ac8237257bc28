package report

import "math"

// A table lists a ranking: an id, some cells, and a last figure with a bar.
type table struct {
	Title, Footer string
	// Heads has the id's heading first and, if there are Bars, the figure's last.
	Heads []string
	Bars  bool
	Rows  []row
	// longest is the value that has a full bar.
	longest float64
}

type row struct {
	ID     string
	Cells  []string
	Figure string
	// Bar is a percentage of the longest one in the table.
	Bar float64
}

// A column gives a cell for each entry.
type column struct {
	head string
	cell func(entry) string
}

// numbers is a column that looks its values up by position.
func numbers(head string, at func(position int) float64) column {
	return column{head, func(e entry) string { return number(at(e.position)) }}
}

// newTable shows each entry's id under the noun, then the columns, and then, unless valueHead is
// empty, its value with a bar.
func newTable(r *ranking, things noun, valueHead string, columns ...column) table {
	t := table{Heads: []string{things.title()}, Bars: valueHead != ""}
	for _, c := range columns {
		t.Heads = append(t.Heads, c.head)
	}
	if t.Bars {
		t.Heads = append(t.Heads, valueHead)
	}
	t.longest = math.SmallestNonzeroFloat64
	for _, e := range r.top {
		t.longest = max(t.longest, math.Abs(e.value))
	}
	for _, e := range r.top {
		line := row{ID: plain(e.id), Figure: number(e.value), Bar: share(math.Abs(e.value), t.longest)}
		for _, c := range columns {
			line.Cells = append(line.Cells, c.cell(e))
		}
		t.Rows = append(t.Rows, line)
	}
	if rest := r.seen - int64(len(r.top)); rest > 0 {
		t.Footer = "and " + other.count(rest)
	}
	return t
}

// barsUpTo draws the bars against whole where that is more than the longest, so that a table of
// nothing but small parts has no full bar.
func (t table) barsUpTo(whole float64) table {
	if whole > t.longest {
		for i := range t.Rows {
			t.Rows[i].Bar = share(t.Rows[i].Bar/100*t.longest, whole)
		}
	}
	return t
}

func (t table) titled(title string) table {
	t.Title = title
	return t
}

// share returns a percentage from 0 to 100, short enough to write into the page.
func share(part, whole float64) float64 {
	if fraction := part / whole; fraction > 0 {
		return math.Round(1e4*min(fraction, 1)) / 100
	}
	return 0
}
