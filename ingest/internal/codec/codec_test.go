package codec

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"

	"github.com/pierrec/lz4/v4"
)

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
