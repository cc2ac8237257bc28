// Package column is what the file formats have in common: typed columns, vectors of decoded values,
// and the reading of numbers from text.
package column

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// BatchRows is the most rows that a reader hands over at once.
const BatchRows = 1 << 15

// Unpivot tells those who bring a full matrix what to do.
const Unpivot = "write a line for each entry, with its two ids and its value (UNPIVOT in SQL, melt in pandas)"

// Edition is an edition of the rules by which files are read. The earlier ones serve only to check stored results.
type Edition int

// The editions.
const (
	Latest Edition = iota
	FirstEdition
	SecondEdition
)

// Source is one stored object.
type Source interface {
	// ReadAt is one ranged read, which may be a network request.
	io.ReaderAt
	// Stream reads the whole object.
	Stream() (io.ReadCloser, error)
	Size() int64
}

// File is what an object's metadata says.
type File struct {
	Columns []Column
	// Rows is an estimate unless Exact.
	Rows  int64
	Exact bool
	// Positional marks text whose columns were named by their order alone.
	Positional bool
	Warnings   []string
	// Revisions say what earlier editions made of the file, where no warning does.
	Revisions []string
	// Counter, unless nil, is an index that a data frame keeps only in its metadata.
	Counter *Counter
	// Escaped marks text in which a backslash escapes the next character.
	Escaped bool
	// Split cuts the reading of some columns, given by index, into independent pieces in row order.
	Split func(columns []int) []Piece
}

// Column is a top-level column.
type Column struct {
	Name string
	Type Type
	// ID is a Parquet field id, or 0.
	ID int32
	// Index marks a column that is no misnamed field: pandas' index, or a table's partition.
	Index bool
	// Sample describes the first cells of a Text column.
	Sample Sample
	// Min and Max enclose the values of a numeric column if Bounded. They serve only for estimates.
	Min, Max float64
	Bounded  bool
	// Bytes is the column's size when uncompressed, or 0 if unknown.
	Bytes int64
	// Declared is n where the file says that the column's ids are 1 to n.
	Declared int64
	// Meaning is what the column stands for, where that is more than its type says.
	Meaning Meaning
	// Constant, unless nil, is the value in every row.
	Constant *Value
	// Narrow, unless nil, makes the file skip the runs of rows that cannot have the value. It returns how many are left.
	Narrow func(Value) int64
}

// Piece is a run of rows that one goroutine reads.
type Piece struct {
	// Bytes counts what it fetches, and Memory the buffers that it needs.
	Bytes, Memory int64
	// Read calls emit on all its rows, in order. They are valid until emit returns.
	Read func(src Source, emit func(*Rows) error) error
}

// Counting returns a piece with one Text column, of the numbers 1 to n.
func Counting(n int64) Piece {
	return Piece{Read: func(_ Source, emit func(*Rows) error) error {
		rows := &Rows{Vectors: make([]Vector, 1)}
		var digits []byte
		for ; rows.First < n; rows.First += int64(rows.Len) {
			rows.Len = int(min(BatchRows, n-rows.First))
			rows.Vectors[0].Reset(InBytes)
			for i := range int64(rows.Len) {
				digits = strconv.AppendInt(digits[:0], rows.First+i+1, 10)
				rows.Vectors[0].AppendBytes(digits)
			}
			if err := emit(rows); err != nil {
				return err
			}
		}
		return nil
	}}
}

// Rows is a batch of at most BatchRows rows, with a vector for each column asked for.
type Rows struct {
	Len     int
	Vectors []Vector
	// First is the index of the first row in its file. Text has the line number of each row instead.
	First int64
	Lines []int64
	// from, unless nil, is the batch that these are runs of. It knows their places.
	from *Rows
	runs []run
}

// Place names row i for people.
func (r *Rows) Place(i int) string {
	for _, run := range r.runs {
		if i < run.hi-run.lo {
			return r.from.Place(run.lo + i)
		}
		i -= run.hi - run.lo
	}
	if r.Lines != nil {
		return fmt.Sprintf("line %d", r.Lines[i])
	}
	return fmt.Sprintf("row %d", r.First+int64(i)+1)
}

// Fold returns the form in which column names are compared.
func Fold(name string) string {
	return strings.ToLower(strings.TrimSpace(strings.Trim(name, "\ufeff\u200b")))
}

// Find returns the index of a name, or else of the first that folds to the same, or −1.
func Find(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return Fold(other) == Fold(name) })
}

// Fetch reads length bytes at offset into buf's storage. A range outside the object is an error.
func Fetch(src Source, buf []byte, offset, length int64) ([]byte, error) {
	if offset < 0 || length < 0 || length > src.Size()-offset {
		return nil, fmt.Errorf("it refers to %d bytes at offset %d but has only %d, so it is cut short or damaged; write it again",
			length, offset, src.Size())
	}
	buf = Resize(buf, int(length))
	if length == 0 {
		return buf, nil
	}
	_, err := src.ReadAt(buf, offset)
	return buf, err
}

// Damaged describes data that breaks its format's rules.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w; the file is damaged, so write it again", fmt.Errorf(format, args...))
}

// Resize returns a slice of n elements with any content, in s's storage if that is large enough.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}
