package solve

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// A subject is a method with a problem that it applies to.
type subject struct {
	method  name
	family  string
	epsilon float64
}

var subjects = []subject{
	{opening, "covering", 0.01}, {opening, "mixed", 0.01},
	{refining, "covering", 0.01}, {refining, "packing", 0.01}, {refining, "mixed-congestion", 0.01}, {refining, "facility-location", 0.01}, {refining, "siting", 0.01},
	{projecting, "linear-system", 0.01}, {projecting, "allocation", 0.01},
	{interior, "covering-valued", 1e-5}, {interior, "mixed-maximize", 1e-5},
	{pivoting, "covering", 1e-6}, {pivoting, "mixed-congestion", 1e-6}, {pivoting, "allocation", 1e-6}, {pivoting, "siting", 1e-6},
	{flowing, "densest-subgraph", 1e-6},
	{name(Parallel), "packing", 0.2}, {name(Parallel), "facility-location", 0.2},
	{name(Sequential), "covering", 0.2}, {name(Sequential), "facility-location", 0.2},
	{withSlack, "mixed", 0.01},
}

func eachSubject(t *testing.T, size int64, test func(t *testing.T, s subject, problem func() lp.Problem)) {
	for _, s := range subjects {
		nonzeros := size
		if s.method == pivoting {
			nonzeros = min(size, 8000) // With no iterate to start from, more takes seconds.
		}
		t.Run(string(s.method)+"/"+s.family, func(t *testing.T) {
			test(t, s, func() lp.Problem {
				p, err := gen.Named(s.family, nonzeros, 3)
				if err != nil {
					t.Fatal(err)
				}
				if linear, ok := p.(*lp.Linear); ok {
					linear.Slack = lp.SlackAuto
				}
				return p
			})
		})
	}
}

// force fails unless the check bears out every figure that was claimed on the way.
func (s subject) force(ctx context.Context, t *testing.T, p lp.Problem, threads int) *Result {
	t.Helper()
	pool := par.New(threads)
	defer pool.Close()
	r, err := solveOn(ctx, pool, p, Options{Epsilon: s.epsilon}, variation{only: s.method})
	if err != nil {
		t.Fatal(err)
	}
	for _, claimed := range r.History {
		if claimed.Stage != string(checking) && claimed.Gap < endless && !(r.Violation == 0 && r.Gap <= claimed.Gap+1e-8) {
			t.Fatalf("it claimed %+v, and the check found %+v", claimed, r.Report)
		}
	}
	return r
}

func TestEachMethodDoesItsJobAlone(t *testing.T) {
	eachSubject(t, 4000, func(t *testing.T, s subject, problem func() lp.Problem) {
		p := problem()
		r := s.force(t.Context(), t, p, 1)
		at := slices.IndexFunc(r.Stages, func(stage Stage) bool { return stage.Name == string(s.method) })
		if at < 0 || r.Stages[at].Runs != 1 || r.Stages[at].Why == "" || workOf(r) == 0 {
			t.Fatalf("ran %+v", r.Stages)
		}
		// An opening promises only a start, and a projection only that every limit is kept.
		switch {
		case s.method == opening && r.Stages[at].Ended == string(method.Done):
		case s.method == projecting && r.Violation == 0 && r.RowsMissed == 0:
		case r.Status != certify.Solved:
			t.Errorf("got %+v after %+v", r.Report, r.Stages)
		}
		if !reflect.DeepEqual(p, problem()) {
			t.Error("the problem was changed")
		}
	})
}

func TestEachMethodGivesTheSameBytesOnAnyThreads(t *testing.T) {
	eachSubject(t, 40_000, func(t *testing.T, s subject, problem func() lp.Problem) {
		one, many := s.force(t.Context(), t, problem(), 1), s.force(t.Context(), t, problem(), 5)
		if !reflect.DeepEqual(one.Vectors, many.Vectors) || workOf(one) != workOf(many) {
			t.Errorf("1 thread ran %+v, and 5 %+v", one.Stages, many.Stages)
		}
	})
}

func TestEachMethodStopsSoundlyAtAnyPoint(t *testing.T) {
	eachSubject(t, 4000, func(t *testing.T, s subject, problem func() lp.Problem) {
		p := problem()
		whole := workOf(s.force(t.Context(), t, p, 1))
		for asks := int64(0); asks < 3000; asks += 1 + asks/2 {
			ctx := &countdown{Context: t.Context(), cause: context.Canceled}
			ctx.left.Store(asks)
			r := s.force(ctx, t, p, 1)
			if ctx.left.Load() >= 0 {
				return
			}
			if (r.Status == certify.Stopped) != (r.Reason != "") || asks < 20 && r.Status == certify.Stopped && r.Reason != certify.Time || workOf(r) > whole+100*p.Size().Nonzeros {
				t.Fatalf("after %d asks it ended %s for %q, with %+v", asks, r.Status, r.Reason, r.Stages)
			}
		}
	})
}

func TestAMethodThatDoesNotApplyIsRefused(t *testing.T) {
	for _, m := range []string{"project", "flow", "simplex"} {
		t.Setenv(methodVariable, m)
		if _, err := Solve(t.Context(), gen.Covering(1000, 1), Options{}); err == nil || !strings.Contains(err.Error(), m) {
			t.Errorf("%s: got %v", m, err)
		}
	}
}
