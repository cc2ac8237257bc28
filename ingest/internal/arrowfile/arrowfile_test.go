package arrowfile_test

import (
	"bytes"
	"encoding/base64"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/batchlp/batchlp/ingest/internal/arrowfile"
	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/column/columntest"
)

func check(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// streamOf writes each list of rows, given in JSON, as a record batch.
func streamOf(t testing.TB, fields []arrow.Field, options []ipc.Option, batches ...string) columntest.Source {
	var out bytes.Buffer
	schema := arrow.NewSchema(fields, nil)
	w := ipc.NewWriter(&out, append(options, ipc.WithSchema(schema))...)
	for _, rows := range batches {
		record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(rows))
		check(t, err)
		check(t, w.Write(record))
	}
	check(t, w.Close())
	return out.Bytes()
}

func sample(t testing.TB, options ...ipc.Option) columntest.Source {
	return streamOf(t, []arrow.Field{
		{Name: "n", Type: arrow.PrimitiveTypes.Int16, Nullable: true},
		{Name: "list", Type: arrow.ListOf(arrow.BinaryTypes.String), Nullable: true},
		{Name: "word", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}, Nullable: true},
		{Name: "price", Type: &arrow.Decimal128Type{Precision: 9, Scale: 2}, Nullable: true},
		{Name: "at", Type: &arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "Asia/Tokyo"}, Nullable: true},
	}, options, `[{"n": -3, "list": ["x"], "word": "a", "price": "-1.25", "at": 5}, {"word": "b"}]`, `[{"n": 7, "word": "c", "price": "2"}]`)
}

func TestStreams(t *testing.T) {
	for _, src := range []columntest.Source{sample(t), sample(t, ipc.WithZstd()), sample(t, ipc.WithLZ4())} {
		file, err := arrowfile.OpenStream(src)
		check(t, err)
		var types []string
		for _, c := range file.Columns {
			types = append(types, c.Type.String()+c.Type.Zone)
		}
		if want := []string{"int16", "list, map or struct", "string", "decimal(9,2)", "timestampAsia/Tokyo"}; !slices.Equal(types, want) {
			t.Errorf("got the types %q", types)
		}
		if got, err := columntest.Rows(src, file); got != "-3 a -1.25 5; null b null null; 7 c 2 null" || file.Rows != 3 {
			t.Errorf("got %q, %v, of %d rows", got, err, file.Rows)
		}
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	whole := sample(t)
	for size := range whole {
		if _, err := arrowfile.OpenStream(whole[:size]); err == nil {
			t.Fatalf("%d of %d bytes were accepted", size, len(whole))
		}
	}
}

func TestEmbeddedSchema(t *testing.T) {
	period := arrow.MetadataFrom(map[string]string{"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": `{"freq": "M"}`})
	schema := streamOf(t, []arrow.Field{
		{Name: "trip", Type: arrow.FixedWidthTypes.Duration_ns}, {Name: "month", Type: arrow.PrimitiveTypes.Int64, Metadata: period},
		{Name: "plain", Type: arrow.PrimitiveTypes.Int64}, {Name: "wide", Type: arrow.PrimitiveTypes.Int16},
	}, nil)
	// Arrow's Go library has no integer of 128 bits, so one of 16 is widened in place.
	var widened int
	for at := range schema {
		if schema[at] != 16 {
			continue
		}
		edited := slices.Clone(schema)
		edited[at] = 128
		columns, _ := arrowfile.EmbeddedSchema(base64.StdEncoding.EncodeToString(edited))
		var meanings []column.Meaning
		for _, c := range columns {
			meanings = append(meanings, c.Meaning)
		}
		if slices.Equal(meanings, []column.Meaning{{Duration: true}, {Period: "M"}, {}, {Wide: column.Int}}) {
			widened++
		}
	}
	if widened != 1 {
		t.Errorf("%d edits gave the four meanings", widened)
	}
	for _, encoded := range []string{"", "not base 64", "AAAA"} {
		if _, err := arrowfile.EmbeddedSchema(encoded); err == nil {
			t.Errorf("%q was accepted", encoded)
		}
	}
}

// FuzzStream holds reading to the count of rows that opening has promised.
func FuzzStream(f *testing.F) {
	f.Add([]byte(sample(f)))
	f.Add([]byte(sample(f, ipc.WithLZ4())))
	f.Fuzz(func(t *testing.T, content []byte) {
		_, _ = arrowfile.EmbeddedSchema(base64.StdEncoding.EncodeToString(content)) // It must not panic.
		file, err := arrowfile.OpenStream(columntest.Source(content))
		if err != nil {
			return
		}
		if got, err := columntest.Count(columntest.Source(content), file); err == nil && got != file.Rows {
			t.Errorf("%d rows were read of %d", got, file.Rows)
		}
	})
}
