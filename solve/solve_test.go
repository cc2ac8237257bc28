package solve

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// eachFamily runs a test on problems large enough to be cut into pieces and to have working sets.
func eachFamily(t *testing.T, test func(t *testing.T, p lp.Problem)) {
	for _, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			p, err := gen.Named(family, 60_000, 1)
			if err != nil {
				t.Fatal(err)
			}
			test(t, p)
		})
	}
}

func mustSolve(t *testing.T, p lp.Problem, o Options) *Result {
	t.Helper()
	r, err := Solve(t.Context(), p, o)
	if err != nil || r.Status != certify.Solved {
		t.Fatalf("got %+v, %v", r.Report, err)
	}
	return r
}

func hasStage(r *Result, m name) bool {
	return slices.ContainsFunc(r.Stages, func(s Stage) bool { return s.Name == string(m) })
}

func TestRefinementCertifiesTheSameOnAnyThreads(t *testing.T) {
	eachFamily(t, func(t *testing.T, p lp.Problem) {
		want := mustSolve(t, p, Options{Threads: 1})
		if hasStage(want, fallback) {
			t.Errorf("needed the fallback: %+v", want.Stages)
		}
		for _, threads := range []int{2, 7} {
			got := mustSolve(t, p, Options{Threads: threads})
			if !slices.Equal(got.Primal, want.Primal) || !slices.Equal(got.Dual, want.Dual) || !slices.Equal(got.Assignment, want.Assignment) {
				t.Errorf("%d threads give other vectors than 1", threads)
			}
		}
	})
}

func TestAWarmStartReplacesTheOpening(t *testing.T) {
	eachFamily(t, func(t *testing.T, p lp.Problem) {
		first := mustSolve(t, p, Options{})
		if again := mustSolve(t, p, Options{Start: first.Vectors}); hasStage(again, opening) && first.Dual != nil {
			t.Errorf("ran %+v", again.Stages)
		}
	})
}

func TestAWarmStartIsNeverLost(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	eachFamily(t, func(t *testing.T, p lp.Problem) {
		first := mustSolve(t, p, Options{})
		if again, err := Solve(ctx, p, Options{Start: first.Vectors}); err != nil || again.Status != certify.Solved {
			t.Errorf("with no time left, got %+v, %v", again.Report, err)
		}
	})
}

func TestStoppingBeforeTheFirstOfferStillGivesVectors(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	r, err := Solve(ctx, gen.Covering(60_000, 1), Options{Progress: func(p Progress) {
		if p.Stage == string(refining) {
			stop()
		}
	}})
	if err != nil || r.Status != certify.Stopped || r.Violation != 0 || !(r.Gap < 1) {
		t.Errorf("got %+v, %v", r.Report, err)
	}
}

func TestStoppingKeepsTheBestVectors(t *testing.T) {
	p := gen.Covering(60_000, 1)
	for _, algorithm := range []Algorithm{Auto, Parallel, Sequential} {
		ctx, stop := context.WithCancel(t.Context())
		reported := math.NaN()
		r, err := Solve(ctx, p, Options{Epsilon: MinEpsilon, Algorithm: algorithm, Progress: func(p Progress) {
			if math.IsNaN(reported) && !math.IsNaN(p.Gap) {
				reported = p.Gap
				stop()
			}
		}})
		stop()
		if err != nil || r.Status != certify.Stopped || r.Violation != 0 || !(r.Gap <= reported*(1+1e-6)) {
			t.Errorf("%s: reported the gap %g, and ended with %+v, %v", algorithm, reported, r.Report, err)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]Options{
		"epsilon is 0.6": {Epsilon: 0.6},
		"epsilon is NaN": {Epsilon: math.NaN()},
		`"simplex"`:      {Algorithm: "simplex"},
		"threads":        {Threads: -1},
		"the start has":  {Start: lp.Vectors{Primal: []float64{1}}},
	} {
		if _, err := Solve(t.Context(), gen.Covering(1000, 1), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
