package repair

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/linalg/scatter"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

func repairer(p *lp.Linear, offset float64, pool *par.Pool) (*incumbent.Incumbent, *Linear) {
	m := model.New(p, offset)
	best := incumbent.New(incumbent.Goal{Epsilon: 0.01, Tolerance: 0.01, Earlier: math.Inf(1)}, m.Floor)
	return best, New(m, best, pool, func() bool { return false })
}

func noise(rng *rand.Rand, n int, scale float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = scale * float64(rng.IntN(2)) * rng.Float64()
	}
	return values
}

func TestAnyIterateIsRepairedAlikeAtAnyThreadCount(t *testing.T) {
	for name, p := range map[string]*lp.Linear{"covering": gen.Covering(80_000, 1), "valued": gen.ValuedCovering(80_000, 2), "packing": gen.Packing(80_000, 3)} {
		rng, sign := rand.New(rand.NewPCG(1, 2)), 1.0
		if p.Goal == lp.Maximize {
			sign = -1
		}
		// Few columns are in use, so that rows must be patched.
		x, y := make([]float64, p.A.Cols()), noise(rng, p.A.Rows, sign)
		copy(x, noise(rng, len(x)/10, 1))
		var first []float64
		for _, threads := range []int{1, scatter.ManyThreads - 1, scatter.ManyThreads, 9} {
			pool := par.New(threads)
			best, l := repairer(p, 0, pool)
			work := l.Repair(x, y)
			pool.Close()
			v := lp.Vectors{Primal: best.Plan(nil).X, Dual: best.Prices().Y}
			for i := range v.Dual {
				v.Dual[i] *= sign
			}
			r := certify.Check(p, v, certify.Options{})
			if r.Violation != 0 || !(math.Abs(r.Objective/best.Objective*sign-1) < 1e-9) || !(math.Abs(r.Bound/best.Bound*sign-1) < 1e-9) {
				t.Fatalf("%s: the incumbent has %g and %g, and the check %+v", name, best.Objective, best.Bound, r)
			}
			if all := slices.Concat(v.Primal, v.Dual, []float64{float64(work)}); first == nil {
				first = all
			} else if !slices.Equal(first, all) {
				t.Errorf("%s: %d threads give other vectors or work than 1", name, threads)
			}
		}
	}
}

func TestSlackIsSpentOnlyWhereAllowed(t *testing.T) {
	// x ≥ 1 and x ≤ 0.995 leave no solution but by slack.
	a := &lp.Matrix{Rows: 2, Start: []int64{0, 2}, Index: []int32{0, 1}}
	for slack, want := range map[lp.Slack]float64{lp.SlackAuto: 0, lp.SlackNone: 0, lp.SlackPacking: 1, lp.SlackCovering: 1 / 1.01} {
		best, l := repairer(&lp.Linear{A: a, RowLower: []float64{1, 0}, RowUpper: []float64{math.Inf(1), 0.995}, Slack: slack}, 0, nil)
		if l.Repair([]float64{1}, nil); best.Done() != (want > 0) || want > 0 && math.Abs(best.Plan(nil).X[0]-want) > 1e-7 {
			t.Errorf("slack %d: got %+v", slack, best.Plan(nil))
		}
	}
}

func TestPricesThatProveAClashAreKeptAsTheProof(t *testing.T) {
	a := &lp.Matrix{Rows: 2, Start: []int64{0, 2}, Index: []int32{0, 1}}
	for upper, infeasible := range map[float64]bool{0.9: true, 1: false} {
		p := &lp.Linear{A: a, RowLower: []float64{1, 0}, RowUpper: []float64{math.Inf(1), upper}, Slack: lp.SlackNone}
		best, l := repairer(p, 0, nil)
		l.Repair(nil, []float64{5, -3})
		if proven := certify.Check(p, lp.Vectors{Dual: best.Prices().Y}, certify.Options{}).Status == certify.Infeasible; best.Infeasible != infeasible || proven != infeasible {
			t.Errorf("x from 1 to %v: got %+v", upper, best.Prices())
		}
	}
}

func TestLambdaIsTheLoadOfThePlan(t *testing.T) {
	// Two columns share a need of 1, and load limits of 1 and 3. The best λ is a quarter.
	a := &lp.Matrix{Rows: 3, Start: []int64{0, 2, 4}, Index: []int32{0, 1, 0, 2}}
	best, l := repairer(&lp.Linear{A: a, Goal: lp.Congestion, RowLower: []float64{1, 0, 0}, RowUpper: []float64{math.Inf(1), 1, 3}}, 0, nil)
	if l.Repair([]float64{5, 5}, []float64{7, -7, -7}); best.Objective != 0.5 || math.Abs(best.Bound-0.25) > 1e-12 {
		t.Errorf("λ is from %v to %v", best.Bound, best.Objective)
	}
}

func TestTheOffsetCountsInBothFigures(t *testing.T) {
	a := &lp.Matrix{Rows: 1, Start: []int64{0, 1, 2}, Index: []int32{0, 0}}
	best, l := repairer(&lp.Linear{A: a, Goal: lp.Minimize, Cost: []float64{2, 3}, RowLower: []float64{1}}, 10, nil)
	l.Repair([]float64{5, 0}, []float64{1})
	l.Repair([]float64{0, 5}, nil)
	if x := best.Plan(nil).X; !slices.Equal(x, []float64{1, 0}) || best.Objective != 12 || !(best.Bound >= 11 && best.Bound <= 12) {
		t.Errorf("got %v, between %g and %g", x, best.Bound, best.Objective)
	}
}
