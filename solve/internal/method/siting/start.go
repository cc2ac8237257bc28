package siting

import (
	"math"
	"slices"
	"sort"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// π is searched for until the stars number the count to within countTolerance, or for countTrials.
	countTrials, countTolerance = 6, 0.15
	// A star is improved at most starSteps times, and no more once it keeps starSettled of its clients.
	starSteps, starSettled = 12, 0.9
)

// point is where the iteration starts.
type point struct {
	y, v []float64
	// mu may be nil.
	mu []float64
	pi float64
}

// startFrom fills in what a warm start lacks.
func (s *solver) startFrom(warm lp.Vectors) point {
	at := point{y: warm.Primal, v: warm.Dual, mu: warm.CapacityDual}
	if s.count < inf {
		at.pi = warm.OpenPrice
	}
	if at.v == nil {
		stars := s.starPoint()
		at.v, at.pi = stars.v, stars.pi
		if at.y == nil {
			return stars
		}
	}
	at.y = tabulate(len(s.opening), func(j int) float64 {
		if warm.Primal == nil {
			return s.lower[j]
		}
		return clamp(warm.Primal[j], s.lower[j], s.upper[j])
	})
	return at
}

// guessShares gives each client to the open facilities that it pays towards, for a first iterate.
func (m *pdhg) guessShares() {
	served := make([]float64, len(m.v))
	pays := func(s *site, p pair) bool { return m.v[p.client].value >= p.cost+s.mu.value*m.demand[p.client] }
	m.eachSite(func(_ int32, s *site) {
		for _, p := range m.pairsOf(s) {
			served[p.client] += min(s.y.value, 1) * float64(scalar.OneIf(pays(s, p)))
		}
	})
	m.eachSite(func(_ int32, s *site) {
		for k, p := range m.pairsOf(s) {
			s.start(k, min(s.y.value, 1)*float64(scalar.OneIf(pays(s, p)))/max(served[p.client], 1))
		}
	})
}

// takeShares makes a solution's x the first iterate's, as far as the working set holds them.
func (m *pdhg) takeShares(shares []lp.Share) {
	m.eachSite(func(_ int32, s *site) {
		for k := range s.count {
			s.start(k, 0)
		}
	})
	for _, share := range shares {
		s := &m.sites[share.Facility]
		if k, found := sort.Find(s.count, func(k int) int {
			p, l := s.at(k)
			return int(share.Client - p.Client[l])
		}); found {
			s.start(k, min(share.Value, s.y.value))
		}
	}
}

// star is a facility with the clients that it can serve at the least cost for each unit of their size.
// units is how often it must open to hold them all.
type star struct{ ratio, size, units float64 }

// starPoint prices each client at the best star that it could join, and opens its share of that star.
// With a count, it seeks the π at which that many open.
func (s *solver) starPoint() point {
	at := point{y: make([]float64, len(s.opening)), v: make([]float64, len(s.demand))}
	if s.count == inf {
		s.joinStars(at)
		return at
	}
	// Openings are taken to fall as π to the power −1/elasticity.
	const elasticity, mostChange = 1.5, 30
	at.pi = s.firstCountPrice()
	for trial := 1; ; trial++ {
		s.joinStars(at)
		open := sum(at.y)
		if trial == countTrials || math.Abs(open-s.count) <= countTolerance*s.count || !s.spend() {
			return at
		}
		at.pi *= clamp(math.Pow(open/s.count, elasticity), 1.0/mostChange, mostChange)
	}
}

// firstCountPrice is a share of what the clients of one facility would pay with a typical other one.
func (s *solver) firstCountPrice() float64 {
	const share = 0.1
	total := 0.0
	for i, penalty := range s.penalty {
		if lo, hi := s.p.Pairs.Start[i], s.p.Pairs.Start[i+1]; penalty == inf {
			penalty = s.weight(i) * s.p.Pairs.At((lo+hi)/2)
		}
		total += penalty - s.cheapest[i]
	}
	return max(share*total/s.count, share*sum(s.opening)/float64(len(s.opening)), math.SmallestNonzeroFloat32)
}

func (s *solver) joinStars(at point) {
	stars := make([]star, len(s.opening))
	s.Pool.Each(s.facilities, func(lo, hi int) {
		var members []member
		for j := lo; j < hi; j++ {
			stars[j], members = s.bestStar(j, s.opening[j]+at.pi, members)
		}
	})
	favourite := make([]int32, len(at.v))
	s.Pool.Each(s.clients, func(lo, hi int) {
		for i := lo; i < hi && !par.Poll(i-lo, s.Hurried); i++ {
			facilities, costs := s.p.Pairs.Column(i)
			price, best, bestCost, weight, size := s.penalty[i], int32(none), 0.0, s.weight(i), s.size[i]
			for k, j := range facilities {
				if cost := weight * scalar.Entry(costs, k); cost < price && size*stars[j].ratio < price {
					price, best, bestCost = max(cost, size*stars[j].ratio), j, cost
				}
			}
			// No client need pay more than for opening that facility alone.
			if best != none && s.demand[i] <= s.capacity[best] {
				price = min(price, bestCost+s.opening[best]+at.pi)
			}
			at.v[i], favourite[i] = min(price, maxPrice), best
		}
	})
	clear(at.y)
	for i, j := range favourite {
		if j != none && stars[j].size > 0 {
			at.y[j] += stars[j].units * s.size[i] / stars[j].size
		}
	}
	for j, y := range at.y {
		at.y[j] = clamp(y, s.lower[j], s.upper[j])
	}
	s.work, s.rounds = s.work+3*s.pairCount(), s.rounds+2
}

type member struct{ cost, size, demand float64 }

// bestStar works by Newton's method from above: the clients whose cost is under one star's ratio make a better star.
func (in *Model) bestStar(j int, opening float64, members []member) (star, []member) {
	clients, costs := in.clientsOf(j)
	if in.upper[j] == 0 || len(clients) == 0 {
		return star{ratio: inf}, members
	}
	members = slices.Grow(members[:0], len(clients))[:len(clients)]
	for k, i := range clients {
		members[k] = member{in.costScale * costs[k], in.size[i], in.demand[i]}
	}
	best := star{ratio: inf}
	for range starSteps {
		var total member
		for _, m := range members {
			total = member{total.cost + m.cost, total.size + m.size, total.demand + m.demand}
		}
		units := 1.0
		if total.demand > in.capacity[j] {
			units = total.demand / in.capacity[j]
		}
		ratio := (opening*units + total.cost) / total.size
		if !(ratio < best.ratio) {
			break
		}
		best = star{ratio, total.size, units}
		// Where capacity binds, the clients that cost over the mean make the star worse.
		if units > 2 {
			ratio = total.cost / total.size
		}
		count := 0
		for _, m := range members {
			members[count] = m
			count += scalar.OneIf(m.cost <= ratio*m.size)
		}
		if count == 0 || float64(count) > starSettled*float64(len(members)) {
			break
		}
		members = members[:count]
	}
	return best, members
}
