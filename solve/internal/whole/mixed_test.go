package whole

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestAnyGuideGivesAValidPlanOrNone(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	eachRandomProblem(t, hardKinds, oracle.Shapes, func(t *testing.T, p lp.Problem, rng *rand.Rand) {
		guide := lp.Vectors{Primal: junk(rng, p.Size().Cols), Dual: junk(rng, p.Size().Rows)}
		for _, ctx := range []context.Context{ended, t.Context()} {
			plan, err := Round(ctx, p, guide, Options{})
			if _, bad := certify.CheckInteger(p, plan, 0); err == nil && bad != nil {
				t.Errorf("guide %v: %v", guide, bad)
			}
		}
	})
}

// allocation gives each source a few pairs, and sets the bounds round a plan that uses the first of them.
// Each source is to be allocated once. Uses are 1 at the sources, and up to mostUse at the targets.
func allocation(rng *rand.Rand, sources, targets, pairs, mostUse int) *lp.Linear {
	a := &lp.Matrix{Rows: sources + targets, Start: []int64{0}}
	p := &lp.Linear{A: a, Goal: lp.Minimize, RowLower: make([]float64, a.Rows), RowUpper: make([]float64, a.Rows)}
	for s := range sources {
		first := rng.IntN(targets)
		for k := range pairs {
			target, use := sources+(first+k)%targets, float64(1+rng.IntN(mostUse))
			a.Index, a.Value = append(a.Index, int32(s), int32(target)), append(a.Value, 1, use)
			a.Start, p.Cost = append(a.Start, a.Nonzeros()), append(p.Cost, float64(mostUse+1+rng.IntN(20))-use)
			if k == 0 {
				p.RowUpper[target] += use
			}
		}
		p.RowLower[s], p.RowUpper[s] = 1, 1
	}
	return p
}

func TestANetworkIsRoundedToTheLPOptimum(t *testing.T) {
	for seed := range uint64(*seeds) {
		rng := newRand(seed, 3)
		p := allocation(rng, 6, 3, 3, 1)
		switch p.Goal = lp.Goal(seed % 3); seed % 4 {
		case 0:
			p.RowLower = p.RowUpper
		case 1:
			p.RowLower = nil
		}
		_, optimum := oracle.Solve(p)
		plan, err := Round(t.Context(), p, lp.Vectors{Primal: junk(rng, p.A.Cols())}, Options{})
		if got := math.Abs(valueOf(p, plan)); err != nil || got != optimum {
			t.Fatalf("got %v and %v, want %v for %s", got, err, optimum, oracle.Describe(p))
		}
	}
}

// Each method must work alone, as the others would hide its failure.
func TestEachMethodComesNearTheBoundOfATightAssignment(t *testing.T) {
	p, err := newMixed(allocation(newRand(1, 1), 100, 8, 8, 30))
	if err != nil {
		t.Fatal(err)
	}
	guide, err := p.newGuide(make([]float64, len(p.cost)), make([]float64, len(p.lower))).sharpen(t.Context(), math.MaxInt64, 0)
	if guide == nil {
		t.Fatal(err)
	}
	for name, take := range map[string]func(*mixedSearch, int64) bool{
		"trees": (*mixedSearch).trees, "chains": (*mixedSearch).ejectionChains, "neighbourhoods": (*mixedSearch).neighbourhoods,
	} {
		var plans [][]float64
		for _, threads := range []int{1, 2} {
			s := &mixedSearch{mixedGuide: guide, ctx: t.Context(), options: Options{Threads: threads}, goal: floor{guide.bound, 1}, width: firstWidth}
			if s.best, s.broken = p.plan(p.nearest(guide.x)); s.broken == 0 {
				t.Fatal("the LP alone gives a plan")
			}
			if take(s, 30e6); s.best.value > 1.03*guide.bound {
				t.Errorf("%s: got %v with %d rows broken, and the bound is %v", name, s.best.value, s.broken, guide.bound)
			}
			plans = append(plans, s.best.x)
		}
		if !slices.Equal(plans[0], plans[1]) {
			t.Errorf("%s: the plan depends on the threads", name)
		}
	}
}

func TestAShortRowIsNamedInTheProblemsOwnTerms(t *testing.T) {
	a := &lp.Matrix{Rows: 1, Start: []int64{0, 1, 2}, Index: []int32{0, 0}}
	p := &lp.Linear{A: a, Lower: []float64{1, 0}, Upper: []float64{2.5, 0.5}, RowLower: []float64{3}, RowUpper: []float64{3}}
	_, err := Round(t.Context(), p, lp.Vectors{}, Options{})
	if short, ok := errors.AsType[*ShortRowError](err); !ok || *short != (ShortRowError{0, 2, 3}) {
		t.Errorf("got %#v", err)
	}
}
