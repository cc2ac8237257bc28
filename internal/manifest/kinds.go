package manifest

import (
	"maps"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/solve/lp"
)

var goals = map[string]lp.Goal{
	kind.Feasibility: lp.Feasibility, kind.Minimize: lp.Minimize, kind.Maximize: lp.Maximize, kind.Congestion: lp.Congestion,
}

var slackModes = map[string]lp.Slack{
	"auto": lp.SlackAuto, "none": lp.SlackNone, "packing": lp.SlackPacking, "covering": lp.SlackCovering,
}

// Kind describes the job's problem. It is nil only for a stored manifest of a kind that this release lacks.
func (m *Manifest) Kind() *kind.Kind { return kind.Named(m.Problem) }

// Spec says what to load for the job, with its own Threads and MemoryLimit.
func (m *Manifest) Spec() arrowmat.Spec {
	spec := arrowmat.Spec{
		Kind: arrowmat.Kind(m.Problem), Goal: goals[m.Objective], Slack: slackModes[m.Slack], MaxOpen: m.MaxOpen,
		Duplicates: arrowmat.Duplicates(m.Duplicates), Threads: m.Threads, MemoryLimit: int64(m.MemoryLimit),
	}
	for _, name := range slices.Sorted(maps.Keys(m.Inputs)) {
		table := m.Inputs[name]
		source := ingest.Source{
			Table: name, Paths: table.Path, Names: table.Names, Columns: map[string]ingest.Mapping{},
			Snapshot: table.Snapshot, Where: table.Where,
		}
		for field, column := range table.Columns {
			source.Columns[field] = ingest.Mapping{Column: column.Name, Constant: column.Constant}
			if column == null && m.role(name, field) != kind.UpperBound {
				source.Columns[field] = ingest.Mapping{Omit: true}
			}
		}
		spec.Sources = append(spec.Sources, source)
	}
	return spec
}

// role is kind.Ignored for a field that the job's kind lacks.
func (m *Manifest) role(table, field string) kind.Role {
	if k := m.Kind(); k != nil {
		for _, t := range k.Tables {
			if f := t.Index(field); t.Name == table && f >= 0 {
				return t.Fields[f].Role
			}
		}
	}
	return kind.Ignored
}

func problemNames() []string {
	return namesOf(kind.All(), func(k *kind.Kind) string { return k.Name })
}

func objectiveNames(k *kind.Kind) []string {
	return namesOf(k.Objectives, func(o kind.Objective) string { return o.Name })
}

func tableNames(tables []kind.Table) []string {
	return namesOf(tables, func(t kind.Table) string { return t.Name })
}

func fieldNames(table kind.Table) []string {
	return namesOf(table.Fields, func(f kind.Field) string { return f.Name })
}

func namesOf[T any](things []T, name func(T) string) []string {
	names := make([]string, len(things))
	for i, thing := range things {
		names[i] = name(thing)
	}
	return names
}
