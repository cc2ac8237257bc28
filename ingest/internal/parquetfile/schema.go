package parquetfile

import (
	"slices"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/batchlp/batchlp/ingest/internal/arrowfile"
	"github.com/batchlp/batchlp/ingest/internal/column"
)

// topLevel returns the root's children and the number of leaves at any depth.
// The schema lists a tree in depth-first order.
func topLevel(schema []format.SchemaElement) (leaves []leaf, leafCount int, err error) {
	if len(schema) == 0 {
		return nil, 0, column.Damaged("the schema is empty")
	}
	nested := 0 // the elements still to come of the current top-level column
	for i := range schema[1:] {
		element := &schema[i+1]
		if nested == 0 {
			leaves = append(leaves, newLeaf(element, leafCount))
			leaves[len(leaves)-1].id = element.FieldID
		} else {
			nested--
		}
		if element.NumChildren.V > 0 {
			nested += int(element.NumChildren.V)
		} else if element.Type.Valid {
			leafCount++
		}
	}
	if nested != 0 || len(leaves) != int(schema[0].NumChildren.V) {
		return nil, 0, column.Damaged("the schema is not a tree")
	}
	return leaves, leafCount, nil
}

func newLeaf(e *format.SchemaElement, position int) leaf {
	repetition := e.RepetitionType.V
	if e.NumChildren.V > 0 || !e.Type.Valid || repetition != format.Required && repetition != format.Optional {
		return leaf{name: e.Name, typ: column.Unsupported("list, map or struct")}
	}
	l := leaf{name: e.Name, physical: e.Type.V, optional: repetition == format.Optional, position: position}
	switch l.physical {
	case format.Int32, format.Float:
		l.width = 4
	case format.Int64, format.Double:
		l.width = 8
	case format.Int96:
		l.width = 12
	case format.FixedLenByteArray:
		if l.width = int(e.TypeLength.V); l.width <= 0 {
			return leaf{name: e.Name, typ: column.Unsupported("malformed binary")}
		}
	}
	l.typ = l.typeOf(annotation(e))
	return l
}

// annotation returns the logical type, also for files that have only the older converted type.
func annotation(e *format.SchemaElement) format.LogicalTypeValue {
	converted, ok := e.ConvertedType.Get()
	switch {
	case e.LogicalType.Value != nil || !ok:
		return e.LogicalType.Value
	case converted == deprecated.UTF8 || converted == deprecated.Enum:
		return &format.StringType{}
	case converted == deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V, Precision: e.Precision.V}
	case converted >= deprecated.Uint8 && converted <= deprecated.Uint64:
		return &format.IntType{BitWidth: 8 << (converted - deprecated.Uint8)}
	case converted >= deprecated.Int8 && converted <= deprecated.Int64:
		return &format.IntType{BitWidth: 8 << (converted - deprecated.Int8), IsSigned: true}
	case converted == deprecated.Date:
		return &format.DateType{}
	case converted == deprecated.TimestampMillis:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: format.TimeUnit{Value: &format.MilliSeconds{}}}
	case converted == deprecated.TimestampMicros:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: format.TimeUnit{Value: &format.MicroSeconds{}}}
	case converted == deprecated.Json:
		return &format.JsonType{}
	case converted == deprecated.Bson:
		return &format.BsonType{}
	}
	return &format.TimeType{}
}

func (l *leaf) typeOf(logical format.LogicalTypeValue) column.Type {
	integer := l.physical == format.Int32 || l.physical == format.Int64
	fixed := l.physical == format.FixedLenByteArray
	bytes := fixed || l.physical == format.ByteArray
	switch t := logical.(type) {
	case nil:
		return l.bareType()
	case *format.StringType, *format.EnumType, *format.JsonType:
		if bytes {
			return column.Type{Kind: column.String}
		}
	case *format.IntType:
		if bits := int(t.BitWidth); integer && bits >= 8 && bits <= 8*l.width && bits&(bits-1) == 0 {
			if t.IsSigned {
				return column.Type{Kind: column.Int, Bits: bits}
			}
			return column.Type{Kind: column.Uint, Bits: bits}
		}
	case *format.DecimalType:
		if integer || bytes {
			return column.DecimalType(int(t.Precision), int(t.Scale))
		}
	case *format.UUIDType:
		if fixed && l.width == 16 {
			return column.Type{Kind: column.UUID}
		}
	case *format.Float16Type:
		if fixed && l.width == 2 {
			return column.Type{Kind: column.Float, Bits: 16}
		}
	case *format.NullType:
		return column.Type{Kind: column.Null}
	case *format.DateType:
		if integer {
			return column.TimeType(column.Day)
		}
	case *format.TimestampType:
		if integer && t.Unit.Value != nil {
			typ := column.TimeType(t.Unit.Value.Duration())
			if t.IsAdjustedToUTC {
				typ.Zone = column.UTC
			}
			return typ
		}
	case *format.TimeType:
		return column.Unsupported("time of day or duration")
	}
	return column.Unsupported(logical.String())
}

func (l *leaf) bareType() column.Type {
	switch l.physical {
	case format.Boolean:
		return column.Type{Kind: column.Bool}
	case format.Int32, format.Int64:
		return column.Type{Kind: column.Int, Bits: 8 * l.width}
	case format.Float, format.Double:
		return column.Type{Kind: column.Float, Bits: 8 * l.width}
	case format.ByteArray, format.FixedLenByteArray:
		return column.Type{Kind: column.Binary, Bits: 8 * l.width}
	case format.Int96:
		return column.TimeType(time.Microsecond)
	}
	return column.Unsupported("unknown")
}

// annotate adds what writers record in the footer because Parquet's own types cannot say it.
func annotate(f *column.File, pairs []format.KeyValue) {
	value := func(key string) string {
		if i := slices.IndexFunc(pairs, func(pair format.KeyValue) bool { return pair.Key == key }); i >= 0 {
			return pairs[i].Value
		}
		return ""
	}
	pandas := []byte(value("pandas"))
	f.ReadPandasIndex(pandas)
	described, err := arrowfile.EmbeddedSchema(value("ARROW:schema"))
	if err != nil {
		f.ReadFrameTypes(pandas, []byte(value("org.apache.spark.sql.parquet.row.metadata")))
	}
	byName := make(map[string]*column.Column, len(described))
	for i := range described {
		byName[described[i].Name] = &described[i]
	}
	for i := range f.Columns {
		c := &f.Columns[i]
		if from := byName[c.Name]; from != nil {
			if c.Meaning = from.Meaning; c.Type.Zone != "" && from.Type.Zone != "" {
				c.Type.Zone = from.Type.Zone
			}
		}
	}
}
