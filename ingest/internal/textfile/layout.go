package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

const (
	// sniffedRecords is how many records decide the delimiter, and maxTitles how many may precede a header.
	sniffedRecords = 50
	maxTitles      = 10
)

// delimiters are in order of trust: a comma may be a decimal mark, and a space part of a cell.
var delimiters = []byte{'\t', ';', '|', ',', blanks}

// layout says how a file's lines make a table.
type layout struct {
	edition            column.Edition
	delimiter, newline byte
	escapes            escapes
	// rule is the line under the header, if it has one. Framed rows stand between bars, which are drawn if boxed.
	rule          string
	framed, boxed bool
	names         []string
	// skip is the number of lines before the data, and header is whether the last of them names the columns.
	skip       int64
	header     bool
	positional bool
	warnings   []string
	// doubt is why the first line cannot be taken for a row, unless a better reason is found.
	doubt error
}

// record is a line at the start of a file, split by a candidate delimiter.
type record struct {
	cells       []string
	first, last int64
	// quoted is whether the first cell is, and rule is the next line if that is one.
	quoted bool
	rule   string
}

// opening is the start of a file under one delimiter.
type opening struct {
	delimiter byte
	// comments are those before the first record, without their marks.
	comments, records []record
}

func (l *layout) scanner(start []byte) *scanner {
	return &scanner{data: start, atEnd: start != nil, delimiter: l.delimiter, newline: l.newline, escapes: l.escapes, boxed: l.boxed}
}

func (l *layout) readOpening(start []byte, delimiter byte, most int) opening {
	o, s := opening{delimiter: delimiter}, l.scanner(start)
	s.delimiter, s.atEnd = delimiter, true
	for len(o.records) < most {
		line, err := s.nextLine()
		if err != nil {
			break
		}
		first := s.line
		if first <= l.skip || l.edition == column.Latest && o.passesFraming(line, first) {
			continue
		}
		if line = s.skipBlanks(line); len(line) > 0 && (line[0] == '#' || line[0] == '%' && len(o.records) == 0) {
			if line[0] == '#' && len(o.records) == 0 {
				o.comments = append(o.comments, record{cells: texts(s.splitPlain(line[1:])), first: first, last: first})
			}
			continue
		}
		quoted := bytes.HasPrefix(line, []byte(`"`))
		cells, err := s.split(line)
		if err != nil {
			o.records = append(o.records, record{cells: []string{string(line)}, first: first, last: first})
			break
		}
		if !isBlank(cells) {
			o.records = append(o.records, record{cells: texts(cells), first: first, last: s.line, quoted: quoted})
		}
	}
	return o
}

// passesFraming reports whether a line is a rule or a footer, and gives a rule to the record above it.
func (o *opening) passesFraming(line []byte, number int64) bool {
	length, records := ruleLength(line, o.delimiter), len(o.records)
	underlines := length > 0 && records > 0 && o.records[records-1].last == number-1
	if underlines && (length >= longRule || records == 1 && len(bytes.TrimSpace(line)) > 1) {
		o.records[records-1].rule = string(line)
		return true
	}
	_, isFooter := readFooter(line, o.delimiter, false)
	return length >= longRule || isFooter
}

func texts(cells [][]byte) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}

// width leaves out the empty cells at the end of the record.
func (r record) width() int {
	width := len(r.cells)
	for width > 0 && r.cells[width-1] == "" {
		width--
	}
	return width
}

func (r record) isNumbers() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool {
		return !column.IsNullWord([]byte(cell)) && !column.IsNumber([]byte(cell))
	})
}

func (r record) hasAll(names []string) bool {
	return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool {
		return !slices.ContainsFunc(r.cells, func(cell string) bool { return column.Fold(cell) == column.Fold(name) })
	})
}

func newlineOf(start []byte) byte {
	if first, _, _ := bytes.Cut(start, []byte("\n")); bytes.ContainsRune(bytes.TrimRight(first, "\r"), '\r') {
		return '\r'
	}
	return '\n'
}

// findLayout works out the delimiter and the header from the start of a file.
// It returns nil for a file that has no records.
func findLayout(start []byte, hints Hints, escapes escapes) (_ *layout, err error) {
	l := &layout{edition: hints.Edition, newline: newlineOf(start), escapes: escapes}
	revised := hints.Edition == column.Latest
	if revised {
		if l.boxed, err = isBoxed(start); err != nil {
			return nil, err
		}
	}
	candidates := delimiters
	// Excel takes a first line such as sep=; to name the delimiter.
	first, _, _ := bytes.Cut(start, []byte{l.newline})
	if declared, ok := bytes.CutPrefix(bytes.Trim(first, "\"\r"), []byte("sep=")); ok && len(declared) == 1 {
		candidates, l.skip = declared, 1
	} else if revised && bytes.IndexByte(first, hive) >= 0 {
		candidates = []byte{hive}
	}
	var openings []opening
	for _, delimiter := range candidates {
		if o := l.readOpening(start, delimiter, sniffedRecords); len(o.records)+len(o.comments) > 0 {
			openings = append(openings, o)
		}
	}
	for _, o := range openings {
		if len(hints.Names) == 0 && revised && o.hasRowNames(hints.Keys) {
			l.takeHeader(o, 0)
			l.names = slices.Insert(l.names, 0, "")
			return l, nil
		}
	}
	for _, o := range openings {
		if len(hints.Names) == 0 && l.findHeader(o, hints.Keys) {
			return l, nil
		}
	}
	if len(openings) < len(candidates) || len(openings[0].records) == 0 {
		return nil, checkOnlyComments(openings, hints)
	}
	o := mostRegular(openings, len(hints.Names))
	l.delimiter = o.delimiter
	top := o.records[0]
	switch {
	case len(hints.Names) > 0:
		err = l.useNames(o, hints)
	case top.isNumbers():
		l.numberColumns(o, hints.Fields)
	default:
		l.takeHeader(o, 0)
	}
	if err == nil && revised && !l.header {
		l.weighNumberedHeader(o, hints)
	}
	return l, err
}

// takeHeader makes record i the header.
func (l *layout) takeHeader(o opening, i int) {
	r := o.records[i]
	l.delimiter, l.names, l.skip, l.header, l.rule = o.delimiter, r.cells, r.last, true, r.rule
	if l.boxed && r.rule == "" && i+1 < len(o.records) && o.records[i+1].rule != "" { // DuckDB gives the types next.
		l.skip, l.rule = o.records[i+1].last, o.records[i+1].rule
	}
	l.framed = l.rule != "" && l.delimiter == '|' && r.cells[0] == ""
}

// checkOnlyComments refuses a file that would be empty only because every id starts with a #.
func checkOnlyComments(openings []opening, hints Hints) error {
	for _, o := range openings {
		if len(o.records) == 0 && len(o.comments) > 1 && !slices.ContainsFunc(o.comments, func(r record) bool {
			return len(r.cells) != len(hints.Names)
		}) {
			return errors.New("every line starts with #, so is a comment; if those are ids, add a header line or put them in quotes")
		}
	}
	return nil
}

// findHeader looks for a line that has the names of all the id columns.
func (l *layout) findHeader(o opening, keys []string) bool {
	for i, r := range o.records[:min(len(o.records), maxTitles)] {
		if r.hasAll(keys) && o.isRegular(i) {
			if l.takeHeader(o, i); i > 0 {
				l.warnings = append(l.warnings, fmt.Sprintf("the lines above the header on line %d were skipped", r.first))
			}
			return true
		}
		if r.isNumbers() && r.width() >= len(keys) {
			break
		}
	}
	// NumPy and others write the header as a comment, and a spreadsheet's first column may be called #.
	for _, r := range slices.Backward(o.comments) {
		if r.hasAll(keys) && !strings.HasSuffix(r.cells[0], ":") && (len(o.records) == 0 || len(o.records[0].cells) == len(r.cells)) {
			l.delimiter, l.names, l.skip = o.delimiter, r.cells, r.last
			return true
		}
	}
	return false
}

// isRegular reports whether the delimiter could be right for a header at record i. A title can hold
// the names of the id columns too, but as words among others.
func (o opening) isRegular(i int) bool {
	if i+1 == len(o.records) {
		return true
	}
	header, next := o.records[i], o.records[i+1]
	return o.delimiter == blanks && len(strings.Fields(header.rule)) == len(header.cells) ||
		len(header.cells) == len(next.cells) || o.delimiter != blanks && header.width() > 1
}

// mostRegular picks the delimiter that gives every record the same number of cells, or else splits the first.
func mostRegular(openings []opening, wanted int) opening {
	score := func(o opening) int {
		top := o.records[0]
		if len(top.cells) < 2 && wanted != 1 {
			return 0
		}
		points := 1
		if !slices.ContainsFunc(o.records, func(r record) bool { return r.width() > len(top.cells) || len(r.cells) < top.width() }) {
			points += 2
		}
		if wanted > 0 && top.width() <= wanted && wanted <= len(top.cells) || wanted == 0 && top.isNumbers() {
			points += 4
		}
		return points
	}
	openings = slices.DeleteFunc(openings, func(o opening) bool { return len(o.records) == 0 })
	return slices.MaxFunc(openings, func(a, b opening) int { return score(a) - score(b) })
}

// useNames names the columns as the user says, unless the file has a header after all.
func (l *layout) useNames(o opening, hints Hints) error {
	l.names = hints.Names
	top := o.records[0]
	if slices.EqualFunc(top.cells, l.names, func(a, b string) bool { return column.Fold(a) == column.Fold(b) }) {
		l.takeHeader(o, 0)
		l.names = hints.Names // Results are keyed by this spelling.
		return nil
	}
	if top.width() > len(l.names) || len(top.cells) < len(l.names) {
		return fmt.Errorf("line %d has %d cells but names has %d; give a name for each column", top.first, len(top.cells), len(l.names))
	}
	isHeader := top.hasAll(hints.Keys) || top.rule != "" && len(o.records) > 1 && !top.isNumbers()
	for c, cell := range top.cells {
		var first, below column.Sample
		first.Add([]byte(cell), column.FirstEdition)
		for _, r := range o.records[1:] {
			if c < len(r.cells) {
				below.Add([]byte(r.cells[c]), column.FirstEdition)
			}
		}
		isHeader = isHeader || first.Words > 0 && below.Words == 0 && below.Integers+below.Numbers > 1
	}
	if isHeader {
		return fmt.Errorf("line %d, %.80q, looks like a header, but names says that there is none; "+
			"remove names and map the header's own with columns", top.first, strings.Join(top.cells, string(l.delimiter)))
	}
	return nil
}

// numberColumns gives the fields to the columns in order.
func (l *layout) numberColumns(o opening, fields []string) {
	// A delimiter at the end of every line does not start another column.
	widest := slices.MaxFunc(o.records, func(a, b record) int { return a.width() - b.width() })
	width := min(widest.width(), len(o.records[0].cells))
	l.positional, l.names = true, make([]string, width)
	copy(l.names, fields)
	if width > len(fields) {
		l.warnings = append(l.warnings, fmt.Sprintf("it has no header and %d columns; the first are read as %s and the rest ignored",
			width, strings.Join(fields, ", ")))
	}
}
