package ledger

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/linalg/scatter"
	"github.com/batchlp/batchlp/solve/lp"
)

func never() bool { return false }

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
			l := NewLinear(p, 0, 0.01, pool, never)
			l.Offer(x, y)
			pool.Close()
			v := lp.Vectors{Primal: l.Primal(), Dual: slices.Clone(l.Dual)}
			for i := range v.Dual {
				v.Dual[i] *= sign
			}
			r := certify.Check(p, v, certify.Options{})
			if r.Violation != 0 || !(math.Abs(r.Objective/l.Objective()-1) < 1e-9) || !(math.Abs(r.Bound/l.Bound()-1) < 1e-9) {
				t.Fatalf("%s: the ledger has %g and %g, and the check %+v", name, l.Objective(), l.Bound(), r)
			}
			if all := slices.Concat(v.Primal, v.Dual, []float64{float64(l.TakeWork())}); first == nil {
				first = all
			} else if !slices.Equal(first, all) {
				t.Errorf("%s: %d threads give other vectors or work than 1", name, threads)
			}
		}
	}
}

func TestSlackIsSpentOnlyOnceAllowed(t *testing.T) {
	// x ≥ 1 and x ≤ 0.995 leave no solution but by slack.
	a := &lp.Matrix{Rows: 2, Start: []int64{0, 2}, Index: []int32{0, 1}}
	p := &lp.Linear{A: a, RowLower: []float64{1, 0}, RowUpper: []float64{math.Inf(1), 0.995}, Slack: lp.SlackAuto}
	l := NewLinear(p, 0, 0.01, nil, never)
	if l.OfferPrimal([]float64{1}); l.Done() {
		t.Fatal("a point that misses a limit was accepted")
	}
	l.AllowSlack()
	if l.OfferPrimal([]float64{1}); !l.Done() || l.Primal()[0] != 1 {
		t.Errorf("with slack the incumbent is %v", l.Primal())
	}
}

func TestTheIncumbentOutlastsWorseOffers(t *testing.T) {
	a := &lp.Matrix{Rows: 1, Start: []int64{0, 1, 2}, Index: []int32{0, 0}}
	l := NewLinear(&lp.Linear{A: a, Goal: lp.Minimize, Cost: []float64{2, 3}, RowLower: []float64{1}}, 10, 0.01, nil, never)
	l.Offer([]float64{5, 0}, []float64{1})
	l.OfferPrimal([]float64{0, 5})
	if !slices.Equal(l.Primal(), []float64{1, 0}) || l.Objective() != 12 || !(l.Bound() >= 11 && l.Bound() <= 12) {
		t.Errorf("got %v, between %g and %g", l.Primal(), l.Bound(), l.Objective())
	}
}
