package whole

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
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

// alone gives one search one turn on p, after the one that solves the LP. It returns the plans before and after.
func alone(t *testing.T, p *lp.Linear, solver, searcher method, threads int) (first plan, s *scheduler) {
	m, err := newModel(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	g := m.newGuide(make([]float64, len(m.cost)), make([]float64, len(m.lower)))
	s = newScheduler(g, m.complete(g.x), m.floor(), Options{Threads: threads})
	g.newSearch(solver).take(turn{s, newMeter(t.Context(), unlimited), 0})
	first = s.best
	g.newSearch(searcher).take(turn{s, newMeter(t.Context(), 30e6), 0})
	return first, s
}

// Each search must work alone, as the others would hide its failure.
func TestEachSearchComesNearTheBoundAtAnyThreadCount(t *testing.T) {
	tight, cover, matching := allocation(newRand(1, 1), 100, 8, 8, 30), gen.Covering(5000, 1), gen.Matching(5000, 1).Linear()
	for _, c := range []struct {
		problem          *lp.Linear
		solver, searcher method
	}{
		{tight, vertexMethod, treesMethod}, {tight, vertexMethod, chainsMethod}, {tight, vertexMethod, neighbourhoodsMethod},
		{cover, pricingMethod, weightingMethod}, {cover, pricingMethod, rebuildingMethod},
		{matching, pricingMethod, weightingMethod}, {matching, pricingMethod, rebuildingMethod},
	} {
		first, s := alone(t, c.problem, c.solver, c.searcher, 1)
		most := s.floor.bound + 0.03*math.Abs(s.floor.bound)
		if first.value <= most {
			t.Fatalf("%s: the first plan is good enough already", c.searcher)
		}
		if s.best.value > most {
			t.Errorf("%s: got %v with %d rows broken, and the bound is %v", c.searcher, s.best.value, s.best.broken, s.floor.bound)
		}
		if _, other := alone(t, c.problem, c.solver, c.searcher, 2); !slices.Equal(s.best.x, other.best.x) {
			t.Errorf("%s: the plan depends on the threads", c.searcher)
		}
	}
}

func TestATreeWhoseSimplexFailsProvesNothing(t *testing.T) {
	m, err := newModel(allocation(newRand(1, 1), 12, 3, 3, 30), nil)
	if err != nil {
		t.Fatal(err)
	}
	r := m.region(make([]float64, len(m.cost)), m.room).crossed()
	for memory, enough := range map[int64]bool{factorBytes: true, 1: false} {
		tree := r.newTree(make([]float64, len(r.cols)), make([]float64, len(r.rows)), math.Inf(1), 1, newRand(1, 1), newMeter(t.Context(), 1e9))
		tree.lp = r.newSimplex(memory, tree.meter)
		if tree.search(); tree.complete() != enough || (tree.best != nil) != enough || tree.left <= 0 {
			t.Errorf("with %d bytes: complete is %v, with the plan %v and %d work left", memory, tree.complete(), tree.best, tree.left)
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
