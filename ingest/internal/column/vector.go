package column

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"
)

// Kind is a family of types.
type Kind int

// The kinds of column.
const (
	Other Kind = iota // cannot be read
	Null              // has nothing but nulls
	Bool
	Int
	Uint
	Float
	Decimal
	String
	Binary
	UUID
	Time // a date or a timestamp
	Text // cells of a text file, which may spell anything
)

// Type is a column's type.
type Type struct {
	Kind Kind
	// Bits is the width of an Int, Uint or Float, or of a Binary that has one.
	Bits             int
	Precision, Scale int
	// Tick is the unit of a Time. Date marks one of whole days, and Zone is empty unless it is of instants.
	Tick time.Duration
	Date bool
	Zone string
	// Name says what an Other is.
	Name string
	// Notation is how a Text column writes fractions.
	Notation Notation
	// Edition says which cells of a Text column are integers.
	Edition Edition
}

// Unsupported returns the Other type of that name.
func Unsupported(name string) Type { return Type{Kind: Other, Name: name} }

func (t Type) String() string {
	switch t.Kind {
	case Int:
		return fmt.Sprintf("int%d", t.Bits)
	case Uint:
		return fmt.Sprintf("uint%d", t.Bits)
	case Float:
		return fmt.Sprintf("float%d", t.Bits)
	case Decimal:
		return fmt.Sprintf("decimal(%d,%d)", t.Precision, t.Scale)
	case Time:
		if t.Date {
			return "date"
		}
		return "timestamp"
	case Other:
		return t.Name
	}
	return map[Kind]string{Null: "null", Bool: "boolean", String: "string", Binary: "binary", UUID: "UUID", Text: "text"}[t.Kind]
}

// Layout says which of a Vector's slices hold its values.
type Layout int

// The layouts. A Decimal is an unscaled integer, in Ints or as big-endian two's complement bytes.
const (
	InInts   Layout = iota // Bool, Int, Time, the bits of a Uint, and Decimal
	InFloats               // Float
	InBytes                // value i is Data[Offsets[i]:Offsets[i+1]]
	InDict                 // value i is entry Indexes[i] of Dict, which is InBytes
)

// Vector is a run of one column's values. The value of a null is unspecified.
type Vector struct {
	Len     int
	Layout  Layout
	Ints    []int64
	Floats  []float64
	Offsets []int32
	Data    []byte
	Indexes []int32
	// Dict does not change while it is in use: another dictionary has another address.
	Dict *Vector
	// Nulls is empty if there are none.
	Nulls []bool
	// Literal marks text that is quoted or escaped so as not to stand for null. It may end before the values do.
	Literal []bool
}

// IsNull reports whether value i is null.
func (v *Vector) IsNull(i int) bool { return len(v.Nulls) > 0 && v.Nulls[i] }

// IsLiteral reports whether value i is marked Literal.
func (v *Vector) IsLiteral(i int) bool { return i < len(v.Literal) && v.Literal[i] }

// MarkLiteral marks value i, which comes after all that are marked.
func (v *Vector) MarkLiteral(i int) {
	v.Literal = append(append(v.Literal, make([]bool, i-len(v.Literal))...), true)
}

// Bytes returns value i of a vector that is InBytes or InDict.
func (v *Vector) Bytes(i int) []byte {
	if v.Layout == InDict {
		v, i = v.Dict, int(v.Indexes[i])
	}
	return v.Data[v.Offsets[i]:v.Offsets[i+1]]
}

// Slice returns a view of values lo to hi.
func (v *Vector) Slice(lo, hi int) Vector {
	view := Vector{Len: hi - lo, Layout: v.Layout}
	switch v.Layout {
	case InInts:
		view.Ints = v.Ints[lo:hi]
	case InFloats:
		view.Floats = v.Floats[lo:hi]
	case InBytes:
		view.Offsets, view.Data = v.Offsets[lo:hi+1], v.Data
	case InDict:
		view.Indexes, view.Dict = v.Indexes[lo:hi], v.Dict
	}
	if len(v.Nulls) > 0 {
		view.Nulls = v.Nulls[lo:hi]
	}
	view.Literal = v.Literal[min(lo, len(v.Literal)):]
	return view
}

// Reset empties v and keeps its storage.
func (v *Vector) Reset(layout Layout) {
	*v = Vector{
		Layout: layout, Ints: v.Ints[:0], Floats: v.Floats[:0], Offsets: append(v.Offsets[:0], 0),
		Data: v.Data[:0], Indexes: v.Indexes[:0], Nulls: v.Nulls[:0], Literal: v.Literal[:0],
	}
}

// AppendBytes adds a value to a vector that is InBytes.
func (v *Vector) AppendBytes(value []byte) {
	v.Data = append(v.Data, value...)
	v.Offsets = append(v.Offsets, int32(len(v.Data)))
	v.Len++
}

// Append adds the values of w, which has v's layout and is not InDict.
func (v *Vector) Append(w *Vector) {
	if len(v.Nulls)+len(w.Nulls) > 0 {
		v.Nulls = append(v.Nulls, make([]bool, v.Len+w.Len-len(v.Nulls))...)
		copy(v.Nulls[v.Len:], w.Nulls)
	}
	if w.Layout == InBytes {
		for i := range w.Len {
			v.AppendBytes(w.Bytes(i))
		}
		return
	}
	v.Ints, v.Floats = append(v.Ints, w.Ints...), append(v.Floats, w.Floats...)
	v.Len += w.Len
}

// Lookup makes v the entries of dict that v.Indexes names. Byte strings stay in the dictionary.
func (v *Vector) Lookup(dict *Vector) error {
	for i, index := range v.Indexes {
		if uint32(index) >= uint32(dict.Len) {
			return Damaged("value %d refers to entry %d of a dictionary of %d", i+1, index, dict.Len)
		}
	}
	v.Len, v.Layout = len(v.Indexes), dict.Layout
	switch dict.Layout {
	case InInts:
		v.Ints = gather(v.Ints, dict.Ints, v.Indexes)
	case InFloats:
		v.Floats = gather(v.Floats, dict.Floats, v.Indexes)
	default:
		v.Layout, v.Dict = InDict, dict
	}
	return nil
}

func gather[T int64 | float64](dst, dict []T, indexes []int32) []T {
	dst = Resize(dst, len(indexes))
	for i, index := range indexes {
		dst[i] = dict[index]
	}
	return dst
}

// Spread moves a vector's values to the places where nulls is false, and takes nulls as its own.
func (v *Vector) Spread(nulls []bool) {
	switch v.Layout {
	case InInts:
		v.Ints = spread(v.Ints, nulls)
	case InFloats:
		v.Floats = spread(v.Floats, nulls)
	case InDict:
		v.Indexes = spread(v.Indexes, nulls)
	case InBytes:
		v.Offsets = slices.Grow(v.Offsets, len(nulls)-v.Len)[:len(nulls)+1]
		for i, from := len(nulls), v.Len; i > 0; i-- {
			v.Offsets[i] = v.Offsets[from]
			if !nulls[i-1] {
				from--
			}
		}
	}
	v.Len, v.Nulls = len(nulls), append(v.Nulls[:0], nulls...)
}

func spread[T int32 | int64 | float64](values []T, nulls []bool) []T {
	from := len(values)
	values = slices.Grow(values, len(nulls)-from)[:len(nulls)]
	for i := len(nulls) - 1; i >= 0; i-- {
		if nulls[i] {
			values[i] = 0
		} else {
			from--
			values[i] = values[from]
		}
	}
	return values
}

// SetIntegers makes v the little-endian integers in data, each of that many bits.
func (v *Vector) SetIntegers(data []byte, bits int, signed bool) {
	v.Layout, v.Len = InInts, len(data)/(bits/8)
	v.Ints = Resize(v.Ints, v.Len)
	ints := v.Ints
	mask := int64(-1)
	if !signed && bits < 64 {
		mask = 1<<bits - 1
	}
	switch bits {
	case 8:
		for i := range ints {
			ints[i] = int64(int8(data[i])) & mask
		}
	case 16:
		for i := range ints {
			ints[i] = int64(int16(binary.LittleEndian.Uint16(data[2*i:]))) & mask
		}
	case 32:
		for i := range ints {
			ints[i] = int64(int32(binary.LittleEndian.Uint32(data[4*i:]))) & mask
		}
	default:
		for i := range ints {
			ints[i] = int64(binary.LittleEndian.Uint64(data[8*i:]))
		}
	}
}

// SetFloats makes v the little-endian IEEE 754 numbers in data, each of that many bits.
func (v *Vector) SetFloats(data []byte, bits int) {
	v.Layout, v.Len = InFloats, len(data)/(bits/8)
	v.Floats = Resize(v.Floats, v.Len)
	floats := v.Floats
	switch bits {
	case 16:
		for i := range floats {
			floats[i] = halfFloat(binary.LittleEndian.Uint16(data[2*i:]))
		}
	case 32:
		for i := range floats {
			floats[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:])))
		}
	default:
		for i := range floats {
			floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
	}
}

// SetBits makes v the n bits of data from bit first on, lowest bit first.
func (v *Vector) SetBits(data []byte, first, n int) {
	v.Layout, v.Len, v.Ints = InInts, n, Resize(v.Ints, n)
	for i := range v.Ints {
		v.Ints[i] = int64(data[(first+i)/8] >> ((first + i) % 8) & 1)
	}
}

// SetFixed makes v the byte strings in data, each of that width.
func (v *Vector) SetFixed(data []byte, width int) {
	v.Layout, v.Len = InBytes, len(data)/width
	v.Data, v.Offsets = append(v.Data[:0], data...), Resize(v.Offsets, v.Len+1)
	for i := range v.Offsets {
		v.Offsets[i] = int32(i * width)
	}
}

// halfFloat is written out because Arrow's float16 package gets subnormal numbers wrong.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	var value float64
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent < 31:
		value = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		value = math.Inf(1)
	default:
		value = math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}
