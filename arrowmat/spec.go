// Package arrowmat turns a job's tables into an lp.Problem, and vectors to and from tables keyed by
// the user's ids.
//
// Rows, columns and vertices are numbered in the order of their ids, so positions do not depend on
// the thread count, the file format or how the data is split into parts.
package arrowmat

import (
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/solve/lp"
)

// Spec says what to load.
type Spec struct {
	Kind Kind
	// Goal is read only for Mixed.
	Goal       lp.Goal
	Slack      lp.Slack
	Duplicates Duplicates
	// MaxOpen is read only for FacilityLocation. Zero means no limit.
	MaxOpen int
	// Sources has one entry for each table that is given, in any order.
	Sources []ingest.Source
	// Threads is the number of threads. Zero means GOMAXPROCS.
	Threads int
	// MemoryLimit is the most bytes that the whole job may need. With zero, loading must only fit the machine.
	MemoryLimit int64
	// Progress, unless nil, is called while loading, by one goroutine at a time.
	Progress func(Progress)
}

// Duplicates says what becomes of a pair that edges lists twice. It is spelled as in a manifest,
// and the empty value means Refuse.
type Duplicates string

// The ways to treat a repeated pair.
const (
	Refuse Duplicates = "error" // except that a graph may repeat an edge with the same weight
	Sum    Duplicates = "sum"
	Min    Duplicates = "min"
	Max    Duplicates = "max"
)

// Progress counts what has been read, over all tables.
type Progress struct {
	// Table is the one being read.
	Table             string
	Rows              int64
	Bytes, TotalBytes int64
}
