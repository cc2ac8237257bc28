package young

// The paper solves only feasibility. This file turns an objective into a bound to be met, the target,
// and searches for it from the side that duality proves.

import (
	"slices"
)

const (
	// stuckMargin is by how much λ* must exceed |p|/|c| before that is more than rounding.
	stuckMargin = 1 + 1e-6
	// targetLead is the share of ε by which the target runs ahead of the bound, so that it moves seldom.
	targetLead = 0.25
	// targetLeap bounds one move of the target, and targetRange the target itself, since an
	// infeasible problem proves any bound.
	targetLeap  = 1e6
	targetRange = 1e150
)

// stretch is the factor on the rows' upper bounds.
func (s *system) stretch() float64 {
	if s.HasLambda {
		return s.target
	}
	return 1
}

// implies says that row i keeps a column from adding more than that to it.
func (s *system) implies(i int, most float64) bool { return !s.HasLambda && most >= s.RowUpperAt(i) }

// proven returns the bound on the optimum that p proves if no column's ratio is under lambda.
// Without an objective it is a bound on the congestion, so that more than 1 means infeasible.
func (s *system) proven(p *prices, lambda float64) float64 {
	surplus := lambda*p.covered - p.boxed
	switch {
	case s.Pays():
		return (surplus - p.packed) / p.spend
	case s.Earns():
		return (p.packed - surplus) / (lambda * p.gain)
	case s.HasLambda:
		return surplus / p.packed
	default:
		return lambda * p.covered / (p.packed + p.boxed)
	}
}

// tighter reports whether a is a better bound than b.
func (s *system) tighter(a, b float64) bool {
	if s.Earns() {
		return a < b
	}
	return a > b
}

// firstTarget returns a bound on the optimum to start from.
func (s *system) firstTarget() float64 {
	if s.form == packing || s.Costless {
		return 0
	}
	if s.Pays() {
		return s.dearestRow()
	}
	// Equal weights on the rows prove a bound like any others.
	var equal prices
	pack := side{}.with(s.Pool, s.upper, 1)
	equal.pack, equal.packed = pack.price, s.rowCensus(&pack).weight
	if s.Earns() {
		equal.gain = 1
	} else {
		cover := side{}.with(s.Pool, s.lower, 1)
		equal.cover, equal.covered = cover.price, s.rowCensus(&cover).weight
	}
	if bound := s.proven(&equal, s.leastRatio(&equal)); positiveFinite(bound) {
		return bound
	}
	return 1
}

// dearestRow returns the most that it costs to cover any one row alone.
func (s *system) dearestRow() float64 {
	cheapest := slices.Repeat([]float64{inf}, s.A.Rows)
	for j, cost := range s.Weight {
		if s.UpperAt(j) == 0 {
			continue
		}
		for k := s.A.Start[j]; k < s.A.Start[j+1]; k++ {
			if i, unit := s.A.Index[k], cost/s.A.At(k); unit < cheapest[i] {
				cheapest[i] = unit
			}
		}
	}
	s.spend(s.A.Nonzeros(), 1)
	s.Ranks.MinEach(cheapest[s.Split.Private:])
	dearest := 0.0
	for i, lower := range s.lower {
		if cost := lower * cheapest[i]; cost > dearest && cost < inf {
			dearest = cost
		}
	}
	return s.Ranks.Max(dearest)
}

// followBound moves the target if the weights or the scheduler have proved it out of reach, and reports
// whether it did. The run goes on from where it is: a looser target only makes later increments
// lighter, and what earlier ones added to the loads is more than they would add now.
func (r *run) followBound(least float64) bool {
	if r.form != mixed || r.Costless {
		return false
	}
	bound := r.ownBound()
	if least*r.covers.weight > stuckMargin*r.packs.weight {
		if own := r.proven(&r.now, least); r.tighter(own, bound) {
			bound = own
		}
	}
	if !r.tighter(bound, r.target) {
		return false
	}
	lead := 1 + targetLead*r.Epsilon
	target := min(bound*lead, r.target*targetLeap)
	if r.Earns() {
		target = max(bound/lead, r.target/targetLeap)
	}
	if target > targetRange || target < 1/targetRange {
		return false
	}
	if r.HasLambda {
		r.pack.stretch(target / r.target)
	} else {
		r.goal.stretch(target / r.target)
		r.readGoalPrice()
	}
	r.target = target
	r.forgetRatios()
	return true
}

// freeColumnsOnly reports whether the run is still trying for a minimum of 0.
func (s *system) freeColumnsOnly() bool { return s.hasObjectiveRow() && s.target == 0 }

// leaveZeroTarget sets a positive target once the free columns have proved too few, and reports whether it did.
func (r *run) leaveZeroTarget(least float64) bool {
	bound := r.ownBound()
	if fair := r.packs.weight / r.covers.weight; bound <= 0 && least > stuckMargin*fair {
		// At this λ no free column is worth its charge. The others are not either, once cost has a high enough price.
		lambda := min(least, 2*fair)
		perCost := r.leastOverColumns(func(j int) float64 {
			if charge, worth := r.terms(&r.now, j); r.Weight[j] > 0 && lambda*worth > charge {
				return r.Weight[j] / (lambda*worth - charge)
			}
			return inf
		})
		bound = min(perCost*(lambda*r.covers.weight-r.packs.weight), targetRange)
	}
	if !(bound > 0) {
		return false
	}
	r.target = bound
	r.goal.rows[0].scale = 1 / bound
	r.goal.add(0, 0)
	r.readGoalPrice()
	r.forgetRatios()
	return true
}
