package ingest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/listing"
	"github.com/batchlp/batchlp/ingest/internal/object"
	"github.com/batchlp/batchlp/internal/fault"
)

// A sample of this many pieces, and rows of each, tells what share of a table matches.
const sampledPieces, sampledRows = 8, 1 << 18

func folderHas(folder listing.Partition, text string, edition column.Edition) bool {
	typ := column.Type{Kind: column.Text, Edition: edition}
	value, _ := typ.Condition(text, edition) // Anything is text.
	return typ.Equal(column.Value{Bytes: []byte(folder.Value)}, value)
}

// mayMatch goes by a file's folders, so that it need not be opened.
func (t *Table) mayMatch(folders []listing.Partition) bool {
	for name, text := range t.where {
		if folder, ok := innermost(folders, name); ok && !folder.Outer && !folderHas(folder, text, t.rules.edition()) {
			return false
		}
	}
	return true
}

func innermost(folders []listing.Partition, name string) (listing.Partition, bool) {
	for _, folder := range slices.Backward(folders) {
		if column.Fold(folder.Key) == column.Fold(name) {
			return folder, true
		}
	}
	return listing.Partition{}, false
}

// filter keeps the rows that have a value in each of some columns.
type filter struct {
	columns []int
	types   []column.Type
	values  []column.Value
	// pieces read those columns from all rows.
	pieces []column.Piece
}

// restrict makes the part give only the rows that are asked for, and reports whether it may have any.
func (p *part) restrict(where map[string]string, edition column.Edition) (bool, error) {
	if len(where) > 0 && p.isEmpty() {
		return false, nil
	}
	f, matches := new(filter), true
	for _, name := range slices.Sorted(maps.Keys(where)) {
		position := column.Find(columnNames(p.file), name)
		if position < 0 {
			folder, ok := innermost(p.Partitions, name)
			if !ok {
				return false, fmt.Errorf("where names the column %q, but it has only %s; correct the name", name, columnList(p.file))
			}
			matches = matches && folderHas(folder, where[name], edition)
			continue
		}
		c := p.file.Columns[position]
		value, possible, err := p.wanted(position, where[name], edition)
		if value.Span > 0 && c.Type.Kind == column.Time && !c.Type.Date {
			p.file.Revisions = append(p.file.Revisions, fmt.Sprintf("earlier releases kept only midnight of the day that where gives for the timestamp %q", name))
		}
		switch {
		case err != nil:
			return false, fmt.Errorf("where, column %q: %w", name, err)
		case c.Type.Kind == column.Null, !possible:
			matches = false
		case c.Constant != nil:
			matches = matches && c.Type.Equal(*c.Constant, value)
		default:
			f.columns, f.types, f.values = append(f.columns, position), append(f.types, c.Type), append(f.values, value)
			if c.Narrow != nil {
				p.resize(min(p.file.Rows, c.Narrow(value)))
				matches = matches && p.file.Rows > 0
			}
		}
	}
	if matches && len(f.columns) > 0 {
		p.filter, f.pieces, p.file.Exact = f, p.file.Split(f.columns), false
		p.file.Keep(f.columns, f.test)
	}
	return matches, nil
}

// wanted reads a value of where for a column. A table's older files may be of a type that cannot hold it.
func (p *part) wanted(c int, text string, edition column.Edition) (value column.Value, possible bool, err error) {
	if p.InTable != nil {
		return p.InTable.Wanted(p.file, c, text)
	}
	value, err = p.file.Columns[c].Type.Condition(text, edition)
	return value, true, err
}

// resize corrects the estimates for a part that gives fewer rows than it holds.
func (p *part) resize(rows int64) {
	for c := range p.file.Columns {
		bytes := &p.file.Columns[c].Bytes
		*bytes = int64(float64(*bytes) * float64(rows) / float64(max(p.file.Rows, 1)))
	}
	p.file.Rows = rows
}

func (f *filter) test(_ *column.Rows, tested []column.Vector, keep []bool) {
	for c, typ := range f.types {
		typ.Match(&tested[c], f.values[c], keep)
	}
}

// estimateMatches scales the parts' rows by the share that matches in a sample. Without it, one day of a
// year's table would be refused for want of memory.
func (t *Table) estimateMatches(ctx context.Context) error {
	var all, sample []task
	for _, p := range t.parts {
		if p.filter != nil {
			for _, piece := range p.filter.pieces {
				all = append(all, task{p, piece})
			}
		}
	}
	for i, n := 0, min(len(all), sampledPieces); i < n; i++ {
		sample = append(sample, all[(2*i+1)*len(all)/(2*n)])
	}
	shares, err := lake.Each(sample, func(task task) (float64, error) { return t.matchingShare(ctx, task) })
	if err != nil {
		return err
	}
	mean := 0.0
	for _, share := range shares {
		mean += share / float64(len(shares))
	}
	for _, p := range t.parts {
		if p.filter != nil {
			p.resize(max(int64(mean*float64(p.file.Rows)), 1))
		}
	}
	return nil
}

var errEnough = errors.New("the sample is complete")

func (t *Table) matchingShare(ctx context.Context, task task) (share float64, err error) {
	src := object.NewSource(ctx, t.store, task.part.Object, nil)
	defer src.Explain(&err)
	seen, matched := 0, 0
	err = task.piece.Read(src, func(rows *column.Rows) error {
		keep := slices.Repeat([]bool{true}, rows.Len)
		task.part.filter.test(rows, rows.Vectors, keep)
		matched += len(slices.DeleteFunc(keep, func(kept bool) bool { return !kept }))
		if seen += rows.Len; seen >= sampledRows {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return float64(matched) / float64(max(seen, 1)), err
}

// noMatch is an error because a mistyped value would otherwise pass for an empty problem.
func noMatch(table string, where map[string]string) error {
	var conditions []string
	for _, name := range slices.Sorted(maps.Keys(where)) {
		conditions = append(conditions, fmt.Sprintf("%s = %q", name, where[name]))
	}
	return fault.Data.Errorf("%s has no row where %s; check the values, and that those rows have been written", table, strings.Join(conditions, " and "))
}
