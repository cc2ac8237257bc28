package jobs

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve/certify"
)

// member is what one rank runs a job with, for a test to change.
type member struct {
	Options
	ctx   context.Context
	store store.Store
}

// runOnRanks requires the same outcomes on all ranks, with one status, and returns the first rank's.
func runOnRanks(t *testing.T, size int, path string, want certify.Status, change func(rank int, m *member)) []Outcome {
	t.Helper()
	all := make([][]Outcome, size)
	rankstest.Run(t, size, func(g *ranks.Group) {
		m := member{Options: Options{Ranks: g}, ctx: t.Context()}
		if change != nil {
			change(g.Rank(), &m)
		}
		entries, err := gatherOnFirst(t.Context(), []string{path}, m.Options)
		if err != nil {
			t.Error(err)
		}
		ctx, cancel := context.WithCancelCause(m.ctx)
		defer cancel(nil)
		b := newBatch(entries, m.Options, cancel)
		b.stores[storeKey{}] = m.store
		all[g.Rank()] = b.run(ctx)
	})
	same := func(a, b Outcome) bool {
		return a.Job == b.Job && a.ExitCode() == b.ExitCode() && fmt.Sprint(a.Err) == fmt.Sprint(b.Err) && a.Unchanged == b.Unchanged &&
			(a.Certificate == nil) == (b.Certificate == nil) && (a.Certificate == nil || a.Certificate.Run == b.Certificate.Run)
	}
	for rank, outcomes := range all {
		if !slices.EqualFunc(outcomes, all[0], same) {
			t.Fatalf("rank %d ends with %+v, and the first with %+v", rank, outcomes, all[0])
		}
	}
	for _, o := range all[0] {
		if o.Status() != want {
			t.Fatalf("%s is %s (%v), want %s", o.Name, o.Status(), o.Err, want)
		}
	}
	return all[0]
}

func requireFault(t *testing.T, o Outcome, kind fault.Kind, mention string) {
	t.Helper()
	if o.ExitCode() != int(kind) || !strings.Contains(o.Err.Error(), mention) {
		t.Errorf("got exit %d with %v; want %d and %q", o.ExitCode(), o.Err, kind, mention)
	}
}

func TestRanksTakeJobsInTurnAsTheFirstReadsThem(t *testing.T) {
	path := coveringJob(t, 2000, "for_each: {n: [1, 2, 3]}\noutput: out/${date}/${n}")
	onOwnDay := func(rank int, m *member) {
		m.Date, m.Shard, m.Shards = time.Date(2027, 3, 1+rank, 0, 0, 0, 0, time.UTC), 0, 2
	}
	outcomes := runOnRanks(t, 2, path, certify.Solved, onOwnDay)
	if len(outcomes) != 2 || !strings.Contains(outcomes[1].Output, "2027-03-01/3") {
		t.Fatalf("got %+v", outcomes)
	}
	if s := outcomes[0].Certificate.Solver; s.Ranks != 2 || s.BytesSent == 0 {
		t.Errorf("the solver is %+v", s)
	}
	if again := runOnRanks(t, 3, path, certify.Solved, onOwnDay); !again[0].Unchanged || !again[1].Unchanged {
		t.Error("a result was not up to date on another number of ranks")
	}
}

func TestRanksRefuseWhatOnlyOneMachineSolves(t *testing.T) {
	for mention, settings := range map[string]string{
		"the problem matching":    "problem: matching",
		"`round`":                 "problem: covering\nround: true",
		"`epsilon: 0`":            "problem: covering\nepsilon: 0",
		"`algorithm: sequential`": "problem: covering\nalgorithm: sequential",
	} {
		path := writeJob(t, settings, map[string]string{"edges": "not a table"})
		requireFault(t, runOnRanks(t, 2, path, Failed, nil)[0], fault.Usage, mention+" cannot run on several ranks")
	}
}

// terminated is a cause with its own exit code, as a signal's is.
type terminated struct{ error }

func (terminated) ExitCode() int { return 143 }

// endOnLast ends the context of the last of three ranks when its progress is as now says.
func endOnLast(now func(Progress) bool) func(int, *member) {
	return func(rank int, m *member) {
		if rank != 2 {
			return
		}
		ctx, cancel := context.WithCancelCause(m.ctx)
		m.ctx, m.Progress = ctx, func(p Progress) {
			if now(p) {
				cancel(terminated{io.EOF})
			}
		}
	}
}

func TestInterruptionOfOneRankSavesWhatAllHave(t *testing.T) {
	for _, resumeOn := range []int{1, 2} {
		path := coveringJob(t, 20_000, "output: out\nepsilon: 0.001")
		first := runOnRanks(t, 3, path, Interrupted, endOnLast(hasGap))[0]
		c := runOnRanks(t, resumeOn, path, certify.Solved, nil)[0].Certificate
		start := c.Solver.WarmStart
		if first.ExitCode() != 143 || start == nil || !strings.Contains(first.Err.Error(), start.Run) ||
			start.PrimalMatched != c.Size.Cols || start.DualMatched != c.Size.Rows || c.Solver.Ranks != resumeOn {
			t.Errorf("after exit %d with %q, %d ranks started from %+v for %+v", first.ExitCode(), first.Err, c.Solver.Ranks, start, c.Size)
		}
	}
}

func TestInterruptionOfOneRankInOtherPhases(t *testing.T) {
	for _, phase := range []Phase{Planning, Loading, Solving} {
		path := coveringJob(t, 2000, "for_each: {n: [1, 2]}\noutput: out/${n}")
		outcomes := runOnRanks(t, 3, path, Interrupted, endOnLast(func(p Progress) bool { return p.Phase == phase }))
		requireFault(t, outcomes[1], 143, "not started")
		if _, err := os.Stat(filepath.Join(outcomes[0].Output, "certificate.json")); err == nil {
			t.Errorf("a job interrupted in the phase %s was committed", phase)
		}
	}
	runOnRanks(t, 3, coveringJob(t, 2000, "output: out"), certify.Solved, endOnLast(func(p Progress) bool { return p.Phase == Writing }))
}

func TestTimeLimitStopsAllRanks(t *testing.T) {
	t.Parallel()
	const limit = 2 * time.Second
	path := coveringJob(t, 50_000, "output: out\nepsilon: 0.001")
	stopped := runOnRanks(t, 2, path, certify.Stopped, func(rank int, m *member) {
		stalls := rank == 1
		m.TimeLimit, m.Progress = limit, func(p Progress) {
			if stalls && hasGap(p) {
				stalls = false
				time.Sleep(limit)
			}
		}
	})[0]
	if stopped.Certificate == nil {
		t.Fatal(stopped.Err)
	}
	if start := runOnRanks(t, 3, path, certify.Solved, nil)[0].Certificate.Solver.WarmStart; start == nil || start.Run != stopped.Certificate.Run {
		t.Errorf("started from %+v", start)
	}
}

// brokenStore fails with err on the objects whose URI has a text in it.
type brokenStore struct {
	store.Store
	text string
	err  error
}

func (s brokenStore) Stat(ctx context.Context, uri string) (store.Object, error) {
	if strings.Contains(uri, s.text) {
		return store.Object{}, s.err
	}
	return s.Store.Stat(ctx, uri)
}

func (s brokenStore) Put(ctx context.Context, uri string, body io.Reader, when store.Condition) error {
	if strings.Contains(uri, s.text) {
		return s.err
	}
	return s.Store.Put(ctx, uri, body, when)
}

func TestAFaultOfOneRanksStoreEndsAll(t *testing.T) {
	path := coveringJob(t, 2000, "output: out")
	earlier := runOnRanks(t, 2, path, certify.Solved, nil)[0]
	full, missing := fault.Temporary.Errorf("the disk is full"), fault.Missing.Errorf("no such file")
	for _, test := range []struct {
		rank     int
		text     string
		err      error
		kind     fault.Kind
		mention  string
		maySolve bool
	}{
		{1, "dual.parquet.part-1", full, fault.Temporary, "disk is full", true},
		{0, "primal.parquet.part-2", full, fault.Temporary, "disk is full", true},
		{0, "certificate.json", full, fault.Temporary, "disk is full", false},
		{2, writeProbe, missing, fault.Usage, "out is not shared: rank 2", false},
		{1, "cols.parquet", missing, fault.Usage, "the inputs are not shared", false},
	} {
		o := runOnRanks(t, 3, path, Failed, func(rank int, m *member) {
			m.Force, m.Progress = true, func(p Progress) {
				if p.Phase == Solving && !test.maySolve {
					t.Errorf("the fault at %s was not found before solving", test.text)
				}
			}
			if rank == test.rank {
				m.store = brokenStore{store.New(store.Config{}), test.text, test.err}
			}
		})[0]
		requireFault(t, o, test.kind, test.mention)
	}
	if o := runAll(t.Context(), t, path, Options{}, certify.Solved)[0]; o.Certificate.Run != earlier.Certificate.Run {
		t.Error("the earlier result was lost")
	}
	for _, pattern := range []string{"out/runs/*/*.part-*", "out/" + writeProbe + "*"} {
		if left, _ := filepath.Glob(filepath.Join(filepath.Dir(path), pattern)); left != nil {
			t.Errorf("%q are left", left)
		}
	}
}

func TestRanksOnS3LeaveOnlyTheUsualObjects(t *testing.T) {
	server := testenv.FakeS3(t)
	job := server.Upload(t, filepath.Dir(coveringJob(t, 2000, "output: out")), "job")
	runOnRanks(t, 3, job+"/job.yaml", certify.Solved, nil)
	// There are three vectors and a certificate in the run, and as many copies.
	if objects, err := server.Store().List(t.Context(), job+"/out"); err != nil || len(objects) != 8 {
		t.Errorf("got %+v and %v", objects, err)
	}
}

func TestValidateCountsTheRanksThatAJobNeeds(t *testing.T) {
	path := coveringJob(t, 3_000_000, "output: out")
	check := func(path string, options Options) Check {
		checks, err := Validate(t.Context(), []string{path}, options, false)
		if err != nil {
			t.Error(err)
			return Check{}
		}
		return checks[0]
	}
	const past = 1 << 50
	whole := check(path, Options{Threads: 1, MemoryLimit: past})
	if whole.Ranks != 1 || whole.RankMemory != past {
		t.Fatalf("got %+v", whole)
	}
	tight := Options{Threads: 1, MemoryLimit: whole.Plan.Memory - 1}
	one := check(path, tight)
	if one.Ranks < 2 || one.Err == nil || !strings.Contains(one.Err.Error(), "batchlp-mpi") {
		t.Fatalf("got %d ranks and %v", one.Ranks, one.Err)
	}
	rankstest.Run(t, one.Ranks, func(g *ranks.Group) {
		options := tight
		options.Ranks = g
		if c := check(path, options); c.Err != nil {
			t.Errorf("on the %d ranks that it needs: %v", one.Ranks, c.Err)
		}
	})
	if tight.Exact = true; check(path, tight).Ranks != 0 {
		t.Error("ranks are offered to a job that they refuse")
	}
}
