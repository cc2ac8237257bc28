package jobgen

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/parquet-go/parquet-go"
)

const (
	batchRows    = 4096
	rowGroupRows = 1 << 19
)

type table struct {
	name    string
	rows    int
	columns []*column
}

// column computes its values on demand.
type column struct {
	name  string
	node  parquet.Node
	value func(line int) parquet.Value
}

func numbers(name string, at func(int) float64) *column {
	return &column{name, parquet.Leaf(parquet.DoubleType), func(k int) parquet.Value { return parquet.DoubleValue(at(k)) }}
}

// vector returns nil for nil values, which leaves the field to its default.
func vector(name string, values []float64) *column {
	if values == nil {
		return nil
	}
	return numbers(name, func(k int) float64 { return values[k] })
}

// bounds writes +Inf as null.
func bounds(name string, at func(int) float64) *column {
	return &column{name, parquet.Optional(parquet.Leaf(parquet.DoubleType)), func(k int) parquet.Value {
		if v := at(k); !math.IsInf(v, 1) {
			return parquet.DoubleValue(v).Level(0, 1, 0)
		}
		return parquet.NullValue()
	}}
}

// idSpace names the rows, the columns or the vertices of a problem.
type idSpace struct {
	kind   IDs
	prefix string
	names  []string
}

func (s idSpace) column(name string, position func(line int) int) *column {
	// Multiplying by an odd number permutes the integers modulo a power of two, so ids stay distinct.
	const odd = 0x9e3779b97f4a7c15
	c := &column{name: name, node: parquet.Int(64)}
	switch {
	case s.names != nil:
		c.node = parquet.String()
		c.value = func(k int) parquet.Value { return parquet.ByteArrayValue([]byte(s.names[position(k)])) }
	case s.kind == Strings:
		c.node = parquet.String()
		c.value = func(k int) parquet.Value {
			id := append(append(make([]byte, 0, 16), s.prefix...), '-')
			return parquet.ByteArrayValue(strconv.AppendUint(id, uint64(position(k))*odd%(1<<32), 16))
		}
	case s.kind == Sparse:
		c.value = func(k int) parquet.Value { return parquet.Int64Value(int64(uint64(position(k)) * odd % (1 << 48))) }
	default:
		c.value = func(k int) parquet.Value { return parquet.Int64Value(int64(position(k))) }
	}
	return c
}

func (t table) fileName() string { return t.name + ".parquet" }

func (t table) write(path string) error {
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

func (t table) encode(out *bufio.Writer) error {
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

func (c *column) encode(w *parquet.ColumnWriter, lo, hi int) error {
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
