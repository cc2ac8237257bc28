package delta

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/lake/laketest"
)

type files = laketest.Files

var commit = laketest.Commit

func add(path string) string { return fmt.Sprintf(`{"add":{"path":%q}}`, path) }

func folderOf(t *testing.T, table files) *lake.Folder {
	objects, _ := table.List(t.Context(), "/t")
	return &lake.Folder{Store: table, Root: "/t", Objects: objects}
}

func TestADamagedCheckpointGivesWayToTheLog(t *testing.T) {
	checkpoint := func(version int, ending string) string {
		return fmt.Sprintf("/t/_delta_log/%020d.checkpoint.%s", version, ending)
	}
	const v2, passed = "3a0d65cd-4056-49b8-937b-95f9e3ee90e5.json", "/t/b /t/c ! checkpoint & damaged"
	header := laketest.DeltaHeader("")
	table := files{commit(0): header + add("a"), commit(1): add("b"), commit(2): add("c") + `{"remove":{"path":"a"}}`, "/t/a": "x", "/t/b": "x", "/t/c": "x"}
	for name, c := range map[string]struct {
		table files
		want  string
	}{
		"none":            {table, "/t/b /t/c"},
		"empty":           {table.With(files{checkpoint(2, "parquet"): "", "/t/_delta_log/_last_checkpoint": `{"version":2}`}), passed},
		"cut":             {table.With(files{checkpoint(1, "parquet"): "PAR1"}), passed},
		"an empty part":   {table.With(files{checkpoint(1, "0000000001.0000000001.parquet"): ""}), passed},
		"a lost sidecar":  {table.With(files{checkpoint(1, v2): header + add("stray") + `{"sidecar":{"path":"s.parquet"}}`}), passed},
		"an earlier one":  {table.Without(commit(0)).With(files{checkpoint(0, v2): header + add("a"), checkpoint(2, "parquet"): ""}), passed},
		"one of the same": {table.Without(commit(0)).With(files{checkpoint(1, v2): header + add("a") + add("b"), checkpoint(1, "parquet"): ""}), passed},
		"no commits":      {table.Without(commit(0)).With(files{checkpoint(1, "parquet"): ""}), "65: 1.checkpoint.parquet"},
		"a version ahead": {table.With(files{checkpoint(3, "parquet"): ""}), "65: 3.checkpoint.parquet"},
	} {
		t.Run(name, func(t *testing.T) {
			snapshot, err := Read(t.Context(), folderOf(t, c.table), lake.Query{})
			if err != nil {
				snapshot = new(lake.Snapshot)
			}
			var got []string
			for _, f := range snapshot.Files {
				got = append(got, f.URI)
			}
			laketest.Expect(t, strings.Join(got, " "), snapshot.Warnings, err, c.want)
		})
	}
}

func TestDescribe(t *testing.T) {
	plain, uniForm := laketest.DeltaHeader(""), laketest.DeltaHeader(`"delta.universalFormat.enabledFormats":"hudi,iceberg"`)
	for want, table := range map[Description]files{
		{Version: 0, Written: 5}:              {commit(0): plain + `{"add":{"path":"a","modificationTime":5}}{"commitInfo":{"timestamp":"noon"}}`},
		{Version: 1, Written: 7}:              {commit(0): plain + add("a") + `{"commitInfo":{"timestamp":7}}`, commit(1): `{"commitInfo":{"timestamp":9}}`},
		{Version: 0, MirroredToIceberg: true}: {commit(0): uniForm},
	} {
		if got, err := Describe(t.Context(), folderOf(t, table)); got != want || err != nil {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestZ85(t *testing.T) {
	for text, want := range map[string]string{"HelloWorld": "864fd26fb559f75b", "Hell": "", "Hel o": "", "#####": ""} {
		if got := hex.EncodeToString(decodeZ85(text)); got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
	}
}
