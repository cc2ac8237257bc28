package whole

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

func randomPoint(rng *rand.Rand, most []float64) []float64 {
	x := make([]float64, len(most))
	for j := range x {
		x[j] = float64(rng.IntN(int(most[j]) + 1))
	}
	return x
}

// signedModel has entries and costs of either sign, and bounds near the totals of the plan that it returns.
func signedModel(rng *rand.Rand) (*model, []float64) {
	const rows, cols = 5, 6
	m := &model{a: &lp.Matrix{Rows: rows, Start: []int64{0}}}
	for range cols {
		for i := range int32(rows) {
			if rng.IntN(3) == 0 {
				m.a.Index, m.a.Value = append(m.a.Index, i), append(m.a.Value, float64(rng.IntN(7)-3))
			}
		}
		m.a.Start, m.cost, m.room = append(m.a.Start, m.a.Nonzeros()), append(m.cost, float64(rng.IntN(9)-4)), append(m.room, 2)
	}
	x, margins := randomPoint(rng, m.room), []float64{0, 2, 4, math.Inf(1)}
	for _, total := range totals(m.a, x) {
		m.lower, m.upper = append(m.lower, total-margins[rng.IntN(4)]), append(m.upper, total+margins[rng.IntN(4)])
	}
	return m, x
}

func TestRegionsBoundsAndMergesHoldForAnySign(t *testing.T) {
	for seed := range uint64(10 * *seeds) {
		rng := newRand(seed, 5)
		m, x := signedModel(rng)
		base, extra := randomPoint(rng, x), make([]float64, len(x))
		for j := range extra {
			extra[j] = max(x[j], float64(rng.IntN(3))) - base[j]
		}
		prices := make([]float64, len(m.lower))
		for i := range prices {
			prices[i] = rng.NormFloat64()
		}
		r, known, bound := m.region(base, extra), m.plan(x), m.newGuide(make([]float64, len(x)), prices).bound
		for range 20 {
			z := randomPoint(rng, r.room)
			p := m.plan(r.widen(z))
			if inRegion := r.plan(z); inRegion.broken != p.broken || p.value < max(bound, m.floor().bound) {
				t.Fatalf("seed %d: %+v is %+v in the region, and the bound is %v", seed, p, inRegion, bound)
			}
			if merged := m.merge(known, p); m.plan(merged.x).value > min(known.value, p.value) {
				t.Fatalf("seed %d: %+v and %+v merged into %+v", seed, known, p, merged)
			}
		}
	}
}
