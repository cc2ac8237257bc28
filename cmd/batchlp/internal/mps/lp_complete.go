package mps

import (
	"math"
	"strconv"
)

// rangePrefix and a row's name make the name of the column through which CPLEX and Gurobi state its range.
const rangePrefix = "Rg"

// complete turns what was read, row by row, into the model that an MPS file gives.
func (p *lpParser) complete() (*model, error) {
	// A binary column keeps any tighter bounds, whichever section came first.
	for _, binary := range p.binaries {
		c := &p.cols[binary.col]
		if c.lower <= 0 {
			c.limit(atLeast, 0, binary.line)
		}
		if c.upper > 1 {
			c.limit(atMost, 1, binary.line)
		}
	}
	m := p.model
	m.title, m.fromLP = p.problemName, true
	p.nameRows()
	p.gatherColumns(&m)
	if m.foldRanges(); len(m.cols) == 0 {
		return nil, errorAt(p.lastLine, "the model has no columns; give it a term such as 2 x")
	}
	m.noteIntegers()
	m.finish()
	return &m, nil
}

// nameRows calls a row without a name c1, c2 and so on, by its position.
func (p *lpParser) nameRows() {
	for i := range p.rows {
		if r := &p.rows[i]; r.name == "" {
			for r.name = "c" + strconv.Itoa(i); p.rowAt[r.name] != 0; {
				r.name += "_"
			}
		}
	}
}

// gatherColumns sorts the terms that are not 0 by column.
func (p *lpParser) gatherColumns(m *model) {
	for k, j := range p.termCols {
		if p.terms[k].value != 0 {
			m.cols[j].end++
		}
	}
	total := 0
	for j := range m.cols {
		m.cols[j].end, total = total, total+m.cols[j].end
	}
	m.entries = make([]entry, total)
	for k, j := range p.termCols {
		if c := &m.cols[j]; p.terms[k].value != 0 {
			m.entries[c.end] = p.terms[k]
			c.end++
		}
	}
}

// foldRanges reads "r: x + y − Rgr = 1" with 0 ≤ Rgr ≤ 2 as 1 ≤ x + y ≤ 3.
func (m *model) foldRanges() {
	cols, entries, start := m.cols[:0], m.entries[:0], 0
	for _, c := range m.cols {
		own := m.entries[start:c.end]
		start = c.end
		if len(own) == 1 && c.cost == 0 && !c.integer && c.lower <= c.upper && math.Abs(own[0].value) == 1 {
			if r := &m.rows[own[0].row]; r.lower == r.upper && !math.IsInf(r.lower, 0) && c.name == rangePrefix+r.name {
				a, b := r.lower-own[0].value*c.lower, r.lower-own[0].value*c.upper
				r.lower, r.upper = min(a, b), max(a, b)
				continue
			}
		}
		entries = append(entries, own...)
		c.end = len(entries)
		cols = append(cols, c)
	}
	if folded := len(m.cols) - len(cols); folded > 0 {
		m.note("Columns that only give a row its range, named %s and the row's name, become its limits (%d of them).", rangePrefix, folded)
	}
	m.cols, m.entries = cols, entries
}
