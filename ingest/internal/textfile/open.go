// Package textfile reads tables of text: CSV, TSV, lists separated by blanks, Matrix Market, DIMACS and PACE,
// plain, gzip or zstd.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

const (
	// sampleBytes is how much of an object is fetched to plan its reading. It holds a whole zstd block.
	sampleBytes = 256 << 10
	maxSample   = 1 << 20
	sampleRows  = 2000
	// pieceMemory covers the scanner, a decompressor's window and a batch of cells.
	pieceMemory = 16 << 20
)

// Hints says what the table is expected to hold.
type Hints struct {
	// Names, unless empty, gives the columns of a file with no header.
	Names []string
	// Keys are the names by which the header is recognised.
	Keys []string
	// Fields names the columns of a file that has nothing but numbers.
	Fields []string
	// Graph says that the rows are undirected edges on one set of vertices.
	Graph bool
	// Wanted has the name of the column that each field is read from, or "".
	Wanted []string
	// Escaped says that another part of the table has shown its backslashes to be escapes.
	Escaped bool
	// Edition is that of the rules. The first takes every file for a table of rows.
	Edition column.Edition
}

type file struct {
	layout
	// numeric is whether each column holds numbers, which tells comments from rows.
	numeric []bool
	// hashIDs is whether a graph has vertices that start with #, where no comment could.
	hashIDs bool
	counts  *countsCheck
}

// Open reads the start of a file.
func Open(src column.Source, hints Hints) (*column.File, error) {
	start, share, err := readStart(src)
	if err != nil {
		return nil, err
	}
	if hints.Edition != column.FirstEdition {
		if d, err := recognise(start, hints); err != nil {
			return nil, err
		} else if d != nil {
			return d.describe(src, start, share, hints)
		}
	}
	if hints.Edition != column.Latest {
		return openTable(src, start, share, hints, noEscapes).results()
	}
	if a := findAttributed(start, hints); a != nil {
		return a.describe(src, start, share, hints), nil
	}
	if hints.Escaped {
		return openTable(src, start, share, hints, everywhere).results()
	}
	best := openTable(src, start, share, hints, noEscapes)
	if mayBeEscaped(start) {
		for way, reach := inQuotes, best.reach(start); way <= everywhere && reach < math.MaxInt64; way++ {
			if other := openTable(src, start, share, hints, way); other.reach(start) > reach {
				best, reach = other, other.reach(start)
			}
		}
	}
	return best.results()
}

// attempt is one way to read a file as a table. Its file is nil if it has no rows to read.
type attempt struct {
	file      *file
	described *column.File
	err       error
}

func (a attempt) results() (*column.File, error) { return a.described, a.err }

// reach says how many rows are read before a fault. It is the greatest number if there is none.
func (a attempt) reach(start []byte) int64 {
	if a.file == nil {
		return -1
	}
	rows, ok := a.file.count(a.file.scanner(start))
	if ok {
		return math.MaxInt64
	}
	return rows
}

func openTable(src column.Source, start []byte, share float64, hints Hints, escapes escapes) attempt {
	l, err := findLayout(start, hints, escapes)
	var counts *countsCheck
	if l != nil && !l.header && len(hints.Keys) == 2 && hints.Edition != column.FirstEdition {
		var refusal error
		if counts, refusal = l.checkBare(start, share == 1, hints); refusal != nil {
			return attempt{err: refusal}
		}
	}
	switch {
	case err != nil:
		return attempt{err: err}
	case l == nil && share < 1:
		return attempt{err: errors.New("its first 256 KiB hold no header or row; remove the comments or blank lines at its start")}
	case l == nil:
		return attempt{described: &column.File{Exact: true}}
	case l.doubt != nil:
		return attempt{err: l.doubt}
	}
	f := &file{layout: *l, numeric: make([]bool, len(l.names)), counts: counts}
	described := &column.File{
		Positional: l.positional, Warnings: l.warnings, Escaped: escapes == everywhere, Split: whole(src, *l.scanner(nil), f.read),
	}
	s := f.scanner(start)
	if f.sample(s, hints, described) > 0 {
		described.Rows = int64(float64(bytes.Count(start, []byte{l.newline})) / share)
	}
	if share == 1 {
		s = f.scanner(start)
		described.Rows, described.Exact = f.count(s)
	}
	if s.framing > 0 {
		described.Revisions = append(described.Revisions, fmt.Sprintf("earlier releases took line %d, a shell's rule or count, for a row", s.framing))
	}
	return attempt{file: f, described: described}
}

// recognise looks for formats that are not tables. It returns nil for a table.
func recognise(start []byte, hints Hints) (*declared, error) {
	if hints.Graph {
		if err := checkIsNotBipartite(start); err != nil {
			return nil, err
		}
	}
	if err := checkIsNoModel(start); err != nil {
		return nil, err
	}
	return findDeclared(start, hints)
}

// whole plans the reading of a file as one piece, by a scanner like the one given.
func whole(src column.Source, like scanner, read func(*scanner, []int, func(*column.Rows) error) error) func([]int) []column.Piece {
	size := src.Size()
	return func(columns []int) []column.Piece {
		return []column.Piece{{Bytes: size, Memory: pieceMemory, Read: func(src column.Source, emit func(*column.Rows) error) error {
			body, err := src.Stream()
			if err != nil {
				return err
			}
			defer body.Close()
			text, free, err := decode(body)
			if err != nil {
				return err
			}
			defer free()
			s := like
			s.r = text
			return read(&s, columns, emit)
		}}}
	}
}

// readStart returns the first lines of the text, and roughly what share of the whole they are.
func readStart(src column.Source) (start []byte, share float64, err error) {
	raw, err := column.Fetch(src, nil, 0, min(src.Size(), sampleBytes))
	if err != nil {
		return nil, 0, err
	}
	rest := bytes.NewReader(raw)
	text, free, err := decode(rest)
	if err != nil {
		return nil, 0, err
	}
	defer free()
	start, err = io.ReadAll(io.LimitReader(text, maxSample))
	partial := int64(len(raw)) < src.Size() || len(start) == maxSample
	if err != nil && (!partial || !errors.Is(err, errCut)) {
		return nil, 0, err
	}
	if err := checkIsText(start); err != nil || !partial {
		return start, 1, err
	}
	share = min(float64(len(raw)-rest.Len())/float64(src.Size()), 0.99)
	return start[:bytes.LastIndexAny(start, "\r\n")+1], share, nil
}

// count returns the number of rows that are left, and whether they could all be read.
func (f *file) count(s *scanner) (rows int64, ok bool) {
	for ; ; rows++ {
		if _, err := f.nextRow(s); err != nil {
			return rows, errors.Is(err, io.EOF)
		}
	}
}
