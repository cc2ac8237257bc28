// Package mps writes problems as MPS or LP files, and reads those files that hold positive LPs.
package mps

import (
	"bufio"
	"cmp"
	"io"
	"math"
	"strconv"

	"github.com/batchlp/batchlp/solve/lp"
)

const objectiveRow = "objective"

// Options shapes a file.
type Options struct {
	Title string
	// DualID and PrimalID give the user's id at each position of those vectors. The one that runs over
	// a graph's edges is not called. Nil means the positions themselves.
	DualID, PrimalID func(position int) string
	// Sources, unless 0, says that the problem is an allocation, of whose rows so many are sources.
	Sources int
	// Minimize states a maximum as the minimum of the negated objective, as some solvers ignore OBJSENSE.
	Minimize bool
	// Whole marks the columns that a whole-number plan makes whole: all but congestion's λ.
	Whole bool
	// Negated and Constant are as in Model: they restore the objective of a model that was imported.
	Negated  bool
	Constant float64
}

// Write writes the problem as a plain LP in free MPS, with names made from the user's ids.
func Write(out io.Writer, problem lp.Problem, o Options) error {
	w := &writer{out: bufio.NewWriterSize(out, 1<<16), whole: o.Whole}
	title := escape(o.Title, unsafeInMPS)
	// Without FREE, Clp guesses the format line by line.
	w.header("NAME " + cmp.Or(title[:min(len(title), longestLabel)], "batchlp") + " FREE")
	w.negate, w.constant = o.Negated, o.Constant
	if maximize := maximizes(problem) != o.Negated; maximize && o.Minimize {
		w.negate, w.constant = !w.negate, -w.constant
	} else if maximize {
		w.header("OBJSENSE\n MAX")
	}
	w.header("ROWS")
	w.row("N", objectiveRow)
	w.problem(problem, o)
	w.header("ENDATA")
	return w.out.Flush()
}

// writer leaves errors to its buffer, which keeps the first for Flush.
type writer struct {
	out      *bufio.Writer
	negate   bool
	whole    bool
	constant float64
}

func (w *writer) header(text string) { w.end(append(w.out.AvailableBuffer(), text...)) }

func (w *writer) end(line []byte) { _, _ = w.out.Write(append(line, '\n')) }

func (w *writer) fields(first, second string) []byte {
	line := append(append(w.out.AvailableBuffer(), ' '), first...)
	return append(append(line, ' '), second...)
}

func (w *writer) row(kind, name string) { w.end(w.fields(kind, name)) }

func (w *writer) entry(owner, name string, value float64) {
	w.end(strconv.AppendFloat(append(w.fields(owner, name), ' '), value, 'g', -1, 64))
}

func (w *writer) cost(column string, value float64) {
	if w.negate && value != 0 {
		value = -value
	}
	w.entry(column, objectiveRow, value)
}

// linear writes p. Congestion needs a second row, named by load, wherever λ scales an upper bound.
func (w *writer) linear(p *lp.Linear, row, load, col name) {
	rows := make([]sides, p.A.Rows)
	for i := range rows {
		rows[i] = sidesOf(p, i, row, load)
		if r := rows[i]; r.name != "" {
			w.row(r.kind, r.name)
		}
		if r := rows[i]; r.load != "" {
			w.row("L", r.load)
		}
	}
	w.header("COLUMNS")
	w.marker("'INTORG'")
	for j := range p.A.Cols() {
		w.column(p, j, col(j), rows)
	}
	w.marker("'INTEND'")
	if p.Goal == lp.Congestion {
		w.congestion(p, rows)
	}
	w.rightHandSides(rows)
	w.header("BOUNDS")
	for j := range p.A.Cols() {
		w.bounds(col, j, p.LowerAt(j), p.UpperAt(j))
	}
}

func (w *writer) bounds(col name, j int, lower, upper float64) {
	if lower > 0 {
		w.entry("LO BOUND", col(j), lower)
	}
	if !math.IsInf(upper, 1) {
		w.entry("UP BOUND", col(j), upper)
	} else if w.whole {
		// Readers take a whole column with no bound for a binary one.
		w.row("PL BOUND", col(j))
	}
}

// marker begins or ends the whole columns, if there are any.
func (w *writer) marker(word string) {
	if w.whole {
		w.row("MARKER 'MARKER'", word)
	}
}

// sides is how one row of a Linear problem is stated. Either name may be empty.
type sides struct {
	name, kind string
	rhs, span  float64
	load       string
}

func sidesOf(p *lp.Linear, i int, row, load name) sides {
	lower, upper := p.RowLowerAt(i), p.RowUpperAt(i)
	switch {
	case math.IsInf(upper, 1):
		return sides{name: row(i), kind: "G", rhs: lower}
	case p.Goal == lp.Congestion && lower == 0:
		return sides{load: load(i)}
	case p.Goal == lp.Congestion:
		return sides{name: row(i), kind: "G", rhs: lower, load: load(i)}
	case lower == 0:
		return sides{name: row(i), kind: "L", rhs: upper}
	case lower == upper:
		return sides{name: row(i), kind: "E", rhs: lower}
	}
	return sides{name: row(i), kind: "G", rhs: lower, span: upper - lower}
}

func (w *writer) column(p *lp.Linear, j int, name string, rows []sides) {
	lo, hi := p.A.Start[j], p.A.Start[j+1]
	if cost := p.CostAt(j); cost != 0 || lo == hi {
		w.cost(name, cost)
	}
	for k := lo; k < hi; k++ {
		r := &rows[p.A.Index[k]]
		if r.name != "" {
			w.entry(name, r.name, p.A.At(k))
		}
		if r.load != "" {
			w.entry(name, r.load, p.A.At(k))
		}
	}
}

func (w *writer) congestion(p *lp.Linear, rows []sides) {
	w.cost("lambda", 1)
	for i, r := range rows {
		if r.load != "" && p.RowUpper[i] != 0 {
			w.entry("lambda", r.load, -p.RowUpper[i])
		}
	}
}

// beginRHS also states the objective's constant, which MPS holds as minus a right-hand side.
func (w *writer) beginRHS() {
	w.header("RHS")
	if w.constant != 0 {
		w.entry("RHS", objectiveRow, -w.constant)
	}
}

func (w *writer) rightHandSides(rows []sides) {
	w.beginRHS()
	for _, r := range rows {
		if r.rhs != 0 {
			w.entry("RHS", r.name, r.rhs)
		}
	}
	w.header("RANGES")
	for _, r := range rows {
		if r.span != 0 {
			w.entry("RANGE", r.name, r.span)
		}
	}
}
