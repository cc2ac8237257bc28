package mps

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// checkBounds refuses bounds that no finite value can meet.
func (m *model) checkBounds() error {
	for i := range m.rows {
		r := &m.rows[i]
		if !(r.lower < math.Inf(1) && r.upper > math.Inf(-1)) {
			return errorAt(r.rhsLine, "row %q must reach an infinite right-hand side; write a number below %g", r.name, infinity)
		}
	}
	for _, c := range m.cols {
		if c.lower > c.upper && c.lowerLine != 0 {
			return errorAt(max(c.lowerLine, c.upperLine), "column %q has the lower bound %g above its upper bound %g; mend one of them", c.name, c.lower, c.upper)
		}
	}
	return nil
}

// sign is what the row must be multiplied by to have no negative entries.
func (r *row) sign() float64 {
	if r.negative.line != 0 || r.positive.line == 0 && r.upper < 0 {
		return -1
	}
	return 1
}

// firstBreach returns the earliest line that keeps the model from being a positive LP, or nil.
func (m *model) firstBreach() *lineError {
	var first *lineError
	offer := func(line int, format string, args ...any) {
		if first == nil || line < first.line {
			first = errorAt(line, "not a positive LP: "+format, args...)
		}
	}
	for i := range m.rows {
		r := &m.rows[i]
		if r.free() && int32(i) != m.objective {
			continue
		}
		if r.bothSigns() {
			early, late := r.positive, r.negative
			if late.line < early.line {
				early, late = late, early
			}
			offer(late.line, "column %q has %g in row %q, where column %q has %g; all the entries of a row, and of the objective, must share one sign",
				m.cols[late.col].name, late.value, r.name, m.cols[early.col].name, early.value)
		} else if _, upper := r.boundsTimes(r.sign()); upper < 0 {
			offer(cmp.Or(r.rhsLine, r.line), "the right-hand side %g of row %q has the opposite sign to the row's entries, so no x ≥ 0 can meet it", upper*r.sign(), r.name)
		}
	}
	for _, c := range m.cols {
		if c.lower < 0 {
			offer(c.lowerLine, "column %q has the lower bound %g; every column must be at least 0", c.name, c.lower)
		}
		if c.upper < 0 {
			offer(c.upperLine, "column %q has the upper bound %g; every column must be at least 0", c.name, c.upper)
		}
	}
	return first
}

// asPositive converts a model with no breach.
func (m *model) asPositive() *Model {
	signs := make([]float64, len(m.rows))
	for i := range m.rows {
		signs[i] = m.rows[i].sign()
	}
	result, p := m.linear(signs, -1)
	if slices.ContainsFunc(m.cols, func(c column) bool { return c.cost != 0 }) {
		result.Negated = signs[m.objective] < 0
		p.Goal, p.Cost = lp.Minimize, make([]float64, len(m.cols))
		if m.maximize != result.Negated {
			p.Goal = lp.Maximize
		}
		for j, c := range m.cols {
			p.Cost[j] = math.Abs(c.cost)
		}
	}
	p.RowLower = nilIfAll(p.RowLower, 0)
	p.RowUpper = nilIfAll(p.RowUpper, math.Inf(1))
	if p.Goal == lp.Minimize && p.RowLower == nil && p.A.Rows > 0 {
		fix := "the sense was probably lost; to maximize, add the line OBJSENSE MAX before ROWS"
		if m.maximize {
			fix = "the objective's sign has probably been flipped twice; remove the file's OBJSENSE MAX"
		}
		result.Warnings = []string{"No row asks for anything, so x = 0 (or its lower bounds) is trivially optimal: " + fix + "."}
	}
	return result
}

// linear returns the model's constraints, with each row times its sign and without column skip.
// The rows keep their order, less the free ones.
func (m *model) linear(signs []float64, skip int) (*Model, *lp.Linear) {
	a := &lp.Matrix{Start: []int64{0}}
	p := &lp.Linear{A: a}
	result := &Model{Problem: p}
	position, negated := make([]int32, len(m.rows)), 0
	for i := range m.rows {
		if r := &m.rows[i]; !r.free() {
			lower, upper := r.boundsTimes(signs[i])
			position[i], result.Rows = int32(a.Rows), append(result.Rows, r.name)
			p.RowLower, p.RowUpper = append(p.RowLower, max(lower, 0)), append(p.RowUpper, upper)
			a.Rows++
			if signs[i] < 0 {
				negated++
			}
		}
	}
	for j, c := range m.cols {
		if j == skip {
			continue
		}
		for _, e := range m.column(j) {
			a.Index, a.Value = append(a.Index, position[e.row]), append(a.Value, math.Abs(e.value))
		}
		a.Start = append(a.Start, int64(len(a.Index)))
		result.Cols, p.Lower, p.Upper = append(result.Cols, c.name), append(p.Lower, c.lower), append(p.Upper, c.upper)
	}
	a.Value, p.Lower, p.Upper = nilIfAll(a.Value, 1), nilIfAll(p.Lower, 0), nilIfAll(p.Upper, math.Inf(1))
	if negated > 0 {
		m.note("Rows with negative entries are negated (%d of them).", negated)
	}
	return result, p
}

func nilIfAll(values []float64, usual float64) []float64 {
	if slices.ContainsFunc(values, func(v float64) bool { return v != usual }) {
		return values
	}
	return nil
}
