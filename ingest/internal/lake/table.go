// Package lake is what Delta Lake and Iceberg have in common: a snapshot is a list of Parquet files, read
// through the table's schema and without their deleted rows.
package lake

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// MaxFiles bounds the files of a snapshot, deleted ones apart.
const MaxFiles = 1 << 22

// Query says what to read of a table.
type Query struct {
	// Snapshot is empty for the current one.
	Snapshot string
	Where    map[string]string
	Edition  column.Edition
}

// Snapshot is one version of a table, less the files that the query rules out.
type Snapshot struct {
	// ID, as a query's Snapshot, gives the same rows again.
	ID    string
	Files []*File
	// Deletes are the files that say which of those files' rows are deleted.
	Deletes  []store.Object
	Warnings []string
	// Revisions say what earlier editions made of the table, where no warning does.
	Revisions []string
}

// Field is a top-level column of a table.
type Field struct {
	Name string
	Type column.Type
	// ID finds the column in a file that has field ids, unless it is ByName. Stored are its names in any other.
	ID     int32
	Stored []string
	// Default is the value in files that lack the column.
	Default column.Value
}

// ByName is the ID of a field that is found by its name alone.
const ByName = -1

// File is a data file.
type File struct {
	store.Object
	Schema []Field
	// Partition has the values of some fields, by their index in Schema.
	Partition map[int]column.Value
	// Rows is what the log says that the file holds, or −1.
	Rows int64
	// Deleted, unless nil, has the positions of deleted rows.
	Deleted *roaring.Bitmap
	// Unwanted has the keys of deleted rows. A key counts if it was deleted after Sequence.
	Unwanted []*Keys
	Sequence int64
	Edition  column.Edition
}

// Keys are values of some fields, each with the last sequence number at which it was deleted.
type Keys struct {
	Fields  []Field
	Deleted map[string]int64
}

// Condition asks for a value in the field with that index.
type Condition struct {
	Field int
	Value column.Value
}

// Conditions reads a query's Where in the types of a table's schema.
func (q Query) Conditions(table string, schema []Field) ([]Condition, error) {
	names := make([]string, len(schema))
	for i, field := range schema {
		names[i] = field.Name
	}
	var conditions []Condition
	for _, name := range slices.Sorted(maps.Keys(q.Where)) {
		f := column.Find(names, name)
		if f < 0 {
			return nil, fault.Data.Errorf("%s: where names the column %q, but the table has only %.300q; correct the name", table, name, names)
		}
		value, err := schema[f].Type.Condition(q.Where[name], q.Edition)
		if err != nil {
			return nil, fault.Data.Errorf("%s: where, column %q: %w", table, name, err)
		}
		conditions = append(conditions, Condition{f, value})
	}
	return conditions, nil
}

// MayMatch goes by the file's partition, and by the statistics that bounds finds for an Ordered field.
func (f *File) MayMatch(conditions []Condition, bounds func(*Field) (lo, hi column.Value, ok bool)) bool {
	return !slices.ContainsFunc(conditions, func(c Condition) bool {
		field := &f.Schema[c.Field]
		if value, ok := f.Partition[c.Field]; ok {
			return !field.Type.Equal(value, c.Value)
		}
		if !field.Type.Ordered() {
			return false
		}
		lo, hi, ok := bounds(field)
		return ok && !field.Type.Between(lo, c.Value, hi)
	})
}

var decimalName = regexp.MustCompile(`^decimal\(\s*(\d{1,3})\s*,\s*(\d{1,3})\s*\)$`)

// TypeNamed returns the type that both formats mean by a name, or an Other.
func TypeNamed(name string) column.Type {
	if parts := decimalName.FindStringSubmatch(name); parts != nil {
		precision, _ := strconv.Atoi(parts[1])
		scale, _ := strconv.Atoi(parts[2])
		return column.DecimalType(precision, scale)
	}
	if typ, ok := types[name]; ok {
		return typ
	}
	if name == "" {
		name = "list, map or struct"
	}
	return column.Unsupported(name)
}

var types = map[string]column.Type{
	"boolean": {Kind: column.Bool},
	"byte":    {Kind: column.Int, Bits: 8}, "short": {Kind: column.Int, Bits: 16},
	"integer": {Kind: column.Int, Bits: 32}, "int": {Kind: column.Int, Bits: 32}, "long": {Kind: column.Int, Bits: 64},
	"float": {Kind: column.Float, Bits: 32}, "double": {Kind: column.Float, Bits: 64},
	"string": {Kind: column.String}, "binary": {Kind: column.Binary}, "uuid": {Kind: column.UUID},
	"date":      column.TimeType(column.Day),
	"timestamp": column.TimeType(time.Microsecond), "timestamp_ntz": column.TimeType(time.Microsecond), "timestamptz": column.TimeType(time.Microsecond),
	"timestamp_ns": column.TimeType(time.Nanosecond), "timestamptz_ns": column.TimeType(time.Nanosecond),
	"void": {Kind: column.Null}, "unknown": {Kind: column.Null},
}

// Scalar returns the text of a JSON string, number or boolean, as Type.Parse takes it.
func Scalar(raw json.RawMessage) (text string, ok bool) {
	if len(raw) == 0 || raw[0] == 'n' || raw[0] == '{' || raw[0] == '[' {
		return "", false
	}
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	return text, true
}
