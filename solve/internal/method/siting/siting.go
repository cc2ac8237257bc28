// Package siting solves facility location, with or without capacities, a count, penalties and bounds on the openings.
//
// A primal-dual hybrid gradient method (PDHG) iterates on a working set of pairs. Nothing of it is trusted:
// the Lagrangian over all pairs gives the bound, and a repair the solution. docs/siting.md has the method.
package siting

import (
	"slices"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// ExactGap is a gap that counts as none. It is inside 1e-9, since the final check adds in another order.
const ExactGap = 3e-10

// solver is what a method on a Model has found and done, and not yet reported.
type solver struct {
	*Model
	*method.Env
	plan   *incumbent.Plan
	prices *incumbent.Prices
	// spent is all the work that has been reported.
	work, rounds, spent int64
}

// spend reports, and says whether to go on.
func (s *solver) spend() bool {
	plan, prices := s.plan, s.prices
	s.Spend(s.work, s.rounds)
	s.plan, s.prices, s.spent, s.work, s.rounds = nil, nil, s.spent+s.work, 0, 0
	s.Give(plan, prices)
	return s.Going()
}

func (s *solver) infeasible() bool { return s.prices != nil && s.prices.Infeasible }

// rescalings is how often prices that come from outside are rescaled. The first makes them overpay no facility.
const rescalings = 2

// Repairer returns the repair of any openings y and prices v, either of which may be nil. It offers
// what it makes to best, and returns its work.
func (in *Model) Repairer(best *incumbent.Incumbent, setting method.Setting) func(y, v []float64) int64 {
	return func(y, v []float64) int64 {
		s := &solver{Model: in, Env: method.NewEnv(setting, method.Turn{Best: best.Standing}, nil)}
		if y != nil {
			s.repairOpenings(y)
		}
		if v != nil && !s.infeasible() && !s.Overdue() {
			l := in.lagrangianAt(v)
			for round := 0; ; round++ {
				if s.offerPrices(l, false); round == rescalings || s.Overdue() {
					break
				}
				in.rescale(l, s.Pool)
				s.work += s.pairCount()
			}
		}
		if s.plan != nil {
			best.OfferPlan(*s.plan)
		}
		if s.prices != nil {
			best.OfferPrices(*s.prices)
		}
		return s.work
	}
}

// offerPrices evaluates the Lagrangian at l.v, and keeps the prices if they are the best. Prices that dwarf
// their bound are only a last resort, as a user's own check would lose it to rounding.
func (s *solver) offerPrices(l *lagrangian, lastResort bool) {
	const leastShare = 1e-6
	s.evaluate(l, s.Pool)
	s.work, s.rounds = s.work+s.pairCount(), s.rounds+1
	if !(l.bound > s.Best.Bound) || s.prices != nil && (s.prices.Infeasible || l.bound <= s.prices.Bound) {
		return
	}
	kept := &lagrangian{v: slices.Clone(l.v), income: slices.Clone(l.income), mu: slices.Clone(l.mu), pi: l.pi, bound: l.bound}
	if s.dropExcess(kept, s.Pool) {
		s.work, s.rounds = s.work+2*s.pairCount(), s.rounds+2
	}
	total := sum(kept.v)
	if kept.bound -= boundRounding * total; lastResort || kept.bound > leastShare*total {
		s.prices = s.pricesOf(lp.Vectors{Dual: kept.v, CapacityDual: kept.mu, OpenPrice: kept.pi})
		s.prices.Bound = kept.bound
	}
}

func (in *Model) pricesOf(v lp.Vectors) *incumbent.Prices {
	if in.p.Capacity == nil {
		v.CapacityDual = nil
	}
	return &incumbent.Prices{Y: v.Dual, Capacity: v.CapacityDual, Count: v.OpenPrice}
}

// offerSolution keeps a if it is feasible and the best. It returns a's cost.
func (s *solver) offerSolution(a *assignment) float64 {
	a.trim()
	cost := a.cost()
	s.work, a.work = s.work+a.work+3*int64(len(a.shares)), 0
	if cost < s.Best.Objective && (s.plan == nil || cost < s.plan.Objective) {
		s.plan = &incumbent.Plan{X: slices.Clone(a.y), Shares: a.export(), Objective: cost}
	}
	return cost
}

// Answer states a plan and prices as the problem's vectors.
func (in *Model) Answer(plan incumbent.Plan, prices incumbent.Prices) lp.Vectors {
	v := lp.Vectors{Dual: prices.Y, CapacityDual: prices.Capacity, OpenPrice: prices.Count}
	if v.Dual == nil {
		v.Dual = make([]float64, len(in.demand))
	}
	if !prices.Infeasible {
		v.Primal, v.Assignment = plan.X, plan.Shares
	}
	return v
}
