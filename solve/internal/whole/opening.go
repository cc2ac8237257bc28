package whole

import (
	"math"
	"math/rand/v2"
	"slices"
)

// An LP opening within openingTolerance of a whole number is rounded to it.
const openingTolerance = 0.02

// roundOpenings makes a plan of the LP's openings, which may miss clients. It walks from each fractional
// facility to a neighbour, and whenever the fractions on its way add up to 1 opens the largest of them.
func (g *siteGuide) roundOpenings(rng *rand.Rand) *sourcing {
	units, fraction := make([]float64, len(g.y)), make([]float64, len(g.y))
	opened := 0.0
	for j, y := range g.y {
		y = min(max(y, g.lower[j]), g.upper[j], maxUnits)
		units[j] = min(math.Floor(y+openingTolerance), g.upper[j])
		fraction[j], opened = max(y-units[j], 0), opened+units[j]
	}
	for j := 0; opened > g.count; j++ {
		less := min(opened-g.count, units[j]-g.lower[j])
		units[j], opened = units[j]-less, opened-less
	}
	mass, largest, most := 0.5, int32(leftOut), 0.0
	for _, first := range rng.Perm(len(fraction)) {
		for j := int32(first); j != leftOut && fraction[j] > 0; j = g.neighbour(j, fraction, rng) {
			if fraction[j] > most {
				largest, most = j, fraction[j]
			}
			if mass, fraction[j] = mass+fraction[j], 0; mass >= 1 && opened < g.count {
				units[largest]++
				mass, most, opened = mass-1, 0, opened+1
			}
		}
	}
	s := descent{g.newSourcing(units), g.firstWeight}
	for i := range int32(len(s.clients)) {
		s.rehouse(i)
	}
	s.settleOrShed()
	s.openForMissing()
	s.trim()
	s.commit()
	return s.sourcing
}

// maxUnits keeps whole numbers exact.
const maxUnits = 1 << 50

// neighbour returns the facility with a fraction left that is the nearest of some client of facility j, or leftOut.
func (g *siteGuide) neighbour(j int32, fraction []float64, rng *rand.Rand) int32 {
	const samples = 8
	best, least, links := int32(leftOut), math.Inf(1), g.bySite[g.siteStart[j]:g.siteStart[j+1]]
	for range min(samples, len(links)) {
		via := links[rng.IntN(len(links))]
		choices := g.choices(via.to)
		if k := slices.IndexFunc(choices, func(l link) bool { return fraction[l.to] > 0 }); k >= 0 && via.cost+choices[k].cost < least {
			best, least = choices[k].to, via.cost+choices[k].cost
		}
	}
	return best
}

func (s descent) settleOrShed() {
	if !s.settle(math.Inf(1)) {
		s.shed()
	}
}

// openForMissing gives each client that must be served and is not the cheapest room that there is, or that can be opened.
func (s descent) openForMissing() {
	for i := int32(0); int(i) < len(s.clients) && s.missing > 0; i++ {
		if !math.IsInf(s.clients[i].cost, 1) {
			continue
		}
		best, least, more := link{to: leftOut}, math.Inf(1), 0.0
		for _, l := range s.choices(i) {
			d, need := &s.depots[l.to], 1.0
			if load := d.load + s.demand[i]; load > s.capacity[l.to] {
				need = math.Ceil(load / s.capacity[l.to])
			}
			need = max(need-d.units, 0)
			if price := l.cost + need*s.opening[l.to]; price < least && d.units+need <= s.upper[l.to] && s.opened+need <= s.count {
				best, least, more = l, price, need
			}
		}
		if best.to != leftOut {
			s.resize(best.to, more)
			s.move(i, best.to, best.cost)
		}
	}
	s.settleOrShed()
}
