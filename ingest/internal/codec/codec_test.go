package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

type block struct {
	inflate Func
	packed  []byte
}

// blocksOf compresses with each codec.
func blocksOf(t *testing.T, plain []byte) map[string]block {
	var out bytes.Buffer
	written := func(w io.WriteCloser) []byte {
		_, err := w.Write(plain)
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		defer out.Reset()
		return bytes.Clone(out.Bytes())
	}
	encoder, zstdErr := zstd.NewWriter(&out)
	raw := make([]byte, lz4.CompressBlockBound(len(plain)))
	n, err := lz4.CompressBlock(plain, raw, nil)
	if err := errors.Join(zstdErr, err); err != nil {
		t.Fatal(err)
	}
	return map[string]block{
		"zstd": {Zstd, written(encoder)}, "gzip": {Gzip, written(gzip.NewWriter(&out))}, "Brotli": {Brotli, written(brotli.NewWriter(&out))},
		"Snappy": {Snappy, snappy.Encode(nil, plain)}, "LZ4 frame": {LZ4Frame, written(lz4.NewWriter(&out))},
		"LZ4 block": {LZ4Block, raw[:n]}, "LZ4 without Hadoop's frames": {LZ4Hadoop, raw[:n]},
	}
}

func TestOnlyTheStatedSizeIsAccepted(t *testing.T) {
	plain := []byte(strings.Repeat("some rows of a table, ", 50))
	for name, b := range blocksOf(t, plain) {
		for _, size := range []int{len(plain) - 1, len(plain) + 1} {
			storage := make([]byte, 2*len(plain))
			if b.inflate(storage[:size:size], b.packed) == nil || storage[size] != 0 {
				t.Errorf("%s took %d bytes for %d, or wrote past them", name, len(plain), size)
			}
		}
		got := make([]byte, len(plain))
		if b.inflate(got, b.packed[:len(b.packed)/2]) == nil {
			t.Errorf("%s accepted half a block", name)
		}
		if err := b.inflate(got, b.packed); err != nil || !bytes.Equal(got, plain) {
			t.Errorf("%s gave %.40q, %v", name, got, err)
		}
	}
}

// FuzzHadoopBlocks requires every byte of an accepted block to come from the data.
func FuzzHadoopBlocks(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x02\x00\x00\x00\x03\x20ab"), uint16(2))
	f.Fuzz(func(t *testing.T, src []byte, size uint16) {
		zeros, ones := make([]byte, size), bytes.Repeat([]byte{1}, int(size))
		if hadoopBlocks(zeros, src) && (!hadoopBlocks(ones, src) || !bytes.Equal(zeros, ones)) {
			t.Errorf("%q left some of %d bytes unwritten", src, size)
		}
	})
}

func TestHadoopBlocksOfSeveralChunks(t *testing.T) {
	var plain, framed []byte
	for _, chunks := range [][]string{{"ab", "cde", "f"}, {"gh"}} {
		const repeats = 100
		framed = binary.BigEndian.AppendUint32(framed, uint32(repeats*len(strings.Join(chunks, ""))))
		for _, word := range chunks {
			chunk := bytes.Repeat([]byte(word), repeats)
			packed := make([]byte, lz4.CompressBlockBound(len(chunk)))
			n, err := lz4.CompressBlock(chunk, packed, nil)
			if err != nil {
				t.Fatal(err)
			}
			plain, framed = append(plain, chunk...), append(binary.BigEndian.AppendUint32(framed, uint32(n)), packed[:n]...)
		}
	}
	got := make([]byte, len(plain))
	if err := LZ4Hadoop(got, framed); err != nil || !bytes.Equal(got, plain) {
		t.Errorf("got %.40q, %v", got, err)
	}
	for size := range framed {
		if LZ4Hadoop(got, framed[:size]) == nil {
			t.Errorf("%d of %d bytes were accepted", size, len(framed))
		}
	}
}
