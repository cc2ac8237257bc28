package ingest

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/listing"
	"github.com/batchlp/batchlp/ingest/internal/textfile"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const maxWarnings = 10

// Table is a source whose files are listed and pinned, and whose columns are matched to fields.
type Table struct {
	Name    string
	Objects []Object
	// Bindings has an entry for each field, in order.
	Bindings []Binding
	// Rows is an estimate unless Exact. Bytes counts what Scan fetches.
	Rows, Bytes int64
	Exact       bool
	Warnings    []string
	// Revisions say what earlier Rules made of the files, where no warning does.
	Revisions []string
	// Snapshot is the version of a Delta or Iceberg table that is read, or empty. As Source.Snapshot, it
	// gives the same rows again.
	Snapshot string

	store store.Store
	parts []*part
	rules Rules
	where map[string]string
	// rounded is shared with the table's copies.
	rounded *roundedUp
	// reader and readers are set only in a Share.
	reader, readers int
}

// Binding says where a field's values come from: a column or, if Column is empty, a constant.
// Omit is set where that constant is the field's Absent value for want of a column.
type Binding struct {
	Field
	Mapping
	// Unread names the column that an Ignored field would have been read from, if there is one.
	Unread string
	// IDs describes the column of an ID field.
	IDs IDType
	// Min and Max enclose the values if Bounded, and Bytes is the column's rough size in memory.
	// They come from metadata, and serve only for estimates.
	Min, Max float64
	Bounded  bool
	Bytes    int64
}

// part is one file of a table.
type part struct {
	listing.Part
	file *column.File
	// inputs has an entry for each field.
	inputs []input
	pieces []column.Piece
	// filter is nil unless the rows are tested one by one.
	filter *filter
}

func (p *part) isEmpty() bool { return p.file.Exact && p.file.Rows == 0 }

// Open lists a source's files, reads their metadata and finds each field in each of them.
func Open(ctx context.Context, st store.Store, source Source, fields []Field) (*Table, error) {
	if len(source.Paths) == 0 {
		return nil, fault.Usage.Errorf("%s has no path; give a file, a folder or a glob", source.Table)
	}
	if err := checkMappings(source, fields); err != nil {
		return nil, err
	}
	t := &Table{Name: source.Table, store: st, rules: source.Rules, where: source.Where, rounded: newRoundedUp(source.RoundOff)}
	listed, err := listing.List(ctx, st, source.Paths, listing.Request{
		Query: lake.Query{Snapshot: source.Snapshot, Where: source.Where, Edition: source.Rules.edition()}, Wanted: t.mayMatch,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Table, err)
	}
	if t.Snapshot = listed.Snapshot; t.rules == LatestRules {
		t.Revisions = listed.Revisions
	}
	for _, warning := range listed.Warnings {
		t.warn(t.Name + ": " + warning)
	}
	hints := textHints(source, fields)
	open := func(listed listing.Part) (*part, error) { return t.openPart(ctx, listed, hints) }
	if t.parts, err = lake.Each(listed.Parts, open); err != nil {
		return nil, err
	}
	if hints.Escaped = slices.ContainsFunc(t.parts, func(p *part) bool { return p != nil && p.file.Escaped }); hints.Escaped {
		// One writer made all the parts, though not every part has a cell to show how.
		if t.parts, err = lake.Each(listed.Parts, open); err != nil {
			return nil, err
		}
	}
	if t.parts = slices.DeleteFunc(t.parts, func(p *part) bool { return p == nil }); len(t.parts) == 0 {
		return nil, noMatch(t.Name, t.where)
	}
	if err := t.estimateMatches(ctx); err != nil {
		return nil, err
	}
	for _, o := range listed.Deletes {
		t.Objects = append(t.Objects, Object{t.Name, o.URI, o.Size, o.Version})
	}
	if err := t.bind(source, fields); err != nil {
		return nil, err
	}
	return t, nil
}

// openPart returns nil for a file that has no row that is asked for.
func (t *Table) openPart(ctx context.Context, listed listing.Part, hints textfile.Hints) (*part, error) {
	if !t.mayMatch(listed.Partitions) {
		return nil, nil
	}
	file, err := openFile(ctx, t.store, listed.Object, hints, listed.InTable != nil)
	if err != nil {
		return nil, err
	}
	if listed.InTable != nil {
		if file, err = listed.InTable.View(file); err != nil {
			return nil, fault.Data.Errorf("%s: %w", listed.URI, err)
		}
	}
	p := &part{Part: listed, file: file}
	switch matches, err := p.restrict(t.where, hints.Edition); {
	case err != nil:
		return nil, fault.Data.Errorf("%s: %w", p.URI, err)
	case !matches:
		return nil, nil
	}
	return p, nil
}

// OpenVector opens a file that has id columns of any names, and then a Signed column called value.
func OpenVector(ctx context.Context, st store.Store, object store.Object) (*Table, error) {
	file, err := openFile(ctx, st, object, textfile.Hints{}, false)
	if err != nil {
		return nil, err
	}
	last := len(file.Columns) - 1
	if last < 1 || file.Columns[last].Name != "value" {
		return nil, fault.Data.Errorf("%s is not a vector, which has id columns and then value: it has %s", object.URI, columnList(file))
	}
	fields := make([]Field, len(file.Columns))
	for i, c := range file.Columns {
		fields[i] = Field{Name: c.Name, Role: ID}
	}
	fields[last].Role = Signed
	t := &Table{Name: "vector", store: st, rounded: newRoundedUp(0), parts: []*part{{Part: listing.Part{Object: object}, file: file}}}
	if err := t.bind(Source{Table: t.Name}, fields); err != nil {
		return nil, err
	}
	return t, nil
}

func textHints(source Source, fields []Field) textfile.Hints {
	hints := textfile.Hints{Names: source.Names, Graph: source.Graph, Edition: source.Rules.edition()}
	for _, field := range fields {
		hints.Fields, hints.Wanted = append(hints.Fields, field.Name), append(hints.Wanted, source.columnOf(field))
		if field.Role == ID {
			hints.Keys = append(hints.Keys, source.columnOf(field))
		}
	}
	return hints
}

// bind matches the fields in each part, and makes sure that the parts agree.
func (t *Table) bind(source Source, fields []Field) error {
	for _, p := range t.parts {
		t.Objects = append(t.Objects, Object{t.Name, p.URI, p.Size, p.Version})
	}
	slices.SortStableFunc(t.Objects, func(a, b Object) int { return strings.Compare(a.URI, b.URI) })
	// Writers give empty parts any schema or none, so one counts only where there is nothing else.
	filled := slices.DeleteFunc(slices.Clone(t.parts), (*part).isEmpty)
	if len(filled) == 0 {
		described := slices.IndexFunc(t.parts, func(p *part) bool { return len(p.file.Columns) > 0 })
		if described < 0 {
			return fault.Data.Errorf("%s has no header and no rows; write it again", t.parts[0].URI)
		}
		filled = t.parts[described : described+1]
	}
	t.parts, t.Exact = filled, true
	for _, p := range t.parts {
		b := binder{source: source, fields: fields, part: p}
		if err := b.bind(); err != nil {
			return err
		}
		for _, warning := range append(b.warnings, p.file.Warnings...) {
			t.warn(p.URI + ": " + warning)
		}
		for _, revision := range p.file.Revisions {
			if len(t.Revisions) < maxWarnings {
				t.Revisions = append(t.Revisions, p.URI+": "+revision)
			}
		}
		if err := t.merge(p, fields); err != nil {
			return err
		}
		t.Rows, t.Exact = t.Rows+p.file.Rows, t.Exact && p.file.Exact
		p.split()
		for _, piece := range p.pieces {
			t.Bytes += piece.Bytes
		}
	}
	return nil
}

func (t *Table) merge(p *part, fields []Field) error {
	first := t.parts[0]
	for f, in := range p.inputs {
		own := Binding{
			Field: fields[f], Mapping: Mapping{in.Name, in.constant, in.absent}, Unread: in.unread,
			Min: in.Min, Max: in.Max, Bounded: in.Bounded, Bytes: in.Bytes,
		}
		if own.Role == ID {
			own.IDs = idTypeOf(in.Column, p.URI)
		}
		if p == first {
			t.Bindings = append(t.Bindings, own)
			continue
		}
		b := &t.Bindings[f]
		if (b.Column == "") != (own.Column == "") {
			has, lacks := first, p
			if b.Column == "" {
				has, lacks = p, first
			}
			return fault.Data.Errorf("%s has the column %q but %s does not; write all parts of %s with the same columns",
				has.URI, b.Column+own.Column, lacks.URI, t.Name)
		}
		if p.file.Positional != first.file.Positional && in.position != first.inputs[f].position {
			return fault.Data.Errorf("only one of %s and %s has a header, and it does not list the columns in their usual order; "+
				"give every part a header, or give names", first.URI, p.URI)
		}
		var err error
		if b.IDs, err = b.IDs.Merge(own.IDs); err != nil {
			return err
		}
		b.Min, b.Max, b.Bounded, b.Bytes = min(b.Min, own.Min), max(b.Max, own.Max), b.Bounded && own.Bounded, b.Bytes+own.Bytes
	}
	return nil
}

// split plans the reading of the columns that the fields need, each of them once.
func (p *part) split() {
	var columns []int
	for f := range p.inputs {
		if in := &p.inputs[f]; in.position >= 0 {
			if !slices.Contains(columns, in.position) {
				columns = append(columns, in.position)
			}
			in.vector = slices.Index(columns, in.position)
		}
	}
	p.pieces = p.file.Split(columns)
}

// warn keeps a thousand parts from giving a thousand warnings.
func (t *Table) warn(warning string) {
	if len(t.Warnings) < maxWarnings {
		t.Warnings = append(t.Warnings, warning)
	} else if len(t.Warnings) == maxWarnings {
		t.Warnings = append(t.Warnings, t.Name+": further warnings are left out")
	}
}
