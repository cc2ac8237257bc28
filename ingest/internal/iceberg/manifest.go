package iceberg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
)

// manifestFile is a record of a manifest list.
type manifestFile struct {
	Path     string `avro:"manifest_path"`
	Spec     int32  `avro:"partition_spec_id"`
	Sequence int64  `avro:"sequence_number"`
	Key      []byte `avro:"key_metadata"`
	// The counts are optional in version 1, and early writers gave them other names.
	Added         int32 `avro:"added_files_count"`
	Existing      int32 `avro:"existing_files_count"`
	EarlyAdded    int32 `avro:"added_data_files_count"`
	EarlyExisting int32 `avro:"existing_data_files_count"`
}

func (m *manifestFile) liveFiles() int32 {
	return max(m.Added, m.EarlyAdded) + max(m.Existing, m.EarlyExisting)
}

const statusDeleted = 2

// What a file holds.
const (
	contentData = iota
	contentPositions
	contentEqualities
)

// entry is a record of a manifest.
type entry struct {
	Status   int32    `avro:"status"`
	Sequence *int64   `avro:"sequence_number"`
	File     fileInfo `avro:"data_file"`
}

type fileInfo struct {
	Content int32  `avro:"content"`
	Path    string `avro:"file_path"`
	Format  string `avro:"file_format"`
	// Partition has the names and types that the manifest's own schema gives it.
	Partition   map[string]any `avro:"partition"`
	Rows        int64          `avro:"record_count"`
	Bytes       int64          `avro:"file_size_in_bytes"`
	Lower       []bound        `avro:"lower_bounds"`
	Upper       []bound        `avro:"upper_bounds"`
	Key         []byte         `avro:"key_metadata"`
	EqualityIDs []int32        `avro:"equality_ids"`
	// A deletion vector is part of a file, and deletes rows of one other.
	Referenced string `avro:"referenced_data_file"`
	Offset     int64  `avro:"content_offset"`
	Length     int64  `avro:"content_size_in_bytes"`
}

type bound struct {
	ID    int32  `avro:"key"`
	Value []byte `avro:"value"`
}

// eachRecord decodes an Avro file.
func eachRecord[T manifestFile | entry](data []byte, header func(*ocf.Reader) error, visit func(*T) error) error {
	r, err := ocf.NewReader(bytes.NewReader(data), ocf.WithDecodeOpts(avro.SkipUnknown()), ocf.WithSchemaOpts(avro.WithLaxNames(nil)))
	if err != nil {
		return fmt.Errorf("it cannot be read as Avro (%w)", err)
	}
	defer r.Close()
	err = header(r)
	for n := 0; err == nil; n++ {
		record := new(T)
		switch err = r.Decode(record); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			err = fmt.Errorf("record %d cannot be read (%w)", n+1, err)
		case n == lake.MaxFiles:
			err = fmt.Errorf("it has more records than the limit of %d", lake.MaxFiles)
		default:
			err = visit(record)
		}
	}
	return err
}

func (f *fileInfo) bounds(field *lake.Field) (lo, hi column.Value, ok bool) {
	lo, hasLo := boundOf(f.Lower, field)
	hi, hasHi := boundOf(f.Upper, field)
	return lo, hi, hasLo && hasHi
}

// boundOf goes by a bound's length, since the file may be older than the field's type.
func boundOf(bounds []bound, field *lake.Field) (column.Value, bool) {
	i := slices.IndexFunc(bounds, func(b bound) bool { return b.ID == field.ID })
	if i < 0 {
		return column.Value{}, false
	}
	switch stored := bounds[i].Value; {
	case field.Type.Kind == column.String:
		return column.Value{Bytes: stored}, true
	case len(stored) == 8:
		return column.Value{Int: int64(binary.LittleEndian.Uint64(stored))}, true
	case len(stored) == 4 && (field.Type.Kind == column.Int || field.Type.Tick == column.Day):
		return column.Value{Int: int64(int32(binary.LittleEndian.Uint32(stored)))}, true
	}
	return column.Value{}, false
}
