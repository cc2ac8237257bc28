package mps

import "math"

// readRow reads "name: sum ≤ number" or "name: number ≤ sum ≤ number". The name is optional.
func (p *lpParser) readRow() error {
	p.rows = append(p.rows, row{line: p.token.line, lower: math.Inf(-1), upper: math.Inf(1)})
	r := &p.rows[len(p.rows)-1]
	if p.token.kind == labelToken {
		r.name = string(p.token.text)
		if _, ok := p.rowAt[r.name]; ok {
			return p.errorf("row %.80q is declared twice; rename one", r.name)
		}
		p.rowAt[r.name] = int32(len(p.rows) - 1)
		p.advance()
	}
	if err := p.readSides(r); err != nil {
		return err
	}
	if r.rhsLine = p.lastLine; r.lower > r.upper {
		return errorAt(r.line, "this row's lower limit %g is above its upper limit %g; mend one of them", r.lower, r.upper)
	}
	if p.token.indent < 0 && p.token.kind != labelToken {
		return p.unexpected("nothing after the right-hand side")
	}
	return checkName(r.line, r.name)
}

func (p *lpParser) readSides(r *row) error {
	const wanted = "+, -, <=, >= or ="
	var left, middle sum
	if err := p.readSum(&left); err != nil {
		return err
	}
	relation, err := p.readRelation(wanted)
	if err != nil {
		return err
	}
	if left.terms > 0 || left.constants == 0 {
		rhs, err := p.readNumber()
		if err != nil {
			return err
		}
		return r.limit(relation, rhs, left.constant)
	}
	if err := p.readTerm(&middle, false); err != nil {
		return err
	}
	if middle.terms == 0 {
		return r.limit(relation, middle.constant, left.constant)
	}
	if err := p.readSum(&middle); err != nil {
		return err
	}
	if p.token.kind != relationToken || p.token.value != relation || relation == equalTo {
		return errorAt(r.line, "this row starts with a number, and is not a range; write x + y >= 1, or 1 <= x + y <= 2")
	}
	p.advance()
	rhs, err := p.readNumber()
	if err != nil {
		return err
	}
	if err := r.limit(-relation, left.constant, middle.constant); err != nil {
		return err
	}
	return r.limit(relation, rhs, middle.constant)
}

// limit relates the row's terms, plus a constant, to rhs.
func (r *row) limit(relation, rhs, constant float64) error {
	if !(math.Abs(constant) < infinity) {
		return errorAt(r.line, "this row adds an infinite constant to its terms; write a number below %g", infinity)
	}
	// Adding 0 turns −0 into 0.
	bound := asBound(rhs) - constant + 0
	if relation != atMost {
		r.lower = bound
	}
	if relation != atLeast {
		r.upper = bound
	}
	return nil
}

// readBound reads "x free", "x ≤ number", "number ≤ x" or "number ≤ x ≤ number".
func (p *lpParser) readBound() error {
	const wanted = "<=, >=, = or free"
	var first, before float64
	var err error
	numberFirst := p.token.kind != nameToken
	if numberFirst {
		if first, err = p.readNumber(); err != nil {
			return err
		}
		if before, err = p.readRelation(wanted); err != nil {
			return err
		}
	}
	j, err := p.readColumn()
	if err != nil {
		return err
	}
	c := &p.cols[j]
	if numberFirst {
		c.limit(-before, first, p.lastLine)
	}
	switch {
	case !numberFirst && isWord(p.token.text, "free"):
		c.limit(atLeast, math.Inf(-1), p.token.line)
		c.limit(atMost, math.Inf(1), p.token.line)
		p.advance()
	case !numberFirst || p.token.kind == relationToken:
		after, err := p.readRelation(wanted)
		if err != nil {
			return err
		}
		if numberFirst && (after != before || after == equalTo) {
			return errorAt(p.lastLine, "the two bounds of column %q do not make a range; write 1 <= x <= 2", c.name)
		}
		last, err := p.readNumber()
		if err != nil {
			return err
		}
		c.limit(after, last, p.lastLine)
	}
	if math.IsInf(c.lower, 1) || math.IsInf(c.upper, -1) {
		return errorAt(p.lastLine, "column %q must reach an infinite bound; write a finite number", c.name)
	}
	if p.token.indent < 0 {
		return p.unexpected("nothing after the bound")
	}
	return nil
}

func (c *column) limit(relation, value float64, line int) {
	if relation != atMost {
		c.lower, c.lowerLine = asBound(value)+0, line
	}
	if relation != atLeast {
		c.upper, c.upperLine = asBound(value)+0, line
	}
}

func (p *lpParser) readInteger(binary bool) error {
	j, err := p.readColumn()
	if err != nil {
		return err
	}
	if p.cols[j].integer = true; binary {
		p.binaries = append(p.binaries, sighting{line: p.lastLine, col: j})
	}
	return nil
}
