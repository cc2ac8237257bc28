package arrowfile

import (
	"fmt"

	"github.com/batchlp/batchlp/ingest/internal/codec"
	"github.com/batchlp/batchlp/ingest/internal/column"
)

const maxBatchRows = 1<<31 - 1

type file struct {
	fields  []field
	batches []batch
	rows    int64
	// current has the latest dictionary of each id. It starts empty, as a column of nulls may come first.
	current map[int64]*dictionary
	// pandas is the metadata that pandas leaves in the schema.
	pandas []byte
}

type batch struct {
	first, rows int64
	arrays      []array
}

// array locates one column of one batch.
type array struct {
	length, nulls int64
	buffers       []column.Range
	inflate       codec.Func
	dictionary    *dictionary
}

// dictionary is a first array and the deltas that were added to it. As deltas only append,
// all its batches can use its final form.
type dictionary struct{ parts []array }

func newFile(schema table, version int) (*file, error) {
	r := schemaReader{dictionaries: map[int64]*dictionary{}}
	fields, err := r.read(schema, version)
	return &file{fields: fields, current: r.dictionaries, pandas: schema.metadata(schemaMetadata, "pandas")}, err
}

func (f *file) add(m message) error {
	switch m.kind {
	case batchMessage:
		return f.addBatch(m)
	case dictionaryMessage:
		return f.addDictionary(m)
	}
	return column.Damaged("a message of type %d stands among the record batches", m.kind)
}

func (f *file) addBatch(m message) error {
	lists, err := readLists(m.header, m.body)
	if err != nil {
		return err
	}
	b := batch{first: f.rows, rows: lists.rows, arrays: make([]array, len(f.fields))}
	for i := range f.fields {
		field := &f.fields[i]
		if b.arrays[i], err = lists.take(field.extent); err != nil {
			return fmt.Errorf("column %q: %w", field.Name, err)
		}
		if field.index != nil {
			b.arrays[i].dictionary = f.current[field.dictionaryID]
		}
		field.Bytes += b.arrays[i].size()
	}
	if len(lists.nodes)+len(lists.buffers) > 0 {
		return column.Damaged("a record batch has more columns than the schema")
	}
	if f.rows += b.rows; b.rows > 0 {
		f.batches = append(f.batches, b)
	}
	return nil
}

func (f *file) addDictionary(m message) error {
	const idSlot, dataSlot, isDeltaSlot = 0, 1, 2
	id := m.header.int64(idSlot)
	if f.current[id] == nil {
		return column.Damaged("a dictionary belongs to no column")
	}
	for _, field := range f.fields {
		if field.index == nil || field.dictionaryID != id || field.Type.Kind == column.Other {
			continue
		}
		data, ok := m.header.child(dataSlot)
		if !ok {
			return column.Damaged("the dictionary of column %q has no data", field.Name)
		}
		lists, err := readLists(data, m.body)
		if err != nil {
			return err
		}
		part, err := lists.take(extentOf(field.values.tag))
		if m.header.uint8(isDeltaSlot) == 0 {
			f.current[id] = new(dictionary)
		}
		f.current[id].parts = append(f.current[id].parts, part)
		return err
	}
	return nil
}

// lists is what is left of a record batch's description of its arrays.
type lists struct {
	rows int64
	// A node is a length and a count of nulls. A buffer is an offset in the body and a size.
	nodes, buffers, variadic []int64
	body                     column.Range
	inflate                  codec.Func
}

func readLists(header table, body column.Range) (*lists, error) {
	const length, nodes, buffers, compression, variadic = 0, 1, 2, 3, 4
	l := &lists{
		rows: header.int64(length), body: body,
		nodes: header.words(nodes, 2), buffers: header.words(buffers, 2), variadic: header.words(variadic, 1),
	}
	if l.rows < 0 || l.rows > maxBatchRows {
		return nil, fmt.Errorf("a record batch claims %d rows, and the limit is %d; write it again in smaller batches", l.rows, maxBatchRows)
	}
	if method, ok := header.child(compression); ok {
		codecs := []codec.Func{codec.LZ4Frame, codec.Zstd}
		if method.uint8(0) >= len(codecs) || method.uint8(1) != 0 {
			return nil, fmt.Errorf("its compression, number %d, is not supported; write it with lz4 or zstd", method.uint8(0))
		}
		l.inflate = codecs[method.uint8(0)]
	}
	return l, nil
}

// take removes the next column from the lists.
func (l *lists) take(e extent) (array, error) {
	errLists := func() (array, error) { return array{}, column.Damaged("a record batch does not match the schema") }
	if e.views > len(l.variadic) {
		return errLists()
	}
	for _, extra := range l.variadic[:e.views] {
		if extra < 0 || extra > int64(len(l.buffers)) {
			return errLists()
		}
		e.buffers += int(extra)
	}
	if e.buffers < 0 || 2*e.buffers > len(l.buffers) || 2*e.nodes > len(l.nodes) || l.nodes[0] != l.rows {
		return errLists()
	}
	a := array{length: l.rows, nulls: l.nodes[1], inflate: l.inflate, buffers: make([]column.Range, e.buffers)}
	for i := range a.buffers {
		offset, size := l.buffers[2*i], l.buffers[2*i+1]
		if size != 0 && (offset < 0 || size < 0 || size > l.body.Size-offset) {
			return array{}, column.Damaged("a buffer lies outside its record batch")
		}
		a.buffers[i] = column.Range{Offset: l.body.Offset + offset, Size: size}
	}
	l.nodes, l.buffers, l.variadic = l.nodes[2*e.nodes:], l.buffers[2*e.buffers:], l.variadic[e.views:]
	return a, nil
}

func (a *array) size() int64 {
	size := int64(0)
	for _, buffer := range a.buffers {
		size += buffer.Size
	}
	return size
}

func (f *file) describe() *column.File {
	columns := make([]column.Column, len(f.fields))
	for i, field := range f.fields {
		columns[i] = field.Column
	}
	described := &column.File{Columns: columns, Rows: f.rows, Exact: true, Split: f.split}
	described.ReadPandasIndex(f.pandas)
	return described
}
