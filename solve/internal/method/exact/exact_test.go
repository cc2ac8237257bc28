package exact

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

var seeds = flag.Uint64("seeds", 25, "random problems of each kind and shape")

// budget is a ledger that only counts work.
type budget struct {
	stage.Ledger
	left int64
}

func (b *budget) Spend(work, _ int64) bool {
	b.left -= work
	return b.left > 0
}

func environment(work int64) stage.Env {
	return stage.Env{Pool: par.New(1), SpareMemory: math.MaxInt64, Ledger: &budget{left: work}}
}

// presolved returns nil where presolve settles the problem.
func presolved(problem lp.Problem) *lp.Linear {
	p := lp.AsLinear(problem, nil)
	if p == nil || p.Lower != nil {
		return nil
	}
	r := presolve.Reduce(p, par.New(1), func() bool { return false })
	if r.Infeasible() || r.Trivial() {
		return nil
	}
	return r.Problem
}

// checkAgainstOracle solves from nothing, from near the answer and from nonsense.
func checkAgainstOracle(t *testing.T, rng *rand.Rand, p *lp.Linear) {
	t.Helper()
	verdict, optimum := oracle.Solve(p)
	var x, y []float64
	for start := range 3 {
		r := Linear(environment(1e9), p, x, y)
		report := certify.Check(p, lp.Vectors{Primal: r.Primal}, certify.Options{})
		switch {
		case r.Status == Infeasible && verdict == oracle.Infeasible:
		case r.Status != Optimal || report.Violation != 0:
			t.Errorf("start %d: status %d where the truth is %s: %s", start, r.Status, verdict, oracle.Describe(p))
		case verdict == oracle.Optimal && report.Objective > optimum*(1+2e-9) && p.Goal != lp.Maximize,
			verdict == oracle.Optimal && report.Objective < optimum*(1-2e-9) && p.Goal == lp.Maximize:
			t.Errorf("start %d: objective %g where the optimum is %g: %s", start, report.Objective, optimum, oracle.Describe(p))
		}
		x, y = finiteCopy(r.Primal, p.A.Cols()), finiteCopy(r.Dual, p.A.Rows)
		for _, values := range [][]float64{x, y} {
			for k := range values {
				values[k] = values[k]*(1+0.01*rng.NormFloat64()) + float64(start*rng.IntN(3))
			}
		}
	}
}

func TestAgainstTheOracle(t *testing.T) {
	for _, kind := range oracle.Kinds {
		for _, shape := range oracle.Shapes {
			t.Run(string(kind)+"/"+string(shape), func(t *testing.T) {
				for seed := range *seeds {
					rng := rand.New(rand.NewPCG(seed, 7))
					if p := presolved(oracle.Random(rng, kind, shape, 8)); p != nil {
						checkAgainstOracle(t, rng, p)
					}
				}
			})
		}
	}
}

// Two columns that together must reach 2 may each be a little under 1.
func TestBarelyInfeasible(t *testing.T) {
	a, _ := lp.NewMatrix(3, 2, []lp.Entry{{Row: 0, Col: 0, Value: 1}, {Row: 0, Col: 1, Value: 1}, {Row: 1, Col: 0, Value: 1}, {Row: 2, Col: 1, Value: 1}})
	for short, want := range map[float64]Status{1e-3: Infeasible, 1e-8: Infeasible, 3e-9: Infeasible, 1e-9: Optimal, 1e-12: Optimal, 0: Optimal} {
		p := &lp.Linear{A: a, Goal: lp.Minimize, Cost: []float64{1, 2}, RowLower: []float64{2, 0, 0}, RowUpper: []float64{math.Inf(1), 1 - short, 1 - short}}
		if r := Linear(environment(1e9), p, nil, nil); r.Status != want {
			t.Errorf("short by %g: status %d, want %d", short, r.Status, want)
		}
	}
}

func TestSiftingAndItsLimits(t *testing.T) {
	problem, err := gen.Named("covering-valued", 20_000, 1)
	if err != nil {
		t.Fatal(err)
	}
	p, small := presolved(problem), environment(1e11)
	small.SpareMemory = 50_000
	for want, env := range map[Status]stage.Env{Optimal: environment(1e11), Stopped: environment(1e6), OutOfMemory: small} {
		if r := Linear(env, p, nil, nil); r.Status != want {
			t.Errorf("status %d, want %d", r.Status, want)
		}
	}
}
