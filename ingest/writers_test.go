package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/ingest"
)

// This file has text as other tools write it.

var (
	vertexFields = colFields[:1]
	boundFields  = []ingest.Field{
		{Name: "source", Role: ingest.ID},
		{Name: "lower", Role: ingest.LowerBound, Presence: ingest.Optional}, {Name: "upper", Role: ingest.UpperBound, Presence: ingest.Optional},
	}
	pairNames = ingest.Source{Names: []string{"row", "col"}}
)

// textCase reads edges unless it has fields. Its warning is a part of the only one, or empty if there is none.
type textCase struct {
	name, text    string
	source        ingest.Source
	fields        []ingest.Field
	want, warning string
}

func runTexts(t *testing.T, cases []textCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if c.fields == nil {
				c.fields = edgeFields
			}
			got, err := read(t, oneFile(c.text), c.source, c.fields)
			expect(t, got, err, c.want)
			if err == nil && (len(got.warnings) != min(len(c.warning), 1) || !strings.Contains(strings.Join(got.warnings, ""), c.warning)) {
				t.Errorf("got the warnings %q, want %q", got.warnings, c.warning)
			}
		})
	}
}

func TestWhatShellsPrint(t *testing.T) {
	const rows, mysqlRule = `"a b" 1; "c" 2`, "+-----+-----+\n"
	const box = "┌─────────┬───────┐\n│   row   │  col  │\n│ varchar │ int32 │\n├─────────┼───────┤\n│ a b     │     1 │\n"
	runTexts(t, []textCase{
		{name: "psql", text: " row | col \n-----+-----\n a b |   1\n c   |   2\n(2 rows)\n\nTime: 0.3 ms\n", want: rows},
		{name: "psql, unaligned", text: "row|col\na b|1\nc|2\n(2 rows)\n", want: rows},
		{name: "psql, in German", text: "row,col\na b,1\nc,2\n(2 Zeilen)\n", want: rows},
		{name: "psql, twice", text: "row|col\na b|1\n(1 row)\nrow|col\nc|2\n(1 row)\n", want: rows},
		{name: "psql, one column", text: " col \n-----\n a b\n c\n(2 rows)\n", fields: vertexFields, want: `"a b"; "c"`},
		{name: "mysql", text: mysqlRule + "| row | col |\n" + mysqlRule + "| a b |   1 |\n| c   |   2 |\n" + mysqlRule + "2 rows in set (0.00 sec)\n", want: rows},
		{name: "Spark", text: "+---+---+\n|row|col|\n+---+---+\n|a b|  1|\n|  c|  2|\n+---+---+\n", want: rows},
		{name: "sqlcmd", text: "row   col\n----- -----------\na b             1\nc               2\n\n(2 rows affected)\n", want: rows},
		{name: "sqlcmd, with commas", text: "row,col\r\n---,---\r\na b,1\r\nc,2\r\n\r\n(2 row(s) affected)\r\n", want: rows},
		{name: "sqlcmd, without a header", text: "1 2\n3 4\n\n(2 rows affected)\n", want: "1 2; 3 4"},
		{name: "SQLite", text: "row  col\n---  ---\na b  1  \nc    2  \n", want: rows},
		{name: "SQLite, a blank cell", text: "col  upper  cost\n---  -----  ----\nx           4\ny    2      5\n", fields: colFields, want: `"x" 4 +Inf; "y" 5 2`},
		{name: "SQL*Plus, in pages", text: "\nROW COL\n--- ---\na b   1\n\nROW COL\n--- ---\nc     2\n\n2 rows selected.\n", want: rows},
		{name: "Db2, one column", text: "COL\n---\n  1\n  2\n\n  2 record(s) selected.\n", fields: vertexFields, want: "1; 2"},
		{name: "Hive", text: "1\t2\n3\t4\nTime taken: 0.1 seconds, Fetched: 2 row(s)\n", want: "1 2; 3 4"},
		{name: "DuckDB", text: box + "│ c       │     2 │\n├─────────┴───────┤\n│ 2 rows 2 columns│\n└─────────────────┘\n", want: rows},
		{name: "Markdown", text: "| row | col |\n|:-|-:|\n| a b | 1 |\n| c | 2 |\n", want: rows},
		{name: "a short rule", text: "u,v\n-,-\n1,2\n", source: ingest.Source{Columns: map[string]ingest.Mapping{"row": {Column: "u"}, "col": {Column: "v"}}}, want: "1 2"},
		{name: "ids that are like those", text: "col\n-\n(2 pack)\n\"(3 rows)\"\n3 rows\n-5\n", fields: vertexFields, want: `"-"; "(2 pack)"; "(3 rows)"; "3 rows"; "-5"`},

		{name: "rows lost", text: "col\na\nb\n(3 rows)\n", fields: vertexFields, want: "refused: line 4 & there are 2"},
		{name: "Spark, the top rows", text: "+---+---+\n|row|col|\n+---+---+\n|  a|  1|\n+---+---+\nonly showing top 1 row\n", want: "refused: line 6 & left out"},
		{name: "Spark, a long id", text: "+---+---+\n|row|col|\n+---+---+\n|warehouse in Nort...|  1|\n+---+---+\n", want: "refused: line 4 & cut short"},
		{name: "DuckDB, some rows", text: box + "│ ·       │     · │\n│ c       │     2 │\n", want: "refused: line 6 & left out"},
		{name: "Polars", text: "shape: (1, 2)\n┌─────┬─────┐\n│ row ┆ col │\n", want: "refused: Polars & write_csv"},
		{name: "a header despite names", text: "from,to\n----,--\na,b\n", source: pairNames, want: "refused: looks like a header"},
	})
}

func TestColumnsWithoutNames(t *testing.T) {
	sites := []ingest.Field{colFields[0], {Name: "cost", Role: ingest.Number}, {Name: "capacity", Role: ingest.UpperBound, Presence: ingest.Extra}}
	constant := ingest.Source{Columns: map[string]ingest.Mapping{"cost": {Constant: 1}}}
	runTexts(t, []textCase{
		{name: "one bound of two", text: "1,90\n2,60\n", fields: boundFields, want: "refused: no header & names: [source, ...]"},
		{name: "one bound, named", text: "1,90\n2,60\n", fields: boundFields, source: ingest.Source{Names: []string{"source", "upper"}}, want: "1 90; 2 60"},
		{name: "both bounds", text: "1,0,90\n2,5,60\n", fields: boundFields, want: "1 0 90; 2 5 60", warning: "names: [source, lower, upper]"},
		{name: "a cost", text: "1,90\n2,60\n", fields: colFields, want: "1 90; 2 60", warning: "names: [col, cost]"},
		{name: "a cost and a capacity", text: "1,90,5\n2,60,7\n", fields: sites, want: "refused: names"},
		{name: "a column that a constant would hide", text: "1,90\n2,60\n", fields: colFields, source: constant, want: "refused: names"},
		{name: "a column too many", text: "1,90\n2,60\n", fields: vertexFields, want: "refused: names"},

		{name: "0,1,2 above floats", text: "0,1,2\n0.0,5.0,7.0\n3.0,1.0,2.5\n", want: "0 5 7; 3 1 2.5", warning: "pandas' header"},
		{name: "0,1 above words", text: "0,1\na,x\nb,y\n", source: pairNames, want: `"a" "x"; "b" "y"`, warning: "pandas' header"},
		{name: "0,1,2 above integers", text: "0,1,2\n4,5,7\n3,1,2\n", want: "refused: line 1 & names"},
		{name: "0,1 out of order", text: "0\t1\n0\t0\n0\t4\n1\t2\n", want: "refused: line 1 & names"},
		{name: "0,1 twice", text: "0,1\n5,3\n0,1\n", want: "refused: line 1 & names"},
		{name: "0,1 above ids from 1", text: "0,1\n1,4\n2,3\n", want: "refused: line 1 & names"},
		{name: "0,1 in a side table", text: "0,1\n1,4\n", fields: colFields, want: "refused: line 1 & names"},
		{name: "0,1,2 with names", text: "0,1,2\n4,5,7\n", source: ingest.Source{Names: []string{"row", "col", "value"}}, want: "0 1 2; 4 5 7", warning: "read as a row"},
		{name: "0,1 starting a path", text: "0\t1\n1\t2\n2\t3\n", want: "0 1; 1 2; 2 3"},
		{name: "0,1 in its place", text: "0,1\n0,4\n1,2\n", want: "0 1; 0 4; 1 2", warning: "read as a row"},
		{name: "0 1 in a list of edges", text: "0 1\n0 4\n1 2\n", want: "0 1; 0 4; 1 2"},
		{name: "0,1,2 under a header", text: "row,col,value\n0,1,2\n", want: "0 1 2"},
		{name: "an index and 0,1", text: ",0,1\n0,5,6\n", fields: colFields, want: "refused: line 1 & names"},

		{name: "pandas' index of names", text: ",cost,note\nvan,9,x\nbike,4,y\n", fields: colFields, want: `"van" 9; "bike" 4`},
		{name: "pandas' index of numbers", text: "Unnamed: 0,cost\n7,9\n3,4\n", fields: colFields, want: "7 9; 3 4", warning: "reset_index"},
		{name: "row numbers beside the ids", text: ",item,cost\n0,1,9\n1,0,4\n", fields: colFields, want: `refused: no column "col" & reset_index`},
		{name: "row numbers in edges", text: ",col,value\n0,1,9\n1,0,4\n", want: `refused: no column "row" & reset_index`},

		{name: "R", text: "\"row\" \"col\"\n\"1\" \"a\" 5\n\"4\" \"b\" 6\n", want: `"a" 5; "b" 6`},
		{name: "R, with commas", text: "\"row\",\"col\"\n\"1\",\"a\",5\n", want: `"a" 5`},
		{name: "R, with the ids as row names", text: "\"cost\"\n\"van\" 9\n\"bike\" 4\n", fields: colFields, want: `"van" 9; "bike" 4`},
		{name: "R, unquoted", text: "row col\n1 a 5\n2 b 6\n", want: "refused: line 2 & row.names"},
		{name: "decimal commas are no row names", text: "\"row\",\"col\",\"value\"\n\"a\",\"x\",1,5\n\"b\",\"y\",2,5\n", want: "refused: line 2 & 4 cells"},
	})
}

func TestThousands(t *testing.T) {
	tabs := func(note string) string {
		return "col\tcost\tnote\n1\t1.200\t" + note + "\n2\t950\tn/a\n3\t12.500\tsee above\n"
	}
	costs := colFields[:2]
	spelled := recordOf(columnOf(t, "col", types.Int64, "[1, 2, 3]"), columnOf(t, "upper", binary.String, `["14,50", null, "1.200"]`))
	expectFormats(t, inAllFormats(t, spelled), colFields, "refused: row 3 & thousands")
	runTexts(t, []textCase{
		{name: "euros", text: tabs("14,50 €"), fields: costs, want: "1 1200; 2 950; 3 12500"},
		{name: "euros first", text: tabs("€1.014,50"), fields: costs, want: "1 1200; 2 950; 3 12500"},
		{name: "a percentage", text: tabs("3,5%"), fields: costs, want: "1 1200; 2 950; 3 12500"},
		{name: "dollars", text: tabs("$14.50"), fields: costs, want: "1 1.2; 2 950; 3 12.5"},
		{name: "no evidence", text: tabs("first, second"), fields: costs, want: "1 1.2; 2 950; 3 12.5"},
		{name: "a unit", text: tabs("2,5 kg"), fields: costs, want: "refused: line 2 & thousands"},
		{name: "a currency's code", text: tabs("EUR 14,50"), fields: costs, want: "refused: line 2 & thousands"},
		{name: "in the column itself", text: "col\tcost\n1\t1.200\n2\t14,50 €\n", fields: costs, want: "refused: line 3 & thousands"},
		{name: "far down", text: "col\tcost\n" + strings.Repeat("1\t1.200\n", 3000) + "2\t14,50\n", fields: costs, want: "refused: line 3002 & thousands"},
		{name: "a duration", text: "col,cost\n1,0 days 00:29:00\n", fields: costs, want: "refused: line 2 & duration"},
	})
}

func TestIDsThatLookLikeSomethingElse(t *testing.T) {
	graph := ingest.Source{Names: pairNames.Names, Graph: true}
	runTexts(t, []textCase{
		{name: "codes", text: "row,col\n1000,700\n1E3,7e2\n", want: `"1000" "700"; "1E3" "7e2"`},
		{name: "a code in where", text: "row,col,day\n1,1,1000\n2,2,1E3\n", source: ingest.Source{Where: content{"day": "1000"}}, want: "1 1"},
		{name: "all NA", text: "row,col\nNA,1\nNA,2\n", want: `"NA" 1; "NA" 2`},
		{name: "NULL in quotes", text: "row,col\nSmith,1\n\"NULL\",2\n", want: `"Smith" 1; "NULL" 2`},
		{name: "only NULL in quotes", text: "row,col,day\n\"NULL\",1,a\n\"NULL\",2,b\n", source: ingest.Source{Where: content{"day": "b"}}, want: `"NULL" 2`},
		{name: "NULL with and without", text: "row,col\n\"NULL\",1\nNULL,2\n", want: "refused: line 3 & null"},
		{name: "a bound of NULL in quotes", text: "source,lower,upper\n1,NaN,\"NULL\"\n", fields: boundFields, want: "1 0 +Inf"},

		{name: "# on one side", text: "1,2\n#7,3\n", source: pairNames, want: "refused: line 2 & comment"},
		{name: "# on both sides", text: "1,2\n3,4\n5,6\n#a,#b\n", source: pairNames, want: "refused: line 4 & comment"},
		{name: "# without names", text: "1 2\n#7 3\n", want: "refused: line 2 & comment"},
		{name: "# among words", text: "row,col\n1,2\n3,4\n#7,x\n", want: "refused: line 4 & comment"},
		{name: "# in a graph", text: "#7,a\nb,#7\n# a,remark\n#x,c\n", source: graph, want: `"#7" "a"; "b" "#7"; "#x" "c"`},
		{name: "comments without a space", text: "#Nodes: 4\n#edges 2\n#from to\n1 2\n3 4\n", want: "1 2; 3 4"},
	})
}

func TestNetworkX(t *testing.T) {
	mapped := ingest.Source{Columns: map[string]ingest.Mapping{"value": {Column: "length"}}}
	runTexts(t, []textCase{
		{name: "weights", text: "# made today\n1 2 {'weight': 3}\n2 3 {}\n3 4 {'weight': np.float64(2.5)}\n", want: "1 2 3; 2 3 1; 3 4 2.5"},
		{name: "no attributes", text: "a b {}\n#c d {}\n", want: `"a" "b"; "#c" "d"`},
		{name: "commas", text: "a b,c,{'note': 'x, {y}: \\'z\\'', 'at': (1, [2, 3]), 'weight': 4}\n", want: `"a b" "c" 4`},
		{name: "another attribute", text: "1 2 {'length': 7}\n", want: "refused: {value: length}"},
		{name: "another attribute, mapped", text: "1\t2\t{'length': 7}\n", source: mapped, want: "1 2 7"},
		{name: "an id with a space", text: "a b {}\nNew York c {}\n", want: "refused: line 2 & NetworkX"},
		{name: "the first id with a space", text: "New York c {'weight': 1}\na b {'weight': 1}\n", want: "refused: NetworkX"},
		{name: "a late weight", text: strings.Repeat("1 2 {}\n", 50_000) + "2 3 {'weight': 2}\n", want: "refused: line 50001 & NetworkX"},
	})
}

func TestEscapes(t *testing.T) {
	triple := ingest.Source{Names: []string{"source", "lower", "upper"}}
	runTexts(t, []textCase{
		{name: "Hive", text: "a, b\x011\x01\\N\nc\td\x01\\N\x012\n", source: triple, fields: boundFields, want: `"a, b" 1 +Inf; "c\td" 0 2`},
		{name: "Hive, numbers", text: "1\x012\n3\x014\n", want: "1 2; 3 4"},
		{name: "Hive, a null id", text: "a\x01b\n\\N\x01c\n", source: pairNames, want: "refused: line 2 & null"},
		{name: "Redshift", text: "a\\|b|c\\\\\nd\\\ne|\\\\N\n", source: pairNames, want: `"a|b" "c\\"; "d\ne" "\\N"`},
		{name: "in every line", text: "a\\,b,c\nd\\,e,f\\tg\n", source: pairNames, want: `"a,b" "c"; "d,e" "f\tg"`},
		{name: "Spark", text: "row,col\n\"5\\\" pipe, long\",C:\\temp\n", want: `"5\" pipe, long" "C:\\temp"`},
		{name: "paths", text: "row,col\nC:\\new\\,\"D:\\\"\n\\\\host\\t,x\n", want: `"C:\\new\\" "D:\\"; "\\\\host\\t" "x"`},
	})
	plain := strings.Repeat("a|b\n", 100_000)
	got, err := read(t, oneFile("row|col\n"+plain+"c\\|d|e\n"), ingest.Source{}, edgeFields)
	if check(t, err); got.rows[len(got.rows)-1] != `"c|d" "e"` {
		t.Errorf("a late escape gave %s", got.rows[len(got.rows)-1])
	}
	expectFile(t, "row|col\nx\\\\y|z\n"+plain+"c\\|d|e\n", edgeFields, "refused: line 100003")
	t.Run("parts", tableCase{files: content{"/t/0": "row|col\na\\|b|c\\\\d\n", "/t/1": "row|col\ne|c\\\\d\n"}, want: `"a|b" "c\\d"; "e" "c\\d"`}.run)
}

func TestHintsNameWhatIsFree(t *testing.T) {
	mapping := func(field, name string) ingest.Source {
		return ingest.Source{Columns: map[string]ingest.Mapping{field: {Column: name}}}
	}
	runTexts(t, []textCase{
		{name: "coordinates", text: "source,upper,x,y,Lat,long,zone_id\na,5,1,2,3,4,7\n", fields: boundFields, want: `"a" 5`},
		{name: "coordinates and no cost", text: "col,latitude,longitude\na,1,2\n", fields: colFields, want: `"a"`},
		{name: "x alone", text: "source,upper,x\na,5,1\n", fields: boundFields, want: `"a" 5`, warning: "{lower: x}"},
		{name: "the likelier column", text: "col,size,unit_price\na,1,2\n", fields: colFields, want: "refused: {cost: unit_price}"},
		{name: "a misspelt mapping", text: "col,cost,max_load\na,1,2\n", fields: colFields, source: mapping("upper", "maxload"), want: "refused: {upper: max_load}"},
		{name: "a longer name", text: "row,col_id\na,1\n", want: "refused: {col: col_id}"},
		{name: "no field is free", text: "col,cost,upper,budget\na,1,2,3\n", fields: colFields, want: `"a" 1 2`, warning: "each field of edges has another column"},
	})
	got, err := read(t, oneFile("source,size,capacity\na,1,2\n"), ingest.Source{}, boundFields)
	if check(t, err); !strings.Contains(got.warnings[0], "{upper: capacity}") {
		t.Errorf("got the warnings %q", got.warnings)
	}
}

func TestSecondRules(t *testing.T) {
	for text, want := range map[string]string{
		"row,col\n---,---\na,b\n":                  `"---" "---"; "a" "b"`,
		"row col\n1 2\n(1 row)\n":                  `"1" "2"; "(1" "row)"`,
		"0,1,2\n0.0,5.0,7.0\n3.0,1.0,2.5\n":        "0 1 2; 0 5 7; 3 1 2.5",
		"row,col\n1E3,7e2\n":                       "1000 700",
		"1,2\n#7,3\n":                              "1 2",
		"row\tcol\tvalue\tn\n1\t2\t1.200\t14,50 €": "1 2 1.2",
	} {
		t.Run(fmt.Sprintf("%q", text), func(t *testing.T) {
			got, err := read(t, oneFile(text), ingest.Source{Rules: ingest.SecondRules}, edgeFields)
			expect(t, got, err, want)
		})
	}
}
