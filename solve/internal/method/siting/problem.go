package siting

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// Extension names the first thing that p has beyond plain facility location, or is empty.
func Extension(p *lp.FacilityLocation) string {
	finite := func(limit float64) bool { return limit < inf }
	switch {
	case slices.ContainsFunc(p.Capacity, finite):
		return "capacities"
	case p.MaxOpen > 0 && p.MaxOpen < len(p.Open):
		return "a limit on the number open"
	case slices.ContainsFunc(p.Penalty, finite):
		return "penalties"
	case slices.ContainsFunc(p.Lower, func(lower float64) bool { return lower > 0 }),
		slices.ContainsFunc(p.Upper, func(upper float64) bool { return upper != 1 }):
		return "bounds on the openings"
	}
	return ""
}

// LeavingCost returns client i's weighted penalty. That is +Inf if it has none, whatever its weight.
func LeavingCost(p *lp.FacilityLocation, i int) float64 {
	if penalty := p.PenaltyAt(i); penalty < inf {
		return min(p.WeightAt(i)*penalty, math.MaxFloat64)
	}
	return inf
}

// Prices is what the clients' prices say of a problem.
type Prices struct {
	Bound float64
	// Paid is each facility's income over its opening cost and π.
	Paid []float64
}

// Price evaluates the Lagrangian at v ≥ 0.
func Price(p *lp.FacilityLocation, v []float64) Prices {
	in := New(p, nil)
	l := in.lagrangianAt(v)
	in.evaluate(l, nil)
	return Prices{l.bound - boundRounding*sum(l.v), tabulate(len(l.income), func(j int) float64 { return l.income[j] / (in.opening[j] + l.pi) })}
}
