package textfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// declared is a Matrix Market, DIMACS or PACE file: one that begins by saying what it holds.
type declared struct {
	newline byte
	// line is the last line before the entries, and comment starts the lines that are not entries.
	line    int64
	comment byte
	// tag, unless empty, may stand before each entry.
	tag string
	// most is the largest id in each of the two id columns, and entries the number of lines. They are −1 if unstated.
	most    [2]int64
	entries int64
	// width is the number of cells in an entry, or 0 until the first is seen.
	width int
	// listsIDs says that every id up to most exists, mirror that an entry stands for its transpose too, and
	// twice that each may be listed in both directions and counted once.
	listsIDs, mirror, twice bool
	// sets says that each line lists the members of a set, and so is a row of the matrix.
	sets bool
}

var (
	banner      = regexp.MustCompile(`(?i)^%+\s*matrix[ _-]?market`)
	problemLine = regexp.MustCompile(`^p\s+[A-Za-z]\S*(\s+\d+){2,}$`)
)

// findDeclared returns nil for a file that is in none of those formats.
func findDeclared(start []byte, hints Hints) (*declared, error) {
	s := &scanner{data: start, atEnd: true, delimiter: blanks, newline: newlineOf(start)}
	for {
		raw, err := s.nextLine()
		if err != nil {
			return nil, nil //nolint:nilerr // The text has ended.
		}
		switch line := strings.TrimSpace(string(raw)); {
		case banner.MatchString(line):
			return readBanner(s, line, hints)
		case problemLine.MatchString(line):
			return readProblemLine(s, strings.Fields(line), hints)
		case line != "" && !strings.Contains("c%#", line[:1]):
			return nil, nil
		}
	}
}

func readBanner(s *scanner, line string, hints Hints) (*declared, error) {
	d := &declared{newline: s.newline, line: s.line, comment: '%', most: [2]int64{-1, -1}, entries: -1}
	symmetric := false
	for _, word := range strings.FieldsFunc(strings.ToLower(banner.ReplaceAllString(line, "")), func(r rune) bool { return r < 'a' || r > 'z' }) {
		switch word {
		case "array":
			return nil, errors.New("it is a dense Matrix Market array; write it in coordinate form, as scipy.io.mmwrite does with a sparse matrix")
		case "complex", "hermitian", "skew":
			return nil, fmt.Errorf("it is a Matrix Market file of the kind %q, but entries must be real and not negative", word)
		case "symmetric":
			symmetric = true
		case "pattern":
			d.width = 2
		case "matrix", "coordinate", "coordinates", "sparse", "real", "double", "float", "integer", "int", "unsigned", "general", "unsymmetric", "asymmetric":
		default:
			return nil, fmt.Errorf("line %d has %.40q, which a Matrix Market banner does not; "+
				"write one such as %%%%MatrixMarket matrix coordinate real general", s.line, word)
		}
	}
	// Some collections leave the size line out. Only an entry without a value cannot be taken for it.
	if cells, err := d.nextCells(s); err == nil && len(cells) != 2 {
		size, ok := counts(texts(cells))
		if !ok || len(size) != 3 {
			return nil, fmt.Errorf("line %d should give the numbers of rows, columns and entries of the Matrix Market file; add that line", s.line)
		}
		d.line, d.most, d.entries, d.listsIDs = s.line, [2]int64(size), size[2], true
	}
	d.mirror = symmetric && !hints.Graph
	switch {
	case d.most[0] == d.most[1]:
	case symmetric:
		return nil, fmt.Errorf("it says that it is symmetric, but has %d rows and %d columns; correct its first lines", d.most[0], d.most[1])
	case hints.Graph:
		return nil, bipartiteError(d.line, fmt.Sprintf("gives %d rows but %d columns", d.most[0], d.most[1]))
	}
	return d, nil
}

func readProblemLine(s *scanner, words []string, hints Hints) (*declared, error) {
	size, ok := counts(words[2:])
	if !ok {
		return nil, fmt.Errorf("line %d has a count that is too large; correct it", s.line)
	}
	d := &declared{
		newline: s.newline, line: s.line, comment: 'c', tag: "e",
		most: [2]int64{size[0], size[0]}, entries: size[1], listsIDs: hints.Graph, twice: true,
	}
	switch kind := strings.ToLower(words[1]); {
	case hints.Graph && (kind == "ocr" || kind == "asn" || strings.HasPrefix(kind, "bip")):
		return nil, bipartiteError(s.line, "says p "+kind)
	case kind == "ocr" && len(size) == 3:
		d.most, d.entries = [2]int64{size[0] + size[1], size[0] + size[1]}, size[2]
	case kind == "hs" && hints.Graph:
		return nil, errors.New("it is a PACE hitting-set instance, not a graph; write problem: covering")
	case kind == "hs":
		d.most, d.width, d.sets, d.listsIDs, d.twice = [2]int64{size[1], size[0]}, 2, true, true, false
	case kind == "sp":
		d.tag = "a"
	case len(size) > 2 || slices.Contains([]string{"cnf", "wcnf", "min", "max", "asn"}, kind):
		return nil, fmt.Errorf("line %d says that it is a DIMACS or PACE %.20q problem, which is not a plain graph; write its pairs as CSV", s.line, kind)
	}
	return d, nil
}

// counts reads cells that are all whole numbers and not negative.
func counts(cells []string) ([]int64, bool) {
	numbers := make([]int64, len(cells))
	for i, cell := range cells {
		n, err := strconv.ParseUint(cell, 10, 62)
		if err != nil {
			return nil, false
		}
		numbers[i] = int64(n)
	}
	return numbers, true
}

func (d *declared) describe(src column.Source, start []byte, share float64, hints Hints) (*column.File, error) {
	if len(hints.Keys) != 2 && len(hints.Names) == 0 {
		return nil, errors.New("it is a matrix or a graph, with two ids in each entry, but this table has one; write it as CSV, or give names")
	}
	if most := max(d.most[0], d.most[1]); most > math.MaxInt32 {
		return nil, fmt.Errorf("line %d declares %d ids, past the limit of about 2 billion; correct it", d.line, most)
	}
	first, _ := d.nextCells(&scanner{data: start, atEnd: true, delimiter: blanks, newline: d.newline}) // Reading reports any fault.
	if d.width == 0 {
		d.width = min(max(len(first), 2), 3)
	}
	names := hints.Fields
	if len(hints.Names) > 0 {
		if names = hints.Names; len(names) != d.width {
			return nil, fmt.Errorf("its entries have %d cells but names has %d; give a name for each column", d.width, len(names))
		}
	}
	f := &column.File{Columns: make([]column.Column, d.width), Positional: len(hints.Names) == 0}
	f.Revisions = []string{"the first release took it for a plain list of rows, whatever its first lines declare"}
	for c := range f.Columns {
		f.Columns[c].Type = column.Type{Kind: column.Text, Notation: column.Point}
		if c < len(names) {
			f.Columns[c].Name = names[c]
		}
		if c < 2 && d.listsIDs {
			f.Columns[c].Declared = d.most[c]
		}
	}
	// A count that the file is too short for must not size any buffer.
	f.Rows = int64(float64(len(start)) / share / 4)
	if d.entries >= 0 && !d.sets {
		f.Rows = min(f.Rows, d.entries)
	}
	if d.mirror {
		f.Rows *= 2
	}
	f.Split = whole(src, scanner{delimiter: blanks, newline: d.newline}, d.read)
	return f, nil
}

// nextCells returns the cells of the next line that is not a comment, without its tag.
func (d *declared) nextCells(s *scanner) ([][]byte, error) {
	for {
		line, err := s.nextLine()
		if err != nil {
			return nil, err
		}
		if line = s.skipBlanks(line); s.line <= d.line || len(line) == 0 || line[0] == d.comment || line[0] == '%' || line[0] == '#' {
			continue
		}
		cells := s.splitPlain(line)
		if d.tag != "" && string(cells[0]) == d.tag {
			cells = cells[1:]
		}
		return cells, nil
	}
}

func (d *declared) read(s *scanner, columns []int, emit func(*column.Rows) error) error {
	b := newBatch(columns)
	for seen := int64(0); ; seen++ {
		cells, err := d.nextCells(s)
		if errors.Is(err, io.EOF) {
			if d.entries >= 0 && seen != d.entries && (!d.twice || seen != 2*d.entries) {
				return fmt.Errorf("line %d promises %d entries but the file has %d; if it is not cut short, correct that count", d.line, d.entries, seen)
			}
			return b.flush(emit)
		}
		if err == nil && d.sets {
			set := strconv.AppendInt(nil, seen+1, 10)
			for i := 0; i < len(cells) && err == nil; i++ {
				err = d.add(b, s.line, emit, set, cells[i])
			}
		} else if err == nil {
			err = d.add(b, s.line, emit, cells...)
		}
		if err != nil {
			return err
		}
	}
}

func (d *declared) add(b *batch, line int64, emit func(*column.Rows) error, cells ...[]byte) error {
	if len(cells) > 0 && (string(cells[0]) == "n" || string(cells[0]) == "v") {
		return fmt.Errorf("line %d gives a vertex a weight, which would be lost; move such lines to a table of vertices", line)
	}
	if len(cells) != d.width {
		return fmt.Errorf("line %d has %d numbers where an entry has %d; correct it, or the file's first lines", line, len(cells), d.width)
	}
	var ids [2]int64
	for c, most := range d.most {
		n, plain, _ := column.ParseInteger(cells[c], column.FirstEdition)
		if ids[c] = n.Bits; !plain || most >= 0 && (n.Bits < 1 || n.Bits > most) {
			return fmt.Errorf("line %d has the id %.40q, but the format numbers them from 1 up to the count on line %d; correct one of the two",
				line, cells[c], d.line)
		}
	}
	if err := b.add(cells, line, emit); err != nil || !d.mirror || ids[0] == ids[1] {
		return err
	}
	cells[0], cells[1] = cells[1], cells[0]
	return b.add(cells, line, emit)
}
