package young

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// entryPoints returns the package's functions for a problem. An opening hands its results to the scheduler.
func entryPoints(problem lp.Problem) map[string]func(*method.Env) {
	if p, ok := problem.(*lp.FacilityLocation); ok {
		return map[string]func(*method.Env){
			"parallel":   func(env *method.Env) { ParallelFacility(env, p) },
			"sequential": func(env *method.Env) { SequentialFacility(env, p) },
		}
	}
	p := model.New(problem.(*lp.Linear), 0)
	return map[string]func(*method.Env){
		"parallel":   func(env *method.Env) { Parallel(env, p) },
		"sequential": func(env *method.Env) { Sequential(env, p) },
		"open":       func(env *method.Env) { x, y := open(env, p); env.Offer(x, y) },
	}
}

// The idle ledger never accepts a proof, so infeasible problems run on and their targets run away.
func TestAwkwardProblemsGiveFiniteOffersUntilStopped(t *testing.T) {
	for _, kind := range append(slices.Clone(linearKinds), oracle.FacilityLocation) {
		for _, shape := range oracle.Shapes {
			for name, p := range presolved(kind, shape, 10) {
				checkOffersUntilStopped(t, name, p)
				if p = presolvedOrNil(exaggerated(p)); p != nil {
					checkOffersUntilStopped(t, name+"/exaggerated", p)
				}
			}
		}
	}
}

func checkOffersUntilStopped(t *testing.T, name string, p lp.Problem) {
	for algorithm, run := range entryPoints(p) {
		ledger := idleFor(p, 20_000)
		ledger.onOffer = func(v []float64) {
			if slices.ContainsFunc(v, notFinite) {
				t.Fatalf("%s on %s offers %v", algorithm, name, v)
			}
		}
		if run(ledger.env(0.1)); algorithm != "open" && ledger.work < ledger.budget {
			t.Errorf("%s on %s returned before it was told to", algorithm, name)
		}
	}
}

// exaggerated spreads a problem's numbers over the whole float64 range, in place, and turns 0 into −0.
func exaggerated(problem lp.Problem) lp.Problem {
	var vectors []*[]float64
	switch p := problem.(type) {
	case *lp.Linear:
		vectors = []*[]float64{&p.A.Value, &p.Cost, &p.Upper, &p.RowLower, &p.RowUpper}
	case *lp.FacilityLocation:
		vectors = []*[]float64{&p.Pairs.Value, &p.Open}
	}
	for _, vector := range vectors {
		*vector = slices.Clone(*vector)
		for k, v := range *vector {
			switch {
			case v == 0:
				(*vector)[k] = math.Copysign(0, -1)
			case v < inf:
				(*vector)[k] = min(math.Pow(v, 33), math.MaxFloat64)
			}
		}
	}
	return problem
}

func generated(t testing.TB, family string, nonzeros int64) lp.Problem {
	t.Helper()
	p, err := gen.Named(family, nonzeros, 1)
	if err != nil {
		t.Fatal(err)
	}
	if graph, ok := p.(interface{ Linear() *lp.Linear }); ok {
		return graph.Linear()
	}
	return p
}

// The families reach both of product's ways to share work: vertex cover has few edges per row.
func TestResultsDoNotDependOnThreads(t *testing.T) {
	for _, family := range []string{"covering", "packing", "mixed", "mixed-congestion", "vertex-cover", "matching", "facility-location"} {
		p := generated(t, family, 70_000)
		for _, algorithm := range []string{"parallel", "open"} {
			if entryPoints(p)[algorithm] == nil {
				continue
			}
			var results []string
			for _, threads := range []int{1, 2, 7} {
				ledger, hash, offers := idleFor(p, 100*p.Size().Nonzeros), sha256.New(), 0
				ledger.onOffer = func(v []float64) {
					offers++
					if err := binary.Write(hash, binary.LittleEndian, v); err != nil {
						t.Fatal(err)
					}
				}
				env := ledger.env(0.2)
				env.Pool = par.New(threads)
				entryPoints(p)[algorithm](env)
				env.Pool.Close()
				if offers == 0 {
					t.Errorf("%s on %s offered nothing", algorithm, family)
				}
				results = append(results, fmt.Sprintf("%x, work %d, rounds %d", hash.Sum(nil), ledger.work, ledger.rounds))
			}
			if len(slices.Compact(results)) > 1 {
				t.Errorf("%s on %s gives, with 1, 2 and 7 threads, %q", algorithm, family, results)
			}
		}
	}
}

func TestStopsPromptly(t *testing.T) {
	for _, family := range []string{"covering", "packing", "mixed", "facility-location"} {
		p := generated(t, family, 70_000)
		pass := p.Size().Nonzeros
		for algorithm, run := range entryPoints(p) {
			for _, budget := range []int64{1, 3 * pass, 50 * pass} {
				ledger := idleFor(p, budget)
				if run(ledger.env(0.1)); ledger.work > budget+2*passesPerStep*pass {
					t.Errorf("%s on %s, stopped at work %d, went on to %d", algorithm, family, budget, ledger.work)
				}
			}
		}
	}
}

func TestExp2(t *testing.T) {
	for x := -float64(maxExponent); x <= maxExponent; x += 0.0137 {
		if got, want := exp2(x), math.Exp2(x); math.Abs(got/want-1) > 1e-12 {
			t.Fatalf("exp2(%g) = %g, want %g", x, got, want)
		}
	}
	if exp2(0) != 1 || exp2(-inf) != math.Exp2(-maxExponent) || exp2(1e9) != math.Exp2(maxExponent) {
		t.Errorf("exp2 of 0, −Inf and 1e9 is %g, %g and %g", exp2(0), exp2(-inf), exp2(1e9))
	}
}
