package whole

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

var seeds = flag.Int("seeds", 40, "random problems of each kind and shape")

// A problem of an easy kind has a plan wherever its LP with whole bounds has a solution.
var (
	easyKinds = []oracle.Kind{oracle.Covering, oracle.Packing, oracle.FacilityLocation, oracle.VertexCover, oracle.DominatingSet, oracle.Matching}
	hardKinds = []oracle.Kind{oracle.Feasibility, oracle.Minimize, oracle.Maximize, oracle.Congestion, oracle.LinearSystem}
)

func eachRandomProblem(t *testing.T, kinds []oracle.Kind, shapes []oracle.Shape, check func(t *testing.T, p lp.Problem, rng *rand.Rand)) {
	for _, kind := range kinds {
		for _, shape := range shapes {
			t.Run(string(kind)+"/"+string(shape), func(t *testing.T) {
				for seed := range *seeds {
					rng := rand.New(rand.NewPCG(uint64(seed), 7))
					p := oracle.Random(rng, kind, shape, 2+seed%6)
					if graph, ok := p.(interface{ Linear() *lp.Linear }); ok {
						p = graph.Linear()
					}
					if check(t, p, rng); t.Failed() {
						t.Fatalf("seed %d: %s", seed, oracle.Describe(p))
					}
				}
			})
		}
	}
}

func junk(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = []float64{0, 0.5, 1, 7.3, 1e-12, 1e30, 1e308, -1, math.NaN(), math.Inf(1)}[rng.IntN(10)]
	}
	return values
}

// wholeBounds makes the LP infeasible exactly where no whole solution exists.
func wholeBounds(problem lp.Problem) lp.Problem {
	p, ok := problem.(*lp.Linear)
	if !ok {
		return problem
	}
	whole := *p
	whole.Upper = slices.Clone(p.Upper)
	for j, upper := range whole.Upper {
		whole.Upper[j] = math.Floor(upper)
	}
	whole.Lower = slices.Clone(p.Lower)
	for j, lower := range whole.Lower {
		whole.Lower[j] = math.Ceil(lower)
	}
	whole.RowUpper = slices.Clone(p.RowUpper)
	for i := range whole.RowUpper {
		whole.RowUpper[i] *= 1 + 1e-12
	}
	whole.RowLower = slices.Clone(p.RowLower)
	for i := range whole.RowLower {
		whole.RowLower[i] *= 1 - leeway
	}
	return &whole
}

func TestAnyGuideGivesAFeasiblePlanWhereOneExists(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	eachRandomProblem(t, easyKinds, oracle.Shapes, func(t *testing.T, p lp.Problem, rng *rand.Rand) {
		verdict, _ := oracle.Solve(wholeBounds(p))
		guide := lp.Vectors{Primal: junk(rng, p.Size().Cols), Dual: junk(rng, p.Size().Rows)}
		for _, ctx := range []context.Context{ended, t.Context()} {
			plan, err := Round(ctx, p, guide, Options{})
			_, short := errors.AsType[*ShortRowError](err)
			if verdict != oracle.Optimal {
				if !short && !errors.Is(err, ErrNoOptimum) && !errors.Is(err, ErrNotFound) {
					t.Errorf("got %v for a problem that is %s", err, verdict)
				}
				continue
			}
			if _, bad := certify.CheckInteger(p, plan, 0); err != nil || bad != nil {
				t.Errorf("guide %v: %v, %v", guide, err, bad)
			}
		}
	})
}

// assign gives each client to its cheapest open facility, if it has one.
func assign(p *lp.FacilityLocation, opened []float64) (shares []lp.Share) {
	for i := range p.Pairs.Cols() {
		best := int64(-1)
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			if opened[p.Pairs.Index[k]] > 0 && (best < 0 || p.Pairs.At(k) < p.Pairs.At(best)) {
				best = k
			}
		}
		if best >= 0 {
			shares = append(shares, lp.Share{Client: int32(i), Facility: p.Pairs.Index[best], Value: 1})
		}
	}
	return shares
}

// enumerate returns the best value of the plans with values up to most, or +Inf.
func enumerate(problem lp.Problem, x []float64, next int, most float64) float64 {
	best := math.Inf(1)
	if next < len(x) {
		for x[next] = 0; x[next] <= most; x[next]++ {
			best = min(best, enumerate(problem, x, next+1, most))
		}
		return best
	}
	plan := lp.Vectors{Integer: x}
	if p, ok := problem.(*lp.FacilityLocation); ok {
		plan.IntegerAssignment = assign(p, x)
	}
	return valueOf(problem, plan)
}

func valueOf(problem lp.Problem, plan lp.Vectors) float64 {
	report, err := certify.CheckInteger(problem, plan, 0)
	if err != nil {
		return math.Inf(1)
	}
	if p, ok := problem.(*lp.Linear); ok && p.Goal == lp.Maximize {
		return -report.Objective
	}
	if math.IsNaN(report.Objective) {
		return 0
	}
	return report.Objective
}

func TestTinyProblemsAreRoundedToTheirOptimum(t *testing.T) {
	eachRandomProblem(t, slices.Concat(easyKinds, hardKinds), []oracle.Shape{oracle.Plain, oracle.Degenerate}, func(t *testing.T, p lp.Problem, _ *rand.Rand) {
		cols, most := p.Size().Cols, 1.0
		if cols <= 5 {
			most = 3
		}
		plan, err := Round(t.Context(), p, lp.Vectors{}, Options{})
		if errors.Is(err, ErrNoOptimum) || cols > 10 {
			return
		}
		tolerance := 1e-9
		if linear, ok := p.(*lp.Linear); ok && linear.Goal == lp.Congestion {
			tolerance = 0.05 // λ is only bisected.
		}
		if got, want := valueOf(p, plan), enumerate(p, make([]float64, cols), 0, most); got > want+tolerance*math.Abs(want) {
			t.Errorf("plan %v has value %v, and %v is possible", plan.Integer, got, want)
		}
	})
}
