// Package parquetfile reads the flat columns of Parquet files.
//
// It takes the metadata structures from parquet-go and walks the pages itself, so that every size is
// checked before it is allocated and every count is held against the footer.
package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/batchlp/batchlp/ingest/internal/column"
)

const (
	// Magic starts and ends a file, as EncryptedMagic does one with an encrypted footer.
	Magic          = "PAR1"
	EncryptedMagic = "PARE"

	maxFooter = 256 << 20
	// maxRows keeps sums of row counts far from overflow.
	maxRows = 1 << 44
	// tailGuess is enough for most footers, which then take one read.
	tailGuess = 32 << 10
)

type file struct {
	leaves []leaf
	groups []rowGroup
}

// leaf is a top-level column. One that is an Other has only a name and an id.
type leaf struct {
	name     string
	id       int32
	typ      column.Type
	physical format.Type
	width    int
	optional bool
	// position counts the leaves before it, nested ones included.
	position int
}

type rowGroup struct {
	first, rows int64
	chunks      []chunk
}

type chunk struct {
	offset, size, uncompressed int64
	codec                      format.CompressionCodec
	// unreadable is reported only if the column is wanted.
	unreadable error
	// lo and hi are the statistics of an Ordered column, if it has them.
	lo, hi []byte
}

// Open reads a file's footer.
func Open(src column.Source) (*column.File, error) {
	meta, dataEnd, err := readFooter(src)
	if err != nil {
		return nil, err
	}
	f := new(file)
	var leafCount int
	if f.leaves, leafCount, err = topLevel(meta.Schema); err != nil {
		return nil, err
	}
	rows := int64(0)
	for g := range meta.RowGroups {
		group := &meta.RowGroups[g]
		if group.NumRows < 0 || group.NumRows > maxRows-rows || group.NumRows > 0 && len(group.Columns) != leafCount {
			return nil, column.Damaged("row group %d has %d rows and %d of %d columns", g+1, group.NumRows, len(group.Columns), leafCount)
		}
		if group.NumRows > 0 {
			f.groups = append(f.groups, rowGroup{rows, group.NumRows, f.locate(group, dataEnd)})
		}
		rows += group.NumRows
	}
	if rows != meta.NumRows {
		return nil, column.Damaged("the footer counts %d rows but its row groups have %d", meta.NumRows, rows)
	}
	described := &column.File{Columns: f.describe(meta), Rows: rows, Exact: true, Split: f.split}
	annotate(described, meta.KeyValueMetadata)
	return described, nil
}

// readFooter also returns the offset at which the footer starts.
func readFooter(src column.Source) (*format.FileMetaData, int64, error) {
	size := src.Size()
	tail, err := column.Fetch(src, nil, max(0, size-tailGuess), min(size, tailGuess))
	if err != nil {
		return nil, 0, err
	}
	if size < 12 || string(tail[len(tail)-4:]) != Magic {
		return nil, 0, errors.New("it starts as Parquet but has no footer, so it is cut short or still being written; write it again")
	}
	length := int64(binary.LittleEndian.Uint32(tail[len(tail)-8:]))
	start := size - 8 - length
	switch {
	case start < int64(len(Magic)):
		return nil, 0, column.Damaged("the footer claims %d of the file's %d bytes", length, size)
	case length > maxFooter:
		return nil, 0, fmt.Errorf("the footer has %d bytes, past the limit of 256 MiB; split the file or use larger row groups", length)
	case length+8 <= int64(len(tail)):
		tail = tail[int64(len(tail))-8-length:]
	default:
		if tail, err = column.Fetch(src, nil, start, length); err != nil {
			return nil, 0, err
		}
	}
	meta := new(format.FileMetaData)
	if _, err := decodeThrift(tail[:length], meta); err != nil {
		return nil, 0, column.Damaged("the footer cannot be decoded (%w)", err)
	}
	return meta, start, nil
}

func (f *file) locate(group *format.RowGroup, dataEnd int64) []chunk {
	chunks := make([]chunk, len(f.leaves))
	for i, l := range f.leaves {
		if l.typ.Kind == column.Other {
			continue
		}
		stored := &group.Columns[l.position]
		meta := &stored.MetaData
		c := chunk{offset: meta.DataPageOffset, size: meta.TotalCompressedSize, uncompressed: meta.TotalUncompressedSize, codec: meta.Codec}
		// Some writers give 0 for the offset of a dictionary that they do not have.
		if meta.DictionaryPageOffset > 0 && meta.DictionaryPageOffset < c.offset {
			c.offset = meta.DictionaryPageOffset
		}
		switch {
		case stored.FilePath != "":
			c.unreadable = errors.New("its data is in other files, as in a _metadata summary; name the data files instead")
		case stored.CryptoMetadata.Value != nil:
			c.unreadable = errors.New("it is encrypted; write it without Parquet encryption")
		case meta.Type != l.physical || !slices.Equal(meta.PathInSchema, []string{l.name}):
			c.unreadable = column.Damaged("its row group disagrees with the schema")
		case meta.NumValues != group.NumRows:
			c.unreadable = column.Damaged("it has %d values in a row group of %d rows", meta.NumValues, group.NumRows)
		case c.offset < int64(len(Magic)) || c.size <= 0 || c.size > dataEnd-c.offset || c.uncompressed < 0 || c.uncompressed > maxRows:
			c.unreadable = column.Damaged("it claims %d bytes at offset %d, outside the file's data", c.size, c.offset)
		}
		if l.typ.Ordered() && l.physical != format.Int96 {
			c.lo, c.hi = bytes.Clone(meta.Statistics.MinValue), bytes.Clone(meta.Statistics.MaxValue)
		}
		if c.unreadable != nil {
			c = chunk{unreadable: c.unreadable}
		}
		chunks[i] = c
	}
	return chunks
}

func (f *file) describe(meta *format.FileMetaData) []column.Column {
	columns := make([]column.Column, len(f.leaves))
	for i, l := range f.leaves {
		c := &columns[i]
		*c = column.Column{Name: l.name, Type: l.typ, ID: l.id}
		c.Narrow = func(value column.Value) int64 { return f.narrow(i, value) }
		c.Min, c.Max, c.Bounded = l.bounds(meta.RowGroups)
		for _, group := range f.groups {
			c.Bytes += group.chunks[i].uncompressed
		}
	}
	return columns
}

// narrow drops the row groups whose statistics rule out a value of column c, and counts the rows left.
func (f *file) narrow(c int, value column.Value) (rows int64) {
	l := &f.leaves[c]
	f.groups = slices.DeleteFunc(f.groups, func(group rowGroup) bool {
		lo, hasLo := l.statistic(group.chunks[c].lo)
		hi, hasHi := l.statistic(group.chunks[c].hi)
		return hasLo && hasHi && !l.typ.Between(lo, value, hi)
	})
	for _, group := range f.groups {
		rows += group.rows
	}
	return rows
}

func (l *leaf) statistic(stored []byte) (column.Value, bool) {
	var v column.Vector
	switch {
	case l.typ.Kind == column.String:
		return column.Value{Bytes: stored}, len(stored) > 0
	case len(stored) == 0 || len(stored) != l.width || l.plain(&v, stored, 1) != nil:
		return column.Value{}, false
	}
	return v.At(0, l.typ), true
}

// bounds merges the statistics of a numeric column, if every row group has them.
func (l *leaf) bounds(groups []format.RowGroup) (lo, hi float64, ok bool) {
	if kind := l.typ.Kind; kind != column.Int && kind != column.Uint && kind != column.Float {
		return 0, 0, false
	}
	var ends []byte
	for g := range groups {
		if groups[g].NumRows == 0 {
			continue
		}
		stats := &groups[g].Columns[l.position].MetaData.Statistics
		if len(stats.MinValue) != l.width || len(stats.MaxValue) != l.width {
			return 0, 0, false
		}
		ends = append(append(ends, stats.MinValue...), stats.MaxValue...)
	}
	var v column.Vector
	if len(ends) == 0 || l.plain(&v, ends, len(ends)/l.width) != nil {
		return 0, 0, false
	}
	if v.Layout == column.InFloats {
		return slices.Min(v.Floats), slices.Max(v.Floats), true
	}
	least := slices.Min(v.Ints)
	return float64(least), float64(slices.Max(v.Ints)), l.typ.Kind == column.Int || least >= 0
}
