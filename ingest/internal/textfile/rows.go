package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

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

// next returns the next row, which has a cell for each column, or io.EOF.
// It asks isComment about each line that starts with #.
func (f *file) next(s *scanner, isComment func(line []byte) (bool, error)) ([][]byte, error) {
	for {
		line, err := s.nextLine()
		if err != nil {
			return nil, err
		}
		if line = s.skipBlanks(line); s.line <= f.skip || len(line) == 0 {
			continue
		}
		if line[0] == '#' || line[0] == '%' && f.positional {
			if comment, err := isComment(line); err != nil {
				return nil, err
			} else if comment {
				continue
			}
		}
		cells, err := s.split(line)
		switch {
		case err != nil:
			return nil, err
		case isBlank(cells) || f.repeatsHeader(cells):
		case len(cells) < len(f.names) || !isBlank(cells[len(f.names):]):
			return nil, fmt.Errorf("line %d has %d cells where the table has %d; give every line the same number, "+
				"and put quotes around a cell that holds the delimiter %q", s.line, len(cells), len(f.names), f.delimiter)
		default:
			return cells[:len(f.names)], nil
		}
	}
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

// isComment decides about a line that starts with #, which could also be a row whose id does.
func (f *file) isComment(s *scanner, line []byte) (bool, error) {
	cells := s.splitPlain(line)
	fits := len(cells) == len(f.names) || len(cells) > len(f.names) && (isBlank(cells[len(f.names):]) || bytes.Contains(line, []byte(`"`)))
	for c := 1; fits && c < len(cells) && len(cells) == len(f.names); c++ {
		cell := bytes.Trim(cells[c], `"`)
		fits = !f.numeric[c] || column.IsNullWord(cell) || column.IsNumber(cell)
	}
	prose := isProse(line)
	switch {
	case !fits:
		return true, nil
	case column.IsErrorWord(cells[0]), f.header && !f.numeric[0] && !prose:
		return false, nil
	case !f.header && (f.numeric[0] || prose), len(cells) == 1 && prose:
		return true, nil
	}
	return false, fmt.Errorf("line %d, %.80q, could be a comment or a row; remove it if it is a comment, "+
		"or put its first cell in quotes if it is a row", s.line, line)
}

// isProse reports whether a line that starts with # goes on as comments usually do.
func isProse(line []byte) bool { return len(line) == 1 || line[1] == ' ' || line[1] == '#' }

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
