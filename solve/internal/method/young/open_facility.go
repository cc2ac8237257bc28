package young

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// newtonSteps is how many passes go into finding each facility's best star.
	newtonSteps = 3
	// facilityOpeningPasses is the work that the run itself may do, in passes over the pairs.
	facilityOpeningPasses = 2
)

// facilityOpening climbs slowly, since its bids start near their goal.
var facilityOpening = accuracy{eta: 0.7, limit: 1, climb: 1.3, stride: 1}

// OpenFacility returns rough openings and bids from a short run of Alg. 7, without top-up.
// In the paper all clients start with one bid, and many phases pass before it suits the dearest.
// Here each starts at the price of the best star that it could join.
func OpenFacility(env stage.Env, p *lp.FacilityLocation) (open, v []float64) {
	s := newSites(env, p)
	method := newParallelFacility(s, nil)
	stars := s.bestStars(method.blocks)
	favourite := make([]int32, len(s.unit))
	s.Pool.Each(s.clients, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s.unit[i], favourite[i] = s.bestStarFor(i, stars)
		}
	})
	s.spend(p.Pairs.Nonzeros(), 1)

	s.budget = s.work + facilityOpeningPasses*s.pass
	r := s.newRun(facilityOpening, 1)
	v = slices.Clone(s.unit)
	for method.start(r); r.phase(method); {
		for i, bid := range r.bid {
			v[i] = max(v[i], bid)
		}
	}
	// A client that the run has not served opens its share of its star.
	for i, load := range r.load {
		if j := favourite[i]; load < r.limit {
			r.y[j] += (r.limit - load) / max(stars[j].clients, 1)
		}
	}
	for j := range r.y {
		r.y[j] = min(r.y[j]/r.limit, 1)
	}
	return r.y, v
}

// bestStar is a facility's least λ(x,j,S) at equal weights, and the size of that S.
type bestStar struct{ ratio, clients float64 }

type starSums struct{ cost, clients float64 }

// bestStars works by Newton's method from above: the clients whose cost is under one star's ratio make a better star.
func (s *sites) bestStars(blocks []clientBlock) []bestStar {
	stars := slices.Repeat([]bestStar{{ratio: inf}}, len(s.Open))
	parts := make([][]starSums, len(blocks))
	for b := range parts {
		parts[b] = make([]starSums, len(stars))
	}
	for step := 0; step < newtonSteps && s.spend(s.Pairs.Nonzeros(), 1); step++ {
		s.Pool.Run(len(parts), func(b int) { s.sumStars(blocks[b].lo, blocks[b].hi, stars, parts[b]) })
		s.Pool.Each(par.Even(len(stars)), func(lo, hi int) {
			for j := lo; j < hi; j++ {
				total := starSums{cost: s.Open[j]}
				for _, part := range parts {
					total = starSums{total.cost + part[j].cost, total.clients + part[j].clients}
				}
				if total.clients > 0 {
					stars[j] = bestStar{total.cost / total.clients, total.clients}
				}
				if s.Open[j] == 0 {
					stars[j].ratio = 0
				}
			}
		})
	}
	return stars
}

// sumStars adds up, per facility, the pairs of clients lo to hi that cost less than its star's ratio.
func (s *sites) sumStars(lo, hi int, stars []bestStar, sums []starSums) {
	clear(sums)
	for i := lo; i < hi; i++ {
		facilities, costs := s.Pairs.Column(i)
		weight := s.WeightAt(i)
		for k, j := range facilities {
			cost := weight * scalar.Entry(costs, k)
			in := float64(under(cost, stars[j].ratio))
			sums[j].cost += in * cost
			sums[j].clients += in
		}
	}
}

// bestStarFor returns the least price at which client i can join a facility's best star, and that facility.
func (s *sites) bestStarFor(i int, stars []bestStar) (price float64, facility int32) {
	facilities, costs := s.Pairs.Column(i)
	price, weight := inf, s.WeightAt(i)
	for k, j := range facilities {
		if cost, ratio := weight*scalar.Entry(costs, k), stars[j].ratio; cost < price && ratio < price {
			price, facility = max(cost, ratio), j
		}
	}
	if price == inf {
		return 0, 0
	}
	return price, facility
}
