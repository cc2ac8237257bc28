package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/ingest"
)

const realMatrix = "%%MatrixMarket matrix coordinate real general\n"

var otherTexts = []struct {
	name  string
	graph bool
	text  string
	want  string
}{
	{"real", false, realMatrix + "% note\n\n2 3 2\n1 1 1.5\n2 3 2e0\n", "1 1 1.5; 2 3 2"},
	{"a loose banner", false, "\n% matrixmarket  Matrix Coordinate INTEGER\r\n 2\t2 1\r\n 2 1 7\r\n", "2 1 7"},
	{"compressed", false, gzipped(realMatrix + "1 1 1\n1 1 4"), "1 1 4"},
	{"symmetric", false, "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 4\n", "1 1 3; 2 1 4; 1 2 4"},
	{"a symmetric graph", true, "%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "2 1"},
	{"no size line", true, "%%MatrixMarket matrix coordinate pattern general\n% 2 2 1\n2 1\n", "2 1"},
	{"DIMACS", true, "c a graph\nc\np edge 3 2\ne 1 2\nc more\ne 2 3\n", "1 2; 2 3"},
	{"DIMACS arcs", true, "p sp 2 2\na 1 2 5\na 2 1 5\n", "1 2 5; 2 1 5"},
	{"PACE", true, "p ds 3 1\n3 1\n", "3 1"},
	{"hitting set", false, "p hs 3 2\n1 3\n2\n", "1 1; 1 3; 2 2"},
	{"a triangle", true, "1 2\n2 3\n3 1\n", "1 2; 2 3; 3 1"},
	{"ids from zero", false, "0 0 1\n0 1 1\n1 1 1\n", "0 0 1; 0 1 1; 1 1 1"},
	{"timestamps", true, "5 2 1 1600000000\n1 7 2 1600000009\n3 1 1 1600000011\n", "5 2 1; 1 7 2; 3 1 1"},
	{"two sets of ids", false, "% bip unweighted\n1 2\n", "1 2"},
	{"not bipartite", true, "# A non-bipartite graph\n1 2\n", "1 2"},

	{"cut short", false, realMatrix + "2 2 3\n1 1 1\n2 2 1\n", "refused: line 2 & 3 entries & has 2"},
	{"out of range", false, realMatrix + "2 2 1\n0 1 1\n", `refused: line 3 & "0"`},
	{"a value in a pattern", false, "%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1 5\n", "refused: line 3"},
	{"array", false, "%%MatrixMarket matrix array real general\n1 1\n5\n", "refused: dense & coordinate"},
	{"skew", false, "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 1\n", "refused: skew"},
	{"misspelt", false, "%%MatrixMarket matrix coordinate real symetric\n2 2 1\n2 1 1\n", "refused: symetric"},
	{"a rectangle", true, realMatrix + "2 3 1\n1 1 1\n", "refused: bipartite & allocation"},
	{"KONECT", true, "% bip unweighted\n1 2\n", "refused: line 1 & allocation"},
	{"vertex weights", true, "p edge 2 1\nn 1 5\ne 1 2\n", "refused: line 2 & vertices"},
	{"a formula", false, "p cnf 2 1\n1 -2 0\n", "refused: cnf"},
	{"counts", true, "4 3\n10 11\n10 12\n10 13\n", "refused: line 1 & counts"},
	{"counts, edges first", true, "# note\n2,5\n1,2\n2,5\n", "refused: line 2 & counts"},
	{"counts of edges listed twice", true, "3 2\n1 2\n2 1\n2 3\n3 2\n", "refused: line 1 & counts"},
	{"counts of a matrix", false, "2 3 2\n1 1 5\n2 3 4\n", "refused: line 1 & counts"},
	{"fewer counts than cells", true, "3 2\n1 2 1\n2 3 1\n", "refused: line 1 & counts"},
	{"one count", true, "3\n1 2\n2 3\n", "refused: line 1 & counts"},
	{"METIS", true, "% a path\n3 2\n2\n1 3\n2\n", "refused: METIS & awk"},
	{"METIS, a cycle", true, "4 4\n2 4\n1 3\n2 4\n1 3\n", "refused: METIS"},
	{"METIS, weighted", true, "4 2 1\n2 5\n1 5 3 7\n2 7\n\n", "refused: METIS"},
	{"LP format", false, "\\ diet\nMinimize\n obj: x + y\nSubject To\n c1: x >= 1\nEnd\n", "refused: LP format & import"},
	{"MPS", false, "NAME diet\nROWS\n N cost\n", "refused: MPS & import"},
	{"incidence matrix", false, "1,0,1\n0,1,1\n1,1,0\n", "refused: matrix & UNPIVOT"},
	{"distances", false, "0 4 7\n4 0 2\n7 2 0\n", "refused: matrix"},
	{"costs", false, "14,16,9,12\n5,8,13,7\n11,20,6,15\n", "refused: matrix"},
	{"a sparse matrix", false, "2,0,3,0\n0,1,0,4\n1,1,0,2\n", "refused: matrix"},
	{"a data frame", false, ",0,1\n0,5,6\n1,7,8\n", "refused: matrix"},
	{"a data frame without its index", false, "0,1,2\n1,0,1\n0,1,0\n", "refused: matrix"},
	{"fractions", false, "0.5,1.5,2\n1,2,3\n", "refused: matrix"},
	{"a matrix with labels", false, "row,a,b\nx,1,0\ny,0,1\n", "refused: matrix & UNPIVOT"},
}

func TestTextThatIsNoTable(t *testing.T) {
	for _, c := range otherTexts {
		t.Run(c.name, func(t *testing.T) {
			got, err := read(t, oneFile(c.text), ingest.Source{Graph: c.graph}, edgeFields)
			expect(t, got, err, c.want)
		})
	}
}

func FuzzTextThatIsNoTable(f *testing.F) {
	for _, c := range otherTexts {
		f.Add(c.text, c.graph)
	}
	f.Fuzz(func(t *testing.T, text string, graph bool) {
		_, err := read(t, oneFile(text), ingest.Source{Graph: graph}, edgeFields)
		checkIsCleanRefusal(t, err)
	})
}

func TestCountsAboveALongList(t *testing.T) {
	const edges = 50_000
	var list strings.Builder
	for i := range edges {
		fmt.Fprintln(&list, 7*i, 7*i+3)
	}
	got, err := read(t, oneFile(fmt.Sprintln(2*edges, edges)+list.String()), ingest.Source{Graph: true}, edgeFields)
	expect(t, got, err, "refused: line 1 & counts")
	got, err = read(t, oneFile(fmt.Sprintln(2*edges, edges+1)+list.String()), ingest.Source{Graph: true}, edgeFields)
	if check(t, err); len(got.rows) != edges+1 {
		t.Errorf("%d rows were read", len(got.rows))
	}
}

func TestDeclaredIDs(t *testing.T) {
	table, err := ingest.Open(t.Context(), oneFile(realMatrix+"2 3 1\n1 1 1\n"), ingest.Source{Paths: []string{"/t/file"}}, edgeFields)
	check(t, err)
	for field, want := range []string{"1; 2", "1; 2; 3"} {
		var got result
		err := scanInto(t, table.DeclaredIDs(field), []ingest.IDType{table.Bindings[field].IDs}, &got)
		expect(t, got, err, want)
	}
}

func TestFirstRules(t *testing.T) {
	for want, content := range map[string]content{
		"4 3; 1 2; 2 3; 3 4":    {"/e/a": "4 3\n1 2\n2 3\n3 4\n"},
		"1 1 1; 1 1 5":          {"/e/a": "%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 5\n"},
		"1 0 1; 0 1 0":          {"/e/a": "% bip\n1 0 1\n0 1 0\n"},
		`"1e+05" 1; "100000" 2`: {"/e/a": "row,col\n1e+05,1\n100000,2\n"},
		"2 1; 1 1":              {"/e/col=1/a": "row\n1\n", "/e/col=1.0/a": "row\n2\n"},
		"1 1; 9 9":              {"/e/a": "1 1\n", "/e/p-tid-1-a": "9 9\n", "/e/_started_1": ""},
	} {
		got, err := read(t, &files{content: content}, ingest.Source{Paths: []string{"/e"}, Graph: true, Rules: ingest.FirstRules}, edgeFields)
		expect(t, got, err, want)
	}
}
