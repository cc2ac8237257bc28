// Package textfile reads tables of text: CSV, TSV, lists separated by blanks, Matrix Market, DIMACS and PACE,
// plain, gzip or zstd.
package textfile

import (
	"bytes"
	"errors"
	"io"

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
	// Plain takes every file for a table of rows, and only digits for an integer, as the first release did.
	Plain bool
}

type file struct {
	layout
	// numeric is whether each column holds numbers, which tells comments from rows.
	numeric []bool
	// exponents is whether 1e+05 is an integer.
	exponents bool
	counts    *countsCheck
}

// Open reads the start of a file.
func Open(src column.Source, hints Hints) (*column.File, error) {
	start, share, err := readStart(src)
	if err != nil {
		return nil, err
	}
	if !hints.Plain {
		if d, err := recognise(start, hints); err != nil {
			return nil, err
		} else if d != nil {
			return d.describe(src, start, share, hints)
		}
	}
	l, err := findLayout(start, hints)
	var counts *countsCheck
	if l != nil && !l.header && len(hints.Keys) == 2 && !hints.Plain {
		var refusal error
		if counts, refusal = l.checkBare(start, share == 1, hints); refusal != nil {
			return nil, refusal
		}
	}
	switch {
	case err != nil:
		return nil, err
	case l == nil && share < 1:
		return nil, errors.New("its first 256 KiB hold no header or row; remove the comments or blank lines at its start")
	case l == nil:
		return &column.File{Exact: true}, nil
	}
	f := &file{layout: *l, numeric: make([]bool, len(l.names)), exponents: !hints.Plain, counts: counts}
	columns, rows := f.sample(start)
	if rows > 0 {
		rows = bytes.Count(start, []byte{l.newline})
	}
	described := &column.File{
		Columns: columns, Rows: int64(float64(rows) / share), Positional: l.positional, Warnings: l.warnings,
		Split: whole(src, l.newline, l.delimiter, f.read),
	}
	if share == 1 {
		described.Rows, described.Exact = f.count(start)
	}
	return described, nil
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

// whole plans the reading of a file as one piece.
func whole(src column.Source, newline, delimiter byte, read func(*scanner, []int, func(*column.Rows) error) error) func([]int) []column.Piece {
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
			return read(&scanner{r: text, delimiter: delimiter, newline: newline}, columns, emit)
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

func (f *file) scanner(start []byte) *scanner {
	return &scanner{data: start, atEnd: true, delimiter: f.delimiter, newline: f.newline}
}

// sample describes the columns from the first rows. What is wrong with a row is left for reading to report.
func (f *file) sample(start []byte) ([]column.Column, int) {
	columns := make([]column.Column, len(f.names))
	rows := 0
	for s := f.scanner(start); rows < sampleRows; rows++ {
		cells, err := f.next(s, func(line []byte) (bool, error) {
			return !f.header || isProse(line) || len(s.splitPlain(line)) != len(f.names), nil
		})
		if err != nil {
			break
		}
		for c, cell := range cells {
			columns[c].Sample.Add(cell, f.exponents)
			columns[c].Type.Notation |= column.NotationOf(cell)
		}
	}
	// A column that shows no decimal mark of its own follows the others, and then the delimiter.
	var usual column.Notation
	for c := range columns {
		if f.numeric[c] = columns[c].Sample.Numeric(); f.numeric[c] {
			usual |= columns[c].Type.Notation
		}
	}
	for c, name := range f.names {
		notation := columns[c].Type.Notation
		if notation == 0 {
			notation = usual
		}
		if notation == 0 && f.delimiter != ';' {
			notation = column.LikelyPoint
		}
		columns[c].Name, columns[c].Type = name, column.Type{Kind: column.Text, Notation: notation, Exponents: f.exponents}
		columns[c].Index = name == "" || name == "Unnamed: 0"
	}
	return columns, rows
}

// count returns the number of rows in a whole text, and whether they could all be read.
func (f *file) count(text []byte) (rows int64, ok bool) {
	for s := f.scanner(text); ; rows++ {
		if _, err := f.nextRow(s); err != nil {
			return rows, errors.Is(err, io.EOF)
		}
	}
}
