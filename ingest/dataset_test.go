package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestDatasets(t *testing.T) {
	const one, two, junk = "row,col\n1,1\n", "row,col\n2,2\n", "row,col\n9,9\n"
	narrow := parquetOf(t, nil, recordOf(columnOf(t, "COL", types.Int8, "[3]"), columnOf(t, "row", types.Float64, "[4]")))
	words := parquetOf(t, nil, recordOf(columnOf(t, "col", binary.String, `["a"]`), columnOf(t, "row", types.Int64, "[4]")))
	empty := parquetOf(t, nil, recordOf(columnOf(t, "other", binary.String, "[]")))
	for _, c := range []struct {
		name, paths string
		content     content
		want        string
	}{
		{"formats, orders and widths", "/e", content{"/e/a": one, "/e/b": narrow, "/e/c/d": gzipped(two), "/ee/x": junk}, "1 1; 4 3; 2 2"},
		{"empty parts", "/e/", content{"/e/a": empty, "/e/b": "", "/e/c": one, "/e/d": "x,y\n", "/e/e": gzipped("")}, "1 1"},
		{"markers", "/e", content{"/e": "", "/e/a": one, "/e/_SUCCESS": "{}", "/e/.a.crc": junk, "/e/_temporary/0/a": junk, "/e/b_$folder$": junk}, "1 1"},
		{"a hidden root", "/_e", content{"/_e/a": one}, "1 1"},
		{"glob", "/e/*.csv", content{"/e/a.csv": one, "/e/b.txt": junk, "/e/c.csv/part": two, "/e/d/e.csv": junk, "/e/.f.csv": junk}, "1 1; 2 2"},
		{"deep glob", "/e/**/{a,b}", content{"/e/a": one, "/e/x/y/b": two, "/e/x/c": junk}, "1 1; 2 2"},
		{"brackets in a name", "/e/[1]", content{"/e/[1]/a": one, "/e/1": junk}, "1 1"},
		{"overlapping list", "/e/b /e /e/*", content{"/e/a": one, "/e/b": two}, "1 1; 2 2"},
		{"partitions", "/e", content{"/e/day=1/col=5/a": "row\n1\n", "/e/day=2/col=6/a": "row\n2\n"}, "1 5; 2 6"},
		{"escaped partitions", "/e", content{"/e/COL=a%2Fb+c/value=0.5/a": "row\n1\n"}, `1 "a/b+c" 0.5`},
		{"partitions in a list", "/e/col=5/a", content{"/e/col=5/a": "row\n1\n"}, "1 5"},
		{"a partition kept in the file", "/e", content{"/e/day=1/a": "row,col,day\n1,2,1\n"}, "1 2"},
		{"a metadata folder of one's own", "/t/data", content{"/t/data/a": one, "/t/metadata/notes.txt": junk}, "1 1"},

		{"whole floats as folders", "/e", content{"/e/col=1.0/a": "row\n1\n", "/e/col=1e+05/a": "row\n2\n"}, "1 1; 2 100000"},
		{"Databricks", "/e", content{
			"/e/p-tid-1-a": junk, "/e/_started_1": "", "/e/_committed_1": `{"added":["p-tid-1-a"],"removed":[]}`,
			"/e/p-tid-2-a": one, "/e/p-tid-2-retry": junk, "/e/_committed_2": `{"added":["p-tid-2-a"],"removed":["p-tid-1-a","gone"]}`,
			"/e/p-tid-3-a": junk, "/e/_started_3": "", "/e/sub/a": two,
		}, "1 1; 2 2"},
		{"Databricks, vacuumed", "/e/p*", content{"/e/p-tid-1-a": one, "/e/_committed_vacuum7": `{"added":[],"removed":["p-tid-0-a"]}`}, "1 1"},
		{"a stream", "/e", content{
			"/e/_spark_metadata/8": "damaged", "/e/_spark_metadata/9.compact": "v1\n" + `{"path":"s3a://old/place/d=a%20b/a","action":"add"}`,
			"/e/_spark_metadata/10": "v1\n" + `{"path":"file:/old/d=c/b","action":"add"}`, "/e/d=a b/a": one, "/e/d=c/b": two, "/e/d=c/a": junk,
		}, "1 1; 2 2"},
		{"a stream's partition", "/e/d=c", content{
			"/e/_spark_metadata/0": "v1\n" + `{"path":"/e/d=b/a"}` + "\n" + `{"path":"/e/d=c/b"}`, "/e/d=c/b": two, "/e/d=c/a": junk,
		}, "2 2"},

		{"one id in two folders", "/e", content{"/e/col=1/a": "row\n1\n", "/e/col=1.0/a": "row\n2\n"}, "refused: col=1.0 and col=1"},
		{"a file in no commit", "/e", content{"/e/a": one, "/e/b": junk, "/e/_committed_1": `{"added":["a"]}`}, "refused: /e/b & _committed_"},
		{"a committed file is gone", "/e", content{"/e/a": one, "/e/_committed_1": `{"added":["a","b"]}`}, "refused: _committed_1 & /e/b"},
		{"a cut commit list", "/e", content{"/e/a": one, "/e/_committed_1": `{"added":["a"`}, "refused: _committed_1 & cannot be read"},
		{"a gap in a stream", "/e", content{"/e/a": one, "/e/_spark_metadata/0": "v1", "/e/_spark_metadata/2": "v1"}, "refused: lacks batch 1"},
		{"null partition", "/e", content{"/e/col=__HIVE_DEFAULT_PARTITION__/a": "row\n1\n"}, "refused: folder & null"},
		{"a folder that may be unrelated", "/value=2/e", content{"/value=2/e/a": one}, "refused: value=2 & {value: value}"},
		{"a part without a column", "/e", content{"/e/a": one, "/e/b": cleanText}, "refused: /e/b has & /e/a does not"},
		{"integers against strings", "/e", content{"/e/a": narrow, "/e/b": words}, "refused: /e/a has integer ids & /e/b has string ids"},
		{"integers against text", "/e", content{"/e/a": narrow, "/e/b": "row,col\n1,x\n"}, "refused: /e/b, line 2 & string id & integer ids"},
		{"a header in one part", "/e", content{"/e/a": "col,row\n1,2\n", "/e/b": "3,4\n"}, "refused: only one & header"},
		{"above Delta", "/e", content{"/e/t/a": one, "/e/t/_delta_log/0.json": "{}"}, "refused: /e/t/ is a Delta & superseded"},
		{"Delta by glob", "/e/*.csv", content{"/e/a.csv": one, "/e/_delta_log/0.json": "{}"}, "refused: Delta"},
		{"Delta partition", "/e/x=1/y=2/", content{"/e/x=1/y=2/a": one, "/e/_delta_log/0.json": "{}"}, "refused: Delta"},
		{"Iceberg data", "/e/data", content{"/e/data/a": one, "/e/metadata/v1.metadata.json": "{}"}, "refused: Iceberg & where"},
		{"Hudi", "/e", content{"/e/a": one, "/e/.hoodie/hoodie.properties": "x"}, "refused: Hudi"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := read(t, &files{content: c.content}, ingest.Source{Paths: strings.Fields(c.paths)}, edgeFields)
			expect(t, got, err, c.want)
		})
	}
}

func TestMissingInputs(t *testing.T) {
	st := &files{content: map[string]string{"/e/a": cleanText, "/empty/_SUCCESS": "{}"}}
	for _, path := range []string{"/f", "/e/b", "/e/*.parquet", "/empty"} {
		_, err := read(t, st, ingest.Source{Paths: []string{"/e/a", path}}, edgeFields)
		if fault.KindOf(err) != fault.Missing || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestManyOddlyNamedObjectsOnS3(t *testing.T) {
	server := testenv.FakeS3(t)
	st := server.Store()
	var want []string
	for i := range 1010 {
		uri := server.URI(fmt.Sprintf("my edges/col=é+%04d/part 100%%", i))
		check(t, st.Put(t.Context(), uri, strings.NewReader(fmt.Sprintf("row\n%d\n", i)), store.Condition{}))
		want = append(want, fmt.Sprintf(`%d "é+%04d"`, i, i))
	}
	got, err := read(t, st, ingest.Source{Paths: []string{server.URI("my edges")}}, edgeFields)
	expect(t, got, err, strings.Join(want, "; "))
}

func TestTheFirstFaultIsReportedOnAnyNumberOfThreads(t *testing.T) {
	st := &files{content: map[string]string{"/e/0": cleanText + strings.Repeat("1,1,1\n", 100_000) + "1,1,-1\n"}}
	for i := 1; i < 9; i++ {
		st.content[fmt.Sprint("/e/", i)] = cleanText + "1,1,-2\n"
	}
	table, err := ingest.Open(t.Context(), st, ingest.Source{Paths: []string{"/e"}}, edgeFields)
	check(t, err)
	err = table.Scan(t.Context(), 7, make([]ingest.IDType, 2), func() ingest.Consumer { return func(*ingest.Batch) error { return nil } })
	expect(t, result{}, err, "refused: /e/0, line 100004")
}
