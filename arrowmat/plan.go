package arrowmat

import (
	"context"
	"runtime"
	"slices"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/kind"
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
	// that a text file is longer than its start suggests. With Spec.Ranks both are for one rank.
	Memory, MostMemory int64
	Warnings           []string
	// Revisions say what earlier rules made of the inputs, where no warning does.
	Revisions []string

	spec  Spec
	size  sizes
	kind  *kind.Kind
	edges *ingest.Table
	// spaces has an entry for each of the kind's Sets.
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
	// Snapshot is the version of a Delta or Iceberg table, and empty for plain files.
	Snapshot string
}

// space is a set of things that ids name.
type space struct {
	// name is that of the id field, and schema is the side table's.
	name   string
	schema kind.Table
	// side is nil if that table has no files. bindings has an entry for each of its fields all the same.
	side     *ingest.Table
	bindings []ingest.Binding
	// ids describes all the columns with these ids, and edgeIDs those in edges.
	ids, edgeIDs ingest.IDType
}

// NewPlan lists and pins the inputs and checks their schemas. It reads only metadata and the start of
// text files. It does not apply spec.MemoryLimit; Fits and Load do.
//
// With spec.Ranks it is collective, as are Measure and Load. All ranks get the same plan or the same error.
func NewPlan(ctx context.Context, st store.Store, spec Spec) (*Plan, error) {
	p, err := openTables(ctx, st, spec)
	if err := agree(spec.Ranks, err); err != nil {
		return nil, err
	}
	if err := p.checkSameInputs(); err != nil {
		return nil, err
	}
	p.estimate()
	return p, nil
}

func openTables(ctx context.Context, st store.Store, spec Spec) (*Plan, error) {
	schemas := spec.tables()
	if err := checkSpec(spec, schemas); err != nil {
		return nil, err
	}
	if spec.Goal = spec.goal(); spec.Threads <= 0 {
		spec.Threads = runtime.GOMAXPROCS(0)
	}
	p := &Plan{spec: spec, kind: kind.Named(string(spec.Kind))}
	var err error
	if p.edges, err = p.open(ctx, st, schemas[0]); err != nil {
		return nil, err
	}
	for _, set := range p.kind.Sets {
		p.spaces = append(p.spaces, space{name: set.Field})
	}
	for _, schema := range schemas[1:] {
		s := &p.spaces[slices.IndexFunc(p.spaces, func(s space) bool { return s.name == schema.Fields[0].Name })]
		s.schema = schema
		if err := p.openSide(ctx, st, s); err != nil {
			return nil, err
		}
	}
	return p, p.matchIDs()
}

// NeedsAuto names what the job has that the paper's algorithms do not cover, such as "facilities.capacity".
func (p *Plan) NeedsAuto() (names []string) {
	for _, s := range p.spaces {
		for f, b := range s.bindings {
			if field := s.schema.Fields[f]; field.NeedsAuto && !b.Omit && (b.Column != "" || b.Constant != field.Default) {
				names = append(names, s.schema.Name+"."+field.Name)
			}
		}
	}
	if p.kind.Form == kind.Siting && p.spec.MaxOpen > 0 {
		names = append(names, "max_open")
	}
	return names
}

// edgeFields lists the fields of edges that follow its ids.
func (p *Plan) edgeFields() []kind.Field { return p.spec.tables()[0].Fields[2:] }

// where names a table's place, for a message.
func (p *Plan) where(table string) string {
	if i := slices.IndexFunc(p.Objects, func(o ingest.Object) bool { return o.Table == table }); i >= 0 {
		return p.Objects[i].URI
	}
	if paths := p.spec.source(table).Paths; len(paths) > 0 {
		return paths[0]
	}
	return table
}

// spaceOf returns the space of the first or second id in edges.
func (p *Plan) spaceOf(field int) int { return min(field, len(p.spaces)-1) }

// dividedSpace is the one whose ids ranks share out, or −1 for a kind that runs only on one machine.
func (p *Plan) dividedSpace() int { return dividedSpace(p.kind) }

func dividedSpace(k *kind.Kind) int {
	switch k.Form {
	case kind.Matrix:
		return 1
	case kind.Pairs:
		return 0
	}
	return -1
}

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
