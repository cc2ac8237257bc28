package arrowmat

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Plan is a job's inputs, listed, pinned and checked as far as their metadata allows.
type Plan struct {
	// Objects lists every input file, by table in the order of Kind.Tables and then by URI.
	Objects []ingest.Object
	// Tables sums up each table that is given, in the same order.
	Tables []TableSummary
	// Memory estimates the whole job's peak, in bytes, solving included. MostMemory allows for what metadata
	// cannot tell: how many ids there are, that a graph lists no edge twice, or
	// that a text file is longer than its start suggests.
	Memory, MostMemory int64
	Warnings           []string

	spec  Spec
	size  footprint
	edges *ingest.Table
	// spaces has the rows and then the columns, the clients and then the facilities, or the vertices.
	spaces []space
}

// TableSummary says what a plan found in one table.
type TableSummary struct {
	Name    string
	Objects int
	Bytes   int64
	// Rows is an estimate unless Exact, as it is for text files.
	Rows  int64
	Exact bool
	// Fields says for people where each field comes from, such as `cost: column "price"`.
	Fields []string
}

// space is a set of things that ids name.
type space struct {
	// name is that of the id field, and schema is the side table's.
	name   string
	schema Table
	// side is nil if that table is not given.
	side *ingest.Table
	// ids describes all the columns with these ids, and edgeIDs those in edges.
	ids, edgeIDs ingest.IDType
}

// NewPlan lists and pins the inputs and checks their schemas. It reads only metadata and the start of
// text files. It does not apply spec.MemoryLimit; Fits and Load do.
func NewPlan(ctx context.Context, st store.Store, spec Spec) (*Plan, error) {
	schemas := spec.Kind.Tables(spec.Goal)
	if err := checkSpec(spec, schemas); err != nil {
		return nil, err
	}
	if spec.Threads <= 0 {
		spec.Threads = runtime.GOMAXPROCS(0)
	}
	p := &Plan{spec: spec}
	for _, name := range spec.Kind.spaces() {
		p.spaces = append(p.spaces, space{name: name})
	}
	for i, schema := range schemas {
		table, err := p.open(ctx, st, schema)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			p.edges = table
			continue
		}
		s := &p.spaces[slices.Index(spec.Kind.spaces(), schema.Fields[0].Name)]
		s.schema, s.side = schema, table
	}
	if err := p.matchIDs(); err != nil {
		return nil, err
	}
	if err := p.checkBounds(); err != nil {
		return nil, err
	}
	p.estimate()
	return p, nil
}

func checkSpec(spec Spec, schemas []Table) error {
	if schemas == nil {
		return fault.Usage.Errorf("%q is not a kind of problem; the kinds are %v", spec.Kind, Kinds())
	}
	if !slices.Contains([]Duplicates{"", Refuse, Sum, Min, Max}, spec.Duplicates) {
		return fault.Usage.Errorf("duplicates cannot be %q; write error, sum, min or max", spec.Duplicates)
	}
	for i, source := range spec.Sources {
		if !slices.ContainsFunc(schemas, func(t Table) bool { return t.Name == source.Table }) {
			return fault.Usage.Errorf("a %s problem has no table %q; remove it", spec.Kind, source.Table)
		}
		if spec.source(source.Table) != i {
			return fault.Usage.Errorf("the table %s is given twice; list all its paths under one", source.Table)
		}
	}
	for _, schema := range schemas {
		if schema.Required && spec.source(schema.Name) < 0 {
			return fault.Usage.Errorf("this %s problem needs the table %s; add it under inputs", spec.Kind, schema.Name)
		}
	}
	return nil
}

func (s Spec) source(table string) int {
	return slices.IndexFunc(s.Sources, func(source ingest.Source) bool { return source.Table == table })
}

// open returns nil for a table that is not given.
func (p *Plan) open(ctx context.Context, st store.Store, schema Table) (*ingest.Table, error) {
	source := p.spec.source(schema.Name)
	if source < 0 {
		return nil, nil
	}
	table, err := ingest.Open(ctx, st, p.spec.Sources[source], schema.Fields)
	if err != nil {
		return nil, err
	}
	summary := TableSummary{Name: table.Name, Objects: len(table.Objects), Rows: table.Rows, Exact: table.Exact}
	for _, object := range table.Objects {
		summary.Bytes += object.Bytes
	}
	for _, binding := range table.Bindings {
		summary.Fields = append(summary.Fields, binding.Name+": "+describe(binding))
	}
	p.Objects, p.Tables = append(p.Objects, table.Objects...), append(p.Tables, summary)
	p.Warnings = append(p.Warnings, table.Warnings...)
	return table, nil
}

func describe(b ingest.Binding) string {
	switch {
	case b.Role == ingest.Ignored:
		return "not used"
	case b.Column != "":
		return fmt.Sprintf("column %q", b.Column)
	case math.IsInf(b.Constant, 1), b.Role == ingest.LowerBound && b.Constant == 0:
		return "none"
	}
	return fmt.Sprintf("constant %v", b.Constant)
}

// spaceOf returns the space of the first or second id in edges.
func (p *Plan) spaceOf(field int) int { return min(field, len(p.spaces)-1) }

func (p *Plan) matchIDs() (err error) {
	for field := range 2 {
		s := &p.spaces[p.spaceOf(field)]
		if s.edgeIDs, err = s.edgeIDs.Merge(p.edges.Bindings[field].IDs); err != nil {
			return err
		}
	}
	for i := range p.spaces {
		s := &p.spaces[i]
		if s.ids = s.edgeIDs; s.side != nil {
			if s.ids, err = s.ids.Merge(s.side.Bindings[0].IDs); err != nil {
				return err
			}
		}
		if warning := s.ids.Warning(); warning != "" {
			p.Warnings = append(p.Warnings, warning)
		}
	}
	return nil
}

// checkBounds refuses a mixed problem whose rows table bounds nothing, as both columns are then misnamed.
func (p *Plan) checkBounds() error {
	if p.spec.Kind != Mixed {
		return nil
	}
	rows := p.spaces[0].side
	for _, bound := range rows.Bindings[1:] {
		if _, mapped := p.spec.Sources[p.spec.source(rows.Name)].Columns[bound.Name]; mapped || bound.Column != "" {
			return nil
		}
	}
	return fault.Data.Errorf(`%s: it has neither a column "lower" nor a column "upper"; under rows write columns: {lower: YOUR_COLUMN, upper: YOUR_COLUMN}`,
		rows.Objects[0].URI)
}
