package mps

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// otherSections hold what an LP cannot.
var otherSections = []string{
	"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ",
}

// startsLPFormat matches a comment or an objective's heading in the LP formats of CPLEX and lp_solve.
var startsLPFormat = regexp.MustCompile(`(?i)^\s*(\\|/\*|(min|max)(imi[sz]e|imum)?\b)`)

type parser struct {
	model
	fixed bool
	line  int
	// section reads the data lines under the current header. keyword says that they have no fixed columns.
	section       func(fields []string) error
	keyword       bool
	ended         bool
	objectiveName string
	rowAt, colAt  map[string]int32
	inIntegers    bool
	// sets holds the name of the one vector that each of RHS, RANGES and BOUNDS may have.
	sets map[string]string
	// onlyInBounds names the columns that COLUMNS lacks.
	onlyInBounds []string
	hasSense     bool
	hints        hints
}

// parse reads a whole file. An error is a *lineError unless it comes from r or from gzip.
func parse(r io.Reader, fixed bool) (*model, error) {
	r, err := unzipped(r)
	if err != nil {
		return nil, err
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, longestLine), longestLine)
	p := &parser{fixed: fixed, rowAt: map[string]int32{}, colAt: map[string]int32{}, sets: map[string]string{}}
	p.objective = -1
	// Reading on past ENDATA checks gzip's checksum, and finds a quadratic part kept there.
	for scanner.Scan() {
		p.line++
		if err := p.readLine(scanner.Text()); err != nil {
			// A stream that fails hands over its last, partial line first.
			if scanner.Err() != nil {
				break
			}
			return nil, err
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, errorAt(p.line+1, "this is over %d bytes long, so the file is not MPS text", longestLine)
	case err != nil:
		return nil, err
	case !p.ended:
		return nil, errorAt(p.line, "the file ends without ENDATA, so it may be cut short; copy or export it again")
	}
	return p.complete()
}

func (p *parser) errorf(format string, args ...any) error { return errorAt(p.line, format, args...) }

func (p *parser) readLine(line string) error {
	if p.line == 1 {
		line = strings.TrimPrefix(line, "\ufeff")
	}
	if strings.HasPrefix(line, "*") {
		p.hints.read(p.line, line)
		return nil
	}
	fields := freeFields(line)
	switch {
	case len(fields) == 0:
		return nil
	case len(p.rows) == 0 && p.section == nil && startsLPFormat.MatchString(line):
		return p.errorf("this is the LP format, not MPS; give the file a name that ends in .lp, or .lp.gz")
	case line[0] != ' ' && line[0] != '\t' && p.isHeader(fields):
		return p.header(strings.ToUpper(fields[0]), fields[1:])
	case p.ended:
		return nil
	case p.section == nil:
		return p.errorf("expected a section such as NAME or ROWS and found %.40q; is this an MPS file?", fields[0])
	case p.fixed && !p.keyword:
		var ok bool
		if fields, ok = fixedFields(line); !ok {
			return p.errorf("the fields are not in the columns of fixed MPS")
		}
		if len(fields) == 0 {
			return nil
		}
	}
	return p.section(fields)
}

// isHeader tells a section's header from a data line that is not indented, as free MPS may have.
func (p *parser) isHeader(fields []string) bool {
	word := strings.ToUpper(fields[0])
	switch {
	case p.ended:
		return word == "NAME" || word == "ROWS" || slices.Contains(otherSections, word)
	case word == "NAME" || word == "OBJSENSE" || word == "OBJNAME":
		return len(fields) <= 2 || len(p.rows) == 0
	case len(fields) > 1:
		return len(fields) == 2 && slices.Contains(otherSections, word)
	}
	return !p.keyword || word == "ROWS"
}

func (p *parser) header(word string, rest []string) error {
	p.keyword = false
	switch {
	case slices.Contains(otherSections, word):
		return p.errorf("the section %s makes this more than a linear program, which batchlp cannot solve", word)
	case p.ended:
		return p.errorf("the model goes on after ENDATA; keep one linear program to a file")
	}
	switch word {
	case "NAME":
		p.section = nil
		if len(rest) > 0 {
			p.title = strings.ToValidUTF8(rest[0], "?")
		}
	case "OBJSENSE":
		return p.beginKeyword(p.readSense, rest)
	case "OBJNAME":
		return p.beginKeyword(p.readObjectiveName, rest)
	case "ROWS", "LAZYCONS":
		p.section = p.readRow
	case "COLUMNS":
		p.section = p.readColumn
	case "RHS":
		p.section = p.readRHS
	case "RANGES":
		p.section = p.readRange
	case "BOUNDS":
		p.section = p.readBound
	case "ENDATA":
		p.ended = true
	default:
		return p.errorf("%.40q is not a section of an MPS file that batchlp reads", word)
	}
	return nil
}

// beginKeyword starts a section of one word, which stands on the header's line or the next.
func (p *parser) beginKeyword(read func(word string) error, rest []string) error {
	p.keyword = true
	p.section = func(fields []string) error {
		p.section, p.keyword = nil, false
		return read(strings.Join(fields, " "))
	}
	if len(rest) > 0 {
		return p.section(rest)
	}
	return nil
}

func (p *parser) readSense(word string) error {
	p.hasSense = true
	switch strings.ToUpper(word) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		p.maximize = false
	default:
		return p.errorf("OBJSENSE is %.40q; write MIN or MAX", word)
	}
	return nil
}

func (p *parser) readObjectiveName(word string) error {
	if len(p.rows) > 0 {
		return p.errorf("OBJNAME must come before ROWS")
	}
	p.objectiveName = word
	return nil
}

func (p *parser) complete() (*model, error) {
	if p.objectiveName != "" && p.objective < 0 {
		return nil, errorAt(p.line, "OBJNAME names %q, and ROWS has no such row of type N", p.objectiveName)
	}
	if len(p.cols) == 0 {
		return nil, errorAt(p.line, "the model has no columns")
	}
	if p.hints.maximizeLine != 0 && !p.hasSense {
		p.maximize = true
		p.note("The objective is maximised, as the comment on line %d says.", p.hints.maximizeLine)
	}
	if len(p.onlyInBounds) > 0 {
		p.note("Columns that only BOUNDS names, such as %q, are in no row and cost nothing (%d of them).", p.onlyInBounds[0], len(p.onlyInBounds))
	}
	for i := range p.rows {
		p.rows[i].lower, p.rows[i].upper = p.rows[i].written()
	}
	if p.objective >= 0 {
		p.constant = 0 - p.rows[p.objective].rhs
	}
	p.relaxIntegers()
	p.finish()
	return &p.model, nil
}
