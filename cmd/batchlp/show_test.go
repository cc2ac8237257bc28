package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// writeFiles takes names and contents in turn.
func writeFiles(t *testing.T, files ...string) {
	t.Helper()
	for k := 0; k < len(files); k += 2 {
		if err := os.WriteFile(files[k], []byte(files[k+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// solveNeeds solves a job in which each column alone covers a row of the same name, so that its value is the row's need.
func solveNeeds(t *testing.T, needs ...string) {
	t.Helper()
	edges, rows := "need,item\n", "need,least\n"
	for k := 0; k < len(needs); k += 2 {
		id := `"` + strings.ReplaceAll(needs[k], `"`, `""`) + `"`
		edges, rows = edges+id+","+id+"\n", rows+id+","+needs[k+1]+"\n"
	}
	writeFiles(t, "edges.csv", edges, "rows.csv", rows, "job.yaml", `name: j
problem: covering
inputs:
  edges: {path: edges.csv, columns: {row: need, col: item}}
  rows: {path: rows.csv, columns: {row: need, lower: least}}
output: out
`)
	expectExit(t, 0, "run", "job.yaml", "--force")
}

func expectShown(t *testing.T, want string, args ...string) {
	t.Helper()
	if diff := cmp.Diff(want, expectExit(t, 0, append([]string{"show"}, args...)...).stdout); diff != "" {
		t.Errorf("show %q: %s", args, diff)
	}
}

func TestShowPrintsThePlanAndTheConstraints(t *testing.T) {
	t.Chdir(t.TempDir())
	solveNeeds(t, "a", "2", "b", "0", "c", "10.5")
	const heading = "j: solved, proven optimal; objective 12.5\n\n"
	expectShown(t, heading+"item  value\na         2\nc      10.5\n", "out")
	expectShown(t, heading+"item  value\nc      10.5\n(the 1 largest of 2 rows that are not 0; --limit 0 or --csv prints all)\n", "out", "--limit", "1")
	expectShown(t, "item,value\na,2\nc,10.5\n", "out/certificate.json", "--csv")
	expectShown(t, "need,activity,lower,upper,price,state\nc,10.5,10.5,,1,at lower\na,2,2,,1,at lower\n", "out", "--constraints", "--csv", "--limit", "2")
	expectExit(t, 64, "show", "out", "--vector", "assignment")
	expectExit(t, 64, "show", "out", "--limit", "-1")
	expectExit(t, 66, "show", "elsewhere")
}

func TestShowComparesWithAnEarlierRun(t *testing.T) {
	t.Chdir(t.TempDir())
	solveNeeds(t, "gone", "1", "kept", "2", "more", "3")
	first := "out/runs/" + certificateIn(t, "out").Run
	expectExit(t, 0, "verify", first)
	solveNeeds(t, "kept", "2", "more", "7", "new", "2")
	expectShown(t, "item,value_before,value,change\nmore,3,7,4\nnew,0,2,2\ngone,1,0,-1\n", "out", "--against", first, "--csv")
	if out := expectExit(t, 0, "show", "out", "--against", "out").stdout; !strings.HasSuffix(out, "no rows that changed\n") {
		t.Error(out)
	}
	// The earlier run's inputs are gone, and its activity and prices are not.
	expectShown(t, "need,activity_before,activity,price_before,price\nmore,3,7,1,1\nnew,0,2,0,1\ngone,1,0,1,0\n", "out", "--against", first, "--csv", "--constraints")
	if ran := expectExit(t, 0, "show", first, "--constraints"); !strings.Contains(ran.stderr, "inputs have changed") || strings.Contains(ran.stdout, "lower") {
		t.Error(ran.stdout, ran.stderr)
	}
	if page := expectExit(t, 0, "report", first, "-").stdout; !strings.Contains(page, "<bdi>gone</bdi>") {
		t.Error("the report is not that of the earlier run")
	}
}

func TestShowKeepsIDsText(t *testing.T) {
	t.Chdir(t.TempDir())
	solveNeeds(t, "+1+1", "1", "-7", "1", `=A1&"x"`, "1", "@SUM(1)", "1", "a;=1", "1", "b\x1b[2J", "1")
	expectShown(t, "item,value\n'+1+1,1\n-7,1\n\"'=A1&\"\"x\"\"\",1\n'@SUM(1),1\n\"a;=1\",1\nb\\x1b[2J,1\n", "out", "--csv")
	if out := expectExit(t, 0, "show", "out").stdout; strings.Contains(out, "\x1b") || !strings.Contains(out, `b\x1b[2J`) {
		t.Errorf("%q", out)
	}
}

func TestShowCutsALongListToItsLargest(t *testing.T) {
	t.Chdir(t.TempDir())
	var needs []string
	for k := range 1000 {
		needs = append(needs, fmt.Sprintf("i%03d", k), fmt.Sprint(1+k*37%1000))
	}
	solveNeeds(t, needs...)
	expectShown(t, "item,value\ni027,1000\ni054,999\ni081,998\n", "out", "--csv", "--limit", "3")
	for want, args := range map[int][]string{44: {}, 1003: {"--limit", "0"}, 1001: {"--csv"}} {
		if got := strings.Count(expectExit(t, 0, append([]string{"show", "out"}, args...)...).stdout, "\n"); got != want {
			t.Errorf("with %q there are %d lines, want %d", args, got, want)
		}
	}
}

func TestShowListsAClash(t *testing.T) {
	t.Chdir(t.TempDir())
	expectExit(t, 0, "init", "allocation", ".")
	writeFiles(t, "shops.csv", "shop,ordered\ncardiff,0\nderby,0\noxford,0\nyork,400\n")
	expectExit(t, 10, "run", "manifest.yaml")
	if message := expectExit(t, 65, "show", "out").stderr; !strings.Contains(message, "--constraints") {
		t.Error(message)
	}
	if out := expectExit(t, 0, "show", "out", "--constraints", "--csv").stdout; !strings.HasPrefix(out, "constraint,id,activity,lower,upper,weight\n") ||
		!strings.Contains(out, "plant,leeds,,0,70,-") || !strings.Contains(out, "shop,york,,400,,") {
		t.Error(out)
	}
}

func TestNoVerbPassesOnCommandsToATerminal(t *testing.T) {
	const id = "a\x1b]0;x\u009b2J\x7f\u202e"
	t.Chdir(t.TempDir())
	writeFiles(t, "edges.csv", "row,"+id+"\n"+id+","+id+"\n", "rows.csv", "row,lower\n"+id+",5\n"+id+"2,1\n")
	for _, rows := range []string{"", ", rows: rows.csv"} { // The second is infeasible, and blames a row.
		writeFiles(t, "job.yaml", fmt.Sprintf("name: %+q\nproblem: covering\noutput: out\ninputs: {edges: {path: edges.csv, columns: {col: %+[1]q}}%s}\n", id, rows))
		for _, line := range []string{
			"validate job.yaml", "validate job.yaml --json", "run job.yaml", "run job.yaml --json", "verify out", "verify out --json", "report out -",
			"show out --constraints", "show out --constraints --csv", "show out --vector dual --csv", "export job.yaml -",
		} {
			var out strings.Builder
			code := execute(t.Context(), strings.Fields("batchlp "+line), &out, &out)
			if code != 0 && code != 10 || strings.ContainsAny(out.String(), "\x1b\u009b\x7f\u202e") {
				t.Errorf("%s: exit %d, %.2000q", line, code, out.String())
			}
		}
	}
}
