package jobdir

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/parquet-go/parquet-go"
)

const (
	batchRows    = 4096
	rowGroupRows = 1 << 19
)

// Table is one input of a job.
type Table struct {
	name    string
	rows    int
	columns []*Column
}

// NewTable returns a table of the columns that are not nil.
func NewTable(name string, rows int, columns ...*Column) Table {
	return Table{name, rows, slices.DeleteFunc(columns, func(c *Column) bool { return c == nil })}
}

// Column computes its values on demand, in order of line.
type Column struct {
	name  string
	node  parquet.Node
	value func(line int) parquet.Value
}

// Texts is a column of strings.
func Texts(name string, at func(line int) string) *Column {
	return &Column{name, parquet.String(), func(k int) parquet.Value { return parquet.ByteArrayValue([]byte(at(k))) }}
}

// Integers is a column of 64-bit integers.
func Integers(name string, at func(line int) int64) *Column {
	return &Column{name, parquet.Int(64), func(k int) parquet.Value { return parquet.Int64Value(at(k)) }}
}

// Numbers is a column of doubles.
func Numbers(name string, at func(line int) float64) *Column {
	return &Column{name, parquet.Leaf(parquet.DoubleType), func(k int) parquet.Value { return parquet.DoubleValue(at(k)) }}
}

// Vector is Numbers for a slice. It returns nil for nil values, which leaves the field to its default.
func Vector(name string, values []float64) *Column {
	if values == nil {
		return nil
	}
	return Numbers(name, func(k int) float64 { return values[k] })
}

// Limits is Vector with +Inf written as null.
func Limits(name string, values []float64) *Column {
	if values == nil {
		return nil
	}
	return &Column{name, parquet.Optional(parquet.Leaf(parquet.DoubleType)), func(k int) parquet.Value {
		if math.IsInf(values[k], 1) {
			return parquet.NullValue()
		}
		return parquet.DoubleValue(values[k]).Level(0, 1, 0)
	}}
}

func (t Table) fileName() string { return t.name + ".parquet" }

func (t Table) write(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<20)
	if err := errors.Join(t.encode(buffered), buffered.Flush(), file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

func (t Table) encode(out *bufio.Writer) error {
	group := parquet.Group{}
	for _, c := range t.columns {
		group[c.name] = parquet.Encoded(c.node, &parquet.Plain)
	}
	schema := parquet.NewSchema(t.name, group)
	w := parquet.NewWriter(out, schema, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1))
	for lo := 0; lo < t.rows; lo += rowGroupRows {
		for _, c := range t.columns {
			leaf, _ := schema.Lookup(c.name)
			if err := c.encode(w.ColumnWriters()[leaf.ColumnIndex], lo, min(lo+rowGroupRows, t.rows)); err != nil {
				return err
			}
		}
		if err := w.Flush(); err != nil {
			return err
		}
	}
	return w.Close()
}

func (c *Column) encode(w *parquet.ColumnWriter, lo, hi int) error {
	batch := make([]parquet.Value, 0, batchRows)
	for ; lo < hi; lo += len(batch) {
		batch = batch[:0]
		for k := lo; k < min(lo+batchRows, hi); k++ {
			batch = append(batch, c.value(k))
		}
		if _, err := w.WriteRowValues(batch); err != nil {
			return err
		}
	}
	return nil
}
