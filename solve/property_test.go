package solve_test

import (
	"context"
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/lp"
)

var (
	propertySeeds = flag.Int("seeds", 14, "random problems for each case of a property test")
	propertyFirst = flag.Int("first-seed", 0, "the seed that property tests begin with")
	propertyLimit = flag.Duration("solve-limit", 20*time.Second, "when a property test takes a solve to have hung")
)

// seeds is fewer under -short, with which the race detector runs. It finds little in solves of one thread.
func seeds() int {
	if testing.Short() {
		return 3
	}
	return *propertySeeds
}

// A trial is one random problem and the options to solve it with.
type trial struct {
	problem lp.Problem
	options solve.Options
	rng     *rand.Rand
	// large is set where the problem is past the exact solver, and only the result's proof is audited.
	large bool
	// refined keeps a small problem from being solved exactly at once.
	refined bool
	// ranks, if positive, is the number that the problem is shared among.
	ranks int
	t     *testing.T
	shape oracle.Shape
}

// small is the most rows or columns that the exact solver is given.
const small = 8

// forEachTrial runs check on random problems of every kind and shape. Each case stops at its first
// failure, and the early seeds make the smallest problems.
func forEachTrial(t *testing.T, algorithms []solve.Algorithm, largest int, check func(trial *trial) error) {
	for _, algorithm := range algorithms {
		for _, kind := range oracle.Kinds {
			for _, shape := range oracle.Shapes {
				t.Run(fmt.Sprintf("%s/%s/%s", algorithm, kind, shape), func(t *testing.T) {
					stream := fnv.New64a()
					stream.Write([]byte(t.Name()))
					for seed := *propertyFirst; seed < *propertyFirst+seeds(); seed++ {
						rng := rand.New(rand.NewPCG(uint64(seed), stream.Sum64()))
						size := (2 + seed/2%(small-1)) * largest / small
						trial := &trial{oracle.Random(rng, kind, shape, size), solve.Options{Algorithm: algorithm, Threads: 1}, rng, size > small, seed%2 == 0, 0, t, shape}
						before := oracle.Describe(trial.problem)
						if err := check(trial); err != nil {
							t.Fatalf("seed %d, ε %v, start %v %v: %v\n%s", seed, trial.options.Epsilon,
								trial.options.Start.Primal, trial.options.Start.Dual, err, before)
						}
						if oracle.Describe(trial.problem) != before {
							t.Fatalf("seed %d: the problem was changed\n%s", seed, before)
						}
					}
				})
			}
		}
	}
}

func (tr *trial) solve() (result *solve.Result, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), *propertyLimit)
	defer cancel()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	run := solve.Solve
	if tr.refined {
		run = solve.SolveAsIfNotSmall
	}
	if tr.ranks > 0 {
		run = func(ctx context.Context, p lp.Problem, o solve.Options) (*solve.Result, error) {
			return solveOnRanks(ctx, tr.t, p.(*lp.Linear), tr.ranks, o)
		}
	}
	if result, err = run(ctx, tr.problem, tr.options); err == nil && ctx.Err() != nil {
		// The answer may be right all the same, but without a limit it would never have come.
		err = fmt.Errorf("ran to the time limit, and ended %s with the gap %g", result.Status, result.Gap)
	}
	return result, err
}

// audit solves at one of the accuracies and holds the result to the exact answer.
func (tr *trial) audit(epsilons ...float64) error {
	tr.options.Epsilon = epsilons[tr.rng.IntN(len(epsilons))]
	tr.options.Exact = tr.options.Epsilon == 0
	result, err := tr.solve()
	if err != nil {
		return err
	}
	audit := oracle.Audit
	if tr.large {
		audit = oracle.AuditProof
	}
	return audit(tr.problem, oracle.Claim{
		Vectors: result.Vectors, Status: string(result.Status),
		Objective: result.Objective, Bound: result.Bound, Epsilon: tr.options.Epsilon,
		KeepsLimits: tr.options.Algorithm == solve.Auto,
	})
}

var (
	onlyAuto        = []solve.Algorithm{solve.Auto}
	paperAlgorithms = []solve.Algorithm{solve.Parallel, solve.Sequential}
	everyAlgorithm  = []solve.Algorithm{solve.Auto, solve.Parallel, solve.Sequential}
)

func TestPropertyAuto(t *testing.T) {
	forEachTrial(t, onlyAuto, small, func(tr *trial) error { return tr.audit(solve.MaxEpsilon, 0.1, 0.01, 0.01, 0.001) })
}

func TestPropertyFinestEpsilon(t *testing.T) {
	forEachTrial(t, onlyAuto, small, func(tr *trial) error { return tr.audit(solve.MinEpsilon) })
}

func TestPropertyExact(t *testing.T) {
	forEachTrial(t, onlyAuto, small, func(tr *trial) error { return tr.audit(0) })
}

// The paper's algorithms take 1/ε² steps, so they get coarser accuracies.
func TestPropertyPaper(t *testing.T) {
	forEachTrial(t, paperAlgorithms, small, func(tr *trial) error { return tr.audit(solve.MaxEpsilon, 0.2, 0.1, 0.05) })
}

func TestPropertyLarger(t *testing.T) {
	forEachTrial(t, onlyAuto, 15*small, func(tr *trial) error { return tr.audit(0.1, 0.01, 1e-4, 0) })
}

func TestPropertyAnyStart(t *testing.T) {
	forEachTrial(t, everyAlgorithm, small, func(tr *trial) error {
		size := tr.problem.Size()
		tr.options.Start = lp.Vectors{Primal: arbitraryVector(tr.rng, size.Cols), Dual: arbitraryVector(tr.rng, size.Rows)}
		if tr.options.Algorithm == solve.Auto {
			return tr.audit(0.1, 0.01)
		}
		return tr.audit(0.2)
	})
}

// arbitraryVector is nil, or has zeros and values of either sign on a narrow or a wide scale.
func arbitraryVector(rng *rand.Rand, n int) []float64 {
	if rng.IntN(5) == 0 {
		return nil
	}
	values, decades := make([]float64, n), []float64{1, 1, 12}[rng.IntN(3)]
	for k := range values {
		values[k] = []float64{0, 1, 1, 1, -1}[rng.IntN(5)] * math.Pow(10, decades*(2*rng.Float64()-1))
	}
	return values
}
