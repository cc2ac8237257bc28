package ingest_test

import (
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
)

func TestWhereOnEveryType(t *testing.T) {
	for _, c := range []struct {
		typ           arrow.DataType
		values, value string
	}{
		{types.Int16, "[0, null, 7, 0]", "0"},
		{types.Uint64, "[9, null, 7, 9]", "9"},
		{types.Float32, "[0.1, null, 7, 0.1]", "0.1"},
		{arrow.FixedWidthTypes.Boolean, "[false, null, true, false]", "False"},
		{binary.String, `["north", null, "North", "north"]`, "north"},
		{&arrow.Decimal128Type{Precision: 20, Scale: 2}, `["-1.50", null, "1.50", "-1.50"]`, "-1.5"},
		{types.Date32, `["2026-01-05", null, "2026-01-06", "2026-01-05"]`, "2026-01-05"},
		{arrow.FixedWidthTypes.Timestamp_ms, `["2026-01-05T06:00:00.5", null, "2026-01-05T06:00:00", "2026-01-05T06:00:00.5"]`, "2026-01-05 07:00:00.5+01:00"},
	} {
		record := recordOf(
			columnOf(t, "row", types.Int64, "[1, null, 3, 4]"), columnOf(t, "col", binary.String, `["a", "b", "c", "d"]`), columnOf(t, "part", c.typ, c.values),
		)
		for format, file := range (content{"Parquet": parquetOf(t, nil, record), "Arrow": featherOf(t, nil, record)}) {
			t.Run(format+" "+c.typ.String(), tableCase{files: content{"/t": file}, source: ingest.Source{Where: content{"part": c.value}}, want: `1 "a"; 4 "d"`}.run)
		}
	}
}

func TestWhere(t *testing.T) {
	where := func(column, value string) ingest.Source { return ingest.Source{Where: content{column: value}} }
	type stamped struct {
		pair
		At deprecated.Int96 `parquet:"at"`
	}
	text := content{"/t": "row,col,shop\n1,1,7\n2,2,007\n3,3,7.0\n4,,8\n"}
	for _, c := range []tableCase{
		{"text", text, where("shop", "7"), "1 1; 3 3"},
		{"leading zeros", text, where("shop", "007"), "2 2"},
		{"two columns", text, ingest.Source{Where: content{"shop": "7", "row": "3"}}, "3 3"},
		{"folders", content{"/t/day=1/a": "row,col\n1,1\n", "/t/day=2/a": "PAR1, and never opened"}, where("day", "1"), "1 1"},
		{"a column before an outer folder", content{"/col=9/t": "row,col\n1,1\n2,2\n"}, ingest.Source{Paths: []string{"/col=9/t"}, Where: content{"col": "2"}}, "2 2"},
		{"INT96", content{"/t": parquetOfRows(t, []stamped{{pair{1, 1}, deprecated.Int96{1e9, 0, 2440589}}, {}})}, where("at", "1970-01-02 00:00:01"), "1 1"},

		{"the place of a fault", text, where("shop", "8"), "refused: line 5 & null"},
		{"no match", text, where("shop", "9"), `refused: no row where shop = "9"`},
		{"no column", text, where("store", "7"), `refused: "store" & "shop"`},
		{"another type", content{"/t": diagonal(t, 1)}, where("row", "north"), `refused: "north" & int64`},
	} {
		t.Run(c.name, c.run)
	}
	if _, err := read(t, oneFile(cleanText), ingest.Source{Snapshot: "1"}, edgeFields); fault.KindOf(err) != fault.Usage {
		t.Errorf("a snapshot of a plain file: %v", err)
	}
}

func TestWhereFetchesAndEstimatesOnlyWhatMayMatch(t *testing.T) {
	const rows, values = 100_000, 10
	pairs := make([]pair, rows)
	for i := range pairs {
		pairs[i] = pair{Row: int64(i / (rows / values)), Col: int32(i % values)}
	}
	st := oneFile(parquetOfRows(t, pairs, parquet.MaxRowsPerRowGroup(rows/values)))
	for column, share := range map[string]int64{"row": values, "col": 1} {
		table, err := ingest.Open(t.Context(), st, ingest.Source{Paths: []string{"/t/file"}, Where: content{column: "3"}}, edgeFields)
		check(t, err)
		if table.Rows != rows/values || table.Bytes > table.Objects[0].Bytes/share {
			t.Errorf("by %s: %d rows in %d of %d bytes", column, table.Rows, table.Bytes, table.Objects[0].Bytes)
		}
	}
}
