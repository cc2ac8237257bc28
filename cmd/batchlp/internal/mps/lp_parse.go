package mps

import (
	"errors"
	"io"
	"math"
	"strings"
	"unicode"
)

// lpParser reads the LP format of CPLEX and those who follow it.
type lpParser struct {
	model
	lexer
	token token
	// lastLine is the line of the token before.
	lastLine int
	// section is that of the latest heading, which may be the current token.
	section       lpSection
	headingIndent int
	rowAt, colAt  map[string]int32
	// terms holds the constraints' entries row by row, and termCols their columns.
	terms    []entry
	termCols []int32
	// lastTerm is one more than the position of each column's latest term.
	lastTerm []int
	binaries []sighting
}

// parseLP reads a whole file. An error is a *lineError unless it comes from r or from gzip.
func parseLP(r io.Reader) (*model, error) {
	r, err := unzipped(r)
	if err != nil {
		return nil, err
	}
	p := &lpParser{lexer: newLexer(r), rowAt: map[string]int32{}, colAt: map[string]int32{}}
	err = p.readSections()
	if p.err != nil && !errors.Is(p.err, io.EOF) {
		return nil, p.err
	}
	if err != nil {
		return nil, err
	}
	return p.complete()
}

func (p *lpParser) errorf(format string, args ...any) error {
	return errorAt(p.token.line, format, args...)
}

func (p *lpParser) advance() {
	p.lastLine, p.token = p.token.line, p.next()
	if p.token.kind == nameToken && p.token.indent >= 0 {
		p.readHeading()
	}
}

func (p *lpParser) readSections() error {
	p.advance()
	if err := p.readObjective(); err != nil {
		return err
	}
	for first := true; p.token.kind == headingToken; first = false {
		section, line := p.section, p.token.line
		p.advance()
		var read func() error
		switch section {
		case minimizeSection, maximizeSection:
			return beyondLinear(line, "a second objective")
		case rowsSection:
			if read = p.readRow; !first {
				return errorAt(line, "the constraints must follow the objective; move them there, under one Subject To")
			}
		case boundsSection:
			read = p.readBound
		case generalsSection, binariesSection:
			read = func() error { return p.readInteger(section == binariesSection) }
		case endSection:
			if p.token.kind != endToken {
				return p.errorf("the model goes on after End; keep one linear program to a file")
			}
			return nil
		default:
			// HiGHS writes such a heading with nothing under it.
			read = func() error { return beyondLinear(line, section) }
		}
		for p.token.kind != headingToken && p.token.kind != endToken {
			if err := read(); err != nil {
				return err
			}
		}
	}
	return p.unexpected("+, - or a heading such as Subject To")
}

func (p *lpParser) readObjective() error {
	text := strings.ToLower(string(p.token.text))
	switch {
	case text == "/" || p.token.kind == labelToken && lpHeadings[text] != "":
		return p.errorf("this looks like lp_solve's own LP format, which batchlp does not read; convert it with `lp_solve -parse FILE -wfmps model.mps`")
	case strings.HasSuffix(text, "multi-objectives"):
		return beyondLinear(p.token.line, p.section)
	case p.section != minimizeSection && p.section != maximizeSection:
		return p.errorf("found %.40q; start the LP format with Minimize or Maximize", p.token.text)
	}
	p.maximize = p.section == maximizeSection
	p.rows = []row{{name: "objective", line: p.token.line, lower: math.Inf(-1), upper: math.Inf(1)}}
	if p.advance(); p.token.kind == labelToken {
		p.rows[0].name = string(p.token.text)
		p.advance()
	}
	var objective sum
	if err := p.readSum(&objective); err != nil {
		return err
	}
	if p.token.kind == labelToken {
		return p.errorf("%.40q starts a second objective, and multi-objective models are not read; remove it, or write Subject To before it", p.token.text)
	}
	if p.constant = objective.constant; math.IsInf(p.constant, 0) || math.IsNaN(p.constant) {
		return errorAt(p.lastLine, "the objective's constant is infinite; write a finite number")
	}
	return nil
}

// sum is what has been read of one side of a row. Its terms go straight to the latest row.
type sum struct {
	constant         float64
	terms, constants int
}

func (p *lpParser) readSum(s *sum) error {
	for p.token.kind == signToken || s.terms+s.constants == 0 && (p.token.kind == nameToken || p.token.kind == numberToken) {
		if err := p.readTerm(s, true); err != nil {
			return err
		}
	}
	return nil
}

// readTerm reads a term or a constant. Unless it may wrap, a name on the next line starts something else.
func (p *lpParser) readTerm(s *sum, mayWrap bool) error {
	value := p.readSigns()
	if p.token.kind == numberToken {
		value *= p.token.value
		if p.advance(); p.token.kind != nameToken || !mayWrap && p.token.indent >= 0 {
			s.constant, s.constants = s.constant+value, s.constants+1
			return nil
		}
	}
	j, err := p.readColumn()
	if err != nil {
		return err
	}
	s.terms++
	i, c := int32(len(p.rows)-1), &p.cols[j]
	switch k := p.lastTerm[j] - 1; {
	case i == p.objective:
		value += c.cost
		c.cost, c.costLine = value, p.lastLine
	case k >= 0 && p.terms[k].row == i:
		value += p.terms[k].value
		p.terms[k].value = value
	default:
		p.terms, p.termCols = append(p.terms, entry{i, int32(p.lastLine), value}), append(p.termCols, j)
		p.lastTerm[j] = len(p.terms)
	}
	if math.IsInf(value, 0) {
		return errorAt(p.lastLine, "column %q has an infinite coefficient; write a finite number", c.name)
	}
	return nil
}

func (p *lpParser) readSigns() float64 {
	sign := 1.0
	for ; p.token.kind == signToken; p.advance() {
		sign *= p.token.value
	}
	return sign
}

func (p *lpParser) readNumber() (float64, error) {
	sign := p.readSigns()
	if p.token.kind != numberToken {
		return 0, p.unexpected("a number")
	}
	value := sign * p.token.value
	p.advance()
	return value, nil
}

func (p *lpParser) readRelation(wanted string) (float64, error) {
	if p.token.kind != relationToken {
		return 0, p.unexpected(wanted)
	}
	relation := p.token.value
	p.advance()
	return relation, nil
}

// readColumn reads a name, and adds its column if it is new.
func (p *lpParser) readColumn() (int32, error) {
	if p.token.kind != nameToken {
		return 0, p.unexpected("a column's name")
	}
	j, ok := p.colAt[string(p.token.text)]
	if !ok {
		name := string(p.token.text)
		if err := checkColumnName(p.token.line, name); err != nil {
			return 0, err
		}
		j = int32(len(p.cols))
		p.colAt[name], p.cols, p.lastTerm = j, append(p.cols, column{name: name, upper: math.Inf(1)}), append(p.lastTerm, 0)
	}
	p.advance()
	return j, nil
}

// checkColumnName refuses what was more likely meant as algebra, since any new name silently becomes a column.
func checkColumnName(line int, name string) error {
	deceives := func(r rune) bool { return !unicode.IsPrint(r) || r == '−' || r == '≤' || r == '≥' }
	switch err := checkName(line, name); {
	case err != nil:
		return err
	case strings.ContainsFunc(name, deceives) || strings.HasPrefix(name, "–"):
		return errorAt(line, "the name %+q holds a character that is invisible or looks like an operator; retype it in ASCII", name)
	case strings.Count(name, "[") != strings.Count(name, "]"), name[0] == '(' && !strings.Contains(name, ")"):
		return errorAt(line, "the name %q has an unmatched bracket; write names without spaces, and multiply sums out", name)
	}
	return nil
}
