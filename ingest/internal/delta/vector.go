package delta

import (
	"context"
	"encoding/binary"
	"math"
	"strings"

	"github.com/google/uuid"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// load sets the file's deleted rows, and returns the object that holds them, if one does.
func (v deletionVector) load(ctx context.Context, folder *lake.Folder, file *lake.File) (holder store.Object, err error) {
	const encodedUUID = 20
	var uri string
	switch text := v.PathOrInlineDv; v.StorageType {
	case "":
		return holder, nil
	case "i":
		data := decodeZ85(text)
		if v.SizeInBytes < 0 || v.SizeInBytes > int64(len(data)) {
			return holder, lake.Damaged(file.URI, "its deletion vector in the log is cut short")
		}
		if file.Deleted, err = lake.ParseVector(data[:v.SizeInBytes], v.Cardinality); err != nil {
			return holder, lake.Damaged(file.URI, "its deletion vector in the log %w", err)
		}
		return holder, nil
	case "p":
		uri = folder.URI(lake.Unescape(text))
	case "u":
		split := max(len(text)-encodedUUID, 0)
		id, err := uuid.FromBytes(decodeZ85(text[split:]))
		if err != nil {
			return holder, lake.Damaged(file.URI, "the log names its deletion vector %.60q", text)
		}
		uri = store.Join(store.Join(folder.Root, text[:split]), "deletion_vector_"+id.String()+".bin")
	default:
		return holder, fault.Data.Errorf("%s has a deletion vector of the storage type %.10q, which is not supported; compact the table", file.URI, v.StorageType)
	}
	if holder, err = folder.Find(ctx, uri); err == nil {
		// A file of vectors starts with a byte for its version.
		file.Deleted, err = folder.LoadVector(ctx, holder, max(v.Offset, 1), v.SizeInBytes+lake.Framing, v.Cardinality)
	}
	return holder, err
}

// decodeZ85 reads ZeroMQ's base 85, in which five digits make four bytes. It returns nil for other text.
func decodeZ85(text string) (data []byte) {
	const digits = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
	if len(text)%5 != 0 {
		return nil
	}
	word := 0
	for i := range len(text) {
		digit := strings.IndexByte(digits, text[i])
		if word = 85*word + digit; digit < 0 || word > math.MaxUint32 {
			return nil
		}
		if i%5 == 4 {
			data, word = binary.BigEndian.AppendUint32(data, uint32(word)), 0
		}
	}
	return data
}
