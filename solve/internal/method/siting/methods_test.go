package siting

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/methodtest"
	"github.com/batchlp/batchlp/solve/lp"
)

func newBest() *incumbent.Incumbent { return incumbent.New(incumbent.Goal{Earlier: inf}, 0) }

// found runs a method to its end, or for so many rounds, and keeps the best of what it gives.
func found(m method.Method, from lp.Vectors, rounds int64) *incumbent.Incumbent {
	best, going := newBest(), methodtest.Rounds(rounds)
	setting := method.Setting{Epsilon: 0.01, SpareMemory: math.MaxInt64, Clock: method.Unhurried{}, From: func() method.Iterate { return method.Iterate{Vectors: from} }}
	m(method.NewEnv(setting, method.Turn{Best: best.Standing}, func(r method.Report) (method.Turn, bool) {
		if r.Plan != nil {
			best.OfferPlan(*r.Plan)
		}
		if r.Prices != nil {
			best.OfferPrices(*r.Prices)
		}
		return method.Turn{Best: best.Standing}, going(r) && !best.Infeasible
	}))
	return best
}

// confirm fails unless the check finds the incumbent's own figures.
func confirm(t *testing.T, in *Model, best *incumbent.Incumbent) certify.Report {
	t.Helper()
	r := certify.Check(in.p, in.Answer(best.Plan(nil), best.Prices()), certify.Options{})
	if best.Infeasible != (r.Status == certify.Infeasible) ||
		best.Violation == 0 && !(r.Violation == 0 && math.Abs(r.Objective/best.Objective-1) < 1e-9 && r.Bound >= best.Bound*(1-1e-9)) {
		t.Fatalf("the incumbent has %+v, and the check %+v", best.Standing, r)
	}
	return r
}

func TestAnyOpeningsAndPricesAreRepaired(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for seed := range uint64(20) {
		p := gen.FacilityLocation(2000, seed)
		if seed%2 == 1 {
			p = gen.Siting(2000, seed)
		}
		in, best := New(p, nil), newBest()
		y := tabulate(len(p.Open), func(int) float64 { return float64(rng.IntN(2)) * 2 * rng.Float64() })
		v := tabulate(p.Pairs.Cols(), func(i int) float64 { return in.cheapest[i] * (1 + rng.Float64()/10) })
		in.Repairer(best, method.Setting{Clock: method.Unhurried{}})(y, v)
		if confirm(t, in, best); best.Violation != 0 || best.Bound <= 0 {
			t.Errorf("seed %d: got %+v", seed, best.Standing)
		}
	}
}

func TestRefinementAndTheSimplexMethodAgree(t *testing.T) {
	in := New(gen.Siting(1500, 1), nil)
	optimum, refined := confirm(t, in, found(in.Vertex, lp.Vectors{}, 1e6)), found(in.Refine, lp.Vectors{}, 3000)
	if r := confirm(t, in, refined); optimum.Gap > 1e-9 || r.Gap > 1e-3 || r.Bound > optimum.Objective || r.Objective < optimum.Bound {
		t.Errorf("the optimum is %+v, and refinement has %+v", optimum, r)
	}
	if r := confirm(t, in, found(in.Vertex, in.Answer(refined.Plan(nil), refined.Prices()), 1e6)); r.Gap > 1e-9 {
		t.Errorf("from refinement's answer: %+v", r)
	}
}

// Two clients each have one facility, and one more has both.
func threeClients(change func(*lp.FacilityLocation)) *Model {
	pairs := &lp.Matrix{Rows: 2, Start: []int64{0, 1, 2, 4}, Index: []int32{0, 1, 0, 1}}
	p := &lp.FacilityLocation{Pairs: pairs, Open: []float64{5, 5}}
	change(p)
	return New(p, nil)
}

func TestPlainShortages(t *testing.T) {
	for what, c := range map[string]struct {
		change func(*lp.FacilityLocation)
		short  bool
	}{
		"none":                {func(*lp.FacilityLocation) {}, false},
		"a shut facility":     {func(p *lp.FacilityLocation) { p.Upper = []float64{1, 0} }, true},
		"but for a penalty":   {func(p *lp.FacilityLocation) { p.Upper, p.Penalty = []float64{1, 0}, []float64{inf, 9, inf} }, false},
		"too little capacity": {func(p *lp.FacilityLocation) { p.Capacity = []float64{1.5, 1.49} }, true},
		"just enough":         {func(p *lp.FacilityLocation) { p.Capacity = []float64{1.5, 1.5} }, false},
	} {
		in := threeClients(c.change)
		if r := confirm(t, in, found(in.Shortage, lp.Vectors{}, 100)); (r.Status == certify.Infeasible) != c.short {
			t.Errorf("%s: got %+v", what, r)
		}
	}
}

func TestTheFewestOpeningsSettleTheCount(t *testing.T) {
	for count, enough := range map[int]bool{1: false, 2: true} {
		in := threeClients(func(p *lp.FacilityLocation) { p.MaxOpen, p.Upper = count, []float64{2, 2} })
		fewest, _ := in.Fewest()
		answer := found(fewest.Vertex, lp.Vectors{}, 100)
		best := found(func(env *method.Env) method.State {
			in.GiveFewest(env, answer.Plan(nil), answer.Prices())
			return method.Done
		}, lp.Vectors{}, 100)
		if confirm(t, in, best); answer.Objective != 2 || best.Infeasible == enough || enough && best.Objective != 13 {
			t.Errorf("%d open: %v are needed, and it gives %+v", count, answer.Objective, best.Standing)
		}
	}
}
