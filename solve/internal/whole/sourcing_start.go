package whole

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/method/siting"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// A client's choices are its cheapest pairs, until the LP opens those by openingsInReach together.
	openingsInReach = 12
	// An LP opening within openingTolerance of a whole number is rounded to it.
	openingTolerance = 0.02
	// A facility's appeal grows with its LP opening. If its clients' prices pay for it, it gets paidAppeal
	// more, which falls by a factor e for each unpaidScale of its cost that they do not pay.
	leastAppeal, openAppeal, paidAppeal, unpaidScale = 0.02, 3, 0.3, 0.03
)

// sourcingSearch improves plans of facility location with any of its optional fields.
type sourcingSearch struct {
	*sourcingProblem
	y, appeal   []float64
	firstWeight float64
}

func roundSiting(ctx context.Context, p *lp.FacilityLocation, y, v []float64, options Options) (lp.Vectors, error) {
	q := newSourcingProblem(p)
	if q == nil {
		return lp.Vectors{}, ErrNotFound
	}
	m := &sourcingSearch{sourcingProblem: q, y: y}
	s := newScheduler(m, plan{broken: math.MaxInt}, m.readPrices(p, v), options)
	// The far pairs come in only where the near ones give no plan at all.
	for _, reach := range [...]float64{openingsInReach, math.Inf(1)} {
		whole := m.link(p, reach)
		if m.strandsClient() {
			break
		}
		s.offer(m.roundOpenings(s.seeds).plan())
		if best := s.run(ctx, traits{shape: sites, size: p.Pairs.Nonzeros() + int64(len(s.best.x)), sharedBy: 1}); best.broken == 0 {
			return q.vectors(best), nil
		}
		if whole {
			break
		}
	}
	return lp.Vectors{}, ErrNotFound
}

// vectors shuts the facilities that nobody uses, which the search may keep if they are free.
func (q *sourcingProblem) vectors(p plan) lp.Vectors {
	v := lp.Vectors{Integer: slices.Clone(q.lower), IntegerAssignment: []lp.Share{}}
	for i, site := range p.x[len(q.lower):] {
		if j := int32(site); j != leftOut {
			v.Integer[j], v.IntegerAssignment = p.x[j], append(v.IntegerAssignment, lp.Share{Client: int32(i), Facility: j, Value: 1})
		}
	}
	return v
}

// readPrices sets the facilities' appeal and the first weight of an overload, and returns the bound that v proves.
func (m *sourcingSearch) readPrices(p *lp.FacilityLocation, v []float64) floor {
	prices := siting.Price(p, v)
	for j, paid := range prices.Paid {
		m.appeal = append(m.appeal, leastAppeal+openAppeal*m.y[j]+paidAppeal*math.Exp(-clamp(1-paid, 1)/unpaidScale))
	}
	var costs divisor
	total, demand := 0.0, 0.0
	for i, leaving := range m.leaving {
		cheapest := leaving
		if !math.IsInf(leaving, 1) {
			costs.add(leaving)
		}
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			cost := p.WeightAt(i) * p.Pairs.At(k)
			costs.add(cost)
			cheapest = min(cheapest, cost)
		}
		total, demand = total+max(v[i], clamp(cheapest, mostCost)), demand+m.demand[i]
	}
	for _, cost := range p.Open {
		costs.add(cost)
	}
	// An overload costs what a unit of demand does on average, or something even if nothing else has a price.
	m.firstWeight = cmp.Or(total, 1) / cmp.Or(demand, 1)
	return floor{prices.Bound * (1 - noise), costs.step}
}

// link builds the network of the pairs within reach, and says whether those are all that are of use.
func (m *sourcingSearch) link(p *lp.FacilityLocation, reach float64) (whole bool) {
	whole = true
	m.network = &network{opening: p.Open, clientStart: []int64{0}}
	var links []link
	for i, leaving := range m.leaving {
		links = links[:0]
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			j, cost := p.Pairs.Index[k], min(p.WeightAt(i)*p.Pairs.At(k), mostCost)
			if cost < leaving && m.upper[j] > 0 && !(m.demand[i] > m.upper[j]*m.capacity[j]) && (m.capacity[j] > 0 || m.demand[i] == 0) {
				links = append(links, link{cost, j})
			}
		}
		slices.SortFunc(links, func(a, b link) int { return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.to, b.to)) })
		count := 0
		for open := 0.0; count < len(links) && (open < reach || links[count].cost == links[count-1].cost); count++ {
			open += min(m.y[links[count].to], 1)
		}
		whole = whole && count == len(links)
		m.byClient = append(m.byClient, links[:count]...)
		m.clientStart = append(m.clientStart, int64(len(m.byClient)))
	}
	m.listBySite()
	return whole
}

// strandsClient says whether a client that must be served fits in none of its facilities.
func (m *sourcingSearch) strandsClient() bool {
	for i, leaving := range m.leaving {
		if math.IsInf(leaving, 1) && len(m.choices(int32(i))) == 0 {
			return true
		}
	}
	return false
}

func (m *sourcingSearch) newSearch(method) search { return m }
func (*sourcingSearch) merge(a, b plan) plan      { return better(a, b) }

func (m *sourcingSearch) take(t turn) bool {
	t.attempt(func(at attempt) plan {
		var s *sourcing
		if at.afresh() {
			s = m.roundOpenings(at.rng)
		} else {
			s = m.restore(at.best)
		}
		s.work = 0
		return annealing{descent{s, m.firstWeight}, m.appeal, at.rng}.run(at)
	})
	return true
}

// roundOpenings makes a plan of the LP's openings, which may miss clients. It walks from each fractional
// facility to a neighbour, and whenever the fractions on its way add up to 1 opens the largest of them.
func (m *sourcingSearch) roundOpenings(rng *rand.Rand) *sourcing {
	units, fraction := make([]float64, len(m.y)), make([]float64, len(m.y))
	opened := 0.0
	for j, y := range m.y {
		y = min(max(y, m.lower[j]), m.upper[j], maxUnits)
		units[j] = min(math.Floor(y+openingTolerance), m.upper[j])
		fraction[j], opened = max(y-units[j], 0), opened+units[j]
	}
	for j := 0; opened > m.count; j++ {
		less := min(opened-m.count, units[j]-m.lower[j])
		units[j], opened = units[j]-less, opened-less
	}
	mass, largest, most := 0.5, int32(leftOut), 0.0
	for _, first := range rng.Perm(len(fraction)) {
		for j := int32(first); j != leftOut && fraction[j] > 0; j = m.neighbour(j, fraction, rng) {
			if fraction[j] > most {
				largest, most = j, fraction[j]
			}
			if mass, fraction[j] = mass+fraction[j], 0; mass >= 1 && opened < m.count {
				units[largest]++
				mass, most, opened = mass-1, 0, opened+1
			}
		}
	}
	s := descent{m.newSourcing(units), m.firstWeight}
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
func (m *sourcingSearch) neighbour(j int32, fraction []float64, rng *rand.Rand) int32 {
	const samples = 8
	best, least, links := int32(leftOut), math.Inf(1), m.bySite[m.siteStart[j]:m.siteStart[j+1]]
	for range min(samples, len(links)) {
		via := links[rng.IntN(len(links))]
		choices := m.choices(via.to)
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
