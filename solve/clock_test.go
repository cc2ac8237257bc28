package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// countdown is a context that ends once it has been asked so many times.
type countdown struct {
	context.Context
	left  atomic.Int64
	cause error
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return c.cause
	}
	return nil
}

// endAfter solves as if p were large, and fails unless the check bears out all that the solver last claimed.
func endAfter(t *testing.T, p lp.Problem, algorithm Algorithm, asks int64, cause error) certify.Status {
	t.Helper()
	ctx := &countdown{Context: t.Context(), cause: cause}
	ctx.left.Store(asks)
	claimed := Progress{Objective: math.NaN(), Gap: math.NaN()}
	r, err := solveFrom(ctx, p, Options{Algorithm: algorithm, Progress: func(now Progress) {
		if now.Stage != string(checking) {
			claimed = now
		}
	}}, variation{})
	if err != nil || r.Status != certify.Stopped && r.Status != certify.Solved {
		t.Fatalf("after %d asks, got %+v, %v", asks, r.Report, err)
	}
	if !math.IsNaN(claimed.Objective) && r.Violation != 0 || claimed.Gap < math.Inf(1) && !(r.Gap <= claimed.Gap+1e-6) {
		t.Fatalf("after %d asks and %v, the solver claimed %+v and the check found %+v", asks, cause, claimed, r.Report)
	}
	return r.Status
}

func TestEndingAtAnyPointKeepsOnlySoundVectors(t *testing.T) {
	eachFamily(t, func(t *testing.T, p lp.Problem) {
		t.Parallel()
		causes := []error{context.DeadlineExceeded, context.Canceled}
		algorithms := []Algorithm{Auto, Auto, Auto, Parallel, Sequential}
		for trial, asks := 0, int64(0); asks < 600; trial, asks = trial+1, asks+1+asks/4 {
			endAfter(t, p, algorithms[trial%len(algorithms)], asks, causes[trial%len(causes)])
		}
	})
}

func TestARepairThatIsCutShortIsNotKept(t *testing.T) {
	for _, p := range []lp.Problem{gen.Covering(2000, 1), gen.Packing(2000, 1), gen.Matching(2000, 1), gen.FacilityLocation(2000, 1)} {
		asks := int64(0)
		for endAfter(t, p, Auto, asks, context.DeadlineExceeded) != certify.Solved {
			asks++
		}
	}
}

func TestALargeSolveGivesUpAtOnceWhenItsTimeHasPassed(t *testing.T) {
	ctx, stop := context.WithDeadline(t.Context(), time.Now())
	defer stop()
	eachFamily(t, func(t *testing.T, p lp.Problem) {
		start := mustSolve(t, p, Options{}).Vectors
		if r, err := solveFrom(ctx, p, Options{Start: start}, variation{}); err != nil || r.Status != certify.Stopped || r.Primal != nil || r.Dual != nil {
			t.Errorf("got %+v, %v", r.Report, err)
		}
	})
}

// nearDeadline is a context that never ends, though its deadline may be here.
type nearDeadline struct {
	context.Context
	here atomic.Bool
}

func (c *nearDeadline) Deadline() (time.Time, bool) { return time.Now(), c.here.Load() }

func TestTheLastRepairComesBeforeTheDeadline(t *testing.T) {
	for _, algorithm := range []Algorithm{Auto, Parallel, Sequential} {
		ctx := &nearDeadline{Context: t.Context()}
		r, err := solveFrom(ctx, gen.Covering(60_000, 1), Options{Epsilon: MinEpsilon, Algorithm: algorithm, Progress: func(p Progress) {
			ctx.here.Store(p.Stage != string(presolving) && p.Stage != string(opening))
		}}, variation{})
		if err != nil || r.Status != certify.Stopped || r.Violation != 0 {
			t.Errorf("%s: got %+v, %v", algorithm, r.Report, err)
		}
	}
}

func TestTheReserveFollowsTheLongestRepair(t *testing.T) {
	began := time.Now()
	c, now := &clock{began: began}, began.Add(10*time.Second)
	if got := c.reserve(now); got != firstGuess*10*time.Second {
		t.Errorf("before any repair, kept %v", got)
	}
	c.longest = 4 * time.Second
	if got := c.reserve(now); got != repairsKept*4*time.Second {
		t.Errorf("kept %v", got)
	}
}

func TestARepairOutlastsACancellationForAWhileOnly(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c := &clock{ctx: ctx, large: true}
	if c.Overdue() {
		t.Error("the last repair was given up at once")
	}
	if c.cancelled = c.cancelled.Add(-2 * lastRepair); !c.Overdue() {
		t.Error("the last repair was never given up")
	}
}

func TestRoundingALargeProblemHeedsTheTime(t *testing.T) {
	p := gen.Covering(2000, 1)
	solved := mustSolve(t, p, Options{})
	round := func(ctx context.Context, quick int64) (Result, error) {
		r := *solved
		err := roundFrom(ctx, p, &r, RoundOptions{}, quick)
		return r, err
	}
	want, err := round(t.Context(), quickNonzeros)
	if err != nil {
		t.Fatal(err)
	}
	ample, stop := context.WithTimeout(t.Context(), time.Hour)
	if got, err := round(ample, 0); err != nil || got.SearchCutShort || !slices.Equal(got.Integer, want.Integer) {
		t.Errorf("with ample time, got another plan or %v", err)
	}
	near := &nearDeadline{Context: t.Context()}
	near.here.Store(true)
	if got, err := round(near, 0); err != nil || !got.SearchCutShort || got.Integer == nil {
		t.Errorf("with little time, got no first plan or %v", err)
	}
	stop()
	if got, err := round(ample, 0); !errors.Is(err, ErrNoTimeToRound) || got.Integer != nil {
		t.Errorf("with no time, got %v", err)
	}
}
