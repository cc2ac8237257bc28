package column

import (
	"encoding/json"
	"slices"
	"strings"
)

// This file reads what data frames record beside their columns.

// Meaning says what a column of integers or of 16 bytes stands for. At most one field is set.
type Meaning struct {
	Duration bool
	// Period is the frequency of a pandas period, such as "M".
	Period string
	// Wide is Int or Uint for little-endian integers of 128 bits.
	Wide Kind
}

// Counter is pandas' RangeIndex. Its Name may be empty.
type Counter struct {
	Name              string
	Start, Stop, Step int64
}

// rows is how many numbers the counter has.
func (c *Counter) rows() int64 {
	switch {
	case c.Step > 0 && c.Stop > c.Start:
		return (c.Stop-c.Start-1)/c.Step + 1
	case c.Step < 0 && c.Stop < c.Start:
		return (c.Stop-c.Start+1)/c.Step + 1
	}
	return 0
}

type pandasFrame struct {
	// An index is the name of its column or, if it is a range, an object.
	Index   []json.RawMessage `json:"index_columns"`
	Columns []struct {
		Field string `json:"field_name"`
		Type  string `json:"numpy_type"`
	}
}

// ReadPandasIndex finds the index that pandas' metadata describes.
func (f *File) ReadPandasIndex(metadata []byte) {
	var frame pandasFrame
	_ = json.Unmarshal(metadata, &frame) // What cannot be read describes nothing.
	for _, entry := range frame.Index {
		var (
			name    string
			counter Counter
		)
		if json.Unmarshal(entry, &name) == nil {
			if c := f.Named(name); c != nil {
				c.Index = true
			}
		} else if json.Unmarshal(entry, &counter) == nil && counter.rows() == f.Rows { // A file may have only part of the frame.
			f.Counter = &counter
		}
	}
}

// ReadFrameTypes finds meanings in the metadata of pandas and Spark. It is for files without an Arrow
// schema, since a table that Arrow has cast keeps that metadata as it was.
func (f *File) ReadFrameTypes(pandas, spark []byte) {
	var (
		frame  pandasFrame
		schema struct{ Fields []struct{ Name, Type string } }
	)
	_ = json.Unmarshal(pandas, &frame) // What cannot be read describes nothing.
	_ = json.Unmarshal(spark, &schema) // A nested type is no string, and is passed over.
	mean := func(name, typ string) {
		frequency, isPeriod := strings.CutPrefix(typ, "period[")
		switch c := f.Named(name); {
		case c == nil:
		case isPeriod:
			c.Meaning.Period = strings.TrimSuffix(frequency, "]")
		case strings.HasPrefix(typ, "timedelta64"), strings.HasPrefix(typ, "interval "):
			c.Meaning.Duration = true
		}
	}
	for _, c := range frame.Columns {
		mean(c.Field, c.Type)
	}
	for _, field := range schema.Fields {
		mean(field.Name, field.Type)
	}
}

// Named returns the column of exactly that name, or nil.
func (f *File) Named(name string) *Column {
	if c := slices.IndexFunc(f.Columns, func(c Column) bool { return c.Name == name }); c >= 0 {
		return &f.Columns[c]
	}
	return nil
}
