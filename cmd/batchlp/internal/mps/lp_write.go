package mps

import (
	"bufio"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/solve/lp"
)

// wrapAt keeps a line with the longest name under the 510 bytes that old readers take.
const wrapAt = 100

// WriteLP writes in the LP format what Write does in MPS. That format goes row by row, so the LP is first
// gathered in memory. It is gathered from Write, which leaves each problem one statement of its form.
func WriteLP(out io.Writer, problem lp.Problem, o Options) error {
	r, pipe := io.Pipe()
	defer r.Close()
	go func() { pipe.CloseWithError(Write(pipe, problem, o)) }()
	m, err := parse(r, false)
	if err != nil {
		return err
	}
	w := &lpWriter{model: m, out: bufio.NewWriterSize(out, 1<<16)}
	for j := range m.cols {
		m.cols[j].name = lpName(m.cols[j].name, j)
	}
	w.heading(`\Problem name: ` + m.title)
	w.writeObjective()
	ranges := w.writeRows()
	w.heading(string(boundsSection))
	w.writeBounds(m.cols)
	w.writeBounds(ranges)
	if o.Whole {
		w.writeGenerals()
	}
	w.heading(string(endSection))
	w.endLine()
	return w.out.Flush()
}

// lpWriter leaves errors to its buffer, which keeps the first for Flush.
type lpWriter struct {
	*model
	out  *bufio.Writer
	line []byte
}

func (w *lpWriter) endLine() {
	if len(w.line) > 0 {
		_, _ = w.out.Write(append(w.line, '\n'))
		w.line = w.line[:0]
	}
}

func (w *lpWriter) heading(text string) {
	w.endLine()
	w.line = append(w.line, text...)
	w.endLine()
}

func (w *lpWriter) word(text string) { w.line = append(append(w.line, ' '), text...) }

func (w *lpWriter) number(value float64) {
	if math.IsInf(value, 0) {
		w.word(strings.ToLower(strconv.FormatFloat(value, 'g', -1, 64)))
		return
	}
	w.line = strconv.AppendFloat(append(w.line, ' '), value, 'g', -1, 64)
}

func (w *lpWriter) wrap() {
	if len(w.line) > wrapAt {
		w.endLine()
	}
}

func (w *lpWriter) signed(value float64) {
	if w.wrap(); value < 0 {
		w.word("-")
	} else {
		w.word("+")
	}
	w.number(math.Abs(value))
}

func (w *lpWriter) term(value float64, column string) {
	w.signed(value)
	w.word(column)
}

// writeObjective names every column, even at no cost, so that readers keep their order and the empty ones.
func (w *lpWriter) writeObjective() {
	if w.maximize {
		w.heading(string(maximizeSection))
	} else {
		w.heading(string(minimizeSection))
	}
	w.word(objectiveRow + ":")
	for _, c := range w.cols {
		w.term(c.cost, c.name)
	}
	if w.constant != 0 {
		w.signed(w.constant)
	}
}

// writeRows returns the columns that it adds for ranges, as HiGHS and Gurobi take no row with two limits.
func (w *lpWriter) writeRows() (ranges []column) {
	terms := make([][]term, len(w.rows))
	for j := range w.cols {
		for _, e := range w.column(j) {
			if terms[e.row] == nil {
				terms[e.row] = make([]term, 0, w.rows[e.row].entries)
			}
			terms[e.row] = append(terms[e.row], term{int32(j), e.value})
		}
	}
	w.heading(string(rowsSection))
	for i := range w.rows {
		r := &w.rows[i]
		if r.free() {
			continue
		}
		name := lpName(r.name, i)
		if w.word(name + ":"); terms[i] == nil {
			w.term(0, w.cols[0].name)
		}
		for _, t := range terms[i] {
			w.term(t.value, w.cols[t.col].name)
		}
		relation, rhs := "=", r.lower
		switch {
		case math.IsInf(r.upper, 1):
			relation = ">="
		case math.IsInf(r.lower, -1):
			relation, rhs = "<=", r.upper
		case r.lower != r.upper:
			ranges, rhs = append(ranges, column{name: rangePrefix + name, lower: r.lower, upper: r.upper}), 0
			w.term(-1, rangePrefix+name)
		}
		w.word(relation)
		w.number(rhs)
		w.endLine()
	}
	return ranges
}

func (w *lpWriter) writeBounds(cols []column) {
	for _, c := range cols {
		if c.lower != 0 || !math.IsInf(c.upper, 1) {
			w.number(c.lower)
			w.word("<=")
			w.word(c.name)
			w.word("<=")
			w.number(c.upper)
			w.endLine()
		}
	}
}

func (w *lpWriter) writeGenerals() {
	w.heading(string(generalsSection))
	for _, c := range w.cols {
		if c.integer {
			w.wrap()
			w.word(c.name)
		}
	}
}
