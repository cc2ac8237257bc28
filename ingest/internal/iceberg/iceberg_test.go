package iceberg

import (
	"bytes"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/ingest/internal/lake/laketest"
)

type (
	files = laketest.Files
	meta  = laketest.Metadata
	// states are metadata files by their names, less the ending.
	states map[string]meta
)

// expect reads the table /t, and compares its files, each with the positions that are deleted.
func expect(t *testing.T, table files, query lake.Query, want string) (revisions string) {
	t.Helper()
	objects, _ := table.List(t.Context(), "/t")
	snapshot, err := Read(t.Context(), &lake.Folder{Store: table, Root: "/t", Objects: objects}, query)
	if err != nil {
		snapshot = new(lake.Snapshot)
	}
	var got []string
	for _, f := range snapshot.Files {
		if got = append(got, f.URI); f.Deleted != nil {
			got = append(got, f.Deleted.String())
		}
	}
	laketest.Expect(t, strings.Join(got, " "), snapshot.Warnings, err, want)
	return strings.Join(snapshot.Revisions, " ")
}

// table has the data file /t/N in each snapshot N.
func (s states) table(hint string) files {
	table := files{}
	if hint != "" {
		table["/t/metadata/version-hint.text"] = hint
	}
	for name, m := range s {
		table["/t/metadata/"+name+".metadata.json"] = m.String()
		for _, n := range m.Snapshots {
			table[fmt.Sprint("/t/", n)], table[fmt.Sprint("/t/metadata/", n, ".avro")] = "x", laketest.ManifestOf(fmt.Sprint("/t/", n))
		}
	}
	return table
}

func after(parent string, snapshots ...int) meta { return meta{Parent: parent, Snapshots: snapshots} }

func of(table string, updated, snapshot int) meta {
	return meta{Table: table, Updated: updated, Snapshots: []int{snapshot}}
}

const digitsFirst, lettersFirst = "40718253-9c1e-4b7a-8f3d-2a6b5c4d7e90", "abcdef01-9c1e-4b7a-8f3d-2a6b5c4d7e90"

var (
	rivals    = states{"00001-a": after("", 1), "00002-lost": after("00001-a", 1, 2), "00002-won": after("00001-a", 1)}
	remade    = states{"00000-b": of("new", 7, 1), "00001-b": of("new", 8, 2), "00005-a": of("old", 5, 3), "00006-a": of("old", 6, 4)}
	temporary = states{"v1": after("", 1), digitsFirst: after("", 1), "v2": after("v1", 1, 2), lettersFirst: after("v2", 1, 2, 3)}
)

func TestWhichMetadataIsCurrent(t *testing.T) {
	const doubt, replaced = " ! catalog & .metadata.json file as the path", " ! more than one table & catalog"
	for _, c := range []struct {
		name               string
		states             states
		hint, pinned, want string
	}{
		{"no hint", states{"00009-a": after("", 1), "00010-a": after("", 1, 2)}, "", "", "/t/2" + doubt},
		{"no hint, but a snapshot's id", states{"00001-a": after("", 1, 2)}, "", "1", "/t/1"},
		{"a hint that lags", states{"v9": after("", 1), "v10": after("", 1, 2)}, "9\n", "", "/t/2"},
		{"a hint of a catalog's file that lags", states{"00001-a": after("", 1), "00002-a": after("", 1, 2)}, "00001-a", "", "/t/2" + doubt},
		{"a hint ahead", states{"v1": after("", 1), digitsFirst: after("", 1)}, "2", "", "65: version 2 & missing"},
		{"temporary files", temporary, "2", "", "/t/2"},
		{"temporary files and no hint", temporary, "", "", "/t/2" + doubt},
		{"a temporary file's snapshot", temporary, "2", "1", "/t/1 ! temporary file & run the job again"},
		{"a hint that is a UUID", states{digitsFirst: after("", 1), lettersFirst: after("", 2)}, digitsFirst, "", "/t/1"},
		{"rivals", rivals, "", "", "65: 00002-lost & 00002-won & catalog"},
		{"rivals without versions", states{"a": after("", 1), "b": after("a", 1, 2), "c": after("a", 1)}, "", "", "65: catalog"},
		{"rivals and a hint", rivals, "00002-won", "", "/t/1"},
		{"rivals that agree on a snapshot", rivals, "", "1", "/t/1"},
		{"rivals that agree", states{"00002-a": after("", 1), "00002-b": after("", 1)}, "", "", "/t/1" + doubt},
		{"a copy under a catalog's name", states{"00002-a": after("", 1), "v3": after("", 1)}, "3", "", "/t/1"},
		{"rivals long ago", states{"00002-a": after("", 1, 2), "00002-b": after("", 1), "00003-a": after("00002-b", 1, 3)}, "", "", "/t/3" + doubt},
		{"moved into a catalog", states{"v7": after("", 1), "00000-a": after("v7", 1, 2), "00001-a": after("00000-a", 1, 2, 3)}, "7", "", "/t/3" + doubt},
		{"made again", remade, "", "", "/t/2" + replaced},
		{"made again, with versions that adjoin", states{"00000-b": of("new", 7, 1), "00001-b": of("new", 8, 2), "00002-a": of("old", 5, 3)}, "", "", "/t/2" + replaced},
		{"made again, and longer", states{"00000-a": of("old", 1, 1), "00000-b": of("new", 2, 2), "00001-b": of("new", 3, 3)}, "", "", "/t/3" + replaced},
		{"a dropped table's snapshot", remade, "", "4", "66: dropped and made again"},
		{"two tables at once", states{"00000-a": of("a", 1, 1), "00000-b": of("b", 2, 2), "00001-a": of("a", 3, 3)}, "", "", "65: catalog"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, c.states.table(c.hint), lake.Query{Snapshot: c.pinned}, c.want) })
	}
}

func TestOnlyAReplacedMetadataFileMayBeDamaged(t *testing.T) {
	table := states{"v1": after("", 1), "v2": after("", 1, 2)}.table("2")
	expect(t, table.With(files{"/t/metadata/v1.metadata.json": "{"}), lake.Query{}, "/t/2")
	expect(t, table.With(files{"/t/metadata/v2.metadata.json": "{"}), lake.Query{}, "65: v2.metadata.json & damaged")
}

func TestEarlierEditionsFindTheSnapshotThatTheyTook(t *testing.T) {
	expect(t, rivals.table(""), lake.Query{Snapshot: "2", Edition: column.SecondEdition}, "/t/2")
	expect(t, remade.table(""), lake.Query{Snapshot: "4", Edition: column.SecondEdition}, "/t/4")
}

func TestWhereAFileIs(t *testing.T) {
	tableFrom := func(location, path string, more files) files {
		return more.With(files{
			"/t/metadata/version-hint.text": "1", "/t/metadata/v1.metadata.json": meta{Location: location, Snapshots: []int{1}}.String(),
			"/t/metadata/1.avro": laketest.ManifestOf(path), "/t/day=1/a": "x",
		})
	}
	for _, c := range []struct {
		name, location, path string
		more                 files
		want                 string
	}{
		{"moved", "s3a://old/t", "s3a://old/t/day=1/a", files{"s3://old/t/day=1/a": "x"}, "/t/day=1/a"},
		{"moved without it", "/old/t", "/old/t/b", files{"/old/t/b": "x"}, "66: /t/b"},
		{"relative", "./w/t", "w/t/day=1/a", files{}, "/t/day=1/a"},
		{"outside", "/t", "file:///fixed/day=1/a", files{"/fixed/day=1/a": "x"}, "/fixed/day=1/a"},
		{"outside and gone", "/t", "/fixed/day=1/a", files{}, "66: /fixed/day=1/a"},
		{"outside a table that moved", "/old/t", "/old/fixed/day=1/a", files{"/old/fixed/day=1/a": "x", "/fixed/day=1/a": "x"}, "/old/fixed/day=1/a"},
		{"outside, and moved with it", "/old/t", "/old/fixed/day=1/a", files{"/fixed/day=1/a": "x"}, "/fixed/day=1/a"},
		{"another file where it would be", "/old/t", "/old/fixed/day=1/a", files{"/fixed/day=1/a": "xy"}, "66: /old/fixed/day=1/a"},
	} {
		t.Run(c.name, func(t *testing.T) { expect(t, tableFrom(c.location, c.path, c.more), lake.Query{}, c.want) })
	}
	outside := tableFrom("/t", "/fixed/day=1/a", files{"/fixed/day=1/a": "x"})
	expect(t, outside, lake.Query{Edition: column.SecondEdition}, "/t/day=1/a")
	if revisions := expect(t, outside, lake.Query{}, "/fixed/day=1/a"); !strings.Contains(revisions, "ends alike") {
		t.Errorf("the revisions are %q", revisions)
	}
	movedTwice := tableFrom("/second", "/second/day=1/a", files{"/t/metadata/m.avro": laketest.ManifestOf("/first/b"), "/t/b": "x"})
	movedTwice["/t/metadata/v1.metadata.json"] = meta{Location: "/second", Snapshots: []int{1}, More: []string{"/first/metadata/m.avro"}}.String()
	expect(t, movedTwice, lake.Query{}, "/t/day=1/a /t/b")
}

func manifestWith[P any](content int32, path, avroType string, value P) string {
	entry := laketest.Entry[P]{Content: content, Path: path}
	entry.Partition.Value = value
	return laketest.Manifest(avroType, entry)
}

func TestDeletesReachTheirPartitionInAnyType(t *testing.T) {
	type position struct {
		Path string `parquet:"file_path"`
		Pos  int64  `parquet:"pos"`
	}
	var deletes bytes.Buffer
	if err := parquet.Write(&deletes, []position{{"/t/a", 0}}); err != nil {
		t.Fatal(err)
	}
	const date, micros = `{"type":"int","logicalType":"date"}`, `{"type":"long","logicalType":"timestamp-micros"}`
	third := time.Date(1970, 1, 3, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct{ typ, transform, data, deletes, want string }{
		{"timestamp", "day", manifestWith(0, "/t/a", date, third), manifestWith(1, "/t/d", `"int"`, int32(2)), "/t/a {0}"},
		{"timestamp", "day", manifestWith(0, "/t/a", date, third), manifestWith(1, "/t/d", `"int"`, int32(3)), "/t/a"},
		{"date", "identity", manifestWith(0, "/t/a", `"int"`, int32(2)), manifestWith(1, "/t/d", date, third), "/t/a {0}"},
		{"timestamptz", "identity", manifestWith(0, "/t/a", micros, third), manifestWith(1, "/t/d", `"long"`, third.UnixMicro()), "/t/a {0}"},
		{"double", "identity", manifestWith(0, "/t/a", `"float"`, float32(0.1)), manifestWith(1, "/t/d", `"double"`, float64(float32(0.1))), "/t/a {0}"},
		{"decimal(9,2)", "truncate[10]", manifestWith(0, "/t/a", `{"type":"bytes","logicalType":"decimal","precision":4,"scale":2}`, big.NewRat(1, 2)),
			manifestWith(1, "/t/d", `"bytes"`, []byte{0, 0, 50}), "/t/a {0}"},
	} {
		table := files{
			"/t/metadata/v1.metadata.json": meta{Snapshots: []int{1}, More: []string{"/t/metadata/d.avro"}, Type: c.typ, Transform: c.transform}.String(),
			"/t/metadata/1.avro":           c.data, "/t/metadata/d.avro": c.deletes, "/t/a": "x", "/t/d": deletes.String(),
		}
		if revisions := expect(t, table, lake.Query{Snapshot: "1"}, c.want); strings.Contains(revisions, "ignored deletes") == (c.want == "/t/a") {
			t.Errorf("%s of %s has the revisions %q", c.transform, c.typ, revisions)
		}
		expect(t, table, lake.Query{Snapshot: "1", Edition: column.SecondEdition}, "/t/a")
	}
}
