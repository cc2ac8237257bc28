package arrowmat

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/solve/lp"
)

// open lists and pins the files of a table that is given.
func (p *Plan) open(ctx context.Context, st store.Store, schema kind.Table) (*ingest.Table, error) {
	source := p.spec.source(schema.Name)
	source.Rules, source.Graph = p.spec.Rules, p.kind.Form == kind.Graph && schema.Name == "edges"
	source.RoundOff = mostRoundOff
	fields := ingestFields(schema)
	for f, field := range schema.Fields {
		if field.Role == kind.PairCost && p.spec.Goal == lp.Maximize {
			fields[f].Role = ingest.Gain
		}
	}
	table, err := ingest.Open(ctx, st, source, fields)
	if err != nil {
		return nil, err
	}
	summary := TableSummary{
		Name: table.Name, Objects: len(table.Objects), Rows: table.Rows, Exact: table.Exact,
		Fields: describe(schema, table.Bindings), Snapshot: table.Snapshot,
	}
	for _, object := range table.Objects {
		summary.Bytes += object.Bytes
	}
	p.Objects, p.Tables = append(p.Objects, table.Objects...), append(p.Tables, summary)
	p.Warnings, p.Revisions = append(p.Warnings, table.Warnings...), append(p.Revisions, table.Revisions...)
	for f, b := range table.Bindings {
		if schema.Fields[f].Later && b.Column != "" {
			p.Revisions = append(p.Revisions, fmt.Sprintf("%s: the first release ignored the column %q", p.where(table.Name), b.Column))
		}
		if b.Unread != "" {
			p.Warnings = append(p.Warnings, fmt.Sprintf(
				"%s: the column %q is ignored, as the objective is %s; write objective: minimize or maximize to use it, or under %s columns: {%s: null}",
				p.where(table.Name), b.Unread, objectiveNames[p.spec.Goal], table.Name, b.Name))
		}
	}
	return table, nil
}

// openSide binds the fields of a space's table, which may be left out or have only constants.
func (p *Plan) openSide(ctx context.Context, st store.Store, s *space) (err error) {
	source := p.spec.source(s.schema.Name)
	if len(source.Paths) == 0 {
		if s.bindings, err = bindConstants(source, s.schema); err == nil && source.Table != "" {
			p.Tables = append(p.Tables, TableSummary{Name: source.Table, Exact: true, Fields: describe(s.schema, s.bindings)[1:]})
		}
		return err
	}
	if s.side, err = p.open(ctx, st, s.schema); err != nil {
		return err
	}
	s.bindings = s.side.Bindings
	// A table that must be given, and yet has none of its fields, has them under other names.
	isLeftOut := func(b ingest.Binding) bool {
		_, mapped := source.Columns[b.Name]
		return b.Omit && !mapped
	}
	for f, field := range s.schema.Fields {
		if from := s.schema.Index(field.DefaultFrom); from >= 0 && s.bindings[f].Column != "" && isLeftOut(s.bindings[from]) {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: it has a %s but no %s, so costs are not multiplied by %[2]s; "+
				"under %[4]s write columns: {%[3]s: %[5]q} if they are per unit, or {%[3]s: 1} if they are for all of it",
				p.where(source.Table), field.Name, field.DefaultFrom, source.Table, s.bindings[f].Column))
		}
	}
	if s.schema.Required && !slices.ContainsFunc(s.bindings[1:], func(b ingest.Binding) bool { return !isLeftOut(b) }) {
		return fault.Data.Errorf(`%s: it has neither a column "lower" nor a column "upper"; under %s write columns: {lower: YOUR_COLUMN, upper: YOUR_COLUMN}`,
			p.where(source.Table), source.Table)
	}
	return nil
}

// bindConstants is for a table without files. Its ids are those in edges.
func bindConstants(source ingest.Source, schema kind.Table) ([]ingest.Binding, error) {
	for _, name := range slices.Sorted(maps.Keys(source.Columns)) {
		f, mapping := schema.Index(name), source.Columns[name]
		switch {
		case f < 1 || mapping.Column != "":
			return nil, fault.Usage.Errorf("%s has no path, so it takes only constants for its numbers; give a path, or remove %s", schema.Name, name)
		case !(mapping.Constant >= 0) || math.IsInf(mapping.Constant, 1) && schema.Fields[f].Role != kind.UpperBound:
			return nil, fault.Usage.Errorf("%s: %s cannot be the constant %v; give a finite number that is not negative", schema.Name, name, mapping.Constant)
		}
	}
	var bindings []ingest.Binding
	for _, field := range ingestFields(schema) {
		mapping, mapped := source.Columns[field.Name]
		mapping.Omit = mapping.Omit || !mapped
		if mapping.Omit && field.Role != ingest.ID && field.Presence == ingest.Required {
			return nil, fault.Usage.Errorf("%s needs its %s; give the table a path, or write columns: {%[2]s: NUMBER}", schema.Name, field.Name)
		}
		bindings = append(bindings, ingest.Binding{Field: field, Mapping: mapping})
	}
	return bindings, nil
}

// describe says for people where each field comes from.
func describe(schema kind.Table, bindings []ingest.Binding) (lines []string) {
	for f, b := range bindings {
		field, constant := schema.Fields[f], b.Constant
		if b.Omit {
			constant = field.Default
		}
		from := fmt.Sprintf("constant %v", constant)
		switch {
		case field.Role == kind.Ignored:
			from = "not used"
		case b.Column != "":
			from = fmt.Sprintf("column %q", b.Column)
		case b.Omit && field.DefaultFrom != "":
			from = "as " + field.DefaultFrom
		case math.IsInf(constant, 1), field.Role == kind.LowerBound && constant == 0:
			from = "none"
		}
		lines = append(lines, b.Name+": "+from)
	}
	return lines
}
