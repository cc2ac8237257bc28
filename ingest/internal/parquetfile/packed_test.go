package parquetfile

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
)

// FuzzPackedValues decodes what parquet-go encodes, and then the same bytes as if they were a page.
func FuzzPackedValues(f *testing.F) {
	f.Add([]byte("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaand then some others"), uint8(6))
	f.Add(slices.Repeat([]byte{0, 0xff, 0x80, 7, 1}, 300), uint8(30))
	f.Fuzz(func(t *testing.T, data []byte, bits uint8) {
		width := uint(bits%31 + 1)
		var (
			wide   []int64
			narrow []int32
		)
		for at := 0; at+8 <= len(data); at += 8 {
			value := binary.LittleEndian.Uint64(data[at:])
			wide, narrow = append(wide, int64(value)), append(narrow, int32(value&(1<<width-1)))
		}
		if len(wide) == 0 {
			return
		}
		gotWide, gotNarrow := make([]int64, len(wide)), make([]int32, len(wide))
		deltas, _ := new(delta.BinaryPackedEncoding).EncodeInt64(nil, wide)
		if _, err := decodeDelta(gotWide, deltas); err != nil || !slices.Equal(gotWide, wide) {
			t.Errorf("the deltas of %v gave %v, %v", wide, gotWide, err)
		}
		runs, _ := (&rle.Encoding{BitWidth: int(width)}).EncodeInt32(nil, narrow)
		if err := decodeHybrid(gotNarrow, runs, width); err != nil || !slices.Equal(gotNarrow, narrow) {
			t.Errorf("the runs of %v gave %v, %v", narrow, gotNarrow, err)
		}
		if decodeHybrid(gotNarrow, data, width) == nil && slices.ContainsFunc(gotNarrow, func(v int32) bool { return v>>width != 0 }) {
			t.Errorf("%v is wider than %d bits", gotNarrow, width)
		}
		if rest, err := decodeDelta(gotWide, data); err == nil && len(rest) >= len(data) {
			t.Error("deltas were read from no bytes")
		}
	})
}
