package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/starter"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// solveFolder solves and verifies the job in dir.
func solveFolder(t *testing.T, dir string) results.Certificate {
	t.Helper()
	expectExit(t, 0, "run", filepath.Join(dir, "manifest.yaml"), "--time-limit", "1m")
	expectExit(t, 0, "verify", filepath.Join(dir, "out"))
	return certificateIn(t, filepath.Join(dir, "out"))
}

func TestInitWritesJobsThatSolve(t *testing.T) {
	for _, job := range starter.Jobs() {
		t.Run(job.Problem, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "my job")
			if out := expectExit(t, 0, "init", job.Problem, dir).stdout; !strings.Contains(out, "/my job/manifest.yaml'") {
				t.Errorf("the next command cannot be pasted:\n%s", out)
			}
			// The setting that a manifest suggests must work too.
			path := filepath.Join(dir, "manifest.yaml")
			text, _ := os.ReadFile(path)
			for _, version := range []string{string(text), strings.Replace(string(text), "# round:", "round:", 1)} {
				if err := os.WriteFile(path, []byte(version), 0o666); err != nil {
					t.Fatal(err)
				}
				if c := solveFolder(t, dir); c.Status != certify.Solved || c.Problem != job.Problem || len(c.Warnings) > 0 {
					t.Errorf("a %s job ended %s, with warnings %q", c.Problem, c.Status, c.Warnings)
				}
			}
		})
	}
}

func TestInitKeepsExistingFiles(t *testing.T) {
	dir := t.TempDir()
	mine := filepath.Join(dir, "stations.csv")
	if err := os.WriteFile(mine, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	expectExit(t, 64, "init", "covering", dir)
	entries, _ := os.ReadDir(dir)
	if data, _ := os.ReadFile(mine); string(data) != "mine" || len(entries) != 1 {
		t.Errorf("a refused init left %v and %q", entries, data)
	}
	expectExit(t, 64, "init", "covering", mine)
	expectExit(t, 64, "init", "covering", "s3://plans/job")
	expectExit(t, 0, "init", "covering", dir, "--force")
}

func TestInitSuggestsAProblem(t *testing.T) {
	if message := expectExit(t, 64, "init", "facility", t.TempDir()).stderr; !strings.Contains(message, `nearest is "facility-location"`) {
		t.Error(message)
	}
}
