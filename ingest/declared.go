package ingest

import "github.com/batchlp/batchlp/ingest/internal/column"

// DeclaredIDs returns a table with one field: the ids 1 to n that a Matrix Market or graph file declares for
// an id field, whether or not any row has them. It returns nil if no file declares any.
func (t *Table) DeclaredIDs(field int) *Table {
	var declaring *part
	count := int64(0)
	for _, p := range t.parts {
		if declared := p.inputs[field].Declared; declared > count {
			declaring, count = p, declared
		}
	}
	if declaring == nil {
		return nil
	}
	in := input{Column: column.Column{Name: t.Bindings[field].Column, Type: column.Type{Kind: column.Text}}}
	return &Table{
		Name: t.Name, Objects: t.Objects, Bindings: t.Bindings[field : field+1], Rows: count, Exact: true, store: t.store, rounded: t.rounded,
		parts: []*part{{Part: declaring.Part, inputs: []input{in}, pieces: []column.Piece{column.Counting(count)}}},
	}
}
