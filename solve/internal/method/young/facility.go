package young

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// sites is a facility-location problem as the paper sees it: a covering problem with a row per
// client and a column for each facility and set of clients, which are never listed.
type sites struct {
	meter
	*lp.FacilityLocation
	clients par.Pieces
	// unit is the scale of each client's bid. It is 0 for a client that can be served at no cost,
	// which takes no part.
	unit []float64
}

func newSites(env *method.Env, p *lp.FacilityLocation) *sites {
	return &sites{
		meter:            meter{Env: env, pass: p.Pairs.Nonzeros() + int64(p.Pairs.Cols()+len(p.Open))},
		FacilityLocation: p, clients: par.ByNonzeros(p.Pairs.Start), unit: make([]float64, p.Pairs.Cols()),
	}
}

// equalUnits gives every paying client the same unit: a lower bound on the optimum that is at least
// the paper's ℓ. It returns their number, or 1 if there is none.
func (s *sites) equalUnits() int {
	dearest := slices.Max(par.Map(s.Pool, s.clients, func(lo, hi int) (dearest float64) {
		for i := lo; i < hi; i++ {
			if alone, sharing := s.cheapest(i); positiveFinite(alone) {
				s.unit[i], dearest = sharing, max(dearest, alone)
			}
		}
		return dearest
	}))
	s.spend(s.Pairs.Nonzeros(), 1)
	paying, shared := 0, 0.0
	for _, sharing := range s.unit {
		paying, shared = paying+positive(sharing), shared+sharing
	}
	for i, sharing := range s.unit {
		if sharing > 0 {
			s.unit[i] = max(dearest, shared)
		}
	}
	return max(paying, 1)
}

// cheapest returns the least that client i pays if it opens a facility alone, and if all clients chip in.
func (s *sites) cheapest(i int) (alone, sharing float64) {
	facilities, costs := s.Pairs.Column(i)
	weight, share := s.WeightAt(i), 1/float64(len(s.unit))
	alone, sharing = inf, inf
	for k, j := range facilities {
		cost := weight * scalar.Entry(costs, k)
		if v := cost + s.Open[j]; v < alone {
			alone = v
		}
		if v := cost + share*s.Open[j]; v < sharing {
			sharing = v
		}
	}
	return alone, sharing
}

// facilityMethod is an implementation of operation (a) for facility location.
type facilityMethod interface {
	// start prepares for a new run.
	start(r *facilityRun)
	// raise increments facilities until none has λ(x,j,Sⱼ) ≤ λ₀, or until told to stop.
	raise()
}

// facilityRun is what Alg. 6 and Alg. 7 share. Both work with the bids vᵢ = λ₀·aᵢ(x): Sⱼ is the clients
// with cᵢⱼ < vᵢ, and λ(x,j,Sⱼ) ≤ λ₀ says that their surplus Σ(vᵢ − cᵢⱼ) pays for facility j.
// When no facility is paid for, the bids are a dual solution.
type facilityRun struct {
	*sites
	accuracy
	y, load, bid []float64
	// λ₀ is unit·2^logLambda. Bids stay near the costs, so only λ₀ needs a logarithm.
	logLambda, rate float64
	// onIncrement, if set, is told of each facility's share in an operation (a) and of the clients that
	// it serves.
	onIncrement func(j int, delta float64, clients []int32)
	watched
}

// newRun starts each bid at the given share of its unit.
func (s *sites) newRun(a accuracy, share float64) *facilityRun {
	r := &facilityRun{sites: s, accuracy: a, rate: math.Log2(1 - a.eta), logLambda: math.Log2(share)}
	r.y, r.load, r.bid = make([]float64, len(s.Open)), make([]float64, len(s.unit)), make([]float64, len(s.unit))
	for i, unit := range s.unit {
		if unit == 0 {
			r.load[i] = inf
		}
	}
	return r
}

// solve runs the method until the scheduler stops it.
func (s *sites) solve(m facilityMethod) method.State {
	paying := s.equalUnits()
	for a := range accuracies(s.Epsilon, paying) {
		r := s.newRun(a, 1/float64(paying))
		m.start(r)
		offers := newFacilityOffers(r)
		for r.phase(m) {
			if offers.note(); s.work >= offers.due {
				offers.make()
			}
		}
		if offers.make(); s.stopped {
			if s.offerIfHurried(r.y, r.limit, offers.best); !s.resume() {
				break
			}
		}
	}
	return method.Interrupted
}

// phase does operation (b) and then operation (a) for as long as it can. It returns false when the run is over.
func (r *facilityRun) phase(m facilityMethod) bool {
	r.logLambda += math.Log2(r.climb)
	r.Pool.Each(par.Even(len(r.bid)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r.bid[i] = r.bidAt(i, r.load[i])
		}
	})
	r.settled()
	if r.spend(int64(len(r.bid)), 1) {
		m.raise()
	}
	return !r.stopped && r.level() < r.limit
}

func (r *facilityRun) bidAt(i int, load float64) float64 {
	if load >= r.limit {
		return 0
	}
	return r.unit[i] * exp2(r.logLambda+r.rate*load)
}

// paidFor reports whether λ(x,j,Sⱼ) ≤ λ₀, given the surplus of Sⱼ.
func (r *facilityRun) paidFor(j int32, surplus float64) bool {
	return surplus > 0 && surplus >= r.Open[j]
}

// level is the load by which y must be divided to be a solution.
func (r *facilityRun) level() float64 {
	level := r.limit
	for _, load := range r.load {
		if load < level {
			level = load
		}
	}
	return level
}

// bidTries is at how many scales the mean bids are offered.
const bidTries = 5

// facilityOffers is offers for facility location.
type facilityOffers struct {
	*facilityRun
	trail      trail
	best, sum  []float64
	bestBound  float64
	phases     int
	began, due int64
}

func newFacilityOffers(r *facilityRun) *facilityOffers {
	return &facilityOffers{
		facilityRun: r, best: make([]float64, len(r.bid)), sum: make([]float64, len(r.bid)),
		began: r.work, due: r.nextOffer(r.work),
	}
}

func (o *facilityOffers) note() {
	bound := 0.0
	for i, bid := range o.bid {
		o.sum[i] += bid
		bound += bid
	}
	o.phases++
	if bound > o.bestBound {
		o.bestBound = bound
		copy(o.best, o.bid)
	}
}

func (o *facilityOffers) make() {
	// A phase ends with bids up to a factor 1−η under what the facilities can bear, so the mean has room.
	factor := 1 / float64(max(o.phases, 1))
	for try := 0; try < bidTries && o.spend(0, 0) && scaleFinite(o.sum, factor); try++ {
		o.Offer(nil, o.sum)
		factor = 1 + o.eta/bidTries
	}
	if o.spend(0, 0) && o.bestBound > o.Best.Bound && o.bestBound < inf {
		o.Offer(nil, o.best)
		o.spend(0, 0)
	}
	o.trail.offer(&o.meter, o.y, o.level())
	clear(o.sum)
	o.phases, o.due = 0, o.nextOffer(o.began)
}
