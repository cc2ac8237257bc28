package kind

import (
	"math"
	"slices"
)

// Table describes one input.
type Table struct {
	Name     string
	Required bool
	// Fields has the ids first, and is in the order of a text file without a header.
	Fields []Field
}

// Field describes one column of a table.
type Field struct {
	Name     string
	Role     Role
	Presence Presence
	// Default is the value where the column is left out, unless DefaultFrom names a field to copy.
	Default     float64
	DefaultFrom string
	// Later marks a field that the first edition of the reading rules does not have.
	Later bool
	// NeedsAuto marks a field that the paper's algorithms do not cover.
	NeedsAuto bool
}

// Role says which values a field takes.
type Role int

// The roles. Every number is finite and non-negative, but for what is said here.
const (
	ID         Role = iota
	Number          // never null
	LowerBound      // null is 0
	UpperBound      // null and +Inf are none
	PairCost        // null and +Inf mean that there is no such pair
	Nullable        // null is the field's default
	Cost            // a Number under Minimize and Maximize; other objectives make it Ignored
	Ignored         // never read
)

// Presence says what happens where a table lacks a field's column, and has one that nothing is mapped to.
type Presence int

// The presences.
const (
	Required  Presence = iota // the column must be there
	Defaulted                 // an error, as the spare column is likely the field
	Optional                  // a warning
	Extra                     // nothing, as the field is seldom given
)

// TablesFor returns the tables as a job with that objective reads them. A table of nothing but costs
// and bounds is required only where the costs count.
func (k *Kind) TablesFor(objective string) []Table {
	name := k.Objective(objective).Name
	tables := slices.Clone(k.Tables)
	for t := range tables {
		table := &tables[t]
		table.Fields = slices.Clone(table.Fields)
		for f := range table.Fields {
			switch field := &table.Fields[f]; {
			case field.Role != Cost:
			case name == Minimize || name == Maximize:
				field.Role = Number
			default:
				field.Role, field.Presence, table.Required = Ignored, Optional, false
			}
		}
	}
	return tables
}

// Index returns the place of the named field, or −1.
func (t Table) Index(field string) int {
	return slices.IndexFunc(t.Fields, func(f Field) bool { return f.Name == field })
}

func required(name string, fields ...Field) Table { return Table{name, true, fields} }
func optional(name string, fields ...Field) Table { return Table{name, false, fields} }

func id(name string) Field { return Field{Name: name, Role: ID} }

// given is a field that must be there. Its Default is only the value that takes no memory to hold.
func given(name string, role Role) Field { return Field{Name: name, Role: role, Default: 1} }

func one(name string, role Role, presence Presence) Field {
	return Field{Name: name, Role: role, Presence: presence, Default: 1}
}

func floor(presence Presence) Field {
	return Field{Name: "lower", Role: LowerBound, Presence: presence}
}

func ceiling(name string, presence Presence) Field {
	return Field{Name: name, Role: UpperBound, Presence: presence, Default: math.Inf(1)}
}

func (f Field) later() Field {
	f.Later = true
	return f
}

func (f Field) needsAuto() Field {
	f.NeedsAuto = true
	return f
}
