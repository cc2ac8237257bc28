package whole

import (
	"context"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/method/siting"
	"github.com/batchlp/batchlp/solve/lp"
)

func roundFacilities(ctx context.Context, p *lp.FacilityLocation, y, v []float64, options Options) (lp.Vectors, error) {
	if siting.Extension(p) != "" {
		return roundSourcing(ctx, p, y, v, options)
	}
	for i := range p.Pairs.Cols() {
		if p.Pairs.Start[i] == p.Pairs.Start[i+1] {
			return lp.Vectors{}, ErrNoOptimum
		}
	}
	best := completeSites(p, thresholded(y))
	if ctx.Err() == nil {
		best = improveSites(ctx, p, best, y, v, options)
	}
	return lp.Vectors{Integer: best.x, IntegerAssignment: assign(p, best.x)}, nil
}

// thresholded opens the facilities that the LP opens by half or more, and keeps the other fractions.
func thresholded(y []float64) []float64 {
	opened := slices.Clone(y)
	for j, share := range y {
		if share >= 0.5 {
			opened[j] = 1
		}
	}
	return opened
}

// assign gives each client to its cheapest open facility.
func assign(p *lp.FacilityLocation, opened []float64) []lp.Share {
	shares := make([]lp.Share, p.Pairs.Cols())
	for i := range shares {
		j, _ := cheapestOpen(p, i, opened)
		shares[i] = lp.Share{Client: int32(i), Facility: j, Value: 1}
	}
	return shares
}

func improveSites(ctx context.Context, p *lp.FacilityLocation, best plan, y, v []float64, options Options) plan {
	target, reduced := facilityFloor(p, v)
	if target.reached(best.value) {
		return best
	}
	n := newNetwork(ctx, p, func(j int32) bool {
		return best.x[j] > 0 || p.Open[j] < best.value && !(target.bound+reduced[j] > best.value)
	})
	if n == nil {
		return best
	}
	return improve(ctx, best, siteSearch{p, n, y}, target, p.Pairs.Nonzeros()+int64(len(y)), options)
}

// siteSearch improves plans of facility location.
type siteSearch struct {
	problem *lp.FacilityLocation
	network *network
	y       []float64
}

// try carries on from the best plan. Every other round one lane starts afresh instead, and opens each
// facility with the LP's value as its chance.
func (m siteSearch) try(at attempt) plan {
	chance := at.best.x
	if at.lane > 0 && at.round%2 == 0 {
		chance = m.y
	}
	s := m.network.newSiteTabu()
	for _, j := range s.sites {
		if at.rng.Float64() < chance[j] && at.ctx.Err() == nil {
			s.flip(j)
		}
	}
	s.search(m.y, at)
	return completeSites(m.problem, s.openings())
}

// cheapestOpen returns client i's best open facility and its cost, which is +Inf if there is none.
func cheapestOpen(p *lp.FacilityLocation, i int, opened []float64) (int32, float64) {
	return cheapestSite(p, i, func(j int32) float64 {
		if opened[j] < 1 {
			return math.Inf(1)
		}
		return 0
	})
}

// cheapestSite returns the facility that serves client i at the least cost plus surcharge, and that sum.
func cheapestSite(p *lp.FacilityLocation, i int, surcharge func(j int32) float64) (int32, float64) {
	best, least, weight := p.Pairs.Index[p.Pairs.Start[i]], math.Inf(1), p.WeightAt(i)
	for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
		j := p.Pairs.Index[k]
		if cost := min(weight*p.Pairs.At(k), math.MaxFloat64) + surcharge(j); cost < least {
			best, least = j, cost
		}
	}
	return best, least
}

// completeSites makes a plan out of any y ≥ 0. Each client in turn opens the facility that suits it
// best, paying for the part that y does not. Then all choose again, and what nobody chose is closed.
func completeSites(p *lp.FacilityLocation, y []float64) plan {
	opened := slices.Clone(y)
	for i := range p.Pairs.Cols() {
		j, _ := cheapestSite(p, i, func(j int32) float64 { return p.Open[j] * clamp(1-opened[j], 1) })
		opened[j] = 1
	}
	chosen := plan{x: make([]float64, len(y))}
	for i := range p.Pairs.Cols() {
		j, cost := cheapestOpen(p, i, opened)
		chosen.value += cost + p.Open[j]*(1-chosen.x[j])
		chosen.x[j] = 1
	}
	return chosen
}

// facilityFloor returns the bound that the prices v prove, and how far opening each facility raises it.
func facilityFloor(p *lp.FacilityLocation, v []float64) (floor, []float64) {
	var costs divisor
	total, reduced := 0.0, slices.Clone(p.Open)
	for i, price := range v {
		total += price
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			cost := p.WeightAt(i) * p.Pairs.At(k)
			costs.add(cost)
			reduced[p.Pairs.Index[k]] -= clamp(price-cost, price)
		}
	}
	bound := total * (1 - noise)
	for j, cost := range p.Open {
		costs.add(cost)
		bound += min(reduced[j], 0)
	}
	return floor{bound, costs.step}, reduced
}
