package ingest_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/klauspost/compress/zstd"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var (
	edgeFields = []ingest.Field{
		{Name: "row", Role: ingest.ID}, {Name: "col", Role: ingest.ID},
		{Name: "value", Role: ingest.Number, Presence: ingest.Defaulted},
	}
	colFields = []ingest.Field{
		{Name: "col", Role: ingest.ID}, {Name: "cost", Role: ingest.Number, Presence: ingest.Defaulted},
		{Name: "upper", Role: ingest.UpperBound, Presence: ingest.Optional},
	}
)

// files is a read-only store in memory, which counts what is fetched.
type files struct {
	store.Store
	content      map[string]string
	reads, bytes atomic.Int64
}

func (f *files) Stat(_ context.Context, uri string) (store.Object, error) {
	content, ok := f.content[uri]
	if !ok {
		return store.Object{}, fault.Missing.Errorf("%s does not exist", uri)
	}
	return store.Object{URI: uri, Size: int64(len(content)), Version: "1"}, nil
}

func (f *files) List(ctx context.Context, folder string) (objects []store.Object, _ error) {
	for _, uri := range slices.Sorted(maps.Keys(f.content)) {
		if _, below := store.Rel(folder, uri); below {
			object, _ := f.Stat(ctx, uri)
			objects = append(objects, object)
		}
	}
	return objects, nil
}

func (f *files) Read(_ context.Context, object store.Object, offset, length int64) (io.ReadCloser, error) {
	f.reads.Add(1)
	f.bytes.Add(length)
	return io.NopCloser(io.NewSectionReader(strings.NewReader(f.content[object.URI]), offset, length)), nil
}

func oneFile(content string) *files { return &files{content: map[string]string{"/t/file": content}} }

// result is a table as text: a line for each row, with string ids in quotes.
type result struct {
	rows, warnings, revisions []string
}

func (r result) String() string { return strings.Join(r.rows, "; ") }

// read reads /t/file, unless the source has paths.
func read(t testing.TB, st store.Store, source ingest.Source, fields []ingest.Field) (result, error) {
	if source.Table = "edges"; source.Paths == nil {
		source.Paths = []string{"/t/file"}
	}
	table, err := ingest.Open(t.Context(), st, source, fields)
	if err != nil {
		return result{}, err
	}
	var ids []ingest.IDType
	for _, binding := range table.Bindings {
		ids = append(ids, binding.IDs)
	}
	r := result{warnings: table.Warnings, revisions: table.Revisions}
	return r, scanInto(t, table, ids, &r)
}

func scanInto(t testing.TB, table *ingest.Table, ids []ingest.IDType, r *result) error {
	return table.Scan(t.Context(), 1, ids, func() ingest.Consumer {
		return func(batch *ingest.Batch) error {
			for i := range int(batch.Record.NumRows()) {
				var cells []string
				for _, column := range batch.Record.Columns() {
					cells = append(cells, cell(column, i))
				}
				r.rows = append(r.rows, strings.Join(cells, " "))
			}
			return nil
		}
	})
}

func cell(column arrow.Array, i int) string {
	switch column := column.(type) {
	case *array.Binary:
		return strconv.Quote(column.ValueString(i))
	case *array.Dictionary:
		return cell(column.Dictionary(), column.GetValueIndex(i))
	}
	return column.ValueStr(i)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect checks the outcome of read against the rows, or against "refused: " and words of the message.
func expect(t testing.TB, got result, err error, want string) {
	t.Helper()
	words, refuse := strings.CutPrefix(want, "refused: ")
	switch {
	case !refuse && (err != nil || got.String() != want):
		t.Fatalf("got %.300s, %v\nwant %.300s", got, err, want)
	case refuse && (err == nil || fault.KindOf(err) != fault.Data):
		t.Fatalf("got %.300s, %v\nwant bad data: %s", got, err, words)
	case refuse:
		for word := range strings.SplitSeq(words, " & ") {
			if !strings.Contains(err.Error(), word) {
				t.Errorf("%q does not mention %q", err, word)
			}
		}
	}
}

func expectFile(t testing.TB, content string, fields []ingest.Field, want string) {
	t.Helper()
	got, err := read(t, oneFile(content), ingest.Source{}, fields)
	expect(t, got, err, want)
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func zstdOf(t testing.TB, text string) string {
	w, err := zstd.NewWriter(nil)
	check(t, err)
	return string(w.EncodeAll([]byte(text), nil))
}

// named is a column of a test's table.
type named struct {
	name   string
	values arrow.Array
}

func columnOf(t testing.TB, name string, typ arrow.DataType, json string) named {
	t.Helper()
	values, _, err := array.FromJSON(memory.DefaultAllocator, typ, strings.NewReader(json), array.WithUseNumber())
	check(t, err)
	return named{name, values}
}

func recordOf(columns ...named) arrow.Record {
	var (
		fields []arrow.Field
		arrays []arrow.Array
	)
	for _, c := range columns {
		fields, arrays = append(fields, arrow.Field{Name: c.name, Type: c.values.DataType(), Nullable: true}), append(arrays, c.values)
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(arrays[0].Len()))
}
