package ingest_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestPublicTables(t *testing.T) {
	runPublicTables(t, func(_ *testing.T, folder string) string { return folder })
}

// runPublicTables solves and verifies the jobs on tables that Delta's and DuckDB's own writers made.
func runPublicTables(t *testing.T, place func(t *testing.T, folder string) string) {
	folders, err := filepath.Glob(testenv.Shared(t, "lakehouse", "[di]*", "*"))
	if check(t, err); len(folders) == 0 {
		t.Fatal("no jobs found")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			var want struct {
				Status   string
				Nonzeros int64
				Optimum  *float64
			}
			var got struct {
				Status    string
				Objective float64
				Size      struct{ Nonzeros int64 }
			}
			expected, err := os.ReadFile(filepath.Join(folder, "expected.json"))
			check(t, err)
			check(t, json.Unmarshal(expected, &want))
			output := t.TempDir()
			check(t, json.Unmarshal(batchlp(t, "run", place(t, folder)+"/manifest.yaml", "--output", output, "--json"), &got))
			if got.Status != want.Status || got.Size.Nonzeros != want.Nonzeros || want.Optimum != nil && math.Abs(got.Objective / *want.Optimum - 1) > 0.01 {
				t.Errorf("got %+v, want %s", got, expected)
			}
			batchlp(t, "verify", output)
		})
	}
}

func batchlp(t *testing.T, args ...string) []byte {
	var log strings.Builder
	command := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	command.Stderr = &log
	out, err := command.Output()
	if err != nil {
		t.Fatalf("batchlp %q: %v\n%s%s", args, err, out, &log)
	}
	return out
}

// BenchmarkTables reads the same data file alone and as a table's.
func BenchmarkTables(b *testing.B) {
	const rows = 2 << 20
	var (
		pairs   = make([]pair, rows)
		deleted []uint64
	)
	for i := range pairs {
		if pairs[i] = (pair{int64(i / 8), int32(i * 7919 % 1_000_003)}); i%100 == 0 {
			deleted = append(deleted, uint64(i))
		}
	}
	data, vector := parquetOfRows(b, pairs, parquet.Compression(&parquet.Snappy)), vectorOf(b, deleted...)
	delta := func(more string) content {
		return content{logFile(0, "json"): deltaProtocol + deltaMetadata(deltaSchema, "") + deltaAdd("data/a", 1, more)}
	}
	for name, log := range map[string]content{
		"plain": {}, "Delta": delta(""), "Iceberg": icebergTable(b, 0, commit{0, []icebergFile{fileOf(0, "a", rows, 1)}}),
		"Delta, 1% deleted": delta(fmt.Sprintf(`,"deletionVector":{"storageType":"i","pathOrInlineDv":%q,"sizeInBytes":%d,"cardinality":%d}`,
			z85(vector), len(vector), len(deleted))),
	} {
		st := &files{content: with(log, content{"/t/data/a": data})}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				table, err := ingest.Open(b.Context(), st, ingest.Source{Paths: []string{"/t"}}, edgeFields)
				check(b, err)
				check(b, table.Scan(b.Context(), 1, make([]ingest.IDType, 2), func() ingest.Consumer { return func(*ingest.Batch) error { return nil } }))
			}
		})
	}
}
