package ingest

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/google/uuid"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

const (
	maxIDBytes = 4096
	uuidLength = 36
)

var dictionaryType = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.Binary}

func (c *converter) ids(field int, as IDType) (arrow.Array, error) {
	if c.in.Type.Kind == column.Null {
		return nil, c.nullID(0)
	}
	if i := slices.Index(c.raw.Nulls, true); i >= 0 {
		return nil, c.nullID(i)
	}
	if as.IsString() {
		return c.stringIDs(as)
	}
	ints, unsigned := c.raw.Ints, c.in.Type.Kind == column.Uint
	if c.in.Type.Kind != column.Int && !unsigned {
		var err error
		if unsigned, err = c.readIntegers(field, as); err != nil {
			return nil, err
		}
		ints = c.ints
	}
	typ := arrow.PrimitiveTypes.Int64
	if unsigned {
		typ = arrow.PrimitiveTypes.Uint64
	}
	return array.MakeFromData(wrap(typ, len(ints), arrow.Int64Traits.CastToBytes(ints))), nil
}

func (c *converter) nullID(i int) error {
	return c.errorf(i, "is null, but every row needs its ids; fill it in or remove the row")
}

// readIntegers fills c.ints from floats, decimals or text, and reports whether they need all 64 bits.
func (c *converter) readIntegers(field int, as IDType) (unsigned bool, err error) {
	c.ints = column.Resize(c.ints, c.raw.Len)
	negative := false
	for i := range c.ints {
		var n column.Integer
		switch c.in.Type.Kind {
		case column.Float:
			n, err = c.floatID(i)
		case column.Decimal:
			n, err = c.decimalID(i)
		default:
			n, err = c.textID(i, field, &as)
		}
		if err != nil {
			return false, err
		}
		c.ints[i], negative, unsigned = n.Bits, negative || n.Negative, unsigned || n.Bits < 0 && !n.Negative
		if negative && unsigned {
			return false, c.errorf(i, "has both negative ids and ids of 2^63 or more, which no 64-bit integer holds; cast the ids to strings")
		}
	}
	return unsigned, nil
}

func (c *converter) floatID(i int) (column.Integer, error) {
	exact := float64(1 << 53)
	switch c.in.Type.Bits {
	case 32:
		exact = 1 << 24
	case 16:
		exact = 1 << 11
	}
	value := c.raw.Floats[i]
	switch {
	case value != math.Trunc(value):
		return column.Integer{}, c.errorf(i, "is %v, but an id must be a whole number; correct it, or cast the ids to strings", value)
	case math.Abs(value) >= exact:
		return column.Integer{}, c.errorf(i, "is %.0f, too large for a %v to tell from the next id; write the ids as 64-bit integers or strings from the start, as 128-bit ones may be saved as floats",
			value, c.in.Type)
	}
	return column.Integer{Bits: int64(value), Negative: value < 0}, nil
}

func (c *converter) decimalID(i int) (column.Integer, error) {
	value := c.raw.Decimal(i, c.in.Type.Scale)
	n, ok := value.Integer()
	if !ok {
		return n, c.errorf(i, "is %v, but an id must be a whole number of at most 64 bits; cast 128-bit and other such ids to strings", value)
	}
	return n, nil
}

func (c *converter) textID(i, field int, as *IDType) (column.Integer, error) {
	cell := c.raw.Bytes(i)
	n, plain, ok := column.ParseInteger(cell, c.in.Type.Edition)
	switch {
	case plain:
		return n, nil
	case ok && as.typed() && (c.in.partition != nil || c.edition != column.Latest): // Writers pad folders, as in month=01.
		return n, nil
	case ok && as.typed():
		return n, c.errorf(i, "has the id %.60q, which is a code and not the plain integer that %s would have; "+
			"write it as that integer if it is one, or cast those integers to strings", cell, as.where)
	case column.IsNullWord(cell), column.IsErrorWord(cell):
		return n, c.missingID(i, cell)
	case c.in.Type.Edition != column.FirstEdition && column.IsRounded(cell):
		return n, c.errorf(i, "has %q, an id that was rounded when it was written; export the ids again as integers or text", cell)
	case as.typed():
		return n, c.errorf(i, "has the string id %.60q, but %s has integer ids, and those never match; correct it, or cast the integers to strings",
			cell, as.where)
	}
	return n, &StringIDsError{field, as.AsStrings(fmt.Sprintf("%s: column %q has %.60q", c.batch.Place(i), c.in.Name, cell))}
}

func (c *converter) missingID(i int, cell []byte) error {
	if len(cell) == 0 {
		return c.nullID(i)
	}
	return c.errorf(i, "has %q, which stands for null, but every row needs its ids; fill it in or remove the row", cell)
}

func (c *converter) stringIDs(as IDType) (arrow.Array, error) {
	v := c.raw
	var err error
	switch {
	case as.typ.Kind == column.Time:
		v, err = c.spellTimes(as)
	case c.in.Type.Kind != column.UUID:
		err = c.checkStrings()
	}
	if err != nil {
		return nil, err
	}
	if as.hasUUID {
		v = c.spellUUIDs()
	}
	if v.Layout == column.InBytes {
		return array.NewBinaryData(wrapStrings(v)), nil
	}
	if v.Dict != c.rawDict {
		c.rawDict, c.dict = v.Dict, wrapStrings(v.Dict)
	}
	indexes := wrap(dictionaryType, v.Len, arrow.Int32Traits.CastToBytes(v.Indexes))
	indexes.SetDictionary(c.dict)
	return array.NewDictionaryData(indexes), nil
}

func wrapStrings(v *column.Vector) *array.Data {
	return wrap(arrow.BinaryTypes.Binary, v.Len, arrow.Int32Traits.CastToBytes(v.Offsets), v.Data)
}

func (c *converter) checkStrings() error {
	text := c.in.Type.Kind == column.Text
	if !text && c.raw.Layout == column.InDict && c.raw.Dict == c.shortDict {
		return nil
	}
	for i := range c.raw.Len {
		id := c.raw.Bytes(i)
		switch {
		case len(id) > maxIDBytes:
			return c.errorf(i, "has an id of %d bytes, past the limit of %d; use a shorter key, such as a hash of it", len(id), maxIDBytes)
		case !text:
		case column.IsNeverAName(id) && !c.raw.IsLiteral(i):
			return c.missingID(i, id)
		case !utf8.Valid(id):
			return c.errorf(i, "has %.60q, which is not UTF-8, and its code page cannot be told; save the file as UTF-8", id)
		}
	}
	if c.raw.Layout == column.InDict && c.raw.Dict != c.rawDict && allShort(c.raw.Dict) {
		c.shortDict = c.raw.Dict
	}
	return nil
}

func allShort(v *column.Vector) bool {
	for i := range v.Len {
		if v.Offsets[i+1]-v.Offsets[i] > maxIDBytes {
			return false
		}
	}
	return true
}

// spellTimes writes dates and timestamps so that equal ones are the same bytes, and sort as they happen.
func (c *converter) spellTimes(as IDType) (*column.Vector, error) {
	c.strings.Reset(column.InBytes)
	layout, typed := as.timeLayout(), c.in.Type.Kind == column.Time
	var text []byte
	for i := range c.raw.Len {
		if i == 0 || typed && c.raw.Ints[i] != c.raw.Ints[i-1] || !typed && !bytes.Equal(c.raw.Bytes(i), c.raw.Bytes(i-1)) {
			at, err := c.timeID(i, as)
			if err != nil {
				return nil, err
			}
			text = at.AppendFormat(text[:0], layout)
		}
		c.strings.AppendBytes(text)
	}
	return &c.strings, nil
}

func (c *converter) timeID(i int, as IDType) (time.Time, error) {
	if c.in.Type.Kind == column.Time {
		at, inRange := c.in.Type.TimeOf(c.raw.Ints[i])
		if _, held := as.typ.Ticks(at); !inRange || !held {
			return at, c.errorf(i, "has a %v too far from the present for an id; correct it, or cast the ids to strings", c.in.Type)
		}
		return at, nil
	}
	cell := c.raw.Bytes(i)
	at, ok := column.ParseMoment(string(cell))
	_, held := as.typ.Ticks(at.Time)
	switch {
	case !ok && column.IsNullWord(cell):
		return at.Time, c.missingID(i, cell)
	case !ok || !held || at.UTC().Year() < 1 || at.UTC().Year() > 9999:
		return at.Time, c.errorf(i, "has the id %.60q, which is no %v like those in %s; write it as 2026-01-31 or 2026-01-31 06:00:00, or cast those to strings",
			cell, as.typ, as.where)
	case !at.HasOffset && as.typ.HasOwnZone():
		return at.Time, c.errorf(i, "has the id %.60q, but the timestamps in %s are in the zone %s; add its offset, as in +01:00", cell, as.where, as.typ.Zone)
	}
	return at.UTC(), nil
}

// spellUUIDs writes UUIDs in their usual form, whether they are bytes or text of either case.
func (c *converter) spellUUIDs() *column.Vector {
	c.strings.Reset(column.InBytes)
	var text [uuidLength]byte
	for i := range c.raw.Len {
		id := c.raw.Bytes(i)
		if kind := c.in.Type.Kind; kind == column.UUID || kind == column.Binary && len(id) == 16 {
			spelled := hex.AppendEncode(text[:0], id[:4])
			for _, group := range [...][]byte{id[4:6], id[6:8], id[8:10], id[10:]} {
				spelled = hex.AppendEncode(append(spelled, '-'), group)
			}
			id = spelled
		} else if len(id) == uuidLength {
			if _, err := uuid.ParseBytes(id); err == nil {
				id = bytes.ToLower(id)
			}
		}
		c.strings.AppendBytes(id)
	}
	return &c.strings
}
