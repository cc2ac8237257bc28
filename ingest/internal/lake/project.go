package lake

import (
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

// View turns the stored file into the table's: with the schema's columns, and without deleted rows.
func (f *File) View(stored *column.File) (*column.File, error) {
	if f.Rows >= 0 && stored.Rows != f.Rows {
		return nil, fmt.Errorf("it has %d rows where the table's log says %d, so it was replaced; restore it", stored.Rows, f.Rows)
	}
	// Rows may be deleted by a field that the table has since dropped.
	fields := slices.Clip(f.Schema)
	keyColumns := make([][]int, len(f.Unwanted))
	for k, keys := range f.Unwanted {
		for _, field := range keys.Fields {
			c := slices.IndexFunc(fields, func(other Field) bool { return other.ID == field.ID })
			if c < 0 {
				c, fields = len(fields), append(fields, field)
			}
			keyColumns[k] = append(keyColumns[k], c)
		}
	}
	view := Project(stored, fields, f.Partition)
	if f.Deleted != nil && !f.Deleted.IsEmpty() {
		if last := int64(f.Deleted.Maximum()); last >= stored.Rows {
			return nil, fmt.Errorf("it has %d rows, but the table deletes its row %d, so the table is damaged; restore it", stored.Rows, last+1)
		}
		view.Rows -= int64(f.Deleted.GetCardinality())
		view.Keep(nil, f.dropPositions)
	}
	for k, keys := range f.Unwanted {
		types, err := KeyTypes(view, keyColumns[k])
		if err != nil {
			return nil, err
		}
		view.Exact = false
		view.Keep(keyColumns[k], func(_ *column.Rows, tested []column.Vector, keep []bool) {
			var key []byte
			for i := range keep {
				key = AppendKey(key[:0], types, tested, i)
				sequence, deleted := keys.Deleted[string(key)]
				keep[i] = !deleted || sequence <= f.Sequence
			}
		})
	}
	view.Columns = view.Columns[:len(f.Schema)]
	return view, nil
}

func (f *File) dropPositions(rows *column.Rows, _ []column.Vector, keep []bool) {
	if rows.First > math.MaxUint32 {
		return
	}
	deleted := f.Deleted.Iterator()
	deleted.AdvanceIfNeeded(uint32(rows.First))
	for deleted.HasNext() {
		i := int64(deleted.Next()) - rows.First
		if i >= int64(rows.Len) {
			return
		}
		keep[i] = false
	}
}

// KeyTypes returns the types of the columns that make a key.
func KeyTypes(file *column.File, columns []int) ([]column.Type, error) {
	types := make([]column.Type, len(columns))
	for i, c := range columns {
		if types[i] = file.Columns[c].Type; types[i].Kind == column.Other {
			return nil, fmt.Errorf("equality deletes on the column %q, of the type %v, are not supported; compact the table", file.Columns[c].Name, types[i])
		}
	}
	return types, nil
}

// AppendKey appends the key of row i.
func AppendKey(key []byte, types []column.Type, vectors []column.Vector, i int) []byte {
	for c, typ := range types {
		key = typ.AppendKey(key, vectors[c].At(i, typ))
	}
	return key
}

// Project returns a file with a column for each field. One that is in the partition, or not stored, is a constant.
func Project(stored *column.File, fields []Field, partition map[int]column.Value) *column.File {
	view := &column.File{Rows: stored.Rows, Exact: true, Columns: make([]column.Column, len(fields))}
	p := projection{split: stored.Split, columns: view.Columns, from: make([]int, len(fields)), batch: int(min(stored.Rows, column.BatchRows))}
	for f, field := range fields {
		value, inPartition := partition[f]
		c := &view.Columns[f]
		if p.from[f] = field.find(stored.Columns); p.from[f] >= 0 && !inPartition {
			*c = stored.Columns[p.from[f]]
			c.Type = field.typeOf(c.Type)
		} else {
			if !inPartition {
				value = field.Default
			}
			c.Type, c.Constant = field.Type, &value
		}
		c.Name, c.Index = field.Name, inPartition
	}
	view.Split = p.pieces
	return view
}

func (f Field) find(columns []column.Column) int {
	if f.ID != ByName && slices.ContainsFunc(columns, func(c column.Column) bool { return c.ID != 0 }) {
		return slices.IndexFunc(columns, func(c column.Column) bool { return c.ID == f.ID })
	}
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	for _, name := range f.Stored {
		if c := column.Find(names, name); c >= 0 {
			return c
		}
	}
	return -1
}

// typeOf gives a stored column the table's type where its values are held alike: old files may be narrower,
// and some writers do not mark strings and UUIDs.
func (f Field) typeOf(stored column.Type) column.Type {
	switch want := f.Type.Kind; {
	case stored.Kind == want && (want == column.Int || want == column.Float && stored.Bits > f.Type.Bits),
		stored.Kind == column.Binary && want == column.String,
		stored.Kind == column.Binary && want == column.UUID && stored.Bits == 128:
		return f.Type
	}
	return stored
}

type projection struct {
	split   func([]int) []column.Piece
	columns []column.Column
	// from has each column's index in the stored file, and batch is the most rows that come at once.
	from  []int
	batch int
}

func (p projection) pieces(wanted []int) []column.Piece {
	var stored []int
	for _, c := range wanted {
		if p.columns[c].Constant == nil {
			stored = append(stored, p.from[c])
		}
	}
	pieces := p.split(stored)
	if len(stored) == len(wanted) {
		return pieces
	}
	for i, piece := range pieces {
		pieces[i].Read = func(src column.Source, emit func(*column.Rows) error) error {
			constants, out := make([]column.Vector, len(wanted)), column.Rows{Vectors: make([]column.Vector, len(wanted))}
			for v, c := range wanted {
				if value := p.columns[c].Constant; value != nil {
					constants[v] = p.columns[c].Type.Repeat(*value, p.batch)
				}
			}
			return piece.Read(src, func(rows *column.Rows) error {
				read := rows.Vectors
				for v, c := range wanted {
					if p.columns[c].Constant != nil {
						out.Vectors[v] = constants[v].Slice(0, rows.Len)
					} else {
						out.Vectors[v], read = read[0], read[1:]
					}
				}
				out.Len, out.First = rows.Len, rows.First
				return emit(&out)
			})
		}
	}
	return pieces
}
