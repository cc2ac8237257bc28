//go:build mpi

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

var mpiBuild struct {
	once sync.Once
	ended
}

// mpiBinary returns the path of batchlp-mpi, built once, or skips the test where it could not run.
func mpiBinary(t *testing.T) string {
	t.Helper()
	if _, err := exec.LookPath("mpiexec.mpich"); err != nil {
		t.Skip("skipped: mpiexec.mpich is missing; install the package mpich")
	}
	path := testenv.Binary(t) + "-mpi"
	mpiBuild.once.Do(func() {
		build := exec.Command("go", "build", "-tags=mpi", "-buildvcs=false", "-ldflags=-w", "-o", path, "./cmd/batchlp")
		build.Dir, build.Env = testenv.Root(), append(os.Environ(), "CGO_ENABLED=0")
		mpiBuild.ended = finish(build)
	})
	if mpiBuild.code != 0 {
		t.Fatalf("building batchlp-mpi: %s", mpiBuild.ended)
	}
	return path
}

// bounded makes a command whose hang is a failure.
func bounded(t *testing.T, program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	command := exec.CommandContext(ctx, program, args...)
	command.WaitDelay = time.Second
	return command
}

func expectExitOnRanks(t *testing.T, size, code int, args ...string) ended {
	t.Helper()
	e := finish(bounded(t, "mpiexec.mpich", append([]string{"-n", strconv.Itoa(size), mpiBinary(t)}, args...)...))
	if e.code != code {
		t.Fatalf("batchlp-mpi %s on %d ranks: want exit %d, got %s", strings.Join(args, " "), size, code, e)
	}
	return e
}

// solveOnRanks requires one certificate on standard output, and a result that every reader takes.
func solveOnRanks(t *testing.T, size int, manifest string, flags ...string) (c results.Certificate) {
	t.Helper()
	output := t.TempDir()
	e := expectExitOnRanks(t, size, 0, append([]string{"run", manifest, "--json", "--output", output}, flags...)...)
	if err := json.Unmarshal([]byte(e.stdout), &c); err != nil || c.Status != certify.Solved || c.Solver.Ranks != size || (c.Solver.BytesSent > 0) != (size > 1) {
		t.Fatalf("on %d ranks: %v: %s", size, err, e)
	}
	expectExit(t, 0, "verify", output)
	expectExit(t, 0, "show", output)
	expectExit(t, 0, "report", output, filepath.Join(t.TempDir(), "report.html"))
	// Any number of ranks can check it.
	expectExitOnRanks(t, size%3+1, 0, "verify", output)
	return c
}

func starterJob(t *testing.T, problem string) string {
	dir := filepath.Join(t.TempDir(), "job")
	expectExit(t, 0, "init", problem, dir)
	return filepath.Join(dir, jobgen.ManifestName)
}

func TestMPISolvesEachKind(t *testing.T) {
	for _, family := range []string{"covering-valued", "packing", "mixed", "linear-system", "allocation"} {
		t.Run(family, func(t *testing.T) {
			dir := t.TempDir()
			problem, err := gen.Named(family, 5000, 1)
			if err == nil {
				err = jobgen.Write(dir, problem, jobgen.Options{IDs: jobgen.Strings, Shuffle: true, Allocation: family == "allocation"})
			}
			if err != nil {
				t.Fatal(err)
			}
			for size := 1; size <= 3; size++ {
				solveOnRanks(t, size, filepath.Join(dir, jobgen.ManifestName))
			}
		})
	}
}

func TestMPIGivesTheSameBytesAgain(t *testing.T) {
	manifest, _ := generatedJob(t, gen.ValuedCovering(5000, 1))
	for _, algorithm := range []string{"auto", "parallel"} {
		first := solveOnRanks(t, 2, manifest, "--algorithm", algorithm, "--epsilon", "0.1", "--threads", "1")
		again := solveOnRanks(t, 2, manifest, "--algorithm", algorithm, "--epsilon", "0.1", "--threads", "2")
		for name, file := range first.Outputs {
			if file.SHA256 != again.Outputs[name].SHA256 {
				t.Errorf("under %s, %s differs between two runs", algorithm, name)
			}
		}
	}
}

// coveringJob writes a covering job with these lines of row, col and value.
func coveringJob(t *testing.T, edges, settings string) string {
	dir := t.TempDir()
	manifest := filepath.Join(dir, jobgen.ManifestName)
	writeFiles(t, filepath.Join(dir, "edges.csv"), "row,col,value\n"+edges,
		manifest, "version: 1\nproblem: covering\ninputs: {edges: edges.csv}\noutput: out\n"+settings)
	return manifest
}

func TestMPIWithMoreRanksThanColumns(t *testing.T) {
	if c := solveOnRanks(t, 3, coveringJob(t, "a,x,1\nb,x,0.5\n", "")); c.Objective < 2 || c.Objective > 2.02 {
		t.Errorf("the objective is %v, and the optimum 2", c.Objective)
	}
}

func TestMPIEndsWithOneMessageAndItsCode(t *testing.T) {
	const edges = "a,x,1\nb,y,1\nc,z,1\n"
	for _, c := range []struct {
		manifest string
		code     int
		says     string
	}{
		{coveringJob(t, edges+"d,z,-1\n", ""), 65, "negative"},
		{coveringJob(t, edges+"c,z,2\n", ""), 65, "duplicates"},
		{coveringJob(t, edges, "round: true\n"), 64, "`round` cannot run on several ranks"},
		{coveringJob(t, edges, "epsilon: 0\n"), 64, "`epsilon: 0` cannot run on several ranks"},
		{starterJob(t, "matching"), 64, "matching cannot run on several ranks"},
		{filepath.Join(t.TempDir(), "absent.yaml"), 66, "does not exist"},
		{coveringJob(t, edges+"d,z,0\n", ""), 10, ": infeasible"},
	} {
		e := expectExitOnRanks(t, 3, c.code, "run", c.manifest, "--log", "text")
		if strings.Count(e.stdout+e.stderr, c.says) != 1 {
			t.Errorf("want %q once: %s", c.says, e)
		}
	}
}

func TestMPIIsNeededOnlyForJobs(t *testing.T) {
	library := os.Getenv("BATCHLP_MPI_LIBRARY")
	t.Setenv("BATCHLP_MPI_LIBRARY", "libabsent.so")
	for _, args := range [][]string{{"--version"}, {"help", "run"}, {"run", "--help"}, {"schema"}} {
		if e := finish(bounded(t, mpiBinary(t), args...)); e.code != 0 || e.stdout == "" {
			t.Errorf("%s: %s", args, e)
		}
	}
	manifest := coveringJob(t, "a,x,1\n", "")
	if e := finish(bounded(t, mpiBinary(t), "run", manifest)); e.code != 64 || !strings.Contains(e.stderr, "apt install mpich") {
		t.Errorf("without the library: %s", e)
	}
	t.Setenv("BATCHLP_MPI_LIBRARY", library)
	if e := finish(bounded(t, mpiBinary(t), "run", manifest)); e.code != 0 {
		t.Errorf("without a launcher: %s", e)
	}
}

// endlessJob returns the arguments of a run that lasts until it is stopped, and its output, which has an earlier result.
func endlessJob(t *testing.T) (args []string, output string) {
	manifest, output := generatedJob(t, gen.Covering(30_000, 1))
	expectExit(t, 0, "run", manifest, "--epsilon", "0.3")
	return []string{"run", manifest, "--epsilon=1e-6", "--algorithm=parallel", "--threads=1"}, output
}

// strikeWhileSolving calls strike once the log shows a gap, and returns the exit code.
func strikeWhileSolving(t *testing.T, command *exec.Cmd, strike func() error) int {
	t.Helper()
	stderr, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	struck := false
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		t.Log(lines.Text())
		var line logLine
		if json.Unmarshal(lines.Bytes(), &line) == nil && line.Msg == "progress" && line.Gap != nil && !struck {
			struck = strike() == nil
		}
	}
	code := exitCodeOf(command.Wait())
	if !struck {
		t.Fatalf("the run ended first, with exit %d", code)
	}
	return code
}

// awaitEnd fails the test if a process lives on. One that nothing has waited for has no program any more.
func awaitEnd(t *testing.T, pid int) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Readlink(fmt.Sprintf("/proc/%d/exe", pid)); err != nil {
			return
		}
	}
	t.Errorf("process %d hangs (%v)", pid, syscall.Kill(pid, syscall.SIGKILL))
}

func TestMPIStopsAndDiesAsOne(t *testing.T) {
	// After a death, Hydra exits with the signal's number or with 255.
	died := []int{9, 255}
	for _, c := range []struct {
		size   int
		target string
		signal syscall.Signal
		codes  []int
	}{
		{1, "mpiexec", syscall.SIGTERM, []int{143}},
		{3, "mpiexec", syscall.SIGTERM, []int{143}},
		{3, "2", syscall.SIGTERM, []int{143}},
		{3, "0", syscall.SIGKILL, died},
		{3, "1", syscall.SIGKILL, died},
		{3, "proxy", syscall.SIGKILL, died},
		{3, "mpiexec", syscall.SIGKILL, []int{-1}},
	} {
		t.Run(fmt.Sprint(c.target, " of ", c.size, " ", c.signal), func(t *testing.T) {
			t.Parallel()
			args, output := endlessJob(t)
			earlier, pids := certificateIn(t, output), t.TempDir()
			const notePIDs = `echo $$ >"$0/$PMI_RANK"; echo $PPID >"$0/proxy"; exec "$@"`
			command := bounded(t, "mpiexec.mpich", append([]string{"-n", strconv.Itoa(c.size), "sh", "-c", notePIDs, pids, mpiBinary(t)}, args...)...)
			code := strikeWhileSolving(t, command, func() error {
				if c.target == "mpiexec" {
					return command.Process.Signal(c.signal)
				}
				return syscall.Kill(readJSON[int](t, pids, c.target), c.signal)
			})
			for _, name := range []string{"proxy", "0", "1", "2"}[:1+c.size] {
				awaitEnd(t, readJSON[int](t, pids, name))
			}
			if !slices.Contains(c.codes, code) {
				t.Errorf("exit %d, want one of %v", code, c.codes)
			}
			if expectExit(t, 0, "verify", output); certificateIn(t, output).Run != earlier.Run {
				t.Error("the earlier result was replaced")
			}
			if c.signal == syscall.SIGTERM {
				expectSaved(t, output)
			}
		})
	}
}

func expectSaved(t *testing.T, output string) {
	t.Helper()
	if saved := readJSON[results.Certificate](t, output, "checkpoint.json"); saved.Outputs["primal"].Rows != int64(saved.Size.Cols) {
		t.Errorf("the checkpoint has %+v for %d columns", saved.Outputs, saved.Size.Cols)
	}
}

func TestMPIHeedsTheTimeLimit(t *testing.T) {
	args, output := endlessJob(t)
	expectExitOnRanks(t, 2, 11, append(args, "--time-limit=1s")...)
	if expectExit(t, 0, "verify", output); certificateIn(t, output).Status != certify.Stopped {
		t.Error("the stopped result was not published")
	}
}
