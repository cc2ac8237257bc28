package ingest_test

import (
	"bytes"
	endian "encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/batchlp/batchlp/ingest"
)

const (
	listSchema = `{"type":"record","name":"manifest_file","fields":[{"name":"manifest_path","type":"string"},
		{"name":"partition_spec_id","type":"int"},{"name":"sequence_number","type":"long"},{"name":"added_files_count","type":["null","int"]}]}`
	boundsSchema = `["null",{"type":"array","items":{"type":"record","name":"%s","fields":[{"name":"key","type":"int"},{"name":"value","type":"bytes"}]}}]`
	entrySchema  = `{"type":"record","name":"manifest_entry","fields":[{"name":"status","type":"int"},{"name":"sequence_number","type":["null","long"]},
		{"name":"data_file","type":{"type":"record","name":"file","fields":[{"name":"content","type":"int"},{"name":"file_path","type":"string"},
		{"name":"file_format","type":"string"},{"name":"record_count","type":"long"},
		{"name":"partition","type":{"type":"record","name":"p","fields":[{"name":"day","type":["null",{"type":"int","logicalType":"date"}]}]}},
		{"name":"lower_bounds","type":%s},{"name":"upper_bounds","type":%s},{"name":"equality_ids","type":["null",{"type":"array","items":"int"}]},
		{"name":"referenced_data_file","type":["null","string"]},{"name":"content_offset","type":"long"},{"name":"content_size_in_bytes","type":"long"}]}}]}`
	// The tables were written here, and have moved to /t.
	oldPlace = "s3a://old/t/"
)

type (
	listRecord struct {
		Path     string `avro:"manifest_path"`
		Spec     int32  `avro:"partition_spec_id"`
		Sequence int64  `avro:"sequence_number"`
		Added    int32  `avro:"added_files_count"`
	}
	manifestEntry struct {
		Status   int32       `avro:"status"`
		Sequence *int64      `avro:"sequence_number"`
		File     icebergFile `avro:"data_file"`
	}
	icebergFile struct {
		Content    int32            `avro:"content"`
		Path       string           `avro:"file_path"`
		Format     string           `avro:"file_format"`
		Rows       int64            `avro:"record_count"`
		Partition  map[string]int32 `avro:"partition"`
		Lower      []fieldBound     `avro:"lower_bounds"`
		Upper      []fieldBound     `avro:"upper_bounds"`
		IDs        []int32          `avro:"equality_ids"`
		Referenced string           `avro:"referenced_data_file"`
		Offset     int64            `avro:"content_offset"`
		Length     int64            `avro:"content_size_in_bytes"`
	}
	fieldBound struct {
		ID    int32  `avro:"key"`
		Value []byte `avro:"value"`
	}
	positionDelete struct {
		Path string `parquet:"file_path,id(2147483546)"`
		Pos  int64  `parquet:"pos,id(2147483545)"`
	}
)

func avroOf[T any](t testing.TB, schema string, records ...T) string {
	var out bytes.Buffer
	w, err := ocf.NewWriter(&out, avro.MustParse(schema))
	check(t, err)
	for _, record := range records {
		check(t, w.Encode(&record))
	}
	check(t, w.Close())
	return out.String()
}

// commit adds files under a partition spec: 0 is by day, and 1 has no partitions.
type commit struct {
	spec  int32
	files []icebergFile
}

func fileOf(content int32, name string, rows int64, day int32) icebergFile {
	return icebergFile{Content: content, Path: oldPlace + "data/" + name, Format: "PARQUET", Rows: rows, Partition: map[string]int32{"day": day}}
}

// icebergTable has a snapshot for each commit, numbered from 1. Its current schema may be 1, in which the
// ids have swapped names and there is a value with a default.
func icebergTable(t testing.TB, schema int, commits ...commit) content {
	table := content{"/t/data/a": diagonal(t, 1, 2, 3), "/t/data/b": diagonal(t, 2, 4), "/t/data/c": parquetOfRows(t, []pair{{7, 8}})}
	var (
		list      []listRecord
		snapshots []string
		dataFiles int
	)
	for i, c := range commits {
		entries := []manifestEntry{{Status: 2, File: fileOf(0, "expired", 1, 1)}}
		for _, file := range c.files {
			if entries = append(entries, manifestEntry{Status: 1, File: file}); file.Content == 0 {
				dataFiles++
			}
		}
		n := i + 1
		list = append(list, listRecord{fmt.Sprint(oldPlace, "metadata/m", n, ".avro"), c.spec, int64(n), int32(len(c.files))})
		snapshots = append(snapshots, fmt.Sprintf(`{"snapshot-id":%d,"schema-id":0,"manifest-list":"%smetadata/list%d.avro","summary":{"total-data-files":"%d"}}`,
			n, oldPlace, n, dataFiles))
		table[fmt.Sprint("/t/metadata/m", n, ".avro")] = manifestOf(t, entries...)
		table[fmt.Sprint("/t/metadata/list", n, ".avro")] = avroOf(t, listSchema, list...)
		table[fmt.Sprintf("/t/metadata/v%d.metadata.json", n+8)] = fmt.Sprintf(`{"format-version":3,"location":%q,"current-snapshot-id":%d,"current-schema-id":%d,
			"schemas":[{"schema-id":0,"fields":[{"id":1,"name":"row","type":"long"},{"id":2,"name":"col","type":"long"},{"id":3,"name":"day","type":"date"}]},
			{"schema-id":1,"fields":[{"id":1,"name":"col","type":"long"},{"id":2,"name":"row","type":"long"},
			{"id":4,"name":"value","type":"decimal(9, 2)","initial-default":"2.50"}]}],"properties":{},"refs":{"first":{"snapshot-id":1,"type":"tag"}},
			"partition-specs":[{"spec-id":0,"fields":[{"source-id":3,"transform":"identity"}]},{"spec-id":1,"fields":[]}],"snapshots":[%s]}`,
			oldPlace, n, schema, strings.Join(snapshots, ","))
	}
	return table
}

func manifestOf(t testing.TB, entries ...manifestEntry) string {
	return avroOf(t, fmt.Sprintf(entrySchema, fmt.Sprintf(boundsSchema, "lo"), fmt.Sprintf(boundsSchema, "hi")), entries...)
}

func icebergCases(t testing.TB) []tableCase {
	const current, allRows = "/t/metadata/v10.metadata.json", "1 1; 2 2; 3 3; 2 2; 4 4"
	var (
		plain     ingest.Source
		a, b, c   = fileOf(0, "a", 3, 1), fileOf(0, "b", 2, 2), fileOf(0, "c", 1, 1)
		positions = fileOf(1, "positions", 2, 1)
		keys      = fileOf(2, "keys", 1, 1)
		vector    = fileOf(1, "vector", 1, 1)
		orc       = c
		blob      = framed(vectorOf(t, 1))
		deletes   = content{
			"/t/data/positions": parquetOfRows(t, []positionDelete{{a.Path, 0}, {a.Path, 2}}),
			"/t/data/keys":      diagonal(t, 2), "/t/data/vector": "PFA1" + blob,
		}
	)
	b.Lower, b.Upper = []fieldBound{{1, endian.LittleEndian.AppendUint64(nil, 2)}}, []fieldBound{{1, endian.LittleEndian.AppendUint32(nil, 4)}}
	keys.IDs, orc.Format = []int32{2, 1}, "ORC"
	vector.Format, vector.Referenced, vector.Offset, vector.Length = "puffin", a.Path, 4, int64(len(blob))
	add := func(files ...icebergFile) commit { return commit{0, files} }
	history := func(commits ...commit) content { return with(icebergTable(t, 0, commits...), deletes) }
	table := history(add(a), add(b))
	edited := func(old, now string) content {
		return with(table, content{current: strings.Replace(table[current], old, now, 1)})
	}
	type unnumbered struct{ X, Y int64 }
	return []tableCase{
		{"appends", table, plain, allRows},
		{"a hint that lags", with(table, content{"/t/metadata/version-hint.text": "9\n"}), plain, allRows},
		{"compressed metadata", with(table, content{current: "", "/t/metadata/00011-x.gz.metadata.json": gzipped(table[current])}), plain, allRows},
		{"metadata without a version", with(table, content{current: "", "/t/metadata/last.metadata.json": table[current]}), plain, allRows},
		{"a metadata file", table, ingest.Source{Paths: []string{"/t/metadata/v9.metadata.json"}}, "1 1; 2 2; 3 3"},
		{"an old snapshot", table, ingest.Source{Snapshot: "1"}, "1 1; 2 2; 3 3"},
		{"a tag", table, ingest.Source{Snapshot: "first"}, "1 1; 2 2; 3 3"},
		{"version 1", edited(`"manifest-list":"`+oldPlace+`metadata/list2.avro"`, `"manifests":["`+oldPlace+`metadata/m2.avro","`+oldPlace+`metadata/m1.avro"]`), plain, allRows},
		{"renames and a default", icebergTable(t, 1, add(c)), plain, "8 7 2.5"},
		{"a snapshot's own schema", icebergTable(t, 1, add(c)), ingest.Source{Snapshot: "1"}, "7 8"},
		{"a name mapping", with(edited(`{}`, `{"schema.name-mapping.default":"[{\"field-id\":1,\"names\":[\"Y\"]},{\"field-id\":2,\"names\":[\"X\"]}]"}`),
			content{"/t/data/b": parquetOfRows(t, []unnumbered{{5, 6}, {7, 8}})}), plain, "1 1; 2 2; 3 3; 6 5; 8 7"},
		{"positions in their own commit", history(add(a, b, positions)), plain, "2 2; 2 2; 4 4"},
		{"a vector replaces positions", history(add(a), add(positions), add(vector)), plain, "1 1; 3 3"},
		{"keys of a partition", history(add(a, b), add(keys)), plain, "1 1; 3 3; 2 2; 4 4"},
		{"keys of all partitions", history(add(a, b), commit{1, []icebergFile{keys}}), plain, "1 1; 3 3; 4 4"},
		{"keys in their own commit", history(add(a, keys)), plain, "1 1; 2 2; 3 3"},
		{"a partition", with(table, content{"/t/data/a": ""}), ingest.Source{Where: content{"day": "1970-01-03"}}, "2 2; 4 4"},
		{"bounds", with(table, content{"/t/data/b": ""}), ingest.Source{Where: content{"row": "1"}}, "1 1"},
		{"a value at a bound", table, ingest.Source{Where: content{"row": "2"}}, "2 2; 2 2"},

		{"an expired snapshot", table, ingest.Source{Snapshot: "77"}, "missing: expired"},
		{"a lost file", with(table, content{"/t/data/b": ""}), plain, "missing: /t/data/b"},
		{"a lost manifest", with(table, content{"/t/metadata/m1.avro": ""}), plain, "missing: m1.avro"},
		{"lost deletes", with(history(add(a, positions)), content{"/t/data/positions": ""}), plain, "missing: positions"},
		{"lost metadata", with(table, content{"/t/metadata/version-hint.text": "11"}), plain, "refused: version 11"},
		{"a replaced file", with(table, content{"/t/data/b": diagonal(t, 2)}), plain, "refused: /t/data/b & says 2"},
		{"a cut manifest", with(table, content{"/t/metadata/m1.avro": table["/t/metadata/m1.avro"][:len(table["/t/metadata/m1.avro"])-20]}), plain, "refused: m1.avro"},
		{"a manifest cut between blocks", with(table, content{"/t/metadata/m1.avro": manifestOf(t)}), plain, "refused: m1.avro & cut short"},
		{"a list cut between blocks", with(table, content{"/t/metadata/list2.avro": table["/t/metadata/list1.avro"]}), plain, "refused: summary & cut short"},
		{"two histories", with(table, content{"/t/metadata/00010-x.metadata.json": strings.ReplaceAll(table[current], `id":2,`, `id":3,`)}), plain, "refused: catalog"},
		{"version 4", edited(`"format-version":3`, `"format-version":4`), plain, "refused: version 4"},
		{"ORC", history(add(orc)), plain, "refused: ORC"},
	}
}

func TestIceberg(t *testing.T) {
	for _, c := range icebergCases(t) {
		t.Run(c.name, c.run)
	}
}

func FuzzIceberg(f *testing.F) { fuzzTables(f, icebergCases(f)) }

func TestTheSnapshotThatWasReadIsReadAgainAfterTheTableMovesOn(t *testing.T) {
	first, second := commit{0, []icebergFile{fileOf(0, "c", 1, 1)}}, commit{0, []icebergFile{fileOf(0, "a", 3, 1)}}
	for snapshot, states := range map[string][2]content{
		"1":          {with(deltaTable(t), content{logFile(2, "json"): ""}), deltaTable(t)},
		"1/schema-1": {icebergTable(t, 1, first), icebergTable(t, 0, first, second)},
	} {
		source := ingest.Source{Table: "edges", Paths: []string{"/t"}}
		before, err := ingest.Open(t.Context(), &files{content: states[0]}, source, edgeFields)
		check(t, err)
		rows, err := read(t, &files{content: states[0]}, source, edgeFields)
		check(t, err)
		source.Snapshot = before.Snapshot
		after, err := ingest.Open(t.Context(), &files{content: states[1]}, source, edgeFields)
		if check(t, err); before.Snapshot != snapshot || after.Snapshot != snapshot || !slices.Equal(before.Objects, after.Objects) {
			t.Errorf("%q of %v, then %q of %v", before.Snapshot, before.Objects, after.Snapshot, after.Objects)
		}
		again, err := read(t, &files{content: states[1]}, source, edgeFields)
		expect(t, again, err, rows.String())
	}
}
