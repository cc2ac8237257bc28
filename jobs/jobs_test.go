package jobs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// coveringJob writes a generated problem and a manifest that ends with the given lines.
func coveringJob(t *testing.T, nonzeros int64, lines string) (path string) {
	t.Helper()
	dir := t.TempDir()
	if err := jobgen.Write(dir, gen.Covering(nonzeros, 1), jobgen.Options{}); err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(dir, "job.yaml")
	if err := os.WriteFile(path, []byte("problem: covering\ninputs: {edges: edges.parquet, cols: cols.parquet}\n"+lines), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func runAll(ctx context.Context, t *testing.T, path string, options Options, want certify.Status) []Outcome {
	t.Helper()
	outcomes, err := Run(ctx, []string{path}, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range outcomes {
		if o.Status() != want {
			t.Fatalf("%s is %s (%v), want %s", o.Name, o.Status(), o.Err, want)
		}
	}
	return outcomes
}

func hasGap(p Progress) bool { return !math.IsNaN(p.Best.Gap) }

func interruptWhen(t *testing.T, path string, options Options, now func(Progress) bool) []Outcome {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(p Progress) {
		if now(p) {
			cancel()
		}
	}
	return runAll(ctx, t, path, options, Interrupted)
}

func TestInterruptedJobIsFinishedByTheNextAttempt(t *testing.T) {
	for name, when := range map[string]func(Progress) bool{
		"solving":  hasGap,
		"rounding": func(p Progress) bool { return p.Phase == Rounding },
	} {
		t.Run(name, func(t *testing.T) {
			path := coveringJob(t, 2000, "output: out\nround: true")
			first := interruptWhen(t, path, Options{}, when)[0]
			if !errors.Is(first.Err, context.Canceled) || first.ExitCode() != 130 {
				t.Errorf("exit %d: %v", first.ExitCode(), first.Err)
			}
			if _, err := os.Stat(filepath.Join(first.Output, "certificate.json")); err == nil {
				t.Error("an interrupted job committed a result")
			}
			c := runAll(t.Context(), t, path, Options{}, certify.Solved)[0].Certificate
			if c.Solver.WarmStart == nil || !strings.Contains(first.Err.Error(), c.Solver.WarmStart.Run) || c.IntegerObjective.IsNull() {
				t.Errorf("started from %+v after %q, and rounded to %v", c.Solver.WarmStart, first.Err, c.IntegerObjective)
			}
		})
	}
}

func TestCheckpointOfOtherSettingsIsIgnored(t *testing.T) {
	path := coveringJob(t, 2000, "output: out")
	interruptWhen(t, path, Options{}, hasGap)
	if c := runAll(t.Context(), t, path, Options{Epsilon: 0.1}, certify.Solved)[0].Certificate; c.Solver.WarmStart != nil {
		t.Errorf("started from %+v", c.Solver.WarmStart)
	}
}

func TestInterruptionWhileLoadingWritesNothing(t *testing.T) {
	path := coveringJob(t, 2000, "for_each: {n: [1, 2, 3]}\noutput: out/${n}")
	interruptWhen(t, path, Options{Threads: 1}, func(p Progress) bool { return p.Phase == Loading })
	if _, err := os.Stat(filepath.Join(filepath.Dir(path), "out")); err == nil {
		t.Error("the output was touched")
	}
}

func TestInterruptionWhileWritingStillCommits(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runAll(ctx, t, coveringJob(t, 2000, "output: out"), Options{Progress: func(p Progress) {
		if p.Phase == Writing {
			cancel()
		}
	}}, certify.Solved)
}

// stopWhen runs a job whose time limit is made to pass at a chosen point.
func stopWhen(t *testing.T, path string, force bool, now func(Progress) bool, want certify.Status) Outcome {
	t.Helper()
	const limit = time.Second
	stall := sync.OnceFunc(func() { time.Sleep(limit) })
	return runAll(t.Context(), t, path, Options{TimeLimit: limit, Force: force, Progress: func(p Progress) {
		if now(p) {
			stall()
		}
	}}, want)[0]
}

func TestStoppedJobCarriesOn(t *testing.T) {
	t.Parallel()
	path := coveringJob(t, 50_000, "output: out\nepsilon: 0.001")
	stopped := stopWhen(t, path, false, hasGap, certify.Stopped)
	if stopped.ExitCode() != 11 || len(stopped.Certificate.Outputs) == 0 {
		t.Fatalf("exit %d with the outputs %v", stopped.ExitCode(), stopped.Certificate.Outputs)
	}
	solved := runAll(t.Context(), t, path, Options{}, certify.Solved)[0].Certificate
	if start := solved.Solver.WarmStart; start == nil || start.Run != stopped.Certificate.Run {
		t.Errorf("started from %+v", start)
	}
	if forced := stopWhen(t, path, true, hasGap, certify.Solved); forced.Certificate.Run != solved.Run || !forced.OutOfTime {
		t.Error("a stopped attempt replaced the solved result")
	}
}

func TestAttemptWithoutVectorsKeepsEarlierOnes(t *testing.T) {
	t.Parallel()
	path := coveringJob(t, 50_000, "output: out\nepsilon: 0.001")
	stopWhen(t, path, false, hasGap, certify.Stopped)
	again := stopWhen(t, path, false, func(p Progress) bool { return p.Phase == Solving }, certify.Stopped)
	if _, ok := again.Certificate.Outputs["primal"]; !ok {
		t.Error("the earlier vectors were lost")
	}
}

func TestAttemptThatFallsBehindKeepsTheCheckpoint(t *testing.T) {
	// A job this large does not repair its start once its time has passed.
	path := coveringJob(t, 2_200_000, "output: out\nepsilon: 0.001")
	first := interruptWhen(t, path, Options{}, func(p Progress) bool { return p.Best.Stage == "refine" })[0]
	if o := stopWhen(t, path, false, func(p Progress) bool { return p.Phase == Solving }, certify.Stopped); o.Certificate != nil {
		t.Errorf("published the outputs %v", o.Certificate.Outputs)
	}
	if _, err := os.Stat(filepath.Join(first.Output, "checkpoint.json")); err != nil {
		t.Error(err)
	}
}

func TestSolvedJobWithNoTimeToRoundIsNotFinished(t *testing.T) {
	path := coveringJob(t, 2_200_000, "output: out\nepsilon: 0.5\nround: true")
	// The checkpoint leaves the next attempt little to do before it rounds.
	saved := interruptWhen(t, path, Options{}, func(p Progress) bool { return p.Phase == Rounding })[0]
	if o := stopWhen(t, path, false, func(p Progress) bool { return p.Phase == Rounding }, certify.Stopped); o.Certificate != nil {
		t.Errorf("committed a %s result with the outputs %v", o.Certificate.Status, o.Certificate.Outputs)
	}
	if _, err := os.Stat(filepath.Join(saved.Output, "checkpoint.json")); err != nil {
		t.Error(err)
	}
}

func TestDamagedVectorsDoNotOutrankNewOnes(t *testing.T) {
	t.Parallel()
	path := coveringJob(t, 50_000, "output: out\nepsilon: 0.0001")
	good := stopWhen(t, path, false, func(p Progress) bool { return p.Best.Gap < 0.01 }, certify.Stopped)
	if err := os.Remove(filepath.Join(good.Output, good.Certificate.Outputs["primal"].Path)); err != nil {
		t.Fatal(err)
	}
	if again := stopWhen(t, path, false, func(p Progress) bool { return p.Best.Stage == "open" }, certify.Stopped); again.Unchanged {
		t.Errorf("kept run %s, whose primal is gone", again.Certificate.Run)
	}
}

func TestInterruptionWithNothingToSaveKeepsTheWarmStart(t *testing.T) {
	path := coveringJob(t, 2000, "output: out")
	if err := interruptWhen(t, path, Options{}, func(p Progress) bool { return p.Phase == Solving })[0].Err; !strings.Contains(err.Error(), "no vectors") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(filepath.Join(filepath.Dir(path), "out")); err == nil {
		t.Error("a checkpoint with no primal was written, and would come before any warm start")
	}
}

func TestBehind(t *testing.T) {
	stopped := func(violation, gap float64) *results.Certificate {
		return &results.Certificate{Status: certify.Stopped, Violation: results.Figure(violation), Gap: results.Figure(gap)}
	}
	none := math.NaN()
	bestFirst := []*results.Certificate{stopped(0, 0.02), stopped(0, 0.5), stopped(0, none), stopped(0.1, 0), stopped(2, 0), stopped(none, none)}
	for i, c := range bestFirst {
		for k, earlier := range bestFirst {
			if isBehind(c, earlier) != (i > k) {
				t.Errorf("result %d against %d", i, k)
			}
		}
	}
	if isBehind(&results.Certificate{Status: certify.Infeasible, Violation: results.Figure(none)}, bestFirst[0]) {
		t.Error("a proof is never behind")
	}
}

// mostAtOnce runs six jobs and returns the most that were between loading and their end together.
func mostAtOnce(t *testing.T, path string, options Options) (most int, last *results.Certificate) {
	t.Helper()
	inside := map[int]bool{}
	options.Force = true
	options.Progress = func(p Progress) {
		// Writing is the last word from a job that still holds its share.
		if inside[p.Index] = true; p.Phase == Planning || p.Phase == Writing {
			delete(inside, p.Index)
		}
		most = max(most, len(inside))
	}
	outcomes := runAll(t.Context(), t, path, options, certify.Solved)
	return most, outcomes[5].Certificate
}

func TestJobsShareTheBudget(t *testing.T) {
	path := coveringJob(t, 50_000, "for_each: {n: [1, 2, 3, 4, 5, 6]}\noutput: out/${n}\n")
	if most, c := mostAtOnce(t, path, Options{Threads: 3}); most > 3 || c.Solver.Threads != 1 {
		t.Errorf("3 threads ran %d jobs at once, with %d threads each", most, c.Solver.Threads)
	}
	checks, err := Validate(t.Context(), []string{path}, Options{Threads: 3}, false)
	if err != nil {
		t.Fatal(err)
	}
	if most, c := mostAtOnce(t, path, Options{Threads: 3, MemoryLimit: checks[0].Plan.Memory * 11 / 10}); most != 1 || c.Solver.Threads != 3 {
		t.Errorf("memory for one job ran %d at once, with %d threads each", most, c.Solver.Threads)
	}
}

func TestPanicFailsOnlyItsJob(t *testing.T) {
	path := coveringJob(t, 2000, "for_each: {n: [1, 2]}\noutput: out/${n}")
	outcomes, err := Run(t.Context(), []string{path}, Options{Progress: func(p Progress) {
		if p.Index == 0 {
			panic("boom")
		}
	}})
	if err != nil || outcomes[0].ExitCode() != 1 || outcomes[1].ExitCode() != 0 {
		t.Errorf("%v: %+v", err, outcomes)
	}
}

func TestShardsDoNotStartIfAManifestMightBeReadableToOthers(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusServiceUnavailable)
	}))
	defer server.Close()
	t.Setenv("AWS_MAX_ATTEMPTS", "1")
	refs := []string{"s3://plans/job.yaml", coveringJob(t, 2000, "output: out")}
	if outcomes, err := Run(t.Context(), refs, Options{Endpoint: server.URL, Shard: 1, Shards: 2}); fault.KindOf(err) != fault.Temporary {
		t.Errorf("got %v, %v", outcomes, err)
	}
}

func TestFingerprint(t *testing.T) {
	under := func(rules int, lines, version string) string {
		source := fmt.Sprintf("problem: covering\ninputs:\n  edges:\n    path: e\n%s", lines)
		all, err := manifest.Parse([]byte(source), "/job.yaml", manifest.Vars{})
		if err != nil {
			t.Fatal(err)
		}
		return fingerprint(all[0], &arrowmat.Plan{Objects: []ingest.Object{{Table: "edges", URI: "/e", Bytes: 1, Version: version}}}, rules)
	}
	for rules, stored := range map[int]string{
		firstRules: "6ee274fefd0bc8778a5a780ffb1fb2df17853c38e5f9a6f66db63978440df6cd",
		2:          "b4ab482b31b0eac306f16497327252300fd3f43cef818d6b0e4ffd9297e1ce8d",
	} {
		if got := under(rules, "", "1"); got != stored {
			t.Errorf("the fingerprint under the rules %d is now %s, so an upgrade would solve every stored job again", rules, got)
		}
	}
	of := func(lines, version string) string { return under(results.LatestRules(), lines, version) }
	base := of("", "1")
	for _, lines := range []string{"name: x", "threads: 3", "time_limit: 1s", "memory_limit: 1GiB", "keep: 1", "warm_start: previous", "seed: 1", "epsilon: 1%"} {
		if of(lines, "1") != base {
			t.Errorf("%q changes the fingerprint", lines)
		}
	}
	seen := map[string]bool{base: true, of("", "2"): true}
	changes := []string{
		"epsilon: 0.1", "algorithm: parallel", "slack: covering", "duplicates: sum", "round: true", "round: true\nseed: 1",
		"    columns: {value: 2}", "    columns: {value: '2'}", "    names: [col, row]",
		"epsilon: 0", "slack: packing", "model: {negated: true}", "    snapshot: 3", "    where: {day: 1}",
	}
	for _, lines := range changes {
		seen[of(lines, "1")] = true
	}
	if len(seen) != len(changes)+2 {
		t.Error("different jobs share a fingerprint")
	}
}

func TestAPlanThatMissesRowsIsBehindOneThatKeepsThem(t *testing.T) {
	stopped := func(lower, upper, gap results.Figure) *results.Certificate {
		c := &results.Certificate{Status: certify.Stopped, LowerRatio: lower, UpperRatio: upper, Gap: gap}
		if lower < 1 || upper > 1 {
			c.RowsMissed = 1
		}
		return c
	}
	bestFirst := []*results.Certificate{stopped(1, 1, 0.5), stopped(1, 1.001, 0.1), stopped(0.998, 1, 0.01), stopped(1, 1.003, 0)}
	for i, c := range bestFirst {
		for k, earlier := range bestFirst {
			if isBehind(c, earlier) != (i > k) {
				t.Errorf("result %d against %d", i, k)
			}
		}
	}
}
