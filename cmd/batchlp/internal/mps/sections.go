package mps

import (
	"cmp"
	"math"
	"strings"
)

func (p *parser) readRow(fields []string) error {
	fields = beforeComment(fields, 2)
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || len(kind) != 1 || !strings.Contains("NLGE", kind) {
		return p.errorf("a line of ROWS must be N, L, G or E and then a name")
	}
	name := strings.Clone(fields[1])
	if _, ok := p.rowAt[name]; ok {
		return p.errorf("row %q is declared twice; rename one", name)
	}
	if kind == "N" && (p.objective < 0 && p.objectiveName == "" || name == cmp.Or(p.objectiveName, p.hints.objectiveName)) {
		p.objective = int32(len(p.rows))
	}
	p.rowAt[name] = int32(len(p.rows))
	p.rows = append(p.rows, row{name: name, kind: kind[0], line: p.line})
	return checkName(p.line, name)
}

// beforeComment cuts the line at a $ that stands where the line could end.
func beforeComment(fields []string, at int) []string {
	if len(fields) > at && fields[at][0] == '$' {
		return fields[:at]
	}
	return fields
}

func (p *parser) readColumn(fields []string) error {
	if len(fields) == 3 && strings.EqualFold(fields[1], "'MARKER'") {
		return p.readMarker(strings.ToUpper(fields[2]))
	}
	if len(p.cols) == 0 || p.cols[len(p.cols)-1].name != fields[0] {
		if err := p.beginColumn(strings.Clone(fields[0])); err != nil {
			return err
		}
	}
	return p.readPairs(fields[1:], "a line of COLUMNS must be a column and then one or two pairs of a row and a value", p.addEntry)
}

func (p *parser) readMarker(word string) error {
	if word != "'INTORG'" && word != "'INTEND'" {
		return p.errorf("the marker %.40s makes this more than a linear program; only 'INTORG' and 'INTEND' are read", word)
	}
	p.inIntegers = word == "'INTORG'"
	return nil
}

func (p *parser) beginColumn(name string) error {
	if _, ok := p.colAt[name]; ok {
		return p.errorf("column %q starts again after other columns; keep its lines together, or rename one of the two", name)
	}
	p.colAt[name] = int32(len(p.cols))
	p.cols = append(p.cols, column{name: name, upper: math.Inf(1), end: len(p.entries), integer: p.inIntegers})
	return checkName(p.line, name)
}

func (p *parser) addEntry(i int32, value float64) error {
	j := int32(len(p.cols) - 1)
	r, c := &p.rows[i], &p.cols[j]
	switch {
	case r.lastCol == j+1:
		return p.errorf("column %q has a second entry in row %q; add them up or remove one", c.name, r.name)
	case math.IsInf(value, 0):
		return p.errorf("column %q has an infinite entry in row %q; write a finite number", c.name, r.name)
	}
	r.lastCol = j + 1
	if i == p.objective {
		c.cost, c.costLine = value, p.line
	} else if value != 0 {
		p.entries = append(p.entries, entry{i, int32(p.line), value})
		c.end = len(p.entries)
	}
	return nil
}

// readPairs reads the one or two pairs of a row and a value that end a line.
func (p *parser) readPairs(fields []string, shape string, use func(row int32, value float64) error) error {
	if len(fields) > 2 {
		if _, isRow := p.rowAt[fields[2]]; !isRow {
			fields = beforeComment(fields, 2)
		}
	}
	if fields = beforeComment(fields, 4); len(fields) != 2 && len(fields) != 4 {
		return p.errorf("%s", shape)
	}
	for ; len(fields) > 0; fields = fields[2:] {
		i, ok := p.rowAt[fields[0]]
		if !ok {
			return p.errorf("row %.80q is not declared in ROWS", fields[0])
		}
		value, ok := number(fields[1])
		if !ok {
			return p.errorf("%.40q is not a number", fields[1])
		}
		if err := use(i, value); err != nil {
			return err
		}
	}
	return nil
}

// readVector reads a line of RHS or RANGES, whose first field, the vector's name, may be left out.
func (p *parser) readVector(section string, fields []string, slot func(*row) (value *float64, line *int)) error {
	if named := len(fields)%2 == 1 || len(beforeComment(fields, 3)) == 3; named {
		if err := p.useSet(section, fields[0]); err != nil {
			return err
		}
		fields = fields[1:]
	}
	shape := "a line of " + section + " must be a name and then one or two pairs of a row and a value"
	return p.readPairs(fields, shape, func(i int32, v float64) error {
		r := &p.rows[i]
		value, line := slot(r)
		if *line != 0 {
			return p.errorf("row %q already has a value in %s, on line %d; remove one", r.name, section, *line)
		}
		if *value, *line = v, p.line; i != p.objective {
			*value = asBound(v)
		}
		return nil
	})
}

func (p *parser) readRHS(fields []string) error {
	return p.readVector("RHS", fields, func(r *row) (*float64, *int) { return &r.rhs, &r.rhsLine })
}

func (p *parser) readRange(fields []string) error {
	return p.readVector("RANGES", fields, func(r *row) (*float64, *int) { return &r.span, &r.spanLine })
}

// useSet refuses a second vector, since solvers differ on whether to merge it or ignore it.
func (p *parser) useSet(section, name string) error {
	if first, ok := p.sets[section]; ok && first != name {
		return p.errorf("%s holds a second set of values, %.40q after %.40q; keep one, or give them one name", section, name, first)
	}
	p.sets[section] = name
	return nil
}

func (p *parser) readBound(fields []string) error {
	kind, fields := strings.ToUpper(fields[0]), beforeComment(fields, 4)[1:]
	value := 0.0
	switch kind {
	case "UP", "LO", "FX", "UI", "LI":
		ok := false
		if len(fields) >= 2 {
			value, ok = number(fields[len(fields)-1])
		}
		if !ok {
			return p.errorf("a bound of type %s must end with a column and a number", kind)
		}
		fields = fields[:len(fields)-1]
	case "FR", "MI", "PL", "BV":
		// Some writers add a value that means nothing.
		if len(fields) == 3 || len(fields) == 2 && p.hasColumn(fields[0]) && !p.hasColumn(fields[1]) {
			fields = fields[:len(fields)-1]
		}
	case "SC", "SI":
		return p.errorf("a semi-continuous bound makes this more than a linear program; write UP to relax it")
	default:
		return p.errorf("%.40q is not a type of bound; write UP, LO, FX, BV, UI, LI, PL, MI or FR", kind)
	}
	if len(fields) != 1 && len(fields) != 2 {
		return p.errorf("a line of BOUNDS must be a type, a name, a column and a value")
	}
	if len(fields) == 2 {
		if err := p.useSet("BOUNDS", fields[0]); err != nil {
			return err
		}
	}
	name := fields[len(fields)-1]
	if !p.hasColumn(name) {
		// Some writers leave a column with no entries out of COLUMNS.
		p.inIntegers, p.onlyInBounds = false, append(p.onlyInBounds, strings.Clone(name))
		if err := p.beginColumn(strings.Clone(name)); err != nil {
			return err
		}
	}
	return p.setBound(&p.cols[p.colAt[name]], kind, asBound(value))
}

func (p *parser) hasColumn(name string) bool {
	_, ok := p.colAt[name]
	return ok
}

func (p *parser) setBound(c *column, kind string, value float64) error {
	c.integer = c.integer || kind == "BV" || kind == "UI" || kind == "LI"
	lower := func(v float64) { c.lower, c.lowerLine = v, p.line }
	upper := func(v float64) { c.upper, c.upperLine = v, p.line }
	switch kind {
	case "UP", "UI":
		upper(value)
	case "LO", "LI":
		lower(value)
	case "FX":
		lower(value)
		upper(value)
	case "BV":
		lower(0)
		upper(1)
	case "PL":
		upper(math.Inf(1))
	case "MI":
		lower(math.Inf(-1))
	case "FR":
		lower(math.Inf(-1))
		upper(math.Inf(1))
	}
	if math.IsInf(c.lower, 1) {
		return p.errorf("column %q has an infinite lower bound; write a finite number", c.name)
	}
	return nil
}

// relaxIntegers follows the convention that an integer column with no bound at all is binary.
func (p *parser) relaxIntegers() {
	binaries := 0
	for j := range p.cols {
		if c := &p.cols[j]; c.integer && c.lowerLine == 0 && c.upperLine == 0 {
			c.upper = 1
			binaries++
		}
	}
	p.noteIntegers()
	if binaries > 0 {
		p.note("Integer columns with no bounds are taken to lie between 0 and 1 (%d of them).", binaries)
	}
}
