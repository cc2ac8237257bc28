package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// fieldExpectation is the expected.json of a file of a kind that other tools' users have reported.
type fieldExpectation struct {
	Status   string
	Exit     int
	Optimum  *float64
	Mentions []string
	// Refusal has the words with which a refusal is right too.
	Refusal []string `json:"or_refused_with"`
}

func TestFieldJobs(t *testing.T) {
	expectations, _ := filepath.Glob(testenv.Shared(t, "field", "*", "expected.json"))
	if len(expectations) == 0 {
		t.Fatal("no jobs found")
	}
	for _, path := range expectations {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) { checkFieldJob(t, filepath.Dir(path)) })
	}
}

func checkFieldJob(t *testing.T, dir string) {
	const badData = 65
	want := readJSON[fieldExpectation](t, dir, "expected.json")
	output := filepath.Join(t.TempDir(), "out")
	exit, said := runFieldJob(t, dir, output)
	if exit == badData && want.Refusal != nil {
		want = fieldExpectation{Exit: badData, Mentions: want.Refusal}
	}
	if exit != want.Exit {
		t.Fatalf("exit %d, want %d: %s", exit, want.Exit, said)
	}
	for _, word := range want.Mentions {
		if !strings.Contains(said, word) {
			t.Errorf("%q is not mentioned: %s", word, said)
		}
	}
	if want.Status == "" {
		return
	}
	c := certificateIn(t, output)
	if string(c.Status) != want.Status || c.RowsMissed > 0 {
		t.Errorf("status %s with %v rows missed, want %s", c.Status, c.RowsMissed, want.Status)
	}
	if !c.ModelObjective.IsNull() {
		c.Objective = c.ModelObjective
	}
	if want.Optimum != nil && !(math.Abs(float64(c.Objective)-*want.Optimum) <= c.Epsilon*math.Abs(*want.Optimum)) {
		t.Errorf("the objective is %v, and the optimum %v", c.Objective, *want.Optimum)
	}
	expectExit(t, 0, "verify", output)
}

// runFieldJob first imports the folder's model, if it has one. It returns all that was printed.
func runFieldJob(t *testing.T, dir, output string) (exit int, said string) {
	model := filepath.Join(dir, "model.mps")
	if _, err := os.Stat(model); err == nil {
		dir = filepath.Join(t.TempDir(), "job")
		imported := finish(exec.CommandContext(t.Context(), testenv.Binary(t), "import", model, dir))
		if said = imported.stdout + imported.stderr; imported.code != 0 {
			return imported.code, said
		}
	}
	ran := finish(exec.CommandContext(t.Context(), testenv.Binary(t), "run", filepath.Join(dir, "manifest.yaml"), "--output", output, "--time-limit", "1m", "--log", "text"))
	return ran.code, said + ran.stdout + ran.stderr
}
