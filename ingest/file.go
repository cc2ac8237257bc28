package ingest

import (
	"bytes"
	"context"
	"errors"

	"github.com/batchlp/batchlp/ingest/internal/arrowfile"
	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/object"
	"github.com/batchlp/batchlp/ingest/internal/parquetfile"
	"github.com/batchlp/batchlp/ingest/internal/textfile"
	"github.com/batchlp/batchlp/internal/store"
)

// smallObject is the size up to which one request for everything beats two for the ends.
const smallObject = 32 << 10

// openFile reads a file's metadata, and gives its columns the types that their writer meant.
func openFile(ctx context.Context, st store.Store, stored store.Object, hints textfile.Hints, isParquet bool) (*column.File, error) {
	file, err := openStored(ctx, st, stored, hints, isParquet)
	if err == nil && hints.Edition == column.Latest {
		file.Restore()
	}
	return file, err
}

// openStored tells a file's format by its first bytes, whatever its name, and reads its metadata.
func openStored(ctx context.Context, st store.Store, stored store.Object, hints textfile.Hints, isParquet bool) (file *column.File, err error) {
	src := object.NewSource(ctx, st, stored, nil)
	defer src.Explain(&err)
	length := stored.Size
	if length > smallObject {
		length = 8
	}
	if src.Head, err = column.Fetch(src, nil, 0, length); err != nil {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(src.Head, []byte(magic)) }
	switch {
	case starts(parquetfile.Magic):
		return parquetfile.Open(src)
	case starts(parquetfile.EncryptedMagic) && len(src.Head) > 4 && endsWith(src, parquetfile.EncryptedMagic):
		return nil, errors.New("it is encrypted; write it without Parquet encryption")
	case isParquet:
		return nil, errors.New("it is not Parquet, as a table's data must be; restore it")
	case starts(arrowfile.FileMagic):
		return arrowfile.OpenFile(src)
	case starts(arrowfile.StreamMagic):
		return arrowfile.OpenStream(src)
	}
	return textfile.Open(src, hints)
}

func endsWith(src column.Source, magic string) bool {
	tail, err := column.Fetch(src, nil, src.Size()-int64(len(magic)), int64(len(magic)))
	return err == nil && string(tail) == magic
}
