package arrowmat

import (
	"context"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/batchlp/batchlp/solve/lp"
)

// A record, which becomes a row group, ends at whichever of these comes first.
const (
	recordRows    = 1 << 17
	recordIDBytes = 8 << 20
)

// Records streams one vector of v in bounded batches: its id columns, and then a double "value".
// A record is valid until the next one is read.
//
// On ranks the call is collective, and reading is not. The ranks' rows, in rank order, are the file's:
// each gives those of its own ids, and the first gives the shared ones. See JoinParquet.
func (m *Model) Records(name Vector, v *lp.Vectors) (array.RecordReader, error) {
	o, err := m.output(name)
	if err != nil {
		return nil, err
	}
	r := &vectorReader{keys: o.keys}
	values, shares := Vector(o.Holds).field(v)
	if name == Activity {
		values = new(m.Activity(v.Primal))
	}
	switch {
	case shares != nil:
		list := *shares
		r.rows, r.row = len(list), func(i int) ([2]int32, float64) { return [2]int32{list[i].Client, list[i].Facility}, list[i].Value }
	case len(*values) != o.whole:
		err = fmt.Errorf("the %s has %d values and needs %d", o.Holds, len(*values), o.whole)
	case o.keys[0].ranges == nil && !m.ranks.First(): // no rows
	default:
		list := (*values)[o.offset:]
		r.rows, r.row = o.count, func(i int) ([2]int32, float64) { return o.at(i), list[i] }
	}
	if err := agree(m.ranks, err); err != nil {
		return nil, err
	}
	var fields []arrow.Field
	for _, k := range o.keys {
		fields = append(fields, arrow.Field{Name: k.name, Type: k.typ})
	}
	r.schema = arrow.NewSchema(append(fields, arrow.Field{Name: valueColumn, Type: arrow.PrimitiveTypes.Float64}), nil)
	return r, nil
}

// vectorReader is an array.RecordReader. Its memory is Go's, so it counts no references.
type vectorReader struct {
	schema     *arrow.Schema
	keys       []key
	row        func(i int) (positions [2]int32, value float64)
	next, rows int

	record    arrow.Record
	positions [2][]int32
	values    []float64
}

func (r *vectorReader) Retain()               {}
func (r *vectorReader) Release()              {}
func (r *vectorReader) Err() error            { return nil }
func (r *vectorReader) Schema() *arrow.Schema { return r.schema }
func (r *vectorReader) Record() arrow.Record  { return r.record }

func (r *vectorReader) Next() bool {
	r.positions[0], r.positions[1], r.values = r.positions[0][:0], r.positions[1][:0], r.values[:0]
	for size := 0; r.next < r.rows && len(r.values) < recordRows && size < recordIDBytes; r.next++ {
		at, value := r.row(r.next)
		for c, k := range r.keys {
			r.positions[c] = append(r.positions[c], at[c])
			size += k.dictionary.Size(int(at[c]))
		}
		r.values = append(r.values, value)
	}
	if len(r.values) == 0 {
		return false
	}
	var columns []arrow.Array
	for c, k := range r.keys {
		columns = append(columns, k.dictionary.Array(k.typ, r.positions[c]))
	}
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.Float64Traits.CastToBytes(r.values))}
	columns = append(columns, array.NewFloat64Data(array.NewData(arrow.PrimitiveTypes.Float64, len(r.values), buffers, nil, 0, 0)))
	r.record = array.NewRecord(r.schema, columns, int64(len(r.values)))
	return true
}

// WriteParquet writes what Model.Records gives as a Parquet file, and returns the number of rows.
// Unlike Arrow's own writer it marks UUID columns as such, and leaves timestamps without a zone so.
// It does not close w, and the same records give the same bytes.
func WriteParquet(w io.Writer, records array.RecordReader) (rows int64, err error) {
	// Ids are distinct, so a dictionary would not pay.
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithDictionaryDefault(false), parquet.WithStats(false))
	root, err := parquetSchema(records.Schema(), properties)
	if err != nil {
		return 0, err
	}
	sink := &patientWriter{w: w}
	writer := file.NewParquetWriter(sink, root, file.WithWriterProps(properties))
	ctx := pqarrow.NewArrowWriteContext(context.Background(), nil)
	for sink.err == nil && records.Next() {
		if err := writeRowGroup(ctx, writer.AppendRowGroup(), records.Record()); err != nil {
			return 0, err
		}
		rows += records.Record().NumRows()
	}
	if err := records.Err(); err != nil {
		return 0, err
	}
	if err := writer.Close(); err != nil {
		return 0, err
	}
	return rows, sink.err
}

var timeUnits = map[arrow.TimeUnit]schema.TimeUnitType{
	arrow.Millisecond: schema.TimeUnitMillis, arrow.Microsecond: schema.TimeUnitMicros, arrow.Nanosecond: schema.TimeUnitNanos,
}

func parquetSchema(columns *arrow.Schema, properties *parquet.WriterProperties) (*schema.GroupNode, error) {
	converted, err := pqarrow.ToParquet(columns, properties, pqarrow.DefaultWriterProps())
	if err != nil {
		return nil, err
	}
	nodes := make(schema.FieldList, columns.NumFields())
	for i, field := range columns.Fields() {
		switch typ := field.Type.(type) {
		case *arrow.FixedSizeBinaryType:
			nodes[i], err = schema.NewPrimitiveNodeLogical(field.Name, parquet.Repetitions.Required,
				schema.UUIDLogicalType{}, parquet.Types.FixedLenByteArray, 16, -1)
		case *arrow.TimestampType:
			nodes[i], err = schema.NewPrimitiveNodeLogical(field.Name, parquet.Repetitions.Required,
				schema.NewTimestampLogicalType(typ.TimeZone != "", timeUnits[typ.Unit]), parquet.Types.Int64, -1, -1)
		default:
			nodes[i] = converted.Root().Field(i)
		}
		if err != nil {
			return nil, err
		}
	}
	return schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
}

func writeRowGroup(ctx context.Context, group file.SerialRowGroupWriter, record arrow.Record) error {
	for _, values := range record.Columns() {
		column, err := group.NextColumn()
		if err != nil {
			return err
		}
		if err := pqarrow.WriteArrowToColumn(ctx, column, values, nil, nil, false); err != nil {
			return err
		}
	}
	return group.Close()
}

// patientWriter keeps the first error to itself, because Arrow's writer panics on some and drops others.
type patientWriter struct {
	w   io.Writer
	err error
}

func (p *patientWriter) Write(data []byte) (int, error) {
	if p.err == nil {
		_, p.err = p.w.Write(data)
	}
	return len(data), nil
}
