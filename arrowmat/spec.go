// Package arrowmat turns a job's tables into an lp.Problem, and vectors to and from tables keyed by
// the user's ids.
//
// Rows, columns and vertices are numbered in the order of their ids, so positions do not depend on
// the thread count, the file format or how the data is split into parts.
package arrowmat

import (
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// Spec says what to load.
type Spec struct {
	Kind Kind
	// Goal is read only for Mixed and Allocation.
	Goal       lp.Goal
	Slack      lp.Slack
	Duplicates Duplicates
	// MaxOpen is read only for FacilityLocation. Zero means no limit.
	MaxOpen int
	// Round says that a whole-number plan will be sought, whose memory then counts in the estimate.
	Round bool
	// Sources has one entry for each table that is given, in any order. A table other than edges
	// may have no Paths, and only constants.
	Sources []ingest.Source
	// Rules is the edition by which all of them are read.
	Rules ingest.Rules
	// Threads is the number of threads. Zero means GOMAXPROCS.
	Threads int
	// MemoryLimit is the most bytes that the whole job may need, or each rank of it.
	// With zero, loading must only fit the machine.
	MemoryLimit int64
	// Progress, unless nil, is called while loading, by one goroutine at a time.
	Progress func(Progress)
	// Ranks is set only in batchlp-mpi. Planning and loading are then collective, and give one rank's part.
	Ranks *ranks.Group
}

func checkSpec(spec Spec, schemas []kind.Table) error {
	if schemas == nil {
		return fault.Usage.Errorf("%q is not a kind of problem; the kinds are %v", spec.Kind, Kinds())
	}
	if kind.Named(string(spec.Kind)).Chooses() && spec.goal() != spec.Goal {
		return fault.Usage.Errorf("%s cannot have the goal %d; choose Minimize or Maximize", spec.Kind, spec.Goal)
	}
	if spec.Ranks != nil && dividedSpace(kind.Named(string(spec.Kind))) < 0 {
		return fault.Usage.Errorf("a %s problem runs only on one machine; run it with batchlp", spec.Kind)
	}
	if !slices.Contains([]Duplicates{"", Refuse, Sum, Min, Max}, spec.Duplicates) {
		return fault.Usage.Errorf("duplicates cannot be %q; write error, sum, min or max", spec.Duplicates)
	}
	given := map[string]bool{}
	for _, source := range spec.Sources {
		if !slices.ContainsFunc(schemas, func(t kind.Table) bool { return t.Name == source.Table }) {
			return fault.Usage.Errorf("a %s problem has no table %q; remove it", spec.Kind, source.Table)
		}
		if given[source.Table] {
			return fault.Usage.Errorf("the table %s is given twice; list all its paths under one", source.Table)
		}
		given[source.Table] = true
	}
	for _, schema := range schemas {
		if schema.Required && !given[schema.Name] {
			return fault.Usage.Errorf("this %s problem needs the table %s; add it under inputs", spec.Kind, schema.Name)
		}
	}
	return nil
}

// source is empty for a table that is not given.
func (s Spec) source(table string) ingest.Source {
	if i := slices.IndexFunc(s.Sources, func(source ingest.Source) bool { return source.Table == table }); i >= 0 {
		return s.Sources[i]
	}
	return ingest.Source{}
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

// Progress counts what has been read, over all tables and ranks.
type Progress struct {
	// Table is the one being read.
	Table             string
	Rows              int64
	Bytes, TotalBytes int64
}
