//go:build minio

package arrowmat_test

import (
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// BenchmarkLoadMinIO is BenchmarkLoad from a real MinIO on loopback, which shares the cores.
func BenchmarkLoadMinIO(b *testing.B) {
	server := testenv.MinIO(b)
	for _, c := range benchCases {
		b.Run(c.name, func(b *testing.B) {
			st := server.Store()
			benchmarkLoad(b, st, specOf(b, st, server.Upload(b, c.write(b), c.name)))
		})
	}
}
