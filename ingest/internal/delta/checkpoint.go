package delta

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/parquetfile"
)

// maxCheckpointRows leaves room for the tombstones of removed files.
const maxCheckpointRows = 4 * lake.MaxFiles

// parseCheckpoint reads the actions in a Parquet file. It goes leaf by leaf, since writers differ in which
// they have, and in what they call the levels of lists and maps.
func parseCheckpoint(src column.Source, withStats bool) ([]action, error) {
	// Our reader checks the footer's sizes and depth, which parquet-go trusts.
	described, err := parquetfile.Open(src)
	if err != nil {
		return nil, fmt.Errorf("the checkpoint cannot be read: %w", err)
	}
	if described.Rows > maxCheckpointRows {
		return nil, fmt.Errorf("the checkpoint has %d rows, past the limit of %d; compact the table", described.Rows, maxCheckpointRows)
	}
	file, err := parquet.OpenFile(src, src.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(1<<20))
	if err != nil {
		return nil, column.Damaged("the checkpoint cannot be read (%w)", err)
	}
	var actions []action
	for _, rows := range file.RowGroups() {
		g := &group{rows: rows, paths: file.Schema().Columns()}
		if actions = append(actions, g.actions(withStats)...); g.err != nil {
			return nil, column.Damaged("the checkpoint cannot be read (%w)", g.err)
		}
	}
	return actions, nil
}

// group is a row group, and the first error in reading it.
type group struct {
	rows  parquet.RowGroup
	paths [][]string
	err   error
}

func (g *group) actions(withStats bool) (actions []action) {
	var (
		path           = g.leaf(0, "add", "path")
		partition      = g.pairs("add", "partitionValues")
		vector         = func(name string) leaf { return g.leaf(0, "add", "deletionVector", name) }
		storage, place = vector("storageType"), vector("pathOrInlineDv")
		offset, length = vector("offset"), vector("sizeInBytes")
		cardinality    = vector("cardinality")
		sidecar        = g.leaf(0, "sidecar", "path")
		schema         = g.leaf(0, "metaData", "schemaString")
		provider       = g.leaf(0, "metaData", "format", "provider")
		partitionedBy  = g.leaf(0, "metaData", "partitionColumns")
		configuration  = g.pairs("metaData", "configuration")
		version        = g.leaf(0, "protocol", "minReaderVersion")
		features       = g.leaf(0, "protocol", "readerFeatures")
		stats          leaf
	)
	if withStats {
		stats = g.leaf(0, "add", "stats")
	}
	for row := 0; row < int(g.rows.NumRows()) && g.err == nil; row++ {
		var a action
		if path.has(row) {
			a.Add = &fileAction{Path: path.text(row), PartitionValues: partition(row), Stats: stats.text(row), DeletionVector: deletionVector{
				storage.text(row), place.text(row), offset.number(row), length.number(row), cardinality.number(row),
			}}
		}
		if sidecar.has(row) {
			a.Sidecar = &fileAction{Path: sidecar.text(row)}
		}
		if schema.has(row) {
			a.MetaData = &metadata{SchemaString: schema.text(row), PartitionColumns: partitionedBy.texts(row), Configuration: configuration(row)}
			a.MetaData.Format.Provider = provider.text(row)
		}
		if version.has(row) {
			a.Protocol = &protocol{version.number(row), features.texts(row)}
		}
		if a != (action{}) {
			actions = append(actions, a)
		}
	}
	return actions
}

// leaf has the values of row r from starts[r] to starts[r+1]. A null or empty list has one null.
// The zero value is a column that the file lacks.
type leaf struct {
	values []parquet.Value
	starts []int
}

// leaf reads the nth of the leaves at or below a path.
func (g *group) leaf(n int, path ...string) (l leaf) {
	for c, full := range g.paths {
		if g.err != nil || len(full) < len(path) || !slices.Equal(full[:len(path)], path) {
			continue
		}
		if n--; n < 0 {
			if g.err = l.read(g.rows.ColumnChunks()[c].Pages()); g.err == nil && int64(len(l.starts)) != g.rows.NumRows() {
				g.err = fmt.Errorf("%v has %d of %d rows", path, len(l.starts), g.rows.NumRows())
			}
			l.starts = append(l.starts, len(l.values))
			break
		}
	}
	return l
}

func (l *leaf) read(pages parquet.Pages) error {
	defer pages.Close()
	buffer := make([]parquet.Value, 256)
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for values := page.Values(); err == nil; {
			var n int
			n, err = values.ReadValues(buffer)
			for _, value := range buffer[:n] {
				if value.RepetitionLevel() == 0 {
					l.starts = append(l.starts, len(l.values))
				}
				l.values = append(l.values, value.Clone())
			}
		}
		if parquet.Release(page); !errors.Is(err, io.EOF) {
			return err
		}
	}
}

func (l leaf) row(r int) []parquet.Value {
	if l.starts == nil {
		return []parquet.Value{{}}
	}
	return l.values[l.starts[r]:l.starts[r+1]]
}

func (l leaf) has(r int) bool     { return !l.row(r)[0].IsNull() }
func (l leaf) text(r int) string  { return textOf(l.row(r)[0]) }
func (l leaf) number(r int) int64 { return l.row(r)[0].Int64() }

func textOf(value parquet.Value) string {
	if value.Kind() != parquet.ByteArray {
		return ""
	}
	return string(value.ByteArray())
}

func (l leaf) texts(r int) (texts []string) {
	for _, value := range l.row(r) {
		if !value.IsNull() {
			texts = append(texts, textOf(value))
		}
	}
	return texts
}

// pairs reads a map of strings, and returns the way to get a row's.
func (g *group) pairs(path ...string) func(row int) map[string]string {
	keys, values := g.leaf(0, path...), g.leaf(1, path...)
	return func(row int) map[string]string {
		if !keys.has(row) {
			return nil
		}
		if len(keys.row(row)) != len(values.row(row)) {
			g.err = fmt.Errorf("%v has keys without values", path)
			return nil
		}
		pairs := map[string]string{}
		for i, key := range keys.row(row) {
			pairs[textOf(key)] = textOf(values.row(row)[i])
		}
		return pairs
	}
}
