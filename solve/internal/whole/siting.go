package whole

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/method/siting"
	"github.com/batchlp/batchlp/solve/lp"
)

// fitMargin lets a load that fills a capacity exactly pass it by its rounding.
const fitMargin = 1 + 1e-12

// mostCost keeps the cost of a pair finite, as only a client that is missed may cost +Inf.
const mostCost = 1e290

// siteModel is facility location with any of its optional fields, in whole numbers: each client has a
// single source, or is left out.
type siteModel struct {
	*network
	// By client. leaving is the weighted penalty.
	demand, leaving []float64
	// By facility. lower and upper are whole.
	capacity, lower, upper []float64
	count                  float64
	// needed is the demand of the clients that must be served.
	needed float64
}

// newSiteModel returns nil if no whole openings lie within the bounds and the count.
func newSiteModel(p *lp.FacilityLocation) *siteModel {
	q := &siteModel{count: math.Inf(1)}
	if p.MaxOpen > 0 {
		q.count = float64(p.MaxOpen)
	}
	for i := range p.Pairs.Cols() {
		q.demand, q.leaving = append(q.demand, p.DemandAt(i)), append(q.leaving, siting.LeavingCost(p, i))
		if math.IsInf(q.leaving[i], 1) {
			q.needed += q.demand[i]
		}
	}
	fixed := 0.0
	for j := range p.Open {
		lower, upper := math.Ceil(p.LowerAt(j)), math.Floor(p.UpperAt(j))
		if fixed += lower; lower > upper || fixed > q.count {
			return nil
		}
		q.capacity, q.lower, q.upper = append(q.capacity, p.CapacityAt(j)*fitMargin), append(q.lower, lower), append(q.upper, upper)
	}
	return q
}

// A facility's appeal grows with its LP opening. If its clients' prices pay for it, it gets paidAppeal
// more, which falls by a factor e for each unpaidScale of its cost that they do not pay.
const leastAppeal, openAppeal, paidAppeal, unpaidScale = 0.02, 3, 0.3, 0.03

// siteGuide is what the LP says about a siting model. y holds its openings.
type siteGuide struct {
	*siteModel
	y []float64
	// appeal is the chance that a facility, once drawn, is opened.
	appeal []float64
	// firstWeight is the price of a unit of overload at first.
	firstWeight float64
}

func roundSiting(ctx context.Context, p *lp.FacilityLocation, y, v []float64, options Options) (lp.Vectors, error) {
	q := newSiteModel(p)
	if q == nil {
		return lp.Vectors{}, ErrNotFound
	}
	g := &siteGuide{siteModel: q, y: y}
	s := newScheduler(g, plan{broken: math.MaxInt}, g.readPrices(p, v), options)
	shape := limitedSites
	if siting.Extension(p) == "" {
		shape = plainSites
	}
	// The far pairs come in only where the near ones give no plan at all.
	for _, reach := range [...]float64{openingsInReach, math.Inf(1)} {
		complete := g.link(p, reach)
		if g.strandsClient() {
			break
		}
		s.offer(g.roundOpenings(s.seeds).plan())
		if best := s.run(ctx, traits{shape: shape, size: p.Pairs.Nonzeros() + int64(len(s.best.x)), sharedBy: 1}); best.broken == 0 {
			return q.vectors(best), nil
		}
		if complete {
			break
		}
	}
	return lp.Vectors{}, ErrNotFound
}

// vectors shuts the facilities that nobody uses, which the search may keep if they are free.
func (q *siteModel) vectors(p plan) lp.Vectors {
	v := lp.Vectors{Integer: slices.Clone(q.lower), IntegerAssignment: []lp.Share{}}
	for i, site := range p.x[len(q.lower):] {
		if j := int32(site); j != leftOut {
			v.Integer[j], v.IntegerAssignment = p.x[j], append(v.IntegerAssignment, lp.Share{Client: int32(i), Facility: j, Value: 1})
		}
	}
	return v
}

// readPrices sets the facilities' appeal and the first weight of an overload, and returns the bound that v proves.
func (g *siteGuide) readPrices(p *lp.FacilityLocation, v []float64) floor {
	prices := siting.Price(p, v)
	for j, paid := range prices.Paid {
		g.appeal = append(g.appeal, leastAppeal+openAppeal*g.y[j]+paidAppeal*math.Exp(-clamp(1-paid, 1)/unpaidScale))
	}
	var costs divisor
	total, demand := 0.0, 0.0
	for i, leaving := range g.leaving {
		cheapest := leaving
		if !math.IsInf(leaving, 1) {
			costs.add(leaving)
		}
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			cost := p.WeightAt(i) * p.Pairs.At(k)
			costs.add(cost)
			cheapest = min(cheapest, cost)
		}
		total, demand = total+max(v[i], clamp(cheapest, mostCost)), demand+g.demand[i]
	}
	for _, cost := range p.Open {
		costs.add(cost)
	}
	// An overload costs what a unit of demand does on average, or something even if nothing else has a price.
	g.firstWeight = cmp.Or(total, 1) / cmp.Or(demand, 1)
	return floor{prices.Bound * (1 - noise), costs.step}
}

func (g *siteGuide) newSearch(method) search { return annealer{g} }
