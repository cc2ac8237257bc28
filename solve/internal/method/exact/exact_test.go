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
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/methodtest"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/lp"
)

var seeds = flag.Uint64("seeds", 25, "random problems of each kind and shape")

// vertex runs the method for so much work, and returns how it ended with what it gave.
func vertex(p *lp.Linear, x, y []float64, work, memory int64) (state method.State, plan incumbent.Plan, prices incumbent.Prices) {
	env := methodtest.Env(0, method.Iterate{Vectors: lp.Vectors{Primal: x, Dual: y}}, func(r method.Report) bool {
		if r.Plan != nil {
			plan = *r.Plan
		}
		if r.Prices != nil {
			prices = *r.Prices
		}
		work -= r.Work
		return work > 0
	})
	env.SpareMemory = memory
	state = Vertex(env, model.New(p, 0))
	return state, plan, prices
}

// presolved returns nil where presolve settles the problem.
func presolved(problem lp.Problem) *lp.Linear {
	p := lp.AsLinear(problem, nil)
	if p == nil || p.Lower != nil {
		return nil
	}
	r := presolve.Reduce(p, par.New(1), func() bool { return false })
	if r.Infeasible() || r.Model.Trivial {
		return nil
	}
	return r.Model.Stated
}

// checkAgainstOracle solves from nothing, from near the answer and from nonsense.
func checkAgainstOracle(t *testing.T, rng *rand.Rand, p *lp.Linear) {
	t.Helper()
	verdict, optimum := oracle.Solve(p)
	var x, y []float64
	for start := range 3 {
		state, plan, prices := vertex(p, x, y, 2e9, math.MaxInt64)
		report := certify.Check(p, lp.Vectors{Primal: plan.X}, certify.Options{})
		switch {
		case prices.Infeasible && verdict == oracle.Infeasible:
		case !plan.Vertex || report.Violation != 0:
			t.Errorf("start %d: %s where the truth is %s: %s", start, state, verdict, oracle.Describe(p))
		case verdict == oracle.Optimal && report.Objective > optimum*(1+2e-9) && p.Goal != lp.Maximize,
			verdict == oracle.Optimal && report.Objective < optimum*(1-2e-9) && p.Goal == lp.Maximize:
			t.Errorf("start %d: objective %g where the optimum is %g: %s", start, report.Objective, optimum, oracle.Describe(p))
		}
		x, y = finiteCopy(plan.X, p.A.Cols()), finiteCopy(prices.Y, p.A.Rows)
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
	for short, infeasible := range map[float64]bool{1e-3: true, 1e-8: true, 3e-9: true, 1e-9: false, 1e-12: false, 0: false} {
		p := &lp.Linear{A: a, Goal: lp.Minimize, Cost: []float64{1, 2}, RowLower: []float64{2, 0, 0}, RowUpper: []float64{math.Inf(1), 1 - short, 1 - short}}
		if state, plan, prices := vertex(p, nil, nil, 2e9, math.MaxInt64); prices.Infeasible != infeasible || plan.Vertex == infeasible {
			t.Errorf("short by %g: %s with %+v and %+v", short, state, plan, prices)
		}
	}
}

func TestSiftingAndItsLimits(t *testing.T) {
	problem, err := gen.Named("covering-valued", 20_000, 1)
	if err != nil {
		t.Fatal(err)
	}
	for want, limits := range map[method.State][2]int64{method.Done: {1e11, 1e11}, method.Interrupted: {1e6, 1e11}, method.OutOfMemory: {1e11, 50_000}} {
		if state, plan, _ := vertex(presolved(problem), nil, nil, limits[0], limits[1]); state != want || plan.Vertex != (want == method.Done) {
			t.Errorf("it ended %s, want %s", state, want)
		}
	}
}
