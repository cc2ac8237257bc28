package arrowmat

import (
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/solve/lp"
)

// Kind is a kind of problem, spelled as in a manifest.
type Kind string

// The kinds of problem.
const (
	Covering         Kind = "covering"
	Packing          Kind = "packing"
	Mixed            Kind = "mixed"
	LinearSystem     Kind = "linear-system"
	Allocation       Kind = "allocation"
	FacilityLocation Kind = "facility-location"
	VertexCover      Kind = "vertex-cover"
	DominatingSet    Kind = "dominating-set"
	Matching         Kind = "matching"
	DensestSubgraph  Kind = "densest-subgraph"
)

// Kinds lists every kind.
func Kinds() []Kind {
	var kinds []Kind
	for _, k := range kind.All() {
		kinds = append(kinds, Kind(k.Name))
	}
	return kinds
}

// Table describes one input of a kind of problem.
type Table struct {
	Name     string
	Required bool
	// Fields has the ids first, and is in the order of a text file without a header.
	Fields []ingest.Field
}

// Tables returns the kind's inputs, edges first, or nil for an unknown kind.
// The goal matters only to Mixed, which needs costs just to minimise or maximise.
func (k Kind) Tables(goal lp.Goal) []Table {
	var tables []Table
	for _, table := range (Spec{Kind: k, Goal: goal}).tables() {
		tables = append(tables, Table{table.Name, table.Required, ingestFields(table)})
	}
	return tables
}

var objectiveNames = map[lp.Goal]string{
	lp.Feasibility: kind.Feasibility, lp.Minimize: kind.Minimize, lp.Maximize: kind.Maximize, lp.Congestion: kind.Congestion,
}

// goal is the spec's Goal where the kind has a choice, and otherwise the kind's own.
func (s Spec) goal() lp.Goal {
	name := kind.Named(string(s.Kind)).Objective(objectiveNames[s.Goal]).Name
	for goal, its := range objectiveNames {
		if its == name {
			return goal
		}
	}
	return s.Goal
}

// tables is nil for an unknown kind.
func (s Spec) tables() []kind.Table {
	k := kind.Named(string(s.Kind))
	if k == nil {
		return nil
	}
	tables := k.TablesFor(objectiveNames[s.Goal])
	for t := range tables {
		tables[t].Fields = slices.DeleteFunc(tables[t].Fields, func(f kind.Field) bool { return f.Later && s.Rules == ingest.FirstRules })
	}
	return tables
}

var (
	ingestRoles = map[kind.Role]ingest.Role{
		kind.ID: ingest.ID, kind.Number: ingest.Number, kind.LowerBound: ingest.LowerBound, kind.UpperBound: ingest.UpperBound,
		kind.PairCost: ingest.UpperBound, kind.Nullable: ingest.Nullable, kind.Ignored: ingest.Ignored,
	}
	ingestPresences = map[kind.Presence]ingest.Presence{
		kind.Required: ingest.Required, kind.Defaulted: ingest.Defaulted, kind.Optional: ingest.Optional, kind.Extra: ingest.Extra,
	}
)

func ingestFields(table kind.Table) []ingest.Field {
	fields := make([]ingest.Field, len(table.Fields))
	for f, field := range table.Fields {
		fields[f] = ingest.Field{Name: field.Name, Role: ingestRoles[field.Role], Presence: ingestPresences[field.Presence]}
	}
	return fields
}

// graphForm is the mathematics of a kind of the form kind.Graph.
type graphForm struct {
	problem func(g lp.Graph, weights []float64, vertices *loadedSpace) lp.Problem
	// size gives the dimensions of the LP that is solved for a graph.
	size func(vertices, edges int64) (nonzeros, rows, cols int64)
}

// coreShare is the part of a graph's edges that peeling seldom leaves more of.
const coreShare = 0.7

var graphForms = map[Kind]graphForm{
	VertexCover: {
		func(g lp.Graph, _ []float64, v *loadedSpace) lp.Problem {
			return &lp.VertexCover{Graph: g, Cost: v.field("cost")}
		},
		func(n, m int64) (int64, int64, int64) { return 2 * m, m, n },
	},
	DominatingSet: {
		func(g lp.Graph, _ []float64, v *loadedSpace) lp.Problem {
			return &lp.DominatingSet{Graph: g, Cost: v.field("cost")}
		},
		func(n, m int64) (int64, int64, int64) { return 2*m + n, n, n },
	},
	Matching: {
		func(g lp.Graph, weights []float64, v *loadedSpace) lp.Problem {
			return &lp.Matching{Graph: g, Weight: weights, Capacity: v.field("capacity")}
		},
		func(n, m int64) (int64, int64, int64) { return 2 * m, n, m },
	},
	DensestSubgraph: {
		func(g lp.Graph, _ []float64, _ *loadedSpace) lp.Problem { return &lp.DensestSubgraph{Graph: g} },
		func(n, m int64) (int64, int64, int64) {
			core := int64(coreShare * float64(m)) // each of its edges has a row and two columns
			return 4 * core, n + core, 2 * core
		},
	},
}
