package textfile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// isComment decides about a line that starts with #, which could also be a row whose id does.
func (f *file) isComment(s *scanner, line []byte) (bool, error) {
	cells := s.splitPlain(line)
	prose, revised := isProse(line), f.edition == column.Latest && line[0] == '#'
	numbered := len(cells[0]) > 1 && column.IsNumber(cells[0][1:])
	hasIDs := revised && !prose && len(cells) == len(f.names) && (numbered || slices.ContainsFunc(cells[1:], startsWithHash))
	switch {
	case !hasIDs && !f.fitsColumns(cells, line):
		return true, nil
	case column.IsErrorWord(cells[0]), f.header && !f.numeric[0] && !prose:
		return false, nil
	case revised && f.hashIDs && !prose && (f.header || s.rows > 0 || numbered):
		return false, nil
	case prose && (!f.header || len(cells) == 1):
		return true, nil
	case !f.header && f.numeric[0] && (!revised || !numbered && f.isLabel(s, cells)):
		return true, nil
	}
	return false, fmt.Errorf("line %d, %.80q, could be a comment or a row; remove it if it is a comment, "+
		"or put its first cell in quotes if it is a row", s.line, line)
}

// fitsColumns reports whether a line has a cell for each column, and numbers where the rows have them.
func (f *file) fitsColumns(cells [][]byte, line []byte) bool {
	if len(cells) != len(f.names) {
		return len(cells) > len(f.names) && (isBlank(cells[len(f.names):]) || bytes.Contains(line, []byte(`"`)))
	}
	for c := 1; c < len(cells); c++ {
		if cell := bytes.Trim(cells[c], `"`); f.numeric[c] && !column.IsNullWord(cell) && !column.IsNumber(cell) {
			return false
		}
	}
	return true
}

// isLabel reports whether a line starts as #Nodes: 5 does, or is the column's name or a remark above the rows.
func (f *file) isLabel(s *scanner, cells [][]byte) bool {
	word := bytes.TrimPrefix(cells[0], []byte("#"))
	return bytes.HasSuffix(word, []byte(":")) || bytes.Contains(word, []byte("=")) || column.Fold(string(word)) == column.Fold(f.names[0]) ||
		s.rows == 0 && (f.delimiter == blanks || len(cells) == 1)
}

// isProse reports whether a line that starts with # goes on as comments usually do.
func isProse(line []byte) bool { return len(line) == 1 || line[1] == ' ' || line[1] == '#' }

func startsWithHash(cell []byte) bool {
	return len(cell) > 0 && cell[0] == '#' && !isProse(cell) && !column.IsErrorWord(cell)
}
