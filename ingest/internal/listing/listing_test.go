package listing_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/lake/laketest"
	"github.com/batchlp/batchlp/ingest/internal/listing"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

type files = laketest.Files

// expect lists a path, and has no use for the partition day=unwanted.
func expect(t *testing.T, st store.Store, path string, query lake.Query, want string) {
	t.Helper()
	listed, err := listing.List(t.Context(), st, []string{path}, listing.Request{Query: query, Wanted: func(folders []listing.Partition) bool {
		return !slices.Contains(folders, listing.Partition{Key: "day", Value: "unwanted"})
	}})
	if err != nil {
		listed = new(listing.Listing)
	}
	var got []string
	for _, part := range listed.Parts {
		got = append(got, part.URI)
	}
	laketest.Expect(t, strings.Join(got, " "), listed.Warnings, err, want)
}

func named(uris string) files {
	all := files{}
	for uri := range strings.FieldsSeq(uris) {
		all[uri] = "x"
	}
	return all
}

func TestAFolderThatIsStillBeingWritten(t *testing.T) {
	const refused = "65: _temporary & _SUCCESS"
	for _, c := range []struct{ name, files, path, want string }{
		{"some parts", "/e/a /e/_temporary/0/b", "/e", refused},
		{"no parts yet", "/e/_temporary/0/_temporary/b", "/e/", refused},
		{"a glob", "/e/a.csv /e/_temporary/0/b.csv", "/e/*.csv", refused},
		{"one of its partitions", "/e/day=1/a /e/_temporary/0/day=1/b", "/e/day=1", refused},
		{"a partition of its own", "/e/_SUCCESS /e/day=1/a /e/day=2/_temporary/0/b", "/e", refused},
		{"a partition that a glob reaches into", "/e/day=1/a /e/day=2/_temporary/0/a", "/e/day=*/a", refused},
		{"a partition that a glob leaves out", "/e/day=1/a /e/week=2/_temporary/0/a", "/e/day=*", "/e/day=1/a"},
		{"a partition that where leaves out", "/e/day=1/a /e/day=unwanted/_temporary/0/b", "/e", "/e/day=1/a"},
		{"a hidden folder", "/e/a /e/.staging/_temporary/0/b", "/e", "/e/a"},
		{"a folder inside it", "/e/_temporary/0/b", "/e/_temporary/0", "/e/_temporary/0/b"},
		{"a later write", "/e/a /e/_SUCCESS /e/_temporary/0/b", "/e", "/e/a ! later write"},
		{"a later write above", "/e/day=1/a /e/_SUCCESS /e/_temporary/0/b", "/e/day=1", "/e/day=1/a ! later write"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, named(c.files), c.path, lake.Query{}, c.want) })
	}
	expect(t, named("/e/a /e/_temporary/0/b"), "/e", lake.Query{Edition: column.SecondEdition}, "/e/a")

	onDisk := t.TempDir()
	if err := errors.Join(os.MkdirAll(filepath.Join(onDisk, "_temporary", "0"), 0o777), os.WriteFile(filepath.Join(onDisk, "a"), []byte("x"), 0o666)); err != nil {
		t.Fatal(err)
	}
	expect(t, store.New(store.Config{}), onDisk, lake.Query{}, refused)
}

func TestARedshiftManifestListsTheFiles(t *testing.T) {
	list := func(entries ...string) string {
		return "{\n  \"entries\": [\n{\"url\":" + strings.Join(entries, "},\n{\"url\":") + "}]}"
	}
	const first, second = "s3://b/u/e0000_part_00", "s3://b/u/e0001_part_00"
	both, unloaded := list(`"`+first+`"`, `"`+second+`","meta":{"content_length":1}`), named(first+" "+second+" s3://b/u/e0002_part_00")
	for _, c := range []struct {
		name       string
		more       files
		path, want string
	}{
		{"by its name", files{"s3://b/u/emanifest": both}, "s3://b/u/emanifest", first + " " + second},
		{"in its folder", files{"s3://b/u/emanifest": both, "s3://b/u/other": "x"}, "s3://b/u", first + " " + second + " s3://b/u/other ! earlier UNLOAD & e0002"},
		{"written by hand", files{"/l.json": list(`"s3a://b/u/e0000_part_00"`, `"a"`), "/a": "x", "/e0000_part_00": "x"}, "/l.json", "/a " + first},
		{"copied with its files", files{"/c/emanifest": both, "/c/e0000_part_00": "x", "/c/e0001_part_00": "x"}, "/c/emanifest",
			"/c/e0000_part_00 /c/e0001_part_00 ! copies"},
		{"copied with partitions", files{"/c/manifest": list(`"s3://b/d=1/0000_part_00.parquet"`), "/c/d=1/0000_part_00.parquet": "x"}, "/c",
			"/c/d=1/0000_part_00.parquet ! copies"},
		{"copied alone", files{"/c/emanifest": both}, "/c/emanifest", first + " " + second},
		{"an empty slice", files{"/manifest": list(`"a"`, `"b"`), "/a": "", "/b": "x"}, "/manifest", "/b"},
		{"a file that it can do without", files{"/manifest": list(`"a","mandatory":false`, `"b"`), "/b": "x"}, "/manifest", "/b ! /a & not mandatory"},
		{"data that is named so", files{"/manifest.csv": "row,col\n1,2\n"}, "/manifest.csv", "/manifest.csv"},
		{"a lost file", files{"/manifest": list(`"a"`)}, "/manifest", "66: /manifest lists /a"},
		{"an overwritten file", files{"/c/emanifest": both, second: "xy"}, "/c/emanifest", "65: 2 bytes & says 1"},
		{"cut short", files{"/manifest": both[:40]}, "/manifest", "65: /manifest & list of files"},
		{"no entries", files{"/manifest": `{"entries":[]}`}, "/manifest", "65: lists no file"},
		{"a local file from a bucket", files{"s3://b/manifest": list(`"/a"`), "/a": "x"}, "s3://b/manifest", "65: out of reach"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, unloaded.With(c.more), c.path, lake.Query{}, c.want) })
	}
}

func TestATableOfBothFormats(t *testing.T) {
	table := func(deltaTime, icebergTime int, icebergFile, configuration string) files {
		return named("/t/delta /t/iceberg").With(files{
			laketest.Commit(0):              laketest.DeltaHeader(configuration) + fmt.Sprintf(`{"add":{"path":"delta"}}{"commitInfo":{"timestamp":%d}}`, deltaTime),
			"/t/metadata/v1.metadata.json":  laketest.Metadata{Updated: icebergTime, Snapshots: []int{77}}.String(),
			"/t/metadata/version-hint.text": "1", "/t/metadata/77.avro": laketest.ManifestOf(icebergFile),
		})
	}
	migrated := table(1, 2, "/t/iceberg", "")
	for _, c := range []struct {
		name               string
		table              files
		path, pinned, want string
	}{
		{"migrated to Iceberg", migrated, "/t", "", "/t/iceberg ! read as Iceberg & /t/_delta_log"},
		{"and cleaned up", migrated.Without("/t/delta"), "/t", "", "/t/iceberg ! read as Iceberg"},
		{"migrated to Delta", table(2, 1, "/t/iceberg", ""), "/t", "", "/t/delta ! read as Delta"},
		{"in step", table(1, 2, "/t/delta", ""), "/t", "", "/t/delta"},
		{"UniForm that lags", table(1, 2, "/t/iceberg", `"delta.universalFormat.enabledFormats":"iceberg"`), "/t", "", "/t/delta"},
		{"no times", table(0, 2, "/t/iceberg", ""), "/t", "", "65: Delta & Iceberg & /t/metadata"},
		{"by its log", migrated, "/t/_delta_log/", "", "/t/delta"},
		{"by its metadata", table(2, 1, "/t/iceberg", ""), "/t/metadata", "", "/t/iceberg"},
		{"a version", migrated, "/t", "0", "/t/delta ! version 0 & Iceberg"},
		{"a snapshot's id", table(2, 1, "/t/iceberg", ""), "/t", "77", "/t/iceberg"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.table, c.path, lake.Query{Snapshot: c.pinned}, c.want) })
	}
}

func TestS3TablesAllowsNoListing(t *testing.T) {
	const root, metadata = "s3://one--table-s3", "/metadata/00001-a.metadata.json"
	objects := files{
		root + metadata: laketest.Metadata{Location: root, Snapshots: []int{1}}.String(), root + "/metadata/1.avro": laketest.ManifestOf(root + "/data/a"), root + "/data/a": "x",
	}
	var listings atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch content, ok := objects["s3:/"+r.URL.Path]; {
		case r.URL.Query().Has("list-type"):
			listings.Add(1)
			http.Error(w, "<Error><Code>MethodNotAllowed</Code></Error>", http.StatusMethodNotAllowed)
		case !ok:
			w.WriteHeader(http.StatusNotFound)
		default:
			w.Header().Set("ETag", `"1"`)
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		}
	}))
	defer server.Close()
	st := store.New(store.Config{Endpoint: server.URL})
	if expect(t, st, root+metadata, lake.Query{}, root+"/data/a"); listings.Load() > 0 {
		t.Error("the bucket was listed")
	}
	expect(t, st, root+"/metadata/00002-a.metadata.json", lake.Query{}, "66: does not exist")
	expect(t, st, root, lake.Query{}, "64: no listing & .metadata.json")
}
