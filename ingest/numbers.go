package ingest

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/internal/fault"
)

// converter turns one field's decoded values into a checked Arrow array, in storage that it reuses.
type converter struct {
	edition column.Edition
	batch   *Batch
	in      *input
	// raw is the decoded vector. It may be another field's too, so it is never written to.
	raw *column.Vector

	folder  column.Vector
	floats  []float64
	ints    []int64
	strings column.Vector
	// dict is the Arrow form of rawDict.
	rawDict *column.Vector
	dict    *array.Data
	// shortDict is a dictionary that is known to have no id past the limit.
	shortDict *column.Vector
	// thousands is a cell such as 1.200 that was read as a fraction for want of evidence, and comma one such as 14,50.
	thousands, comma string
	rounded          *roundedUp
}

func (c *converter) start(batch *Batch, in *input) {
	c.batch, c.in = batch, in
	if in.partition == nil {
		c.raw = &batch.rows.Vectors[in.vector]
		return
	}
	value := new(column.Vector)
	value.Reset(column.InBytes)
	value.AppendBytes([]byte(in.partition.Value))
	n := batch.rows.Len
	c.folder = column.Vector{Len: n, Layout: column.InDict, Dict: value, Indexes: column.Resize(c.folder.Indexes, n)}
	c.raw = &c.folder
}

// errorf reports a fault in row i. The text follows the name of the column.
func (c *converter) errorf(i int, format string, args ...any) error {
	what := "column"
	if c.in.partition != nil {
		what = "folder"
	}
	return fault.Data.Errorf("%s: %s %q %s", c.batch.Place(i), what, c.in.Name, fmt.Sprintf(format, args...))
}

// wrap makes an array with no nulls out of buffers that it does not copy.
func wrap(typ arrow.DataType, n int, contents ...[]byte) *array.Data {
	buffers := []*memory.Buffer{nil}
	for _, content := range contents {
		buffers = append(buffers, memory.NewBufferBytes(content))
	}
	return array.NewData(typ, n, buffers, nil, 0, 0)
}

func (r Role) allows(value float64) bool {
	least, most := r.limits()
	return value >= least && value <= most
}

func (r Role) limits() (least, most float64) {
	switch r {
	case UpperBound, Gain:
		return 0, math.Inf(1)
	case Signed:
		return -math.MaxFloat64, math.MaxFloat64
	}
	return 0, math.MaxFloat64
}

func (c *converter) numbers(f int, field Field) (arrow.Array, error) {
	c.floats = column.Resize(c.floats, c.raw.Len)
	if err := c.readNumbers(field); err != nil {
		return nil, err
	}
	least, most := field.Role.limits()
	for i, value := range c.floats {
		if value >= least && value <= most {
			c.floats[i] = value + 0 // This makes −0 into 0.
			continue
		}
		var err error
		if c.floats[i], err = c.outOfRange(i, f, field); err != nil {
			return nil, err
		}
	}
	return array.NewFloat64Data(wrap(arrow.PrimitiveTypes.Float64, len(c.floats), arrow.Float64Traits.CastToBytes(c.floats))), nil
}

// smallNegative is the size up to which a refusal suggests that rounding is to blame.
const smallNegative = 1e-4

// outOfRange returns what a value that its role does not allow stands for, if anything.
func (c *converter) outOfRange(i, f int, field Field) (float64, error) {
	value, role := c.floats[i], field.Role
	switch {
	case math.IsNaN(value) && role != Number && role != Signed, math.IsInf(value, -1) && role == Gain:
		return c.null(i, field)
	case !(value < 0) || role == Signed:
		return 0, c.errorf(i, "is %v, but %s must be a finite number; correct or remove the row", value, field.Name)
	case -value <= c.rounded.limit:
		c.rounded.note(f, value, func() string { return c.batch.Place(i) })
		return 0, nil
	case -value <= smallNegative:
		return 0, c.errorf(i, "is %v, but %s cannot be negative in a positive LP; if rounding made it so, clip the column at 0", value, field.Name)
	}
	return 0, c.errorf(i, "is %v, but %s cannot be negative in a positive LP; correct or remove the row", value, field.Name)
}

func (c *converter) readNumbers(field Field) (err error) {
	raw, typ := c.raw, c.in.Type
	switch {
	case typ.Kind == column.Null:
	case raw.Layout == column.InFloats:
		copy(c.floats, raw.Floats)
	case typ.Kind == column.Int || typ.Kind == column.Bool:
		for i, value := range raw.Ints {
			c.floats[i] = float64(value)
		}
	case typ.Kind == column.Uint:
		for i, value := range raw.Ints {
			c.floats[i] = float64(uint64(value))
		}
	default:
		for i := 0; i < raw.Len && err == nil; i++ {
			if !raw.IsNull(i) {
				c.floats[i], err = c.readNumber(i, field)
			}
		}
		if err == nil && c.edition == column.Latest && typ.Kind != column.Decimal && (typ.Kind != column.Text || typ.Notation == column.LikelyPoint) {
			err = c.checkMarks()
		}
	}
	for i := 0; i < raw.Len && err == nil && (len(raw.Nulls) > 0 || typ.Kind == column.Null); i++ {
		if typ.Kind == column.Null || raw.Nulls[i] {
			c.floats[i], err = c.null(i, field)
		}
	}
	return err
}

// readNumber reads a decimal, or a number that is written out.
func (c *converter) readNumber(i int, field Field) (float64, error) {
	notation := column.LikelyPoint
	switch c.in.Type.Kind {
	case column.Decimal:
		return c.raw.Decimal(i, c.in.Type.Scale).Float(), nil
	case column.Text:
		notation = c.in.Type.Notation
	}
	cell := c.raw.Bytes(i)
	if column.IsNullWord(cell) {
		return c.null(i, field)
	}
	value, err := column.ParseNumber(cell, notation)
	if err != nil {
		return 0, c.errorf(i, "has %.60q, which %v", cell, err)
	}
	return value, nil
}

// checkMarks refuses a column that turns out to have decimal commas, beside points that were taken for decimal marks.
func (c *converter) checkMarks() error {
	text := cmp.Or(c.raw.Dict, c.raw).Data
	if (c.thousands != "" || bytes.IndexByte(text, '.') < 0) && bytes.IndexByte(text, ',') < 0 {
		return nil
	}
	for i := range c.raw.Len {
		if c.raw.IsNull(i) {
			continue
		}
		switch cell := c.raw.Bytes(i); {
		case c.thousands == "" && column.MayBeThousands(cell):
			c.thousands = string(cell)
		case c.comma == "" && bytes.IndexByte(cell, ',') >= 0 && column.NotationOf(cell) == column.Comma:
			c.comma = string(cell)
		}
		if c.thousands != "" && c.comma != "" {
			return c.errorf(i, "has both %q and %q, so its points may separate thousands; write decimal points and no thousands separators", c.thousands, c.comma)
		}
	}
	return nil
}

func (c *converter) null(i int, field Field) (float64, error) {
	switch field.Role {
	case UpperBound, Gain:
		return math.Inf(1), nil
	case LowerBound:
		return 0, nil
	case Nullable:
		return math.NaN(), nil
	}
	return 0, c.errorf(i, "is null, but every row needs its %s; fill it in or remove the row", field.Name)
}
