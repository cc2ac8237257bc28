package textfile_test

import (
	"strings"
	"testing"

	"github.com/batchlp/batchlp/ingest/internal/column/columntest"
	"github.com/batchlp/batchlp/ingest/internal/textfile"
)

var edges = textfile.Hints{Keys: []string{"row", "col"}, Fields: []string{"row", "col", "value"}, Wanted: []string{"row", "col", "value"}}

// layouts has the columns' names and then the rows of each text.
var layouts = map[string]string{
	"A title\nROW;col;note\n1;2;\"a;b\"\n":        "ROW col note: 1 2 a;b",
	"% made today\n5 6 0.5\n":                     "row col value: 5 6 0.5",
	"# col row\n1 2\n":                            "col row: 1 2",
	"5\x016\n":                                    "row col: 5 6",
	" row | col \n-----+-----\n a | b\n(1 row)\n": "row col: a b",
	"row  col\n---  ---\na b  c\n":                "row col: a b c",
	"┌─────┬─────┐\n│ row │ col │\n├─────┼─────┤\n│ a │ b │\n": " row col :  a b ",
	"\"row\" \"col\"\n\"1\" 5 6\n":                                    " row col: 1 5 6",
	"0,1\n0.0,2.0\n3.0,4.0\n":                                         "row col: 0.0 2.0; 3.0 4.0",
	"row|col\na\\|b|c\n":                                              "row col: a|b c",
	"a b {'weight': 2, 'kind': 'road'}\nb c {}\n":                     "row col value kind: a b 2 road; b c 1 ",
	"p edge 3 1\ne 1 3\n":                                             "row col: 1 3",
	"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n": "row col value: 2 1 5; 1 2 5",
}

func TestLayouts(t *testing.T) {
	for text, want := range layouts {
		src := columntest.Source(text)
		file, err := textfile.Open(src, edges)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		var names []string
		for _, c := range file.Columns {
			names = append(names, c.Name)
		}
		rows, err := columntest.Rows(src, file)
		if got := strings.Join(names, " ") + ": " + rows; got != want || err != nil {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestNamesOutweighAHeaderThatRepeatsThem(t *testing.T) {
	hints := edges
	hints.Names = hints.Keys
	if file, err := textfile.Open(columntest.Source("ROW,Col\n1,2\n"), hints); err != nil || file.Columns[0].Name != "row" || file.Rows != 1 {
		t.Errorf("got %+v, %v", file, err)
	}
}

// FuzzOpen holds reading to the count of rows that opening has promised.
func FuzzOpen(f *testing.F) {
	for text := range layouts {
		f.Add(text, false, false)
		f.Add(text, true, true)
	}
	f.Fuzz(func(t *testing.T, text string, named, graph bool) {
		hints, src := edges, columntest.Source(text)
		if hints.Graph = graph; named {
			hints.Names = hints.Keys
		}
		file, err := textfile.Open(src, hints)
		if err != nil || len(file.Columns) == 0 {
			return
		}
		if got, err := columntest.Count(src, file); err == nil && file.Exact && got != file.Rows {
			t.Errorf("%d rows were read of %d", got, file.Rows)
		}
	})
}
