package arrowmat

import (
	"github.com/batchlp/batchlp/ingest"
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
	FacilityLocation Kind = "facility-location"
	VertexCover      Kind = "vertex-cover"
	DominatingSet    Kind = "dominating-set"
	Matching         Kind = "matching"
	DensestSubgraph  Kind = "densest-subgraph"
)

// Kinds lists every kind.
func Kinds() []Kind {
	return []Kind{Covering, Packing, Mixed, LinearSystem, FacilityLocation, VertexCover, DominatingSet, Matching, DensestSubgraph}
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
	var (
		row, col, vertex = id("row"), id("col"), id("vertex")
		source, target   = id("source"), id("target")
		client, facility = id("client"), id("facility")
		lower            = ingest.Field{Name: "lower", Role: ingest.LowerBound, Presence: ingest.Optional}
		upper            = ingest.Field{Name: "upper", Role: ingest.UpperBound, Presence: ingest.Optional}
		matrix           = required("edges", row, col, defaulted("value"))
		cols             = optional("cols", col, defaulted("cost"), upper, lower)
	)
	switch k {
	case Covering:
		return []Table{matrix, optional("rows", row, defaulted("lower")), cols}
	case Packing:
		upper.Presence = ingest.Defaulted
		return []Table{matrix, optional("rows", row, upper), cols}
	case Mixed:
		cols = required("cols", col, number("cost"), upper, lower)
		if goal != lp.Minimize && goal != lp.Maximize {
			cols = optional("cols", col, ingest.Field{Name: "cost", Role: ingest.Ignored, Presence: ingest.Optional}, upper, lower)
		}
		return []Table{matrix, required("rows", row, lower, upper), cols}
	case LinearSystem:
		return []Table{matrix, required("rows", row, number("rhs")), optional("cols", col, upper, lower)}
	case FacilityLocation:
		return []Table{
			required("edges", client, facility, number("cost")),
			required("facilities", facility, number("cost"), limit("capacity"), lower, upper),
			optional("clients", client, defaulted("weight"), limit("demand"), limit("penalty")),
		}
	case VertexCover, DominatingSet:
		return []Table{required("edges", source, target), optional("vertices", vertex, defaulted("cost"))}
	case Matching:
		return []Table{
			required("edges", source, target, defaulted("weight")),
			optional("vertices", vertex, defaulted("capacity")),
		}
	case DensestSubgraph:
		return []Table{required("edges", source, target)}
	}
	return nil
}

func (k Kind) isGraph() bool {
	return k == VertexCover || k == DominatingSet || k == Matching || k == DensestSubgraph
}

// spaces names the sets of things that the two ids of an edge come from.
func (k Kind) spaces() []string {
	switch {
	case k.isGraph():
		return []string{"vertex"}
	case k == FacilityLocation:
		return []string{"client", "facility"}
	}
	return []string{"row", "col"}
}

func required(name string, fields ...ingest.Field) Table { return Table{name, true, fields} }
func optional(name string, fields ...ingest.Field) Table { return Table{name, false, fields} }

func id(name string) ingest.Field     { return ingest.Field{Name: name, Role: ingest.ID} }
func number(name string) ingest.Field { return ingest.Field{Name: name, Role: ingest.Number} }

func defaulted(name string) ingest.Field {
	return ingest.Field{Name: name, Role: ingest.Number, Presence: ingest.Defaulted}
}

func limit(name string) ingest.Field {
	return ingest.Field{Name: name, Role: ingest.UpperBound, Presence: ingest.Optional}
}
