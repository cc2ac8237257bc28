// Package ingest turns stored objects into Arrow record batches. It lists a table's files, tells
// their formats by content, maps their columns to fields and checks every value.
//
// Whatever is broken or ambiguous is an error that names the file, the place and the fix.
package ingest

import (
	"math"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// Source says where one table is and how to read it.
type Source struct {
	// Table is the table's name, such as "edges".
	Table string
	// Paths lists absolute files, folders and globs, local or s3://.
	Paths []string
	// Columns maps field names to their values. Any other field is read from the column of its own name.
	Columns map[string]Mapping
	// Names gives the columns of text files that have no header.
	Names []string
	// Snapshot pins a Delta version or an Iceberg snapshot. Empty means the current one.
	Snapshot string
	// Where keeps only the rows that have these values in these columns.
	Where map[string]string
	// Graph says that the rows are undirected edges on one set of vertices. A symmetric matrix then gives
	// each edge once, and a file that says it is bipartite is refused.
	Graph bool
	// RoundOff is the size up to which a negative number is read as 0. Table.RoundedUp tells of those, so that
	// the caller can hold them against the rest of their column.
	RoundOff float64
	Rules    Rules
}

// Rules is an edition of the rules by which files are read. A stored result is checked by the edition
// that it was written under.
type Rules int

// The editions.
const (
	LatestRules Rules = iota
	// FirstRules ignore commit lists and what a text file declares about itself, take a line of counts
	// for a row and 1e+05 for a string, and merge the folders row=1 and row=1.0.
	FirstRules
	// SecondRules take a shell's rules and counts and pandas' 0,1,2 for rows, 1E3 and 007 for integers,
	// a duration or a period for the integer that stores it, and a date in Where for its midnight.
	SecondRules
)

func (r Rules) edition() column.Edition {
	switch r {
	case FirstRules:
		return column.FirstEdition
	case SecondRules:
		return column.SecondEdition
	}
	return column.Latest
}

// Mapping takes a field from the named column or, if Column is empty, sets it to Constant.
// The constant +Inf means no bound.
type Mapping struct {
	Column   string
	Constant float64
	// Omit leaves the field's column out, so that the field is Absent.
	Omit bool
}

// Object is one input file, pinned to the version that is read.
type Object struct {
	Table   string
	URI     string
	Bytes   int64
	Version string
}

// Role says what a field holds, and so which values it accepts.
type Role int

// The roles of a field. Those that take a null take NaN for one.
const (
	ID         Role = iota // an integer, a string, a UUID, a date or a timestamp
	Number                 // finite and non-negative
	LowerBound             // a Number, or null for none, which is read as 0
	UpperBound             // a Number, or null or +Inf for none, which is read as +Inf
	Signed                 // finite
	Ignored                // never read, and never taken for a misnamed field
	Nullable               // a Number, or null, which is read as NaN
	Gain                   // an UpperBound, for which −Inf is none too
)

// Presence says what happens to a field that has neither a column nor a mapping.
type Presence int

// A table may lack a field that is not Required. If it has an unmapped numeric column as well,
// that is an error for a Defaulted field and a warning for an Optional one.
const (
	Required  Presence = iota
	Defaulted          // the field is 1
	Optional           // the field is a bound, and there is none
	Extra              // as Optional, but so seldom given that no unmapped column is taken for it
)

// Field is one column of a table as batchlp knows it.
type Field struct {
	Name     string
	Role     Role
	Presence Presence
}

// Absent returns the value of a field that is not Required, where a table lacks it.
func (f Field) Absent() float64 {
	switch {
	case f.Presence == Defaulted:
		return 1
	case f.Role == UpperBound:
		return math.Inf(1)
	}
	return 0
}
