//go:build minio

package store_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestMinIOConformance(t *testing.T) {
	server := testenv.MinIO(t)
	conform(t, server.Store(), server.URI("suite"))
}

func TestMinIOFaults(t *testing.T) { withstand(t, testenv.MinIO(t)) }

func TestMinIORefusals(t *testing.T) {
	server := testenv.MinIO(t)
	f := folder{t, server.Store(), "s3://no-such-bucket"}
	f.failsAs(f.tryPut("file", nil, store.Condition{}), fault.Missing, "bucket")

	t.Setenv("AWS_SECRET_ACCESS_KEY", "not-the-secret")
	_, err := server.Store().Stat(t.Context(), server.URI("file"))
	f.failsAs(err, fault.Denied, "SignatureDoesNotMatch")
}

func BenchmarkMinIO(b *testing.B) {
	server := testenv.MinIO(b)
	s, uri, data := server.Store(), server.URI("file"), noise(128<<20)
	put := func(b *testing.B) {
		if err := s.Put(b.Context(), uri, bytes.NewReader(data), store.Condition{}); err != nil {
			b.Fatal(err)
		}
	}
	put(b)
	b.Run("put", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		for b.Loop() {
			put(b)
		}
	})
	obj, err := s.Stat(b.Context(), uri)
	if err != nil {
		b.Fatal(err)
	}
	for _, size := range []int{64 << 10, 1 << 20, 16 << 20} {
		b.Run(fmt.Sprintf("read %d KiB", size>>10), func(b *testing.B) {
			b.SetBytes(int64(size))
			for offset := 0; b.Loop(); offset = (offset + size) % len(data) {
				if _, err := store.ReaderAt(b.Context(), s, obj).ReadAt(data[:size], int64(offset)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
