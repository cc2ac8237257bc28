package column

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
)

// Value is one value of a type that its holder knows. It is held as in a Vector, a Decimal always as bytes.
type Value struct {
	Null  bool
	Int   int64
	Float float64
	Bytes []byte
	// Span makes a condition of the value: it stands for that many more ticks of a Time too, or in Text for
	// any time on its date.
	Span int64
}

// At returns value i, whose Bytes may be the vector's own.
func (v *Vector) At(i int, typ Type) Value {
	switch {
	case v.IsNull(i):
		return Value{Null: true}
	case v.Layout == InFloats:
		return Value{Float: v.Floats[i]}
	case v.Layout != InInts:
		return Value{Bytes: v.Bytes(i)}
	case typ.Kind == Decimal:
		return Value{Bytes: binary.BigEndian.AppendUint64(nil, uint64(v.Ints[i]))}
	}
	return Value{Int: v.Ints[i]}
}

// Repeat returns a vector of n times the value.
func (t Type) Repeat(value Value, n int) Vector {
	v := Vector{Len: n}
	switch t.layout() {
	case InInts:
		v.Ints = slices.Repeat([]int64{value.Int}, n)
	case InFloats:
		v.Layout, v.Floats = InFloats, slices.Repeat([]float64{value.Float}, n)
	default:
		v.Layout, v.Indexes, v.Dict = InDict, make([]int32, n), new(Vector)
		v.Dict.Reset(InBytes)
		v.Dict.AppendBytes(value.Bytes)
	}
	if value.Null {
		v.Nulls = slices.Repeat([]bool{true}, n)
	}
	return v
}

func (t Type) layout() Layout {
	switch t.Kind {
	case Bool, Int, Uint, Time:
		return InInts
	case Float:
		return InFloats
	}
	return InBytes
}

// Equal reports whether two values are the same and not null. Text is also the same as another spelling
// of its integer or boolean. Only b may have a Span.
func (t Type) Equal(a, b Value) bool {
	switch {
	case a.Null || b.Null:
		return false
	case t.Kind == Decimal:
		return bytes.Equal(shortest(a.Bytes), shortest(b.Bytes))
	case a.Int == b.Int && a.Float == b.Float && bytes.Equal(a.Bytes, b.Bytes):
		return true
	case t.Kind == Time:
		return b.Int <= a.Int && a.Int <= b.Int+b.Span
	case t.Kind != Text:
		return false
	case b.Span > 0:
		return isOnDate(a.Bytes, b.Bytes)
	case bytes.EqualFold(b.Bytes, []byte("true")), bytes.EqualFold(b.Bytes, []byte("false")):
		return bytes.EqualFold(a.Bytes, b.Bytes)
	}
	n, plain, _ := ParseInteger(b.Bytes, t.Edition)
	if !plain {
		return false
	}
	m, plain, _ := ParseInteger(a.Bytes, t.Edition)
	return plain && m == n
}

// Match clears keep[i] wherever v does not have the value.
func (t Type) Match(v *Vector, value Value, keep []bool) {
	switch {
	case v.Layout == InInts && t.Kind != Decimal:
		for i, n := range v.Ints {
			keep[i] = keep[i] && uint64(n-value.Int) <= uint64(value.Span) && !v.IsNull(i)
		}
	case v.Layout == InDict && v.Dict.Len < v.Len:
		equal := slices.Repeat([]bool{true}, v.Dict.Len)
		t.Match(v.Dict, value, equal)
		for i, index := range v.Indexes {
			keep[i] = keep[i] && !v.IsNull(i) && equal[index]
		}
	default:
		for i := range keep {
			keep[i] = keep[i] && t.Equal(v.At(i, t), value)
		}
	}
}

// shortest drops the bytes of a two's complement number that only repeat its sign.
func shortest(b []byte) []byte {
	for len(b) > 1 && (b[0] == 0 && b[1] < 0x80 || b[0] == 0xff && b[1] >= 0x80) {
		b = b[1:]
	}
	return b
}

// Ordered reports whether Between is of use for the type.
func (t Type) Ordered() bool { return t.Kind == Int || t.Kind == Time || t.Kind == String }

// Between reports whether a value of an Ordered type may be among those whose statistics are lo and hi.
// Writers cut long strings short.
func (t Type) Between(lo, value, hi Value) bool {
	if t.Kind == String {
		return bytes.Compare(lo.Bytes, value.Bytes) <= 0 && (bytes.Compare(value.Bytes, hi.Bytes) <= 0 || bytes.HasPrefix(value.Bytes, hi.Bytes))
	}
	return lo.Int <= value.Int+value.Span && value.Int <= hi.Int
}

// AppendKey appends bytes that are the same for equal values, nulls included, whatever their width.
func (t Type) AppendKey(key []byte, value Value) []byte {
	if value.Null {
		return append(key, 0)
	}
	switch key = append(key, 1); {
	case t.Kind == Decimal:
		value.Bytes = shortest(value.Bytes)
	case t.Kind == Float:
		return binary.LittleEndian.AppendUint64(key, math.Float64bits(value.Float))
	case t.layout() == InInts:
		return binary.LittleEndian.AppendUint64(key, uint64(value.Int*int64(cmp.Or(t.Tick, 1))))
	}
	return append(binary.AppendUvarint(key, uint64(len(value.Bytes))), value.Bytes...)
}

// Parse reads a value as people and table logs write it.
func (t Type) Parse(text string) (value Value, err error) {
	ok := true
	switch t.Kind {
	case String, Binary, Text, Null:
		value.Bytes = []byte(text)
	case Int, Uint:
		var n Integer
		n, _, ok = ParseInteger([]byte(text), SecondEdition) // Here 1e3 can only be a number.
		value.Int, ok = n.Bits, ok && (n.Bits >= 0 || n.Negative == (t.Kind == Int))
	case Float:
		value.Float, err = strconv.ParseFloat(text, max(t.Bits, 32))
	case Bool:
		if strings.EqualFold(text, "true") {
			value.Int = 1
		}
		ok = value.Int == 1 || strings.EqualFold(text, "false")
	case Decimal:
		value.Bytes, ok = parseDecimal(text, t.Scale)
	case UUID:
		var id uuid.UUID
		id, err = uuid.Parse(text)
		value.Bytes = id[:]
	case Time:
		var at Moment
		if at, ok = ParseMoment(text); ok {
			value.Int, ok = t.Ticks(at.Time)
		}
	case Other:
		return value, fmt.Errorf("values of the type %v cannot be compared", t)
	}
	if err != nil || !ok {
		return Value{}, fmt.Errorf("%.60q is not a value of the type %v", text, t)
	}
	return value, nil
}

var decimalForm = regexp.MustCompile(`^[-+]?\d*\.?\d*([eE][-+]?\d{1,3})?$`)

func parseDecimal(text string, scale int) ([]byte, bool) {
	if !decimalForm.MatchString(text) {
		return nil, false
	}
	number, ok := new(big.Rat).SetString(text)
	if !ok || !number.Quo(number, Scaled{scale: scale, lo: 1}.magnitude()).IsInt() {
		return nil, false
	}
	unscaled := number.Num()
	size := unscaled.BitLen()/8 + 1
	if unscaled.Sign() < 0 {
		unscaled.Add(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*size)))
	}
	return unscaled.FillBytes(make([]byte, size)), true
}
