package ingest_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"

	"github.com/batchlp/batchlp/ingest"
)

// This file has the types and indexes of data frames.

// fromPandas adds pandas' metadata, and writes the record in each format that keeps it.
func fromPandas(t *testing.T, record arrow.Record, pandas string) content {
	metadata := arrow.MetadataFrom(content{"pandas": pandas})
	record = array.NewRecord(arrow.NewSchema(record.Schema().Fields(), &metadata), record.Columns(), record.NumRows())
	first, rest := record.NewSlice(0, 1), record.NewSlice(1, record.NumRows())
	return content{"Parquet": parquetOf(t, nil, first, rest), "Arrow": featherOf(t, nil, first, rest)}
}

// withSchema writes Parquet that has its Arrow schema in the footer.
func withSchema(t *testing.T, record arrow.Record) string {
	var out bytes.Buffer
	w, err := pqarrow.NewFileWriter(record.Schema(), &out, nil, pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema()))
	check(t, err)
	check(t, w.Write(record))
	check(t, w.Close())
	return out.String()
}

func TestPandasIndexes(t *testing.T) {
	cost, names := columnOf(t, "cost", types.Float64, "[3, 4, 5]"), columnOf(t, "__index_level_0__", binary.String, `["a", "b", "c"]`)
	counter := func(fields string) string { return `{"index_columns": [{"kind": "range", ` + fields + `}]}` }
	unnamed := counter(`"name": null, "start": 0, "stop": 3, "step": 1`)
	for name, c := range map[string]struct {
		record       arrow.Record
		pandas, want string
	}{
		"a named range":       {recordOf(cost), counter(`"name": "col", "start": 10, "stop": 5, "step": -2`), "10 3; 8 4; 6 5"},
		"an unnamed range":    {recordOf(cost), unnamed, "0 3; 1 4; 2 5"},
		"a part of a frame":   {recordOf(cost), counter(`"name": "col", "start": 0, "stop": 9, "step": 1`), `refused: no column "col" & reset_index`},
		"beside likelier ids": {recordOf(cost, columnOf(t, "item", types.Int64, "[2, 0, 1]")), unnamed, "refused: reset_index"},
		"beside the ids":      {recordOf(cost, columnOf(t, "col", types.Int64, "[2, 0, 1]")), unnamed, "2 3; 0 4; 1 5"},
		"stored":              {recordOf(cost, names), `{"index_columns": ["__index_level_0__"]}`, `"a" 3; "b" 4; "c" 5`},
	} {
		t.Run(name, func(t *testing.T) { expectFormats(t, fromPandas(t, c.record, c.pandas), colFields, c.want) })
	}
	expectFile(t, ",,value\na,1,2\n", edgeFields, `"a" 1 2`)
	only := fromPandas(t, recordOf(columnOf(t, "note", binary.String, `["x", "y"]`)), counter(`"name": "col", "start": 1, "stop": 3, "step": 1`))
	expectFormats(t, only, vertexFields, "1; 2")
}

func TestPeriods(t *testing.T) {
	for frequency, want := range (content{"M": `"2026-01"; "1969-12"`, "B": "refused: period[B]"}) {
		record := recordOf(columnOf(t, "col", types.Int64, "[672, -1]"))
		field := record.Schema().Field(0)
		field.Metadata = arrow.MetadataFrom(content{"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": `{"freq": "` + frequency + `"}`})
		extended := array.NewRecord(arrow.NewSchema([]arrow.Field{field}, nil), record.Columns(), 2)
		expectFormats(t, content{
			"Arrow": featherOf(t, nil, extended), "Parquet": withSchema(t, extended),
			"fastparquet": fromPandas(t, record, `{"columns": [{"field_name": "col", "numpy_type": "period[`+frequency+`]"}]}`)["Parquet"],
		}, vertexFields, want)
		got, err := read(t, oneFile(withSchema(t, extended)), ingest.Source{Rules: ingest.SecondRules}, vertexFields)
		expect(t, got, err, "672; -1")
	}
}

func TestDurations(t *testing.T) {
	ids := columnOf(t, "col", types.Int64, "[1, 2]")
	expectFormats(t, inArrowFormats(t, recordOf(ids, columnOf(t, "cost", arrow.FixedWidthTypes.Duration_s, "[60, 90]"))), colFields, "refused: duration")
	for name, want := range (content{"cost": "refused: duration & total_seconds", "trip": "refused: {cost: trip}"}) {
		record := recordOf(ids, columnOf(t, name, types.Int64, "[60, 90]"))
		expectFile(t, fromPandas(t, record, `{"columns": [{"field_name": "`+name+`", "numpy_type": "timedelta64[ns]"}]}`)["Parquet"], colFields, want)
	}
}

func TestTimesAsIDs(t *testing.T) {
	berlin := &arrow.TimestampType{Unit: arrow.Second, TimeZone: "Europe/Berlin"}
	for _, c := range []struct {
		typ                arrow.DataType
		values, text, want string
	}{
		{types.Date32, `["2026-03-02"]`, "1969-12-31 00:00:00", `"2026-03-02"; "1969-12-31"`},
		{types.Date64, `["2026-03-02"]`, "2026-03-03", `"2026-03-02"; "2026-03-03"`},
		{&arrow.TimestampType{Unit: arrow.Millisecond}, `["2026-03-02T06:00:00.5"]`, "2026-03-02T07:30", `"2026-03-02 06:00:00.5"; "2026-03-02 07:30:00"`},
		{berlin, "[1772431200]", "2026-03-02 08:00:00+01", `"2026-03-02 06:00:00+00:00"; "2026-03-02 07:00:00+00:00"`},
		{berlin, "[1772431200]", "2026-03-02 08:00:00", "refused: line 2 & Europe/Berlin & offset"},
		{types.Date32, `["2026-03-02"]`, "2026-03-02 06:00:00", "refused: line 2 & no date"},
		{types.Date32, `["2026-03-02"]`, "03/02/2026", "refused: line 2 & 2026-01-31"},
		{types.Date32, "[2147483647]", "2026-03-02", "refused: row 1 & too far"},
	} {
		st := &files{content: content{"/t/0": featherOf(t, nil, recordOf(columnOf(t, "col", c.typ, c.values))), "/t/1": "col\n" + c.text}}
		got, err := read(t, st, ingest.Source{Paths: []string{"/t"}}, vertexFields)
		expect(t, got, err, c.want)
	}
	dates := featherOf(t, nil, recordOf(columnOf(t, "col", types.Date32, `["2026-03-02"]`)))
	for want, other := range map[string]named{
		"refused: int64 & date":                        columnOf(t, "col", types.Int64, "[20514]"),
		"refused: Europe/Berlin & no zone":             columnOf(t, "col", berlin, "[0]"),
		`"2026-03-02"; "2026-03-03"`:                   columnOf(t, "col", binary.String, `["2026-03-03"]`),
		`"2026-03-02 00:00:00"; "1970-01-01 00:00:01"`: columnOf(t, "col", &arrow.TimestampType{Unit: arrow.Second}, "[1]"),
	} {
		st := &files{content: content{"/t/0": dates, "/t/1": featherOf(t, nil, recordOf(other))}}
		got, err := read(t, st, ingest.Source{Paths: []string{"/t"}}, vertexFields)
		expect(t, got, err, want)
	}
}

func TestCodesAgainstTypedIntegers(t *testing.T) {
	typed := parquetOf(t, nil, recordOf(columnOf(t, "col", types.Int64, "[7]")))
	for cell, want := range (content{"007": `refused: line 2 & "007"`, "7e2": `refused: line 2 & "7e2"`, "7.0": "7; 7", "7e+02": "7; 700"}) {
		got, err := read(t, &files{content: content{"/t/0": typed, "/t/1": "col\n" + cell}}, ingest.Source{Paths: []string{"/t"}}, vertexFields)
		expect(t, got, err, want)
	}
}

func TestWhereTakesAWholeDay(t *testing.T) {
	const times = `["2026-01-04T23:30:00", "2026-01-05T00:00:00", "2026-01-05T23:59:59.999", "2026-01-06T00:00:00"]`
	source := ingest.Source{Where: content{"at": "2026-01-05"}}
	table := func(zone string) arrow.Record {
		at := columnOf(t, "at", &arrow.TimestampType{Unit: arrow.Millisecond}, times)
		at.values = array.MakeFromData(array.NewData(&arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: zone}, 4, at.values.Data().Buffers(), nil, 0, 0))
		return recordOf(columnOf(t, "col", types.Int64, "[1, 2, 3, 4]"), at)
	}
	plain := table("")
	for name, c := range map[string]struct{ file, want string }{
		"row groups": {parquetOf(t, nil, plain.NewSlice(0, 2), plain.NewSlice(2, 3), plain.NewSlice(3, 4)), "2; 3"},
		"Arrow":      {featherOf(t, nil, plain), "2; 3"},
		"a zone":     {featherOf(t, nil, table("Europe/Berlin")), "1; 2"},
		"text":       {"col,at\n1,2026-01-04 23:30\n2,2026-01-05\n3,2026-01-05T9:00\n4,2026-01-05 B\n", "2; 3"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := read(t, oneFile(c.file), source, vertexFields)
			expect(t, got, err, c.want)
		})
	}
	got, err := read(t, oneFile(featherOf(t, nil, plain)), source, vertexFields)
	if check(t, err); !strings.Contains(strings.Join(got.revisions, ""), "only midnight") {
		t.Errorf("got the revisions %q", got.revisions)
	}
	source.Rules = ingest.SecondRules
	got, err = read(t, oneFile(featherOf(t, nil, plain)), source, vertexFields)
	expect(t, got, err, "2")
}
