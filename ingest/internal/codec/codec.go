// Package codec decompresses blocks whose size is known, and never writes past that size.
package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Func fills dst exactly with the decompressed form of src, or fails.
type Func func(dst, src []byte) error

var errSize = errors.New("the decompressed size is not the stated one")

// Snappy reads a raw Snappy block.
func Snappy(dst, src []byte) error {
	if n, err := snappy.DecodedLen(src); err != nil || n != len(dst) {
		return errSize
	}
	_, err := snappy.Decode(dst, src)
	return err
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

// Zstd reads Zstandard frames.
func Zstd(dst, src []byte) error {
	decoder, err := zstdDecoder()
	if err != nil {
		return fmt.Errorf("starting zstd: %w", err)
	}
	out, err := decoder.DecodeAll(src, dst[:0])
	if err == nil && len(out) != len(dst) {
		return errSize
	}
	if err == nil && len(out) > 0 && &out[0] != &dst[0] {
		copy(dst, out)
	}
	return err
}

var (
	gzipReaders   = sync.Pool{New: func() any { return new(gzip.Reader) }}
	brotliReaders = sync.Pool{New: func() any { return brotli.NewReader(nil) }}
	lz4Readers    = sync.Pool{New: func() any { return lz4.NewReader(nil) }}
)

// Gzip reads one or more gzip members.
func Gzip(dst, src []byte) error {
	r := gzipReaders.Get().(*gzip.Reader)
	if err := r.Reset(bytes.NewReader(src)); err != nil {
		return err
	}
	return drain(dst, r, &gzipReaders)
}

// Brotli reads a Brotli stream.
func Brotli(dst, src []byte) error {
	r := brotliReaders.Get().(*brotli.Reader)
	if err := r.Reset(bytes.NewReader(src)); err != nil {
		return err
	}
	return drain(dst, r, &brotliReaders)
}

// LZ4Frame reads the LZ4 frame format.
func LZ4Frame(dst, src []byte) error {
	r := lz4Readers.Get().(*lz4.Reader)
	r.Reset(bytes.NewReader(src))
	return drain(dst, r, &lz4Readers)
}

// drain reads r to its end, where the checksums are. Only a reader that got there is used again.
func drain(dst []byte, r io.Reader, pool *sync.Pool) error {
	if _, err := io.ReadFull(r, dst); err != nil {
		return err
	}
	switch _, err := io.ReadFull(r, make([]byte, 1)); {
	case err == nil:
		return errSize
	case !errors.Is(err, io.EOF):
		return err
	}
	pool.Put(r)
	return nil
}

// LZ4Block reads a raw LZ4 block.
func LZ4Block(dst, src []byte) error {
	n, err := lz4.UncompressBlock(src, dst)
	if err == nil && n != len(dst) {
		return errSize
	}
	return err
}

// LZ4Hadoop reads Parquet's older LZ4 codec. Most writers use Hadoop's framing, and some write a raw block.
func LZ4Hadoop(dst, src []byte) error {
	if hadoopBlocks(dst, src) {
		return nil
	}
	return LZ4Block(dst, src)
}

// hadoopBlocks reads blocks that each give their decompressed size, and then as many chunks as fill it,
// each after its compressed size.
func hadoopBlocks(dst, src []byte) bool {
	for left := 0; len(src) >= 4; {
		size := int(binary.BigEndian.Uint32(src))
		src = src[4:]
		if left == 0 {
			if left = size; left > len(dst) {
				return false
			}
			continue
		}
		if size > len(src) {
			return false
		}
		n, err := lz4.UncompressBlock(src[:size], dst[:left])
		if err != nil {
			return false
		}
		dst, src, left = dst[n:], src[size:], left-n
	}
	return len(dst)+len(src) == 0
}
