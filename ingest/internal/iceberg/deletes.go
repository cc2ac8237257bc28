package iceberg

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/parquetfile"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// maxKeys bounds the rows of the equality deletes that apply, which are all held in memory.
const maxKeys = 1 << 24

// positionFields are the columns of a file of position deletes, with their reserved ids.
var positionFields = []lake.Field{
	{Name: "file_path", Type: column.Type{Kind: column.String}, ID: 2147483546, Stored: []string{"file_path"}},
	{Name: "pos", Type: column.Type{Kind: column.Int, Bits: 64}, ID: 2147483545, Stored: []string{"pos"}},
}

// deleter tells data files which of their rows are deleted.
type deleter struct {
	*scan
	byPath map[string]*listed
	// byPartition has all the files under the empty key, since deletes without a partition apply to all.
	byPartition map[string][]*listed
	// vectored has the files with a deletion vector, which replaces their position deletes.
	vectored map[string]bool
	// keys gathers the equality deletes of a partition and a list of fields.
	keys map[string]*lake.Keys
	// merging is held to change keys or any data file.
	merging sync.Mutex
}

// applyDeletes returns the delete files that it had to read.
func (s *scan) applyDeletes(ctx context.Context, data, deletes []*listed) ([]store.Object, error) {
	d := &deleter{scan: s, byPath: map[string]*listed{}, byPartition: map[string][]*listed{"": data}, vectored: map[string]bool{}, keys: map[string]*lake.Keys{}}
	for _, f := range data {
		if d.byPath[f.Path] != nil {
			return nil, lake.Damaged(s.folder.Root, "its manifests list %s twice", f.Path)
		}
		if d.byPath[f.Path] = f; f.partition != "" {
			d.byPartition[f.partition] = append(d.byPartition[f.partition], f)
		}
	}
	deletes = slices.DeleteFunc(deletes, func(f *listed) bool { return !d.applies(f) })
	keys := int64(0)
	for _, f := range deletes {
		if f.isVector() {
			d.vectored[f.Referenced] = true
		} else if f.Content == contentEqualities {
			keys += min(max(f.Rows, 0), maxKeys+1)
		}
	}
	if keys > maxKeys {
		return nil, fault.Data.Errorf("%s has more equality deletes than the limit of %d; compact it", s.folder.Root, maxKeys)
	}
	return lake.Each(deletes, func(f *listed) (store.Object, error) {
		switch {
		case f.isVector():
			return d.readVector(ctx, f)
		case f.Content == contentPositions:
			return d.readPositions(ctx, f)
		case f.Content == contentEqualities:
			return d.readEqualities(ctx, f)
		}
		return store.Object{}, fault.Data.Errorf("%s has a file with the content type %d, which is not supported; compact it", s.folder.Root, f.Content)
	})
}

func (f *listed) isVector() bool {
	return f.Content == contentPositions && strings.EqualFold(f.Format, "puffin")
}

// reaches reports whether deletes are new enough for a data file. Only positions reach into their own commit.
func (f *listed) reaches(data *listed) bool {
	return data != nil && (data.sequence < f.sequence || data.sequence == f.sequence && f.Content == contentPositions)
}

func (d *deleter) applies(f *listed) bool {
	if f.Referenced != "" && f.Content == contentPositions {
		return f.reaches(d.byPath[f.Referenced])
	}
	return slices.ContainsFunc(d.byPartition[f.partition], f.reaches)
}

func (d *deleter) drop(data *listed, positions *roaring.Bitmap) {
	d.merging.Lock()
	defer d.merging.Unlock()
	if data.data.Deleted == nil {
		data.data.Deleted = positions
	} else {
		data.data.Deleted.Or(positions)
	}
}

func (d *deleter) readVector(ctx context.Context, f *listed) (store.Object, error) {
	o, err := d.find(ctx, f.Path, f.Bytes)
	if err != nil {
		return o, err
	}
	if f.Referenced == "" {
		return o, lake.Damaged(o.URI, "its manifest does not say which file the deletion vector is for")
	}
	positions, err := d.folder.LoadVector(ctx, o, f.Offset, f.Length, f.Rows)
	if err == nil {
		d.drop(d.byPath[f.Referenced], positions)
	}
	return o, err
}

func (d *deleter) readPositions(ctx context.Context, f *listed) (store.Object, error) {
	byFile := map[string]*roaring.Bitmap{}
	o, err := d.eachRow(ctx, f, positionFields, func(types []column.Type, vectors []column.Vector, i int) error {
		path, position := vectors[0].At(i, types[0]), vectors[1].At(i, types[1])
		if len(path.Bytes) == 0 || position.Null || types[1].Kind != column.Int || position.Int < 0 || position.Int > math.MaxUint32 {
			return errors.New("a delete has no file, or a position that is not from 0 to the limit of 2^32; compact the table")
		}
		if byFile[string(path.Bytes)] == nil {
			byFile[string(path.Bytes)] = roaring.New()
		}
		byFile[string(path.Bytes)].Add(uint32(position.Int))
		return nil
	})
	for path, positions := range byFile {
		if data := d.byPath[path]; f.reaches(data) && !d.vectored[path] {
			d.drop(data, positions)
		}
	}
	return o, err
}

func (d *deleter) readEqualities(ctx context.Context, f *listed) (store.Object, error) {
	fields := make([]lake.Field, len(f.EqualityIDs))
	for i, id := range f.EqualityIDs {
		described, ok := d.table.fieldWithID(id)
		if !ok {
			return store.Object{}, fault.Data.Errorf("%s has equality deletes on a nested field, %d, which are not supported; compact it", d.folder.Root, id)
		}
		var err error
		if fields[i], err = d.table.field(described); err != nil {
			return store.Object{}, lake.Damaged(d.folder.Root, "%w", err)
		}
	}
	if len(fields) == 0 {
		return store.Object{}, lake.Damaged(d.folder.Root, "the equality deletes in %s name no field", f.Path)
	}
	var deleted []string
	o, err := d.eachRow(ctx, f, fields, func(types []column.Type, vectors []column.Vector, i int) error {
		deleted = append(deleted, string(lake.AppendKey(nil, types, vectors, i)))
		return nil
	})
	d.merging.Lock()
	defer d.merging.Unlock()
	scope := fmt.Sprint(f.partition, f.EqualityIDs)
	if d.keys[scope] == nil {
		d.keys[scope] = &lake.Keys{Fields: fields, Deleted: map[string]int64{}}
	}
	keys := d.keys[scope]
	for _, key := range deleted {
		keys.Deleted[key] = max(keys.Deleted[key], f.sequence)
	}
	for _, data := range d.byPartition[f.partition] {
		if f.reaches(data) && !slices.Contains(data.data.Unwanted, keys) {
			data.data.Unwanted = append(data.data.Unwanted, keys)
		}
	}
	return o, err
}

// eachRow reads some fields of a Parquet file of deletes.
func (d *deleter) eachRow(ctx context.Context, f *listed, fields []lake.Field, visit func([]column.Type, []column.Vector, int) error) (store.Object, error) {
	o, err := d.findParquet(ctx, f)
	if err != nil {
		return o, err
	}
	return o, d.folder.Decode(ctx, o, func(src column.Source) error {
		stored, err := parquetfile.Open(src)
		if err != nil {
			return err
		}
		file, err := (&lake.File{Schema: fields, Rows: f.Rows}).View(stored)
		if err != nil {
			return err
		}
		columns := make([]int, len(fields))
		for c, found := range file.Columns {
			if columns[c] = c; found.Constant != nil {
				return column.Damaged("it lacks the column %q that it deletes by", found.Name)
			}
		}
		types, err := lake.KeyTypes(file, columns)
		if err != nil {
			return err
		}
		for _, piece := range file.Split(columns) {
			if err := piece.Read(src, func(rows *column.Rows) (err error) {
				for i := 0; i < rows.Len && err == nil; i++ {
					err = visit(types, rows.Vectors, i)
				}
				return err
			}); err != nil {
				return err
			}
		}
		return nil
	})
}
