package ingest

import (
	"cmp"
	"fmt"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/internal/fault"
)

// IDType describes the ids of one column, or of several that name the same things.
// The zero value describes no column.
//
// Text files and folder names do not say whether ids are integers or strings. They follow any typed
// column that they are merged with. Otherwise they are integers for as long as each one is.
type IDType struct {
	// typ is the type that holds the ids of every typed column. It is Other if there is none.
	typ column.Type
	// where names the first typed column.
	where string
	// hasUUID is whether any column holds UUIDs, and hasText whether any has no type.
	hasUUID, hasText bool
	// sample sums up the columns with no type, and odd says where one has something other than an integer.
	sample column.Sample
	odd    string
	// whereNullWord names the column with the sample's NullWord.
	whereNullWord string
}

func idTypeOf(c column.Column, uri string) IDType {
	where := fmt.Sprintf("column %q of %s", c.Name, uri)
	switch c.Type.Kind {
	case column.Null:
		return IDType{}
	case column.Text:
		t := IDType{hasText: true, sample: c.Sample}
		if c.Sample.Odd != "" {
			t.odd = fmt.Sprintf("%s has %q", where, c.Sample.Odd)
		}
		if c.Sample.NullWord != "" {
			t.whereNullWord = where
		}
		return t
	}
	return IDType{typ: c.Type, where: where, hasUUID: c.Type.Kind == column.UUID}
}

// Merge describes the ids of both. It fails if one has integers and the other strings.
func (t IDType) Merge(other IDType) (IDType, error) {
	switch {
	case !other.typed():
	case !t.typed():
		t.typ, t.where = other.typ, other.where
	case t.typ.Kind == column.Time || other.typ.Kind == column.Time:
		if err := t.checkTimes(other); err != nil {
			return t, err
		}
		if t.typ.Kind != column.Time {
			t.where = other.where
		}
		t.typ = widen(t.typ, other.typ)
	case t.IsString() != other.IsString():
		integers, strings := t, other
		if t.IsString() {
			integers, strings = other, t
		}
		return t, fault.Data.Errorf("%s has integer ids (%v) but %s has string ids (%v), and those never match; cast one to the other's type",
			integers.where, integers.typ, strings.where, strings.typ)
	default:
		t.typ = widen(t.typ, other.typ)
	}
	if t.odd == "" {
		t.odd = other.odd
	}
	t.hasUUID, t.hasText = t.hasUUID || other.hasUUID, t.hasText || other.hasText
	t.sample.Integers += other.sample.Integers
	t.sample.Words += other.sample.Words + other.sample.Booleans
	t.sample.NullWord = cmp.Or(t.sample.NullWord, other.sample.NullWord)
	t.whereNullWord = cmp.Or(t.whereNullWord, other.whereNullWord)
	return t, nil
}

// checkTimes refuses to match dates or timestamps with other types than strings, or with those of an unknown clock.
func (t IDType) checkTimes(other IDType) error {
	for _, pair := range [...][2]IDType{{t, other}, {other, t}} {
		switch a, b := pair[0], pair[1]; {
		case a.typ.Kind != column.Time && a.typ.Kind != column.String || a.hasUUID:
			return fault.Data.Errorf("%s has ids of the type %v but %s has the type %v, and those never match; cast one to the other's type",
				a.where, a.typ, b.where, b.typ)
		case a.typ.HasOwnZone() && b.typ.Kind == column.Time && b.typ.Zone == "":
			return fault.Data.Errorf("%s has timestamps in the zone %s but %s has no zone; give both a zone, or neither", a.where, a.typ.Zone, b.where)
		}
	}
	return nil
}

// timeLayout is how the ids are spelled if they are dates or timestamps.
func (t IDType) timeLayout() string {
	switch {
	case t.typ.Date:
		return time.DateOnly
	case t.typ.Zone != "":
		return time.DateTime + ".999999999-07:00"
	}
	return time.DateTime + ".999999999"
}

// widen returns a type for the values of two that are both integers, or both strings or times.
func widen(a, b column.Type) column.Type {
	switch {
	case a == b:
		return a
	case a.Kind == column.Time && b.Kind == column.Time:
		if b.HasOwnZone() {
			a.Zone = b.Zone
		}
		return column.Type{Kind: column.Time, Tick: min(a.Tick, b.Tick), Date: a.Date && b.Date, Zone: cmp.Or(a.Zone, b.Zone)}
	case a.Kind == column.Time:
		return a
	case b.Kind == column.Time:
		return b
	case a.Kind == column.Binary || b.Kind == column.Binary:
		return column.Type{Kind: column.Binary}
	case a.Kind == column.String || b.Kind == column.String:
		return column.Type{Kind: column.String}
	case a.Kind == b.Kind && a.Kind != column.Decimal:
		return column.Type{Kind: a.Kind, Bits: max(a.Bits, b.Bits)}
	}
	return column.Type{Kind: column.Int, Bits: 64}
}

func (t IDType) typed() bool { return t.typ.Kind != column.Other }

// IsString reports whether the ids are read as strings of bytes. UUIDs are, in their usual lower-case form,
// and so are dates and timestamps, as in 2026-01-31 06:00:00.
func (t IDType) IsString() bool {
	if t.typed() {
		return t.typ.Kind == column.String || t.typ.Kind == column.Binary || t.typ.Kind == column.UUID || t.typ.Kind == column.Time
	}
	return t.odd != "" || t.isAllNullWords()
}

// isAllNullWords reports whether the ids are only the likes of NA, which then must be a name.
func (t IDType) isAllNullWords() bool {
	return !t.typed() && t.odd == "" && t.sample.NullWord != "" && t.sample.Integers == 0
}

// Warning is not empty if text that looks like integers is read as strings on account of a few cells,
// which may be typing errors, or of numbers that are not plain integers.
func (t IDType) Warning() string {
	s := t.sample
	if t.isAllNullWords() {
		return fmt.Sprintf("%s has only ids such as %q, which are read as names; check that they do not stand for missing ids", t.whereNullWord, s.NullWord)
	}
	if t.typed() || t.odd == "" || s.Integers == 0 || 10*(s.Words+s.Booleans) > s.Integers {
		return ""
	}
	return t.odd + " among ids that are otherwise integers, so all are compared as strings; check that it is written as meant"
}

// Arrow returns the type to write the ids in. UUIDs are 16 fixed bytes. Ids that have no type of their
// own follow all, which describes every column that they were read with.
func (t IDType) Arrow(all IDType) arrow.DataType {
	typ := t.typ
	if t.hasText || !t.typed() {
		usual := column.Type{Kind: column.Int, Bits: 64}
		if all.typ.Kind == column.Time {
			usual = all.typ
		} else if all.IsString() {
			usual = column.Type{Kind: column.String}
		}
		if typ = usual; t.typed() {
			typ = widen(t.typ, usual)
		}
	}
	types := arrow.PrimitiveTypes
	switch typ.Kind {
	case column.Int:
		return map[int]arrow.DataType{8: types.Int8, 16: types.Int16, 32: types.Int32, 64: types.Int64}[typ.Bits]
	case column.Uint:
		return map[int]arrow.DataType{8: types.Uint8, 16: types.Uint16, 32: types.Uint32, 64: types.Uint64}[typ.Bits]
	case column.Float:
		return map[int]arrow.DataType{16: types.Float32, 32: types.Float32, 64: types.Float64}[typ.Bits]
	case column.Decimal:
		if typ.Precision > 38 || typ.Scale < 0 || typ.Scale > typ.Precision {
			return types.Int64
		}
		return &arrow.Decimal128Type{Precision: int32(typ.Precision), Scale: int32(typ.Scale)}
	case column.Time:
		return arrowTime(typ)
	case column.UUID:
		return &arrow.FixedSizeBinaryType{ByteWidth: 16}
	case column.Binary:
		return arrow.BinaryTypes.Binary
	}
	return arrow.BinaryTypes.String
}

// arrowTime has no unit of seconds, as Parquet has none.
func arrowTime(typ column.Type) arrow.DataType {
	switch {
	case typ.Date:
		return arrow.FixedWidthTypes.Date32
	case typ.Tick == time.Nanosecond:
		return &arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: typ.Zone}
	case typ.Tick == time.Microsecond:
		return &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: typ.Zone}
	}
	return &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: typ.Zone}
}

// checkFolderIDs refuses folders such as row=1 and row=1.0, which their writer held apart, where they
// would be read as one integer.
func (t *Table) checkFolderIDs(ids []IDType) error {
	for f, binding := range t.Bindings {
		if binding.Role != ID || ids[f].IsString() || t.rules == FirstRules {
			continue
		}
		spelled := map[column.Integer]string{}
		for _, p := range t.parts {
			folder := p.inputs[f].partition
			if folder == nil {
				continue
			}
			n, _, ok := column.ParseInteger([]byte(folder.Value), t.rules.edition())
			if other, seen := spelled[n]; ok && seen && other != folder.Value {
				return fault.Data.Errorf("%s: the folders %s=%s and %s=%s would be read as the same id; rename one, or merge them if they are the same",
					p.URI, folder.Key, other, folder.Key, folder.Value)
			} else if ok {
				spelled[n] = folder.Value
			}
		}
	}
	return nil
}

// StringIDsError is what Scan returns when text that began with integer ids turns out to have others.
// The tables with those ids must be scanned again, with IDs in place of the field's type.
type StringIDsError struct {
	Field int
	IDs   IDType
}

func (e *StringIDsError) Error() string { return e.IDs.odd + ", which is not an integer" }

// Cell describes the cell that is no integer, for AsStrings.
func (e *StringIDsError) Cell() string { return e.IDs.odd }

// AsStrings returns the IDs of the StringIDsError with that Cell, for a reader that did not meet it.
func (t IDType) AsStrings(cell string) IDType {
	t.odd = cell
	return t
}
