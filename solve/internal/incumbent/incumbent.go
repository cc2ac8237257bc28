// Package incumbent keeps the best plan and the best prices of a solve. It repairs nothing and starts nothing.
// Every figure is in the minimising sign.
package incumbent

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// Plan is a primal vector with its measure.
type Plan struct {
	// X is 0 outside Support, unless that is nil.
	X       []float64
	Support []int32
	// Shares is siting's assignment.
	Shares []lp.Share
	// Violation is the relative amount by which the plan misses its promise on constraints.
	Objective, Violation float64
	// Vertex says that the plan is an optimal vertex, which nothing replaces.
	Vertex bool
}

// Prices is a dual vector with what it proves: a bound, or that there is no plan.
type Prices struct {
	Y []float64
	// Capacity and Count are siting's other prices.
	Capacity   []float64
	Count      float64
	Bound      float64
	Infeasible bool
}

// Goal says when a solve is done.
type Goal struct {
	// Epsilon is the gap to prove. Tolerance is a little less, since the final check adds in another order.
	Epsilon, Tolerance float64
	// Earlier is the objective of a warm start that keeps every limit, or +Inf.
	Earlier float64
	// Target, unless 0, asks only whether some plan costs no more.
	Target float64
}

// Standing is how far a solve has come.
type Standing struct {
	Goal
	// Objective is that of the best plan that keeps the promise, or +Inf.
	Objective, Bound float64
	// Violation is that of the best plan, or +Inf.
	Violation          float64
	Infeasible, Vertex bool
	// Strain is how far the latest plan was from keeping the promise, whether or not it was kept.
	Strain float64
}

// Gap is the distance from a bound up to an objective, over the lesser of their sizes.
func Gap(objective, bound float64) float64 {
	if objective <= 0 {
		return certify.Gap(-bound, -objective)
	}
	return certify.Gap(objective, bound)
}

// Gap is that of the best plan.
func (s Standing) Gap() float64 { return Gap(s.Objective, s.Bound) }

// Proves says whether the bound is close enough to a plan of that objective.
func (s Standing) Proves(objective float64) bool {
	return !s.Infeasible && Gap(objective, s.Bound) <= s.Tolerance
}

// EarlierStands says that the warm start is still the answer. People have acted on it, so a better plan does not displace it.
func (s Standing) EarlierStands() bool { return s.Proves(s.Earlier) }

// Done says that the goal is reached.
func (s Standing) Done() bool {
	// A bound must pass the target by enough for the check to accept it as a proof.
	const ample = 1 + 1e-6
	decided := s.Target > 0 && (s.Objective <= s.Target || s.Bound > ample*s.Target)
	return s.Infeasible || s.Vertex || decided || s.Proves(min(s.Objective, s.Earlier))
}

// Distance falls towards 0 as first the violation and then the gap closes.
func (s Standing) Distance() float64 {
	if s.Violation > 0 {
		return 1 + s.Violation/s.Epsilon
	}
	return 1 - 1/(1+s.Gap())
}

// Miss is the factor by which the gap is over ε or, until a plan keeps the promise, the latest one's strain is.
func (s Standing) Miss() float64 {
	if s.Strain > 0 && s.Violation > 0 {
		return 1 + s.Strain/s.Epsilon
	}
	return s.MissAt(s.Objective)
}

// MissAt is the factor by which the gap would be over ε with a plan of that objective.
func (s Standing) MissAt(objective float64) float64 { return Gap(objective, s.Bound) / s.Epsilon }

// Incumbent holds the vectors behind a Standing.
type Incumbent struct {
	Standing
	// The plan's values are packed, as most of a wide problem's are 0.
	columns int
	support []int32
	values  []float64
	shares  []lp.Share
	prices  Prices
}

// New starts with no plan, and with a bound that needs no prices.
func New(goal Goal, floor float64) *Incumbent {
	return &Incumbent{Standing: Standing{Goal: goal, Objective: math.Inf(1), Bound: floor, Violation: math.Inf(1)}}
}

// OfferPlan keeps the plan if it is nearer to the promise, or keeps it and costs less. It copies X, and takes over Shares.
func (b *Incumbent) OfferPlan(p Plan) {
	better := p.Vertex || p.Violation < b.Violation || p.Violation == 0 && p.Objective < b.Objective
	if !better || b.Vertex || !(math.Abs(p.Objective) <= math.MaxFloat64) {
		return
	}
	b.columns, b.shares, b.Violation, b.Vertex = len(p.X), p.Shares, p.Violation, p.Vertex
	if p.Violation == 0 {
		b.Objective = p.Objective
	}
	if b.support = append(b.support[:0], p.Support...); p.Support == nil {
		for j, value := range p.X {
			if value != 0 {
				b.support = append(b.support, int32(j))
			}
		}
	}
	b.values = slices.Grow(b.values[:0], len(b.support))
	for _, j := range b.support {
		b.values = append(b.values, p.X[j])
	}
}

// OfferPrices keeps a copy of prices that prove more. Those of a vertex are its true prices, and so are always kept.
func (b *Incumbent) OfferPrices(p Prices) {
	if b.Infeasible || !p.Infeasible && !b.Vertex && !(p.Bound > b.Bound && p.Bound <= math.MaxFloat64) {
		return
	}
	if b.Infeasible = p.Infeasible; !p.Infeasible {
		b.Bound = p.Bound
	}
	if p.Y != nil {
		p.Y = append(b.prices.Y[:0], p.Y...)
	}
	p.Capacity = slices.Clone(p.Capacity)
	b.prices = p
}

// Plan returns the best plan, whose X is nil if there is none. X is written into the given slice, unless that is nil.
func (b *Incumbent) Plan(x []float64) Plan {
	if math.IsInf(b.Violation, 1) {
		return Plan{Objective: b.Objective, Violation: b.Violation}
	}
	if clear(x); x == nil {
		x = make([]float64, b.columns)
	}
	for k, j := range b.support {
		x[j] = b.values[k]
	}
	return Plan{X: x, Shares: b.shares, Objective: b.Objective, Violation: b.Violation, Vertex: b.Vertex}
}

// Prices returns the best prices, whose Y is nil if none have bettered the first bound.
func (b *Incumbent) Prices() Prices { return b.prices }
