package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// attributed is an edge list as NetworkX writes it: two ids and then a dict, as in 1 2 {'weight': 3}.
type attributed struct {
	delimiter, newline byte
	// keys are the attributes at the file's start, which are its columns after the ids.
	keys []string
	// wanted are the names that a later attribute must not have, as it would be lost.
	wanted []string
}

// weightKey is the attribute that NetworkX takes for an edge's weight, which is 1 where it is left out.
const weightKey = "weight"

var (
	dictStart = regexp.MustCompile(`([ \t,;|]) *\{(?:\}$|['"].*\}$)`)
	// entryForm is a key and its value, which may be a string or have brackets two deep.
	entryForm = regexp.MustCompile(`^\s*(?:'([^']*)'|"([^"]*)")\s*:\s*((?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|` +
		`[(\[{](?:[^()\[\]{}]|[(\[{][^()\[\]{}]*[)\]}])*[)\]}]|[^,'"()\[\]{}])+)(?:,|$)`)
	numpyScalar = regexp.MustCompile(`^(?:np|numpy)\.\w+\((.*)\)$`)
)

// findAttributed returns nil unless the first line that is no comment is such an edge.
func findAttributed(start []byte, hints Hints) *attributed {
	s := &scanner{data: start, atEnd: true, newline: newlineOf(start)}
	line, err := nextEdge(s)
	at := dictStart.FindSubmatchIndex(line)
	if err != nil || at == nil || len(hints.Keys) != 2 {
		return nil
	}
	a := &attributed{delimiter: line[at[2]], newline: s.newline, wanted: append([]string{weightKey}, hints.Wanted...)}
	if s.delimiter = a.delimiter; a.delimiter != blanks && len(hints.Names) > 2 && len(s.splitPlain(line[:at[0]])) != 2 {
		return nil
	}
	for ; err == nil; line, err = nextEdge(s) {
		_, _ = splitEdge(s, line, func(key, _ []byte) { // Reading reports any fault.
			if !slices.Contains(a.keys, string(key)) && len(a.keys) < maxKeys {
				a.keys = append(a.keys, string(key))
			}
		})
	}
	return a
}

const maxKeys = 256

func nextEdge(s *scanner) ([]byte, error) {
	for {
		line, err := s.nextLine()
		if line = bytes.TrimSpace(line); err != nil || len(line) > 0 && (line[0] != '#' || !isProse(line) && line[len(line)-1] == '}') {
			return line, err
		}
	}
}

// splitEdge returns the two ids, and calls visit on each attribute.
func splitEdge(s *scanner, line []byte, visit func(key, value []byte)) (ids [][]byte, err error) {
	if at := dictStart.FindIndex(line); at != nil {
		ids = s.splitPlain(line[:at[0]])
		_, dict, _ := bytes.Cut(line[at[0]:len(line)-1], []byte("{"))
		for parts := entryForm.FindSubmatch(dict); parts != nil; parts = entryForm.FindSubmatch(dict) {
			value := bytes.TrimSpace(parts[3])
			if scalar := numpyScalar.FindSubmatch(value); scalar != nil {
				value = scalar[1]
			}
			visit(slices.Concat(parts[1], parts[2]), bytes.Trim(value, `'"`))
			dict = dict[len(parts[0]):]
		}
		if len(ids) == 2 && len(dict) == 0 {
			return ids, nil
		}
	}
	return nil, fmt.Errorf("line %d is not two ids and a dict of attributes, as in NetworkX's edge lists; "+
		"correct it, or write the edges with to_pandas_edgelist", s.line)
}

func (a *attributed) describe(src column.Source, start []byte, share float64, hints Hints) *column.File {
	names := slices.Concat(hints.Keys, a.keys)
	if len(hints.Names) >= 2 {
		copy(names, hints.Names[:2])
	}
	// The weight is the table's number, whatever the table calls that.
	if c := slices.Index(names, weightKey); c >= 2 && len(hints.Wanted) > 2 && hints.Wanted[2] == hints.Fields[2] &&
		!slices.Contains(hints.Wanted, weightKey) && !slices.Contains(names, hints.Wanted[2]) {
		names[c] = hints.Wanted[2]
	}
	f := &column.File{
		Columns: make([]column.Column, len(names)), Rows: int64(float64(bytes.Count(start, []byte{a.newline})+1) / share),
		Split:     whole(src, scanner{delimiter: a.delimiter, newline: a.newline}, a.read),
		Revisions: []string{"earlier releases did not read NetworkX's attributes"},
	}
	s := &scanner{data: start, atEnd: true, delimiter: a.delimiter, newline: a.newline}
	for range sampleRows {
		cells, err := a.next(s, nil)
		if err != nil {
			break
		}
		for c, cell := range cells {
			f.Columns[c].Sample.Add(cell, column.Latest)
		}
	}
	for c, name := range names {
		f.Columns[c].Name, f.Columns[c].Type = name, column.Type{Kind: column.Text, Notation: column.Point}
	}
	return f
}

// next returns the next edge's cells, in the storage of cells.
func (a *attributed) next(s *scanner, cells [][]byte) ([][]byte, error) {
	line, err := nextEdge(s)
	if err != nil {
		return nil, err
	}
	cells = append(cells[:0], make([][]byte, 2+len(a.keys))...)
	if k := slices.Index(a.keys, weightKey); k >= 0 {
		cells[2+k] = []byte("1")
	}
	var late error
	ids, err := splitEdge(s, line, func(key, value []byte) {
		if k := slices.Index(a.keys, string(key)); k >= 0 {
			cells[2+k] = value
		} else if slices.Contains(a.wanted, string(key)) {
			late = fmt.Errorf("line %d has the attribute %q, which none of NetworkX's edges at the file's start has; give it to every edge", s.line, key)
		}
	})
	copy(cells, ids)
	return cells, cmp.Or(err, late)
}

func (a *attributed) read(s *scanner, columns []int, emit func(*column.Rows) error) (err error) {
	b := newBatch(columns)
	var cells [][]byte
	for {
		if cells, err = a.next(s, cells); errors.Is(err, io.EOF) {
			return b.flush(emit)
		} else if err != nil {
			return cmp.Or(b.flush(emit), err)
		}
		if err := b.add(cells, s.line, emit); err != nil {
			return err
		}
	}
}
