package show

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/jobs"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func line(value float64, ids ...string) row {
	return row{ids: ids, values: []float64{value}, rank: [3]float64{math.Abs(value)}}
}

func tableOf(rows ...row) table {
	return table{name: "primal", idHeads: []string{"a", "b"}[:len(rows[0].ids)], valueHeads: []string{valueHead}, order: "largest"}.holding(rows)
}

func expectCSV(t *testing.T, shown table, o Options, want string) (warnings []string) {
	t.Helper()
	var out strings.Builder
	o.Warn = func(warning string) { warnings = append(warnings, warning) }
	if err := writeCSV(&out, []table{shown}, o); err != nil || out.String() != want {
		t.Errorf("got %q, %v\nwant %q", out.String(), err, want)
	}
	return warnings
}

func TestCSVKeepsIDsButForWhatWouldBeObeyed(t *testing.T) {
	for _, c := range []struct {
		id, want, onTerminal string
		warns                bool
	}{
		{id: "Zoë", want: "Zoë"},
		{id: "-7", want: "-7"},
		{id: " =1", want: "' =1"},
		{id: `a "b", c`, want: `"a ""b"", c"`},
		{id: "caf\xe9", want: "caf\xe9", onTerminal: "caf\ufffd"},
		{id: "a\u200db", want: "a\u200db", onTerminal: `a\u200db`},
		{id: "a\r\nb\tc", want: "\"a\r\nb\tc\"", onTerminal: `a\r\nb\tc`},
		{id: "a\rb", want: `a\rb`, warns: true},
		{id: "\x1b[2J\a", want: `\x1b[2J\a`, warns: true},
		{id: "\u009b2J\u202e", want: `\u009b2J\u202e`, warns: true},
		{id: "\x9b2J", want: `\x9b2J`, warns: true},
	} {
		shown := tableOf(line(1, c.id), line(2, c.id))
		rows := func(id string) string { return "a,value\n" + id + ",1\n" + id + ",2\n" }
		if warnings := expectCSV(t, shown, Options{}, rows(c.want)); len(warnings) > 1 || (warnings != nil) != c.warns {
			t.Errorf("%q gives the warnings %q", c.id, warnings)
		}
		if c.onTerminal != "" {
			expectCSV(t, shown, Options{Terminal: true}, rows(c.onTerminal))
		}
	}
}

func TestCSVHasEveryDigit(t *testing.T) {
	shown := tableOf(line(1.0/3, "p"), line(1e-7, "q"), line(123456789012, "r"), line(math.Copysign(0, -1), "s"), line(math.Inf(1), "t"))
	expectCSV(t, shown, Options{}, "a,value\np,0.3333333333333333\nq,1e-07\nr,123456789012\ns,0\nt,\n")
}

func TestALimitKeepsTheLargestAndOfEqualsTheFirst(t *testing.T) {
	shown := tableOf(line(1, "p"), line(5, "q"), line(2, "r"), line(-9, "s"), line(5, "t"), line(3, "u"))
	expectCSV(t, shown, Options{Limit: 2}, "a,value\ns,-9\nq,5\n")
	expectCSV(t, shown, Options{Limit: 6}, "a,value\np,1\nq,5\nr,2\ns,-9\nt,5\nu,3\n")
	var out strings.Builder
	err := writeTables(&out, []table{shown}, 1)
	if want := "\na  value\ns     -9\n(the 1 largest of 6 rows; --limit 0 or --csv prints all)\n"; err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestChangesMatchWholeIDsAndForgiveRounding(t *testing.T) {
	changed, err := changes(
		tableOf(line(1, "x y", "z"), line(2, "same", "1:"), line(3, "more", "")),
		tableOf(line(1, "x", "y z"), line(2+1e-12, "same", "1:"), line(4.5, "more", "")))
	if err != nil {
		t.Fatal(err)
	}
	expectCSV(t, changed, Options{}, "a,b,value_before,value,change\nx,y z,0,1,1\nmore,\"\",3,4.5,1.5\nx y,z,1,0,-1\n")
}

func TestConstraintsLoseOnlyTheirBoundsWithTheInputs(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{
		"job.yaml":  "problem: covering\nepsilon: 0\noutput: out\ninputs: {edges: edges.csv, rows: rows.csv}",
		"edges.csv": "row,col,value\ntight,x,2\nloose,x,1\n", "rows.csv": "row,lower\ntight,8\nloose,1\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if outcomes, err := jobs.Run(t.Context(), []string{filepath.Join(folder, "job.yaml")}, jobs.Options{}); err != nil || outcomes[0].Err != nil {
		t.Fatal(err, outcomes)
	}
	var warnings []string
	expect := func(want string) {
		t.Helper()
		var out strings.Builder
		err := Write(t.Context(), &out, filepath.Join(folder, "out"), Options{Constraints: true, CSV: true, Warn: func(w string) { warnings = append(warnings, w) }})
		if diff := cmp.Diff(want, out.String()); err != nil || diff != "" {
			t.Error(err, diff)
		}
	}
	expect("row,activity,lower,upper,price,state\nloose,4,1,,0,\ntight,8,8,,0.5,at lower\n")
	if err := os.Remove(filepath.Join(folder, "rows.csv")); err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	expect("row,activity,price\nloose,4,0\ntight,8,0.5\n")
	if !slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, "left out") }) {
		t.Errorf("the warnings are %q", warnings)
	}
}
