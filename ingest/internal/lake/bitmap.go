package lake

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/batchlp/batchlp/internal/store"
)

const (
	bitmapMagic = 1681511377
	// Framing is the size before a stored deletion vector and the checksum after it.
	Framing = 8
)

// LoadVector reads a deletion vector, which both formats store alike. Length includes the Framing.
func (f *Folder) LoadVector(ctx context.Context, o store.Object, offset, length, cardinality int64) (*roaring.Bitmap, error) {
	framed, err := f.LoadRange(ctx, o, offset, length)
	if err != nil {
		return nil, err
	}
	if length < Framing || int64(binary.BigEndian.Uint32(framed)) != length-Framing ||
		crc32.ChecksumIEEE(framed[4:length-4]) != binary.BigEndian.Uint32(framed[length-4:]) {
		return nil, Damaged(o.URI, "the deletion vector at offset %d has the wrong size or checksum", offset)
	}
	deleted, err := ParseVector(framed[4:length-4], cardinality)
	if err != nil {
		return nil, Damaged(o.URI, "the deletion vector at offset %d %w", offset, err)
	}
	return deleted, nil
}

// ParseVector reads a magic number and a 64-bit Roaring bitmap, which is a 32-bit one for each upper half.
func ParseVector(data []byte, cardinality int64) (deleted *roaring.Bitmap, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("cannot be decoded (%v)", cause)
		}
	}()
	const header = 4 + 8
	if len(data) < header || binary.LittleEndian.Uint32(data) != bitmapMagic {
		return nil, errors.New("is not a portable Roaring bitmap")
	}
	stored := roaring.New()
	if halves := binary.LittleEndian.Uint64(data[4:]); halves > 0 {
		if halves > 1 || !bytes.HasPrefix(data[header:], make([]byte, 4)) {
			return nil, errors.New("has rows past the limit of 2^32 in a file")
		}
		if _, err = stored.ReadFrom(bytes.NewReader(data[header+4:])); err != nil {
			return nil, fmt.Errorf("cannot be decoded (%w)", err)
		}
	}
	if found := int64(stored.GetCardinality()); found != cardinality {
		return nil, fmt.Errorf("has %d rows where the log says %d", found, cardinality)
	}
	return checkedCopy(stored, cardinality)
}

// checkedCopy builds a bitmap from the positions of one that may be malformed. The library's own
// check compares every run of positions with every other.
func checkedCopy(stored *roaring.Bitmap, cardinality int64) (*roaring.Bitmap, error) {
	copied, positions := roaring.New(), stored.ManyIterator()
	batch, last, count := make([]uint32, min(cardinality+1, 1<<16)), int64(-1), int64(0)
	for n := positions.NextMany(batch); n > 0 && count <= cardinality; n = positions.NextMany(batch) {
		for _, position := range batch[:n] {
			if int64(position) <= last {
				return nil, errors.New("has its rows out of order")
			}
			last = int64(position)
		}
		copied.AddMany(batch[:n])
		count += int64(n)
	}
	if count != cardinality {
		return nil, fmt.Errorf("does not hold the %d rows that it says", cardinality)
	}
	copied.RunOptimize()
	return copied, nil
}
