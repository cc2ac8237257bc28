//go:build minio

package ingest_test

import (
	"path/filepath"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestPublicTablesOnMinIO(t *testing.T) {
	server := testenv.MinIO(t)
	runPublicTables(t, func(t *testing.T, folder string) string { return server.Upload(t, folder, filepath.Base(folder)) })
}
