package main

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve/certify"
)

func TestMain(m *testing.M) {
	serveChild()
	testenv.Main(m)
}

func TestRace(t *testing.T) {
	type method struct{ seconds, objective float64 }
	for name, c := range map[string]struct {
		a, b, c   method
		winner    string
		seconds   float64
		accepted  bool
		mostSpent float64
	}{
		"the fastest is last":      {method{3, 100}, method{50, 100}, method{1, 100.9}, "c", 1, true, 7},
		"a fast miss is passed by": {method{1, 98.9}, method{10, 99.1}, method{1000, 100}, "b", 10, true, 29},
		"all miss":                 {method{5, 90}, method{2, 101.1}, method{1000, 100}, "b", 2, false, 91},
		"none finishes":            {method{61, 100}, method{99, 100}, method{99, 100}, "", 60, false, 240},
	} {
		spent := 0.0
		got, _ := race([]string{"a", "b", "c"}, truth{certify.Solved, 100, 100, 0.01}, 60, func(name string, limit float64) (attempt, error) {
			m := map[string]method{"a": c.a, "b": c.b, "c": c.c}[name]
			spent += min(m.seconds, limit)
			return attempt{method: name, finished: m.seconds <= limit, seconds: m.seconds, objective: m.objective}, nil
		})
		if got.method != c.winner || got.seconds != c.seconds || got.accepted != c.accepted || spent > c.mostSpent {
			t.Errorf("%s: got %+v after %g s", name, got, spent)
		}
	}
}

func TestTruthWithoutAnObjective(t *testing.T) {
	found, none := attempt{finished: true}, attempt{finished: true, infeasible: true}
	feasible, infeasible := truth{certify.Solved, math.NaN(), math.NaN(), 0.01}, truth{status: certify.Infeasible}
	if !feasible.accepts(found) || feasible.accepts(none) || infeasible.accepts(found) || !infeasible.accepts(none) {
		t.Error("a peer must agree on whether there is a solution")
	}
}

func TestPeerLogs(t *testing.T) {
	const highs = "Model status        : Optimal\nObjective value     :  1.7214556667e+02\nHiGHS run time      :          0.09\n"
	const clp = "Optimal objective 4449.670876 - 138 iterations time 0.012, Presolve 0.00\n"
	for _, c := range []struct{ got, want attempt }{
		{parseHighs(highs, 0.0871), attempt{finished: true, objective: 172.14556667, seconds: 0.0871}},
		{parseHighs(highs, 0.5), attempt{finished: true, objective: 172.14556667, seconds: 0.095}},
		{parseHighs(strings.Replace(highs, "Optimal", "Time limit reached", 1), 0.09), attempt{objective: 172.14556667, seconds: 0.09}},
		{parseClp(clp, 9), attempt{finished: true, objective: 4449.670876, seconds: 0.012}},
		{parseClp("Stopped objective 0 - 0 iterations time 1.002\n", 9), attempt{seconds: 1.002}},
	} {
		if c.got != c.want {
			t.Errorf("got %+v, want %+v", c.got, c.want)
		}
	}
}

func TestLossesAreShown(t *testing.T) {
	ratios := []ratio{{"<win>", 32, false}, {"loss", 0.5, false}, {"stuck", 4, true}}
	const want = "a geometric mean of at most 4.00× over 3 jobs; the least is 0.500×, on loss. Slower or failed: loss and stuck."
	if got := describe(ratios); got != want {
		t.Errorf("got %q", got)
	}
	var svg struct {
		Texts []string `xml:"text"`
		Rects []struct {
			Fill string `xml:"fill,attr"`
		} `xml:"rect"`
	}
	if err := xml.Unmarshal([]byte(plot("a & b", ratios)), &svg); err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(svg.Texts, "<win>") || svg.Rects[1].Fill != winColour || svg.Rects[2].Fill != lossColour || svg.Rects[3].Fill != lossColour {
		t.Errorf("the plot holds %+v", svg)
	}
}

func benchOutput(t *testing.T, args ...string) string {
	t.Helper()
	var out, log strings.Builder
	common := []string{"-batchlp", testenv.Binary(t), "-work", t.TempDir(), "-runs", "1", "-peer-runs", "1", "-minio", ""}
	if err := run(t.Context(), append(common, args...), &out, &log); err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	return out.String()
}

func TestModesRun(t *testing.T) {
	for want, args := range map[string][]string{
		"1 of 1 jobs were certified":   {"-mode", "tight", "-only", "packing", "-sizes", "2000"},
		"| 1 thread, s | 2 threads, s": {"-mode", "threads", "-only", "covering", "-sizes", "2000"},
		"over 1 jobs":                  {"-mode", "warm", "-only", "facility-location,linear-system", "-sizes", "2000"},
		"| mixed | SIGTERM | 0.3 |":    {"-mode", "stop", "-only", "mixed", "-sizes", "2e4", "-limit", "300ms"},
		"| covering | 4,000 |":         {"-mode", "scale", "-only", "covering", "-sizes", "2e3,4e3"},
		"| strings-shuffled | 2,000 |": {"-mode", "load", "-only", "strings-shuffled", "-sizes", "2000"},
	} {
		if got := benchOutput(t, args...); !strings.Contains(got, want) {
			t.Errorf("%v printed no %q:\n%s", args, want, got)
		}
	}
}

// Clp solves exactly, so a star would mean that an exported LP is not the job's.
func TestClpAgreesOnEveryFamily(t *testing.T) {
	if _, err := exec.LookPath("clp"); err != nil {
		t.Skip("skipped: clp is not on PATH")
	}
	svg := filepath.Join(t.TempDir(), "plot.svg")
	got := benchOutput(t, "-peers", "clp", "-sizes", "1000", "-svg", svg)
	if strings.Contains(got, `\* |`) || strings.Contains(got, "none") || !strings.Contains(got, fmt.Sprintf("over %d jobs", len(gen.Families()))) {
		t.Errorf("Clp missed the certified optimum:\n%s", got)
	}
	if _, err := os.Stat(svg); err != nil {
		t.Error(err)
	}
}
