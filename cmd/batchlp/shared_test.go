package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
)

// expectation is a shared job's expected.json.
type expectation struct {
	Status   string
	Exit     int
	Optimum  *float64
	Nonzeros *int64
	Mentions []string
}

func TestSharedJobs(t *testing.T) {
	for _, group := range []string{"corners", "inputs", "instances"} {
		t.Run(group, func(t *testing.T) {
			if group == "instances" && testing.Short() {
				t.Skip("skipped: the real instances take some seconds")
			}
			manifests, _ := filepath.Glob(testenv.Shared(t, group, "*", "manifest.yaml"))
			if len(manifests) == 0 {
				t.Fatal("no jobs found")
			}
			for _, manifest := range manifests {
				t.Run(filepath.Base(filepath.Dir(manifest)), func(t *testing.T) { checkSharedJob(t, manifest) })
			}
		})
	}
}

func checkSharedJob(t *testing.T, manifest string) {
	want := readJSON[expectation](t, filepath.Dir(manifest), "expected.json")
	output := filepath.Join(t.TempDir(), "out")
	// The limit turns a solver that stalls into a failure and not a hang.
	e := expectExit(t, want.Exit, "run", manifest, "--output", output, "--time-limit", "1m", "--log", "text")
	for _, word := range want.Mentions {
		if !strings.Contains(e.stdout+e.stderr, word) {
			t.Errorf("%q is not mentioned: %s", word, e)
		}
	}
	if want.Status == "" {
		if _, err := os.Stat(output); err == nil {
			t.Error("a refused job touched its output")
		}
		return
	}
	c := certificateIn(t, output)
	if string(c.Status) != want.Status {
		t.Errorf("status %s, want %s", c.Status, want.Status)
	}
	if want.Nonzeros != nil && c.Size.Nonzeros != *want.Nonzeros {
		t.Errorf("%d nonzeros, want %d", c.Size.Nonzeros, *want.Nonzeros)
	}
	if want.Optimum != nil {
		checkOptimum(t, c, *want.Optimum)
	}
	expectExit(t, 0, "verify", output)
}

// checkOptimum requires a bound on its own side of the known optimum, and an objective within ε of it.
func checkOptimum(t *testing.T, c results.Certificate, optimum float64) {
	const knownTo = 1e-6
	objective, bound := float64(c.Objective), float64(c.Bound)
	maximises := c.Problem == "packing" || c.Problem == "matching" || c.Problem == "densest-subgraph" || strings.Contains(string(c.Manifest), `"maximize"`)
	objectiveRatio, boundRatio := objective/optimum, bound/optimum
	if maximises {
		objectiveRatio, boundRatio = 1/objectiveRatio, 1/boundRatio
	}
	if math.IsNaN(objectiveRatio+boundRatio) || boundRatio > 1+knownTo || objectiveRatio > 1+c.Epsilon+knownTo {
		t.Errorf("objective %v and bound %v do not fit the optimum %v", objective, bound, optimum)
	}
}
