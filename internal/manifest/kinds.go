package manifest

import (
	"maps"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/solve/lp"
)

var goals = map[string]lp.Goal{
	"feasibility": lp.Feasibility, "minimize": lp.Minimize, "maximize": lp.Maximize, "congestion": lp.Congestion,
}

var slackModes = map[string]lp.Slack{
	"auto": lp.SlackAuto, "none": lp.SlackNone, "packing": lp.SlackPacking, "covering": lp.SlackCovering,
}

// Spec says what to load for the job, with its own Threads and MemoryLimit.
func (m *Manifest) Spec() arrowmat.Spec {
	spec := arrowmat.Spec{
		Kind: arrowmat.Kind(m.Problem), Goal: goals[m.Objective], Duplicates: arrowmat.Duplicates(m.Duplicates),
		Slack: slackModes[m.Slack], MaxOpen: m.MaxOpen, Threads: m.Threads, MemoryLimit: int64(m.MemoryLimit),
	}
	for _, name := range slices.Sorted(maps.Keys(m.Inputs)) {
		table := m.Inputs[name]
		source := ingest.Source{Table: name, Paths: table.Path, Names: table.Names, Columns: map[string]ingest.Mapping{}}
		for field, column := range table.Columns {
			source.Columns[field] = ingest.Mapping{Column: column.Name, Constant: column.Constant}
		}
		spec.Sources = append(spec.Sources, source)
	}
	return spec
}

// impliedObjective is "" where the manifest chooses.
func impliedObjective(kind arrowmat.Kind) string {
	switch kind {
	case arrowmat.Mixed:
		return ""
	case arrowmat.LinearSystem:
		return "feasibility"
	case arrowmat.Packing, arrowmat.Matching, arrowmat.DensestSubgraph:
		return "maximize"
	}
	return "minimize"
}

// whyNoRounding is "" for the kinds that take `round`.
func whyNoRounding(kind arrowmat.Kind) string {
	switch kind {
	case arrowmat.DensestSubgraph:
		return "its primal is already a set of vertices"
	}
	return ""
}

func problemNames() []string {
	return namesOf(arrowmat.Kinds(), func(k arrowmat.Kind) string { return string(k) })
}

func tableNames(tables []arrowmat.Table) []string {
	return namesOf(tables, func(t arrowmat.Table) string { return t.Name })
}

func fieldNames(table arrowmat.Table) []string {
	return namesOf(table.Fields, func(f ingest.Field) string { return f.Name })
}

func namesOf[T any](things []T, name func(T) string) []string {
	names := make([]string, len(things))
	for i, thing := range things {
		names[i] = name(thing)
	}
	return names
}
