package arrowfile

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// The members of Arrow's Type union.
const (
	typeNull = iota + 1
	typeInt
	typeFloat
	typeBinary
	typeUtf8
	typeBool
	typeDecimal
	typeDate
	typeTime
	typeTimestamp
	typeInterval
	typeList
	typeStruct
	typeUnion
	typeFixedBinary
	typeFixedList
	typeMap
	typeDuration
	typeLargeBinary
	typeLargeUtf8
	typeLargeList
	typeRunEnd
	typeBinaryView
	typeUtf8View
	typeListView
	typeLargeListView
)

// The slots of Schema and Field.
const (
	schemaEndianness, schemaFields, schemaMetadata = 0, 1, 2

	fieldName, fieldTypeTag, fieldType, fieldDictionary, fieldChildren, fieldMetadata = 0, 2, 3, 4, 5, 6
)

const (
	maxNesting = 64
	maxFields  = 1 << 20
	// wideBits is the width of the integers that Polars has and Arrow's format lacks.
	wideBits = 128
)

// storage says how a flat array is laid out.
type storage struct {
	typ column.Type
	tag int
	// width is the bytes of a value, or of an offset or a view where values vary in length.
	width int
}

// field is a top-level column.
type field struct {
	column.Column
	values storage
	// index is how a dictionary-encoded column stores its indexes, and nil for any other.
	index        *storage
	dictionaryID int64
	extent       extent
}

// extent counts what a column takes up in a record batch's lists.
type extent struct{ nodes, buffers, views int }

type schemaReader struct {
	// unionBitmap is 1 for versions in which unions have a validity bitmap.
	unionBitmap int
	fields      int
	// dictionaries gets the id of every dictionary, at any depth.
	dictionaries map[int64]*dictionary
}

func (r *schemaReader) read(schema table, version int) ([]field, error) {
	const version4 = 3
	switch {
	case version < version4:
		return nil, errors.New("its version of Arrow IPC is older than 0.8; write it with a current tool")
	case schema.int16(schemaEndianness) != 0:
		return nil, errors.New("big-endian Arrow IPC is not supported; convert it to Parquet")
	}
	if version == version4 {
		r.unionBitmap = 1
	}
	var fields []field
	for _, t := range schema.tables(schemaFields) {
		f := field{values: storageOf(t)}
		f.Name, f.Type = string(t.vector(fieldName, 1)), f.values.typ
		f.Meaning = meaningOf(t)
		if encoding, ok := t.child(fieldDictionary); ok {
			f.dictionaryID, f.index = encoding.int64(0), &storage{column.Type{Kind: column.Int, Bits: 32}, typeInt, 4}
			if indexType, ok := encoding.child(1); ok {
				*f.index = intStorage(indexType)
			}
			if f.index.typ.Kind == column.Other {
				f.Type = f.index.typ
			}
		}
		if err := r.measure(t, 0, &f.extent); err != nil {
			return nil, fmt.Errorf("column %q: %w", f.Name, err)
		}
		fields = append(fields, f)
	}
	return fields, nil
}

func (r *schemaReader) measure(t table, depth int, e *extent) error {
	if r.fields++; depth > maxNesting || r.fields > maxFields {
		return fmt.Errorf("the schema is past the limit of %d levels or %d fields; leave out the unrelated columns", maxNesting, maxFields)
	}
	e.nodes++
	if encoding, encoded := t.child(fieldDictionary); encoded {
		r.dictionaries[encoding.int64(0)] = new(dictionary)
		e.buffers += 2
		e = new(extent) // The rest is in the dictionary's messages.
	}
	tag := t.uint8(fieldTypeTag)
	if tag < typeNull || tag > typeLargeListView {
		return fmt.Errorf("its type, number %d, is unknown; leave the column out or convert the file to Parquet", tag)
	}
	own := extentOf(tag)
	e.buffers, e.views = e.buffers+own.buffers, e.views+own.views
	if union, ok := t.child(fieldType); ok && tag == typeUnion {
		e.buffers += r.unionBitmap + union.int16(0) // A dense union, mode 1, also has offsets.
	}
	for _, child := range t.tables(fieldChildren) {
		if err := r.measure(child, depth+1, e); err != nil {
			return err
		}
	}
	return nil
}

// extentOf leaves out a type's children.
func extentOf(tag int) extent {
	switch tag {
	case typeNull, typeRunEnd:
		return extent{nodes: 1}
	case typeStruct, typeFixedList, typeUnion:
		return extent{nodes: 1, buffers: 1}
	case typeBinary, typeUtf8, typeLargeBinary, typeLargeUtf8, typeListView, typeLargeListView:
		return extent{nodes: 1, buffers: 3}
	case typeBinaryView, typeUtf8View:
		return extent{nodes: 1, buffers: 2, views: 1}
	}
	return extent{nodes: 1, buffers: 2}
}

func storageOf(f table) storage {
	tag := f.uint8(fieldTypeTag)
	simple := func(kind column.Kind, width int) storage { return storage{column.Type{Kind: kind}, tag, width} }
	switch tag {
	case typeNull:
		return simple(column.Null, 0)
	case typeBool:
		return simple(column.Bool, 0)
	case typeUtf8:
		return simple(column.String, 4)
	case typeLargeUtf8:
		return simple(column.String, 8)
	case typeUtf8View:
		return simple(column.String, viewSize)
	case typeBinary:
		return simple(column.Binary, 4)
	case typeLargeBinary:
		return simple(column.Binary, 8)
	case typeBinaryView:
		return simple(column.Binary, viewSize)
	case typeTime:
		return storage{typ: column.Unsupported("time of day")}
	case typeInterval, typeDuration:
		return storage{typ: column.Duration}
	case typeRunEnd:
		return storage{typ: column.Unsupported("run-end encoded")}
	case typeInt, typeFloat, typeDecimal, typeFixedBinary, typeDate, typeTimestamp:
		if details, ok := f.child(fieldType); ok {
			return sizedStorage(tag, details, string(f.metadata(fieldMetadata, "ARROW:extension:name")))
		}
		return malformed
	}
	return storage{typ: column.Unsupported("list, map or struct")}
}

var malformed = storage{typ: column.Unsupported("malformed")}

func sizedStorage(tag int, details table, extension string) storage {
	switch tag {
	case typeInt:
		if details.int32(0, 0) == wideBits {
			return storage{column.Type{Kind: column.Binary, Bits: wideBits}, typeFixedBinary, wideBits / 8}
		}
		return intStorage(details)
	case typeFloat:
		if precision := details.int16(0); precision >= 0 && precision <= 2 {
			return storage{column.Type{Kind: column.Float, Bits: 16 << precision}, tag, 2 << precision}
		}
	case typeDecimal:
		if bits := details.int32(2, 128); slices.Contains([]int{32, 64, 128, 256}, bits) {
			return storage{column.DecimalType(details.int32(0, 0), details.int32(1, 0)), tag, bits / 8}
		}
	case typeDate:
		if details.offset(0) != 0 && details.int16(0) == 0 { // The unit that goes unsaid is the millisecond.
			return storage{column.TimeType(column.Day), typeInt, 4}
		}
		return storage{column.Type{Kind: column.Time, Tick: time.Millisecond, Date: true}, typeInt, 8}
	case typeTimestamp:
		if ticks, unit := []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}, details.int16(0); unit >= 0 && unit < len(ticks) {
			return storage{column.Type{Kind: column.Time, Tick: ticks[unit], Zone: string(details.vector(1, 1))}, typeInt, 8}
		}
	case typeFixedBinary:
		if width := details.int32(0, 0); width == 16 && extension == "arrow.uuid" {
			return storage{column.Type{Kind: column.UUID}, tag, width}
		} else if width > 0 {
			return storage{column.Type{Kind: column.Binary}, tag, width}
		}
	}
	return malformed
}

func intStorage(details table) storage {
	typ := column.Type{Kind: column.Int, Bits: details.int32(0, 0)}
	if details.uint8(1) == 0 {
		typ.Kind = column.Uint
	}
	if !slices.Contains([]int{8, 16, 32, 64}, typ.Bits) {
		return malformed
	}
	return storage{typ, typeInt, typ.Bits / 8}
}
