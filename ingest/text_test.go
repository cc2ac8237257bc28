package ingest_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
)

const (
	cleanText = "row,col,value\n1,2,0.5\n3,4,1500\n"
	cleanRows = "1 2 0.5; 3 4 1500"
)

func ordinaryTexts(t testing.TB) map[string]string {
	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(cleanText)
		check(t, err)
		return text
	}
	return map[string]string{
		"clean":                 cleanText,
		"gzip":                  gzipped(cleanText),
		"gzip members":          gzipped(cleanText[:18]) + gzipped(cleanText[18:]),
		"zstd":                  zstdOf(t, cleanText),
		"byte-order mark":       "\ufeff" + cleanText,
		"UTF-16":                encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 unmarked, gzip": gzipped(encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))),
		"UTF-32":                encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"CRLF":                  strings.ReplaceAll(cleanText, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(cleanText, "\n", "\r"),
		"no last newline":       strings.TrimSpace(cleanText),
		"tabs":                  strings.ReplaceAll(cleanText, ",", "\t"),
		"bars":                  strings.ReplaceAll(cleanText, ",", "|"),
		"aligned":               "row  col value \n  1    2   0.5\n  3 \t 4  1500\n",
		"decimal commas":        "row;col;value\n1;2;0,5\n3;4;1.500\n",
		"declared delimiter":    "sep=:\nrow:col:value\n1:2:0.5\n3:4:1500\n",
		"thousands":             "row,col,value\n1,2,0.5\n3,4,\"1,500\"\n",
		"exponents":             "row,col,value\n1,2,5E-1\n3,4,+1.5e3\n",
		"case and spaces":       " ROW , Col,\u00a0Value\n 1 , 2,0.5\u00a0\n3,4,1500\n",
		"order and extras":      "note,value,col,row\n\"a, \"\"b\"\"\nc\",0.5,2,1\nCaf\xe9,1500,4,3\n",
		"quoted":                "\"row\",\"col\",\"value\"\n\"1\",\"2\",\"0.5\"\n\"3\",\"4\",\"1500\"\n",
		"blank lines":           "\nrow,col,value\n\n1,2,0.5\n,,\n3,4,1500\n  \n",
		"trailing delimiters":   "row,col,value,\n1,2,0.5,\n3,4,1500,,\n",
		"title":                 "Each row and col,,\n,,\n" + cleanText,
		"joined files":          "row,col,value\n1,2,0.5\n\ufeffrow,col,value\n3,4,1500\n",
		"whole floats as ids":   "row,col,value\n1.0,2.0,0.5\n3.0,4.0,1500\n",
		"no header":             "1,2,0.5\n3,4,1500\n",
		"no header, commas":     "1;2;0,5\n3;4;1500\n",
		"SNAP":                  "# A graph\n# From\tTo\tWeight\n1\t2\t0.5\n# more\n# 9\t9\t9\n3\t4\t1500\n",
		"KONECT":                "% sym\n% 2 4 4\n1 2 0.5\n3 4 1500\n",
		"header as a comment":   "# col row value\n2 1 0.5\n4 3 1500\n",
		"comments and a header": "# made today\nrow,col,value\n1,2,0.5\n# a remark, with two, commas\n3,4,1500\n",
	}
}

func TestOrdinaryTextReadsAsClean(t *testing.T) {
	for name, text := range ordinaryTexts(t) {
		t.Run(name, func(t *testing.T) { expectFile(t, text, edgeFields, cleanRows) })
	}
}

func TestText(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"leading zeros", "row,col\n007,1\n7,2\n", `"007" 1; "7" 2`},
		{"64 bits", "row,col\n18446744073709551615,-9223372036854775808\n", "18446744073709551615 -9223372036854775808"},
		{"past 64 bits", "row,col\n18446744073709551616,1\n", `"18446744073709551616" 1`},
		{"exponents in ids", "row,col\n99999,1.0E7\n1e+05,1.2345678E7\n1.5E+06,1.234560000000000000e+06\n", "99999 10000000; 100000 12345678; 1500000 1234560"},
		{"exponents among strings", "row,col\n1e5,1.5e0\n1f5,1\n", `"1e5" "1.5e0"; "1f5" "1"`},
		{"Namibia", "row,col\nNA,1\nZA,2\n", `"NA" 1; "ZA" 2`},
		{"ids with a #", "row,col\n#1001,1\n#1002,2\n", `"#1001" 1; "#1002" 2`},
		{"spaces in ids", "row\tcol\nNew York\t\" a \"\n", `"New York" " a "`},
		{"booleans and -0", "row,col,value\n1,1,TRUE\n1,2,false\n1,3,-0\n", "1 1 1; 1 2 0; 1 3 0"},
		{"three decimals", "row,col,value\n1,1,1.125\n", "1 1 1.125"},
		{"a row called Total", "row,col\nTotal,1\nTotal,2\n", `"Total" 1; "Total" 2`},
		{"no header, trailing tab", "1\t2\t\n3\t4\t\n", "1 2; 3 4"},
		{"pandas' index", ",row,col\n0,5,6\n", "5 6"},

		{"short line", "row,col,value\n1,2,3\n1,2\n", "refused: /t/file & line 3 & 2 cells"},
		{"long line", "row,col,value\n1,2,0,5\n", "refused: line 2 & 4 cells"},
		{"adjacency list", "1 2\n2 3 4\n", "refused: line 2"},
		{"open quote", "row,col\n1,2\n\"3,4\n5,6\n", "refused: line 3 & never closed"},
		{"text after a quote", "row,col\n\"a\"b,2\n", "refused: line 2 & closing quote"},
		{"empty id", "row,col\n1,2\n,3\n", "refused: line 3 & null"},
		{"NA among integers", "row,col\n1,2\nNA,3\n", "refused: line 3 & null"},
		{"failed lookup", "row,col\na,2\n#N/A,3\n", "refused: line 3 & #N/A"},
		{"negative", "row,col,value\n1,2,−2.5\n", "refused: line 2 & -2.5"},
		{"infinite", "row,col,value\n1,2,inf\n", "refused: finite"},
		{"hexadecimal", "row,col,value\n1,2,0x1p4\n", "refused: not a number"},
		{"currency", "row,col,value\n1,2,$5\n", "refused: $5 & currency"},
		{"ambiguous point", "row;col;value\n1;2;1.234\n", "refused: 1.234 & thousands"},
		{"ambiguous comma", "row,col,value\n1,2,\"1,234\"\n", "refused: 1,234 & thousands"},
		{"code page", "row,col\nZ\xfcrich,1\n", "refused: line 2 & UTF-8"},
		{"totals", "row,col,value\na,x,1\nb,x,2\nTotal,x,3\n", "refused: line 4 & totals"},
		{"comment or row", "row,col\n1,2\n#3,4\n5,6\n", "refused: line 3 & comment"},
		{"misnamed", "row,col,Unit Price\n1,2,$3\n", `refused: {value: "Unit Price"} & {value: 1}`},
		{"misnamed, with # ids", "row,col,price\n#1,2,3\n", "refused: {value: price}"},
		{"missing", "a,b\nc,d\n", `refused: no column "row" & "a", "b" & names`},
		{"twice", "row,col,COL\n1,2,3\n", "refused: both match"},
		{"long id", "row,col\n" + strings.Repeat("x", 4097) + ",1\n", "refused: 4097 & 4096"},
		{"endless line", cleanText + strings.Repeat("x", 40<<20), "refused: line 4 & 16 MiB"},
		{"zero byte", cleanText + "5,\x006,1\n", "refused: line 4 & zero byte"},
		{"rounded id", "row,col\n1,1\n1.23457E+11,2\n", "refused: line 3 & rounded"},
		{"workbook", "PK\x03\x04 and so on", "refused: Excel"},
		{"JSON", `{"row": 1, "col": 2}`, "refused: JSON"},
		{"indented JSON", "\ufeff[\r\n  {\r\n    \"row\": 1\r\n  }\r\n]", "refused: it is JSON"},
		{"an indented JSON object", "\n{\n\t\"row\": [1]\n}", "refused: it is JSON"},
		{"compressed ORC", "ORC\x11\x00\x00\n\x06\x12\x04", "refused: it is ORC"},
		{"a header that starts as ORC does", "ORCID,row,col\nx,1,2\n", "1 2"},
		{"zipped Parquet", gzipped("PAR1 and so on"), "refused: decompress"},
		{"only comments", "# nothing\n", "refused: no rows"},
	} {
		t.Run(c.name, func(t *testing.T) { expectFile(t, c.text, edgeFields, c.want) })
	}
}

func TestNames(t *testing.T) {
	for text, want := range map[string]string{
		"a b\nc d\n":               `"b" "a"; "d" "c"`,
		"# who knows\na\tb\n":      `"b" "a"`,
		"Col,Row\n1,2\n":           "2 1",
		"1,2,3\n":                  "refused: 3 cells & names has 2",
		"from,to\n1,2\n3,4\n":      "refused: looks like a header",
		"row,col\na,b\n":           "refused: looks like a header",
		"#go\t#rust\nzig\t#odin\n": "refused: line 1 & comment",
	} {
		got, err := read(t, oneFile(text), ingest.Source{Names: []string{"col", "row"}}, edgeFields)
		expect(t, got, err, want)
	}
}

func TestMappings(t *testing.T) {
	const text = "id,price,cap\n1,2,\n3,4,inf\n5,6,7\n"
	id := ingest.Mapping{Column: " ID"}
	for _, c := range []struct {
		columns       map[string]ingest.Mapping
		want, warning string
	}{
		{map[string]ingest.Mapping{"col": id}, "refused: {cost: price}", ""},
		{map[string]ingest.Mapping{"col": id, "cost": {Column: "costs"}}, `refused: no column "costs"`, ""},
		{map[string]ingest.Mapping{"col": id, "cost": {Column: "price"}}, "1 2; 3 4; 5 6", "{upper: cap}"},
		{map[string]ingest.Mapping{"col": id, "cost": {Constant: 1}, "upper": {Column: "cap"}}, "1 +Inf; 3 +Inf; 5 7", `"price" may be a limit`},
		{map[string]ingest.Mapping{"col": id, "cost": {Column: "price"}, "upper": {Column: "price"}}, "1 2 2; 3 4 4; 5 6 6", `"cap" may be a limit`},
		{map[string]ingest.Mapping{"col": id, "cost": {Column: "price"}, "upper": {Column: "cap"}}, "1 2 +Inf; 3 4 +Inf; 5 6 7", ""},
		{map[string]ingest.Mapping{"col": id, "cost": {Omit: true}, "upper": {Omit: true}}, "1; 3; 5", `"price", "cap"`},
		{map[string]ingest.Mapping{"col": id, "cost": {Column: "cap"}}, "refused: line 2 & null", ""},
	} {
		got, err := read(t, oneFile(text), ingest.Source{Columns: c.columns}, colFields)
		expect(t, got, err, c.want)
		if warnings := strings.Join(got.warnings, "\n"); err == nil && (!strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "") {
			t.Errorf("%v: warnings %q, want %q", c.columns, warnings, c.warning)
		}
	}
	for _, columns := range []map[string]ingest.Mapping{{"col": {Constant: 0}}, {"cost": {Constant: -1}}, {"price": id}, {"col": {Omit: true}}} {
		if _, err := read(t, oneFile(text), ingest.Source{Columns: columns}, colFields); fault.KindOf(err) != fault.Usage {
			t.Errorf("%v: got %v, want a usage error", columns, err)
		}
	}
}

func TestNamesThatSuggestALimit(t *testing.T) {
	fields := []ingest.Field{{Name: "col", Role: ingest.ID}, {Name: "demand", Role: ingest.Nullable, Presence: ingest.Extra}}
	for name, warns := range map[string]bool{
		"capacity": true, "maxLoad": true, "MIN QTY": true, "daily_budget_usd": true, "unit_costs": true,
		"latitude": false, "minutes": false, "cost_centre_id": false, "capital": false,
	} {
		got, err := read(t, oneFile("col,"+name+"\n1,2\n"), ingest.Source{}, fields)
		if check(t, err); len(got.warnings) == 1 != warns {
			t.Errorf("%s: warnings %q", name, got.warnings)
		}
	}
	expectFile(t, "col,demand\n1,2\n2,\n", fields, "1 2; 2 NaN")
	expectFile(t, "col,demand\n1,NaN\n", fields, "1 NaN")
}

func TestLongTextIsReadPastItsSample(t *testing.T) {
	const rows = 120_000
	var text strings.Builder
	text.WriteString("row,col\n")
	for i := range rows {
		fmt.Fprintf(&text, "%d,%d\n", i*7919%1_000_003, i)
	}
	for _, content := range []string{text.String(), gzipped(text.String()), zstdOf(t, text.String())} {
		table, err := ingest.Open(t.Context(), oneFile(content), ingest.Source{Paths: []string{"/t/file"}}, edgeFields)
		check(t, err)
		var got result
		check(t, scanInto(t, table, make([]ingest.IDType, 2), &got))
		if len(got.rows) != rows || got.rows[rows-1] != "269231 119999" || table.Exact || table.Rows < rows*0.7 || table.Rows > rows*1.3 {
			t.Errorf("read %d rows, the last %s, after estimating %d", len(got.rows), got.rows[len(got.rows)-1], table.Rows)
		}
	}
	_, err := read(t, oneFile(text.String()+"5,x\n"), ingest.Source{}, edgeFields)
	if again, ok := errors.AsType[*ingest.StringIDsError](err); !ok || again.Field != 1 || !again.IDs.IsString() {
		t.Errorf("a late word gave %v", err)
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	id := rapid.StringMatching(`[a-cé][a-c ,;"|#\t\n']{0,6}[a-c"]`)
	rapid.Check(t, func(r *rapid.T) {
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t|")).Draw(r, "delimiter"), rapid.Bool().Draw(r, "CRLF")
		records, want := [][]string{{"row", "col"}}, []string{}
		for range rapid.IntRange(1, 5).Draw(r, "rows") {
			row, col := id.Draw(r, "row"), id.Draw(r, "col")
			records, want = append(records, []string{row, col}), append(want, strconv.Quote(row)+" "+strconv.Quote(col))
		}
		check(t, w.WriteAll(records))
		if got, err := read(t, oneFile(text.String()), ingest.Source{}, edgeFields); err != nil || got.String() != strings.Join(want, "; ") {
			r.Fatalf("%q gave %v, %v", text.String(), got, err)
		}
	})
}

func FuzzText(f *testing.F) {
	for _, text := range ordinaryTexts(f) {
		f.Add(text, len(text)%4 == 0)
	}
	f.Fuzz(func(t *testing.T, text string, named bool) {
		var source ingest.Source
		if named {
			source.Names = []string{"row", "col", "value"}
		}
		_, err := read(t, oneFile(text), source, edgeFields)
		checkIsCleanRefusal(t, err)
	})
}
