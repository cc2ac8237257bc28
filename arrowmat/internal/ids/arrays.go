package ids

import (
	"math/big"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/google/uuid"
)

// Fit returns wanted if that type holds every id, and otherwise one that does.
// It may not, because a side table can add ids that edges has no room for.
func (d *Dictionary) Fit(wanted arrow.DataType) arrow.DataType {
	switch {
	case d.IsString():
		return d.fitStrings(wanted)
	case d.count == 0 || holds(wanted, d.bigAt(0)) && holds(wanted, d.bigAt(d.count-1)):
		return wanted
	case d.unsigned:
		return arrow.PrimitiveTypes.Uint64
	}
	return arrow.PrimitiveTypes.Int64
}

func (d *Dictionary) fitStrings(wanted arrow.DataType) arrow.DataType {
	isTime := IsTime(wanted)
	for _, list := range d.text {
		for i := range len(list.ends) - 1 {
			id := list.at(i)
			if isTime {
				if _, held := ticksOf(id, wanted); !held {
					return arrow.BinaryTypes.String
				}
			}
			if wanted.ID() == arrow.FIXED_SIZE_BINARY && !isUUID(id) {
				wanted = arrow.BinaryTypes.String
			}
			if wanted.ID() == arrow.STRING && !utf8.Valid(id) {
				return arrow.BinaryTypes.Binary
			}
		}
	}
	return wanted
}

func isUUID(id []byte) bool {
	_, err := uuid.ParseBytes(id)
	return len(id) == 36 && err == nil
}

func (d *Dictionary) bigAt(position int) *big.Int {
	if d.unsigned {
		return new(big.Int).SetUint64(d.integerAt(position))
	}
	return big.NewInt(int64(d.integerAt(position)))
}

func holds(typ arrow.DataType, id *big.Int) bool {
	switch typ := typ.(type) {
	case *arrow.Float32Type:
		return id.BitLen() <= 24
	case *arrow.Float64Type:
		return id.BitLen() <= 53
	case *arrow.Decimal128Type:
		return id.CmpAbs(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(typ.Precision-typ.Scale)), nil)) < 0
	}
	bits := typ.(arrow.FixedWidthDataType).BitWidth()
	switch {
	case arrow.IsUnsignedInteger(typ.ID()):
		return id.Sign() >= 0 && id.BitLen() <= bits
	case id.Sign() < 0:
		id = new(big.Int).Not(id)
	}
	return id.BitLen() < bits
}

// Size returns the bytes of the id at a position.
func (d *Dictionary) Size(position int) int {
	if d.IsString() {
		return len(d.stringAt(position))
	}
	return 8
}

// Array returns the ids at some positions, in a type that Fit has returned.
func (d *Dictionary) Array(typ arrow.DataType, positions []int32) arrow.Array {
	builder := array.NewBuilder(memory.DefaultAllocator, typ)
	defer builder.Release()
	builder.Reserve(len(positions))
	add := d.appender(builder)
	for _, position := range positions {
		add(int(position))
	}
	return builder.NewArray()
}

func (d *Dictionary) appender(builder array.Builder) func(position int) {
	switch b := builder.(type) {
	case *array.StringBuilder:
		return func(position int) { b.BinaryBuilder.Append(d.stringAt(position)) }
	case *array.BinaryBuilder:
		return func(position int) { b.Append(d.stringAt(position)) }
	case *array.FixedSizeBinaryBuilder:
		return func(position int) {
			id, _ := uuid.ParseBytes(d.stringAt(position)) // Fit has checked it.
			b.Append(id[:])
		}
	case *array.Date32Builder:
		return timeAppender(d, b.Type(), b.Append)
	case *array.TimestampBuilder:
		return timeAppender(d, b.Type(), b.Append)
	case *array.Decimal128Builder:
		scale := b.Type().(*arrow.Decimal128Type).Scale
		return func(position int) { b.Append(decimal128.FromBigInt(d.bigAt(position)).IncreaseScaleBy(scale)) }
	case *array.Int8Builder:
		return integerAppender(d, b.Append)
	case *array.Int16Builder:
		return integerAppender(d, b.Append)
	case *array.Int32Builder:
		return integerAppender(d, b.Append)
	case *array.Uint8Builder:
		return integerAppender(d, b.Append)
	case *array.Uint16Builder:
		return integerAppender(d, b.Append)
	case *array.Uint32Builder:
		return integerAppender(d, b.Append)
	case *array.Uint64Builder:
		return integerAppender(d, b.Append)
	case *array.Float32Builder:
		return integerAppender(d, b.Append)
	case *array.Float64Builder:
		return integerAppender(d, b.Append)
	}
	return integerAppender(d, builder.(*array.Int64Builder).Append)
}

func integerAppender[T arrow.NumericType](d *Dictionary, add func(T)) func(position int) {
	return func(position int) { add(T(int64(d.integerAt(position)))) }
}
