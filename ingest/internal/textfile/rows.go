package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

func (f *file) read(s *scanner, columns []int, emit func(*column.Rows) error) error {
	b := newBatch(columns)
	var totals totalsCheck
	for rows := int64(0); ; rows++ {
		cells, err := f.nextRow(s)
		switch {
		case err == nil:
			totals.see(cells[0], s.line)
			if f.framed {
				if err := checkWhole(cells, columns, s.line); err != nil {
					return err
				}
			}
			if len(s.literal) > 0 {
				b.markNext(s.literal)
			}
			if err := b.add(cells, s.line, emit); err != nil {
				return err
			}
		case !errors.Is(err, io.EOF): // A fault in the rows before this one comes first.
			return cmp.Or(b.flush(emit), err)
		case totals.isLast():
			return fmt.Errorf("line %d looks like a line of totals; remove it, or move it up if it is a row like the others", totals.line)
		default:
			if err := f.counts.check(rows); err != nil {
				return err
			}
			return b.flush(emit)
		}
	}
}

// batch gathers some cells of each row.
type batch struct {
	columns []int
	rows    column.Rows
	size    int
}

func newBatch(columns []int) *batch {
	b := &batch{columns: columns, rows: column.Rows{Vectors: make([]column.Vector, len(columns))}}
	b.reset()
	return b
}

func (b *batch) reset() {
	b.rows.Len, b.rows.Lines, b.size = 0, b.rows.Lines[:0], 0
	for i := range b.rows.Vectors {
		b.rows.Vectors[i].Reset(column.InBytes)
	}
}

func (b *batch) add(cells [][]byte, line int64, emit func(*column.Rows) error) error {
	for i, c := range b.columns {
		b.rows.Vectors[i].AppendBytes(cells[c])
		b.size += len(cells[c])
	}
	b.rows.Lines = append(b.rows.Lines, line)
	if b.rows.Len++; b.rows.Len < column.BatchRows && b.size < column.PieceBytes {
		return nil
	}
	return b.flush(emit)
}

// markNext marks some cells of the row that is about to be added as literal.
func (b *batch) markNext(cells []int) {
	for _, c := range cells {
		if i := slices.Index(b.columns, c); i >= 0 {
			b.rows.Vectors[i].MarkLiteral(b.rows.Len)
		}
	}
}

func (b *batch) flush(emit func(*column.Rows) error) error {
	if b.rows.Len == 0 {
		return nil
	}
	defer b.reset()
	return emit(&b.rows)
}

func (f *file) nextRow(s *scanner) ([][]byte, error) {
	return f.next(s, func(line []byte) (bool, error) { return f.isComment(s, line) })
}

// mayBeAside has the first bytes of most comments, rules and footers.
var mayBeAside = [256]bool{'#': true, '%': true, '-': true, '=': true, '+': true, '|': true, '(': true}

// next returns the next row, which has a cell for each column, or io.EOF.
// It asks isComment about each line that starts with #.
func (f *file) next(s *scanner, isComment func(line []byte) (bool, error)) ([][]byte, error) {
	for {
		whole, err := s.nextLine()
		if err != nil {
			return nil, err
		}
		line := s.skipBlanks(whole)
		if s.line <= f.skip || len(line) == 0 {
			continue
		}
		// A footer has one cell, so only under a rule or in one column can it be taken for a row.
		if mayBeAside[line[0]] || f.rule != "" || len(f.names) == 1 {
			if aside, err := f.isAside(s, line, isComment); err != nil {
				return nil, err
			} else if aside {
				continue
			}
		}
		first := s.line
		cells, err := s.split(line)
		if err != nil || len(cells) != len(f.names) || len(cells[0]) == 0 || s.hasBackslash {
			if cells, err = f.check(s, cells, err); s.line == first && f.edition == column.Latest {
				cells, err = f.mend(s, whole, cells, err)
			}
			if err != nil {
				return nil, err
			}
		}
		if cells != nil && !f.repeatsHeader(cells) {
			s.rows++
			return cells[:len(f.names)], nil
		}
	}
}

func (f *file) isAside(s *scanner, line []byte, isComment func(line []byte) (bool, error)) (bool, error) {
	if line[0] == '#' || line[0] == '%' && f.positional {
		return isComment(line)
	}
	if f.edition != column.Latest {
		return false, nil
	}
	return f.isFraming(s, line)
}

// check holds what splitting has given against the table's width. It returns nil for a blank row.
func (f *file) check(s *scanner, cells [][]byte, err error) ([][]byte, error) {
	switch {
	case err != nil || isBlank(cells):
		return nil, err
	case len(cells) < len(f.names) || !isBlank(cells[len(f.names):]):
		return nil, f.widthError(s, cells)
	}
	return cells, nil
}

func (f *file) widthError(s *scanner, cells [][]byte) error {
	fix := fmt.Sprintf("give every line the same number, and put quotes around a cell that holds the delimiter %q", f.delimiter)
	switch {
	case slices.ContainsFunc(cells, func(cell []byte) bool { return bytes.HasPrefix(cell, []byte("{'")) }):
		fix = "NetworkX's attributes are read only from a file with no header, whose ids do not hold the delimiter; write it so"
	case s.rows == 0 && f.header && len(cells) == len(f.names)+1:
		fix += ". If each line starts with its row's name, as R writes it, save the file with row.names = FALSE"
	}
	return fmt.Errorf("line %d has %d cells where the table has %d; %s", s.line, len(cells), len(f.names), fix)
}

// mend takes a second look at a line that may be no row as it stands. It returns nil for a footer.
func (f *file) mend(s *scanner, line []byte, cells [][]byte, failure error) ([][]byte, error) {
	if first := s.line; s.hasBackslash && !s.sawBackslash && s.escapes == noEscapes {
		s.sawBackslash = bytes.Count(line, []byte(`\`)) > bytes.Count(line, []byte(`\N`))
		if failure != nil && s.sawBackslash {
			if cells := f.cellsIfEscaped(s, s.skipBlanks(line)); cells != nil {
				return cells, nil
			} else if s.line != first {
				return nil, failure
			}
		}
	}
	if failure == nil {
		return cells, nil
	}
	if framing, err := f.isFraming(s, s.skipBlanks(line)); framing {
		return nil, err
	}
	if f.rule != "" && f.delimiter == blanks {
		if cells := cutUnderRule(line, f.rule); len(cells) == len(f.names) {
			s.literal = s.literal[:0]
			return cells, nil
		}
	}
	return nil, failure
}

// repeatsHeader finds the headers inside files that were joined end to end.
func (f *file) repeatsHeader(cells [][]byte) bool {
	if !f.header || len(cells) != len(f.names) {
		return false
	}
	for c, cell := range cells {
		if string(cell) != f.names[c] {
			return false
		}
	}
	return true
}

// totalsCheck notices the line that a spreadsheet has below its rows, which would pass for one more.
type totalsCheck struct {
	// labelled counts the rows that start as such a line does, and line is the last of them.
	labelled, line, lastLine int64
}

func (t *totalsCheck) see(first []byte, line int64) {
	switch t.lastLine = line; string(first) {
	case "Total", "TOTAL", "Total:", "Totals", "Grand Total", "Grand total", "Sum":
		t.labelled, t.line = t.labelled+1, line
	}
}

func (t *totalsCheck) isLast() bool { return t.labelled == 1 && t.line == t.lastLine }
