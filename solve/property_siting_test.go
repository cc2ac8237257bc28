package solve_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// smallSiting is the most clients or facilities of a problem whose expanded LP the exact solver is given.
const smallSiting = 6

// forEachSiting runs check on random problems with every combination of facility location's optional fields.
func forEachSiting(t *testing.T, largest, seeds int, check func(*trial) error) {
	for fields := range oracle.AllSitingFields + 1 {
		for n, shape := range oracle.Shapes {
			t.Run(fmt.Sprintf("%s/%s", fields, shape), func(t *testing.T) {
				for seed := *propertyFirst; seed < *propertyFirst+seeds; seed++ {
					rng := rand.New(rand.NewPCG(uint64(seed), uint64(fields)<<8+uint64(n)))
					size := (2 + seed%(smallSiting-1)) * largest / smallSiting
					tr := &trial{problem: oracle.RandomSiting(rng, fields, shape, size), options: solve.Options{Threads: 1}, rng: rng, large: size > smallSiting, refined: seed%2 == 1}
					before := oracle.Describe(tr.problem)
					if err := check(tr); err != nil {
						t.Fatalf("seed %d, ε %v: %v\n%s", seed, tr.options.Epsilon, err, before)
					}
					if oracle.Describe(tr.problem) != before {
						t.Fatalf("seed %d: the problem was changed\n%s", seed, before)
					}
				}
			})
		}
	}
}

func TestPropertySiting(t *testing.T) {
	forEachSiting(t, smallSiting, seeds(), func(tr *trial) error { return tr.audit(0.1, 0.01, solve.MinEpsilon) })
}

func TestPropertySitingLarger(t *testing.T) {
	forEachSiting(t, 20*smallSiting, seeds()/3, func(tr *trial) error { return tr.audit(0.1, 0.01, 0.0001) })
}

func TestPropertySitingExact(t *testing.T) {
	for _, largest := range []int{smallSiting, 10 * smallSiting} {
		forEachSiting(t, largest, seeds()/3, func(tr *trial) error {
			tr.options.Exact = true
			return tr.audit(0)
		})
	}
}

func TestPropertySitingAnyStart(t *testing.T) {
	forEachSiting(t, smallSiting, seeds()/2, func(tr *trial) error {
		size := tr.problem.Size()
		tr.options.Start = lp.Vectors{
			Primal: arbitraryVector(tr.rng, size.Cols), Dual: arbitraryVector(tr.rng, size.Rows),
			CapacityDual: arbitraryVector(tr.rng, size.Cols), OpenPrice: tr.rng.NormFloat64(),
		}
		for range tr.rng.IntN(4) {
			share := lp.Share{Client: tr.rng.Int32N(8) - 1, Facility: tr.rng.Int32N(8) - 1, Value: tr.rng.NormFloat64()}
			tr.options.Start.Assignment = append(tr.options.Start.Assignment, share)
		}
		return tr.audit(0.1, 0.01)
	})
}

// The search is a heuristic, but on problems this small it must find a plan where there is one, and nearly always the best.
func TestPropertySitingPlans(t *testing.T) {
	var plans, best int
	forEachSiting(t, smallSiting, seeds()/3, func(tr *trial) error {
		p := tr.problem.(*lp.FacilityLocation)
		result, err := tr.solve()
		if err != nil {
			return err
		}
		optimum := oracle.BestSiting(p)
		err = solve.Round(t.Context(), p, result, solve.RoundOptions{Threads: 1})
		if math.IsInf(optimum, 1) && (errors.Is(err, solve.ErrNoPlanFound) || errors.Is(err, solve.ErrNothingToRound)) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the best plan costs %v: %w", optimum, err)
		}
		report, err := certify.CheckInteger(p, result.Vectors, result.Bound)
		if err != nil || report.Objective < optimum*(1-certify.Rounding) {
			return fmt.Errorf("the best plan costs %v, and this one %v: %w", optimum, report.Objective, err)
		}
		if plans++; report.Objective <= optimum*(1+1e-6) {
			best++
		}
		return nil
	})
	if best < plans*95/100 {
		t.Errorf("%d of %d plans are the best", best, plans)
	}
}
