package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

func TestVectorsDoNotDependOnThreads(t *testing.T) {
	for _, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			problem, err := gen.Named(family, 120_000, 1)
			if err != nil {
				t.Fatal(err)
			}
			manifest, output := generatedJob(t, problem)
			var first map[string]string
			for _, threads := range []int{1, 2, 7} {
				expectExit(t, 0, "run", manifest, "--force", "--threads", strconv.Itoa(threads), "--time-limit", "1m")
				c := certificateIn(t, output)
				hashes := map[string]string{}
				for name, file := range c.Outputs {
					hashes[name] = file.SHA256
				}
				if first == nil {
					first = hashes
				}
				if diff := cmp.Diff(first, hashes); diff != "" || len(hashes) == 0 || c.Solver.Threads != threads {
					t.Errorf("asked for %d threads and got %d: %s", threads, c.Solver.Threads, diff)
				}
			}
			expectExit(t, 0, "verify", output)
		})
	}
}

// logLine has the fields of a JSON log that these tests read.
type logLine struct {
	Msg, Status string
	Gap         *float64
	Exit        int
}

// signalWhileSolving sends a signal once the log shows a gap, and returns the log's last line.
func signalWhileSolving(t *testing.T, signal syscall.Signal, args ...string) (code int, last logLine) {
	t.Helper()
	command := exec.CommandContext(t.Context(), testenv.Binary(t), args...)
	stderr, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	sent := false
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		last = logLine{}
		if err := json.Unmarshal(lines.Bytes(), &last); err != nil {
			t.Errorf("the log line %q is not JSON", lines.Text())
		}
		if last.Msg == "progress" && last.Gap != nil && !sent {
			sent = command.Process.Signal(signal) == nil
		}
	}
	return exitCodeOf(command.Wait()), last
}

func TestSignalSavesAndNextAttemptResumes(t *testing.T) {
	for signal, want := range map[syscall.Signal]int{syscall.SIGTERM: 143, syscall.SIGINT: 130} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			manifest, output := generatedJob(t, gen.Covering(30_000, 1))
			expectExit(t, 0, "run", manifest, "--epsilon", "0.3")
			committed := certificateIn(t, output)

			endless := []string{"run", manifest, "--epsilon", "1e-6", "--algorithm", "parallel", "--threads", "1"}
			message := filepath.Join(t.TempDir(), "termination-log")
			code, last := signalWhileSolving(t, signal, append(endless, "--time-limit", "1m", "--termination-log", message)...)
			if code != want || last.Exit != want || last.Status != "interrupted" {
				t.Fatalf("exit %d, with the last log line %+v", code, last)
			}
			if certificateIn(t, output).Run != committed.Run {
				t.Fatal("the committed result was replaced")
			}
			saved := readJSON[results.Certificate](t, output, "checkpoint.json")
			if text, _ := os.ReadFile(message); !strings.Contains(string(text), saved.Run) {
				t.Errorf("the termination message is %q", text)
			}

			expectExit(t, 11, append(endless, "--time-limit", "2s")...)
			c := certificateIn(t, output)
			if start := c.Solver.WarmStart; c.Status != certify.Stopped || start == nil || start.Run != saved.Run || start.PrimalMatched != c.Size.Cols {
				t.Errorf("status %s from the start %+v, want a start from %s", c.Status, start, saved.Run)
			}
			if !(c.Gap <= saved.Gap*(1+1e-6)) {
				t.Errorf("the gap went from %v to %v", saved.Gap, c.Gap)
			}
			expectExit(t, 0, "verify", output)
		})
	}
}

func TestThreeShardsSolveEachJobOnce(t *testing.T) {
	const jobCount, shards = 20, 3
	manifest, _ := generatedJob(t, gen.Covering(2000, 1))
	dir := filepath.Dir(manifest)
	// Twelve jobs come from for_each, and eight from files of their own.
	const job = "problem: covering\ninputs: {edges: ../edges.parquet}\n"
	files := map[string]string{"many.yaml": job + "for_each: {a: [1, 2, 3], b: [w, x, y, z]}\noutput: ../all/${a}${b}"}
	for i := range 8 {
		files[fmt.Sprintf("%c-one.yaml", 'j'+i)] = fmt.Sprintf("%soutput: ../all/one%d", job, i)
	}
	if err := os.Mkdir(filepath.Join(dir, "jobs"), 0o755); err != nil {
		t.Fatal(err)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, "jobs", name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}

	var processes sync.WaitGroup
	for i := range shards {
		// With --force, a job that two shards took would have two runs.
		command := exec.Command(testenv.Binary(t), "run", filepath.Join(dir, "jobs"), "--shard", "auto/3", "--json", "--force")
		command.Env = append(os.Environ(), "JOB_COMPLETION_INDEX="+strconv.Itoa(i))
		processes.Go(func() {
			e := finish(command)
			if taken := strings.Count(e.stdout, "\n"); e.code != 0 || taken < 6 || taken > 7 {
				t.Errorf("shard %d took %d jobs: %s", i, taken, e)
			}
		})
	}
	processes.Wait()
	committed, _ := filepath.Glob(filepath.Join(dir, "all", "*", "certificate.json"))
	runs, _ := filepath.Glob(filepath.Join(dir, "all", "*", "runs", "*"))
	if len(committed) != jobCount || len(runs) != jobCount {
		t.Errorf("%d results and %d runs, want %d of each", len(committed), len(runs), jobCount)
	}
}

func TestManifestsOnS3(t *testing.T) {
	manifest, _ := generatedJob(t, gen.FacilityLocation(2000, 1))
	s3 := testenv.FakeS3(t)
	s3.Upload(t, filepath.Dir(manifest), "jobs/depots")
	expectExit(t, 0, "validate", s3.URI("jobs/"))
	if left, err := s3.Store().List(t.Context(), s3.URI("jobs/depots/out")); err != nil || len(left) > 0 {
		t.Errorf("validate left %v (%v)", left, err)
	}
	e := expectExit(t, 0, "run", s3.URI("jobs"), "--json")
	if strings.Contains(e.String(), testenv.SecretKey) || !strings.Contains(e.stdout, s3.URI("jobs/depots/edges.parquet")) {
		t.Error(e)
	}
	expectExit(t, 0, "verify", s3.URI("jobs/depots/out"))
	if e := expectExit(t, 0, "run", s3.URI("jobs/depots/manifest.yaml")); !strings.Contains(e.stdout, "nothing to do") {
		t.Error(e)
	}
	expectExit(t, 66, "validate", s3.URI("jobs"), "--output", "s3://no-such-bucket/out")
}

func TestResultSurvivesAClosedLog(t *testing.T) {
	manifest, output := generatedJob(t, gen.Covering(2000, 1))
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	command := exec.Command(testenv.Binary(t), "run", manifest)
	command.Stdout, command.Stderr = io.Discard, writer
	if err := command.Run(); err != nil || certificateIn(t, output).Status != certify.Solved {
		t.Error(err)
	}
}

func TestCombinedExit(t *testing.T) {
	for want, codes := range map[exitStatus][]int{0: nil, 11: {0, 11, 10}, 77: {65, 77, 1}, 75: {77, 75, 0}} {
		if got := combinedExit(codes); !errors.Is(got, want) {
			t.Errorf("%v gives %v, want %v", codes, got, want)
		}
	}
}
