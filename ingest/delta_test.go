package ingest_test

import (
	"bytes"
	endian "encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/parquet-go/parquet-go"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
)

type content = map[string]string

// with returns a copy of the files with some replaced, and without those that are replaced by nothing.
func with(files, changes content) content {
	files = maps.Clone(files)
	maps.Copy(files, changes)
	maps.DeleteFunc(files, func(_, data string) bool { return data == "" })
	return files
}

func parquetOfRows[T any](t testing.TB, rows []T, options ...parquet.WriterOption) string {
	var out bytes.Buffer
	check(t, parquet.Write(&out, rows, options...))
	return out.String()
}

type pair struct {
	Row int64 `parquet:"row,id(1)"`
	Col int32 `parquet:"col,id(2)"`
}

// diagonal is a data file with the pairs (id, id), in row groups of two.
func diagonal(t testing.TB, ids ...int32) string {
	var rows []pair
	for _, id := range ids {
		rows = append(rows, pair{int64(id), id})
	}
	return parquetOfRows(t, rows, parquet.MaxRowsPerRowGroup(2))
}

// withP is a data file with one pair, and a column p.
func withP[T int32 | float32 | float64](t testing.TB, id int32, p T) string {
	type record struct {
		pair
		P T `parquet:"p"`
	}
	return parquetOfRows(t, []record{{pair{int64(id), id}, p}})
}

func vectorOf(t testing.TB, positions ...uint64) []byte {
	bitmap, err := roaring64.BitmapOf(positions...).ToBytes()
	check(t, err)
	return append([]byte{0xd1, 0xd3, 0x39, 0x64}, bitmap...)
}

func framed(vector []byte) string {
	return string(endian.BigEndian.AppendUint32(append(endian.BigEndian.AppendUint32(nil, uint32(len(vector))), vector...), crc32.ChecksumIEEE(vector)))
}

func z85(data []byte) (text string) {
	const digits = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
	for data = append(data, 0, 0, 0); len(data) >= 4; data = data[4:] {
		for power := uint32(85 * 85 * 85 * 85); power > 0; power /= 85 {
			text += string(digits[endian.BigEndian.Uint32(data)/power%85])
		}
	}
	return text
}

const (
	deltaSchema   = `{"fields":[{"name":"row","type":"long"},{"name":"col","type":"integer"},{"name":"day","type":"date"},{"name":"tags","type":{"type":"array"}}]}`
	deltaProtocol = `{"protocol":{"minReaderVersion":3,"readerFeatures":["deletionVectors","columnMapping","v2Checkpoint"]}}` + "\n"
	lastHint      = "/t/_delta_log/_last_checkpoint"
)

func logFile(version int, suffix string) string {
	return fmt.Sprintf("/t/_delta_log/%020d.%s", version, suffix)
}

func deltaMetadata(schema, mapping string) string {
	return fmt.Sprintf(`{"metaData":{"schemaString":%q,"partitionColumns":["day"],"configuration":{"delta.columnMapping.mode":%q}}}`+"\n", schema, mapping)
}

func deltaAdd(path string, day int, more string) string {
	return fmt.Sprintf(`{"add":{"path":%q,"partitionValues":{"day":"2026-01-0%d"}%s}}`+"\n", path, day, more)
}

// deltaTable adds a file, adds another, and replaces the first.
func deltaTable(t testing.TB) content {
	return content{
		logFile(0, "json"): deltaProtocol + deltaMetadata(deltaSchema, "none") + deltaAdd("a", 1, ""),
		logFile(1, "json"): deltaAdd("x%20y/b", 2, `,"stats":`+strconv.Quote(`{"minValues":{"row":2},"maxValues":{"row":5}}`)),
		logFile(2, "json"): `{"commitInfo":{}}` + "\n" + deltaAdd("c", 1, "") + `{"remove":{"path":"file:///t/a"}}`,
		"/t/a":             diagonal(t, 1), "/t/x y/b": diagonal(t, 2, 3, 4, 5), "/t/c": diagonal(t, 6), "/t/uncommitted": diagonal(t, 9),
	}
}

const deltaRows = "6 6; 2 2; 3 3; 4 4; 5 5"

type (
	checkpointRow struct {
		Add      *checkpointAdd      `parquet:"add"`
		MetaData *checkpointMetadata `parquet:"metaData"`
		Protocol *checkpointProtocol `parquet:"protocol"`
	}
	checkpointAdd struct {
		Path      string            `parquet:"path"`
		Partition map[string]string `parquet:"partitionValues"`
	}
	checkpointMetadata struct {
		Schema  string   `parquet:"schemaString"`
		Columns []string `parquet:"partitionColumns,list"`
	}
	checkpointProtocol struct {
		Version int32 `parquet:"minReaderVersion"`
	}
)

// checkpointRows are version 1 of deltaTable.
func checkpointRows() []checkpointRow {
	return []checkpointRow{
		{Protocol: &checkpointProtocol{1}}, {MetaData: &checkpointMetadata{deltaSchema, []string{"day"}}},
		{Add: &checkpointAdd{"a", content{"day": "2026-01-01"}}}, {Add: &checkpointAdd{"x%20y/b", content{"day": "2026-01-02"}}},
	}
}

// tableCase reads /t, unless its source has paths.
type tableCase struct {
	name   string
	files  content
	source ingest.Source
	want   string
}

func (c tableCase) run(t *testing.T) {
	if c.source.Paths == nil {
		c.source.Paths = []string{"/t"}
	}
	got, err := read(t, &files{content: c.files}, c.source, edgeFields)
	if words, missing := strings.CutPrefix(c.want, "missing: "); !missing {
		expect(t, got, err, c.want)
	} else if fault.KindOf(err) != fault.Missing || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, %v\nwant missing: %s", got, err, words)
	}
}

func deltaCases(t testing.TB) []tableCase {
	var (
		plain   ingest.Source
		table   = deltaTable(t)
		cleaned = with(table, content{logFile(0, "json"): "", logFile(1, "json"): ""})
		rows    = checkpointRows()
		classic = with(cleaned, content{logFile(1, "checkpoint.parquet"): parquetOfRows(t, rows, parquet.MaxRowsPerRowGroup(3))})
		parts   = with(cleaned, content{
			logFile(1, "checkpoint.0000000001.0000000002.parquet"): parquetOfRows(t, rows[:3]),
			logFile(1, "checkpoint.0000000002.0000000002.parquet"): parquetOfRows(t, rows[3:]),
		})
		v2Name = logFile(1, "checkpoint.3a0d65cd-4056-49b8-937b-95f9e3ee90e5.json")
		v2     = with(cleaned, content{
			v2Name:                              deltaProtocol + deltaMetadata(deltaSchema, "") + `{"sidecar":{"path":"s.parquet"}}`,
			"/t/_delta_log/_sidecars/s.parquet": parquetOfRows(t, rows[2:]),
		})
		vector     = vectorOf(t, 0, 2)
		vectorFile = "/t/p/deletion_vector_00000000-0000-0000-0000-000000000000.bin"
		mapped     = `{"fields":[{"name":"col","type":"long","metadata":{"delta.columnMapping.id":2,"delta.columnMapping.physicalName":"row"}},` +
			`{"name":"value","type":"double","metadata":{"delta.columnMapping.id":3,"delta.columnMapping.physicalName":"v"}},` +
			`{"name":"row","type":"string","metadata":{"delta.columnMapping.id":4,"delta.columnMapping.physicalName":"r"}}]}`
	)
	deleting := func(storage, place string) content {
		return with(table, content{vectorFile: "\x01" + framed(vector), logFile(3, "json"): `{"remove":{"path":"x%20y/b"}}` + deltaAdd("x%20y/b", 2, fmt.Sprintf(
			`,"deletionVector":{"storageType":%q,"pathOrInlineDv":%q,"offset":1,"sizeInBytes":%d,"cardinality":2}`, storage, place, len(vector)))})
	}
	mapping := func(mode string) content {
		return content{"/t/a": parquetOfRows(t, []pair{{1, 2}}), logFile(0, "json"): deltaProtocol +
			strings.Replace(deltaMetadata(mapped, mode), `"day"`, `"value","row"`, 1) + `{"add":{"path":"a","partitionValues":{"v":"0.5","r":"007"}}}`}
	}
	stored := deleting("u", "p"+z85(make([]byte, 16)))
	return []tableCase{
		{"commits", table, plain, deltaRows},
		{"an old version", table, ingest.Source{Snapshot: "0"}, "1 1"},
		{"a checkpoint", classic, plain, deltaRows},
		{"a checkpoint's own version", classic, ingest.Source{Snapshot: "1", Where: content{"day": "2026-01-01"}}, "1 1"},
		{"a checkpoint in parts", parts, plain, deltaRows},
		{"an unfinished checkpoint", with(table, content{logFile(1, "checkpoint.0000000001.0000000002.parquet"): "x"}), plain, deltaRows},
		{"sidecars", v2, plain, deltaRows},
		{"a stored vector", stored, plain, "6 6; 3 3; 5 5"},
		{"a vector by its path", deleting("p", "file:"+vectorFile), plain, "6 6; 3 3; 5 5"},
		{"an inline vector", deleting("i", z85(vector)), plain, "6 6; 3 3; 5 5"},
		{"a vector and skipped row groups", stored, ingest.Source{Where: content{"col": "5"}}, "5 5"},
		{"columns by name", mapping("name"), plain, `"007" 1 0.5`},
		{"columns by id", mapping("id"), plain, `"007" 2 0.5`},
		{"a partition", with(table, content{"/t/x y/b": ""}), ingest.Source{Where: content{"DAY": "2026-01-01"}}, "6 6"},
		{"where on a widened column", content{
			logFile(0, "json"): deltaProtocol + deltaMetadata(strings.Replace(deltaSchema, `"tags","type":{"type":"array"}`, `"p","type":"double"`, 1), "") +
				deltaAdd("int", 1, "") + deltaAdd("float", 1, "") + deltaAdd("double", 1, ""),
			"/t/int": withP(t, 1, int32(0)), "/t/float": withP(t, 2, float32(0.1)), "/t/double": withP(t, 3, 0.1),
		}, ingest.Source{Where: content{"p": "0.1"}}, "3 3"},
		{"statistics", with(table, content{"/t/x y/b": ""}), ingest.Source{Where: content{"row": "6"}}, "6 6"},

		{"no such version", table, ingest.Source{Snapshot: "3"}, "missing: its last is 2"},
		{"a cleaned version", classic, ingest.Source{Snapshot: "0"}, "missing: read version 1"},
		{"a vacuumed file", with(table, content{"/t/c": ""}), plain, "missing: /t/c"},
		{"a lost sidecar", with(v2, content{"/t/_delta_log/_sidecars/s.parquet": ""}), plain, "missing: s.parquet"},
		{"a lost vector", with(stored, content{vectorFile: ""}), plain, "missing: deletion_vector"},
		{"a changed vector", with(stored, content{vectorFile: "\x01" + strings.Replace(framed(vector), "\x02\x00", "\x03\x00", 1)}), plain, "refused: checksum"},
		{"a missing commit", with(table, content{logFile(1, "json"): ""}), plain, "refused: commit 1 & missing"},
		{"a missing last commit", with(table, content{lastHint: `{"version":3}`}), plain, "refused: version 3"},
		{"a missing part", with(parts, content{logFile(1, "checkpoint.0000000002.0000000002.parquet"): ""}), plain, "refused: part of the checkpoint"},
		{"a cut commit", with(table, content{logFile(2, "json"): `{"add":{"pa`}), plain, "refused: 2.json & cut short"},
		{"a commit cut between lines", with(table, content{logFile(2, "crc"): `{"numFiles":3}`}), plain, "refused: checksum says 3"},
		{"a cut checkpoint", with(classic, content{logFile(1, "checkpoint.parquet"): parquetOfRows(t, rows)[:300]}), plain, "refused: checkpoint & cut short"},
		{"a checkpoint cut between lines", with(v2, content{
			v2Name: deltaProtocol + deltaMetadata(deltaSchema, ""), lastHint: `{"version":1,"numOfAddFiles":2}`,
		}), plain, "refused: checkpoint & cut short"},
		{"an unknown feature", with(table, content{logFile(3, "json"): strings.Replace(deltaProtocol, "v2Checkpoint", "catalogManaged", 1)}), plain, "refused: catalogManaged"},
		{"an unknown column", table, ingest.Source{Where: content{"month": "1"}}, `refused: "month" & "day"`},
		{"no match", table, ingest.Source{Where: content{"day": "2026-01-03"}}, `refused: no row where day = "2026-01-03"`},
	}
}

func TestDelta(t *testing.T) {
	for _, c := range deltaCases(t) {
		t.Run(c.name, c.run)
	}
}

// fuzzTables replaces one file of a table at a time.
func fuzzTables(f *testing.F, cases []tableCase) {
	seen := map[string]bool{}
	for i, c := range cases {
		for _, uri := range slices.Sorted(maps.Keys(c.files)) {
			if data := c.files[uri]; !seen[data] {
				seen[data] = true
				f.Add(uint8(i), uri, data)
			}
		}
	}
	f.Fuzz(func(t *testing.T, i uint8, uri, data string) {
		c := cases[int(i)%len(cases)]
		if c.source.Paths == nil {
			c.source.Paths = []string{"/t"}
		}
		if _, known := c.files[uri]; !known {
			return
		}
		_, err := read(t, &files{content: with(c.files, content{uri: data})}, c.source, edgeFields)
		if kind := fault.KindOf(err); err != nil && kind != fault.Data && kind != fault.Missing {
			t.Fatalf("exit %d: %v", kind, err)
		}
	})
}

func FuzzDelta(f *testing.F) { fuzzTables(f, deltaCases(f)) }
