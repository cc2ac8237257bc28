package solve

import (
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/internal/stage"
)

// deafIncumbent loses every offer, so refinement iterates on without ever improving the answer.
type deafIncumbent struct{ pdhg.Incumbent }

func (deafIncumbent) Offer(_, _ []float64) {}

func TestAutoFinishesOnTheFallback(t *testing.T) {
	p := gen.Covering(1000, 1)
	reduced := presolve.Reduce(p, nil, func() bool { return false })
	for name, c := range map[string]struct {
		refine   func(env stage.Env, incumbent pdhg.Incumbent, start pdhg.Start)
		fallback bool
	}{
		"refinement works": {func(env stage.Env, incumbent pdhg.Incumbent, start pdhg.Start) {
			pdhg.Linear(env, incumbent, reduced.Problem, start)
		}, false},
		"refinement stalls": {func(env stage.Env, incumbent pdhg.Incumbent, start pdhg.Start) {
			pdhg.Linear(env, deafIncumbent{incumbent}, reduced.Problem, start)
			if env.Spend(0, 0) {
				t.Error("refinement gave up, so it did not share time with the fallback")
			}
		}, true},
		"refinement gives up": {func(stage.Env, pdhg.Incumbent, pdhg.Start) {}, true},
	} {
		const epsilon = 0.1
		d := newDriver(t.Context(), Options{Epsilon: epsilon, Algorithm: Auto})
		incumbent := ledger.NewLinear(reduced.Problem, 0, epsilon, nil, d.overdue)
		d.incumbent = incumbent
		m := linearMethods(reduced.Problem)
		m.refine = c.refine
		d.run(m, d.positiveStart)

		report := certify.Check(p, reduced.Restore(incumbent.Primal(), incumbent.Dual), certify.Options{Epsilon: epsilon})
		fellBack := slices.ContainsFunc(d.stages, func(s Stage) bool { return s.Name == stageFallback && s.Work > 0 })
		if report.Status != certify.Solved || fellBack != c.fallback {
			t.Errorf("%s: %s after %+v", name, report.Status, d.stages)
		}
	}
}

func TestStallNeedsAWholeWindowWithoutProgress(t *testing.T) {
	w := newStallWatch(1000)
	distance := 1.0
	for range 10 {
		distance *= 0.99 * stallShare
		if w.observe(1, distance) || w.observe(w.window, distance) {
			t.Fatal("stalled while the distance was falling")
		}
	}
	if !w.observe(1, 1.01*stallShare*distance) {
		t.Error("no stall after a whole window with too little progress")
	}
}
