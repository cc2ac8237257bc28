package young

import (
	"fmt"
	"math"
	"testing"

	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// wholeRun runs the paper's algorithm once from start to end, with no certificate to stop it early.
// It returns the work per nonzero, the rounds and U.
func wholeRun(problem lp.Problem, algorithm string, eta float64) (passes, rounds, limit float64) {
	ledger := idleFor(problem, math.MaxInt64)
	switch p := problem.(type) {
	case *lp.Linear:
		s := newSystem(ledger.env(eta), model.New(p, 0))
		m := raiser(newParallel(s))
		if algorithm == "sequential" {
			m = s.sequentialMethod()
		}
		r := s.newRun(newAccuracy(eta, s.constraints()))
		for r.phase(m, func(float64) {}) {
		}
		limit = r.limit
	case *lp.FacilityLocation:
		s := newSites(ledger.env(eta), p)
		paying := s.equalUnits()
		r := s.newRun(newAccuracy(eta, paying), 1/float64(paying))
		var m facilityMethod
		if algorithm == "sequential" {
			m = newSequentialFacility(s)
		} else {
			m = newParallelFacility(s, newAssignment(s))
		}
		for m.start(r); r.phase(m); {
		}
		s.spend(0, 0)
		limit = r.limit
	}
	return float64(ledger.work) / float64(problem.Size().Nonzeros), float64(ledger.rounds), limit
}

// EachScalingCase runs measure over sizes at one ε, and over ε at one size.
// It is exported for the benchmark that goes through package solve.
func EachScalingCase(b *testing.B, families []string, measure func(b *testing.B, p lp.Problem, algorithm string, epsilon float64)) {
	for _, family := range families {
		for _, algorithm := range []string{"parallel", "sequential"} {
			for _, c := range []struct{ digits, epsilon float64 }{{4, 0.2}, {5, 0.2}, {6, 0.2}, {7, 0.2}, {4, 0.1}, {4, 0.05}, {4, 0.025}} {
				b.Run(fmt.Sprintf("%s/%s/N=1e%g/eps=%g", family, algorithm, c.digits, c.epsilon), func(b *testing.B) {
					p := generated(b, family, int64(math.Pow(10, c.digits)))
					for b.Loop() {
						measure(b, p, algorithm, c.epsilon)
					}
				})
			}
		}
	}
}

var wholeRunFamilies = []string{"mixed-feasibility", "facility-location"}

// The paper's headline is that work/nonzero/U stays flat, up to one more logarithm for the parallel algorithms.
func BenchmarkWholeRun(b *testing.B) {
	EachScalingCase(b, wholeRunFamilies, func(b *testing.B, p lp.Problem, algorithm string, epsilon float64) {
		passes, rounds, limit := wholeRun(p, algorithm, epsilon)
		b.ReportMetric(passes, "work/nonzero")
		b.ReportMetric(passes/limit, "work/nonzero/U")
		b.ReportMetric(rounds, "rounds")
	})
}

func TestWorkKeepsInStepWithU(t *testing.T) {
	for _, family := range wholeRunFamilies {
		for _, algorithm := range []string{"parallel", "sequential"} {
			perU := func(nonzeros int64, eta float64) float64 {
				passes, _, limit := wholeRun(generated(t, family, nonzeros), algorithm, eta)
				return passes / limit
			}
			base, larger, finer := perU(2000, 0.4), perU(32_000, 0.4), perU(2000, 0.1)
			if larger > 1.5*base || finer > 1.5*base {
				t.Errorf("%s on %s: work per nonzero and U goes from %.2f to %.2f at 16 times the size, and to %.2f at 16 times U",
					algorithm, family, base, larger, finer)
			}
		}
	}
}
