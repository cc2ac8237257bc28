package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// TestScripts drives the real binary through testdata/script.
func TestScripts(t *testing.T) {
	binary := testenv.Binary(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+env.Getenv("PATH"))
			for _, variable := range os.Environ() {
				if strings.HasPrefix(variable, "AWS_") {
					env.Vars = append(env.Vars, variable)
				}
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits, "runs": scriptRuns},
	})
}

// scriptExits is `exits CODE PROGRAM ARG...`, which requires that exact exit code.
func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	if got := exitCodeOf(ts.Exec(args[1], args[2:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit code %d, want %s", got, args[0])
	}
}

// scriptRuns is `runs COUNT OUTPUT`, which requires that many run folders.
func scriptRuns(ts *testscript.TestScript, _ bool, args []string) {
	runs, err := os.ReadDir(filepath.Join(ts.MkAbs(args[1]), "runs"))
	ts.Check(err)
	if strconv.Itoa(len(runs)) != args[0] {
		ts.Fatalf("%d runs, want %s", len(runs), args[0])
	}
}

func exitCodeOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

// ended is what a finished batchlp process left.
type ended struct {
	code           int
	stdout, stderr string
}

func (e ended) String() string { return fmt.Sprintf("exit %d\n%s%s", e.code, e.stdout, e.stderr) }

func finish(command *exec.Cmd) ended {
	var stdout, stderr bytes.Buffer
	command.Stdout, command.Stderr = &stdout, &stderr
	code := exitCodeOf(command.Run())
	return ended{code, stdout.String(), stderr.String()}
}

// expectExit runs the binary and requires an exit code.
func expectExit(t *testing.T, code int, args ...string) ended {
	t.Helper()
	e := finish(exec.CommandContext(t.Context(), testenv.Binary(t), args...))
	if e.code != code {
		t.Fatalf("batchlp %s: want exit %d, got %s", strings.Join(args, " "), code, e)
	}
	return e
}

func readJSON[T any](t *testing.T, path ...string) (value T) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err == nil {
		err = json.Unmarshal(data, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func certificateIn(t *testing.T, output string) results.Certificate {
	t.Helper()
	return readJSON[results.Certificate](t, output, "certificate.json")
}

// generatedJob writes a problem as a job, and returns its manifest and its output.
func generatedJob(t *testing.T, problem lp.Problem) (manifest, output string) {
	t.Helper()
	dir := t.TempDir()
	if err := jobgen.Write(dir, problem, jobgen.Options{IDs: jobgen.Sparse, Shuffle: true}); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, jobgen.ManifestName), filepath.Join(dir, "out")
}
