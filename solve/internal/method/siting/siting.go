// Package siting solves facility location with capacities, a count, penalties and bounds on the openings.
//
// A primal-dual hybrid gradient method (PDHG) iterates on a working set of pairs. Nothing of it is trusted:
// the Lagrangian over all pairs gives the bound, and a repair the solution. docs/siting.md has the method.
package siting

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// Driver keeps the time and the accounts of a solve.
type Driver interface {
	// Report counts pairs touched and parallel rounds, and tells the best figures so far.
	Report(work, rounds int64, objective, bound float64)
	// Hurried says that there is time for little more than a repair, and Overdue that there is none for that.
	// Any thread may ask either.
	Hurried() bool
	Overdue() bool
	// Repair runs a repair, and learns how long one takes.
	Repair(func())
}

// Options says what to solve for, and with what.
type Options struct {
	// Epsilon is the gap to prove. With 0 that is as small as rounding allows.
	Epsilon float64
	// Polish asks for the optimum whatever Epsilon says, if that takes only a few milliseconds more.
	Polish bool
	// Start is a warm start of which any part may be nil. Its prices and openings are finite and not negative.
	Start lp.Vectors
	Pool  *par.Pool
	// SpareMemory is the most bytes that the simplex method may take.
	SpareMemory int64
}

// Solve returns vectors that prove the gap or that p is infeasible, or else the best that it had time for.
func Solve(p *lp.FacilityLocation, d Driver, o Options) lp.Vectors {
	s := newSolver(newInstance(p, o.Pool), d, o)
	s.work = 2 * s.pairCount()
	earlier := s.takeStart()
	if !s.proveShortage() {
		s.iterate()
	}
	if s.infeasible && s.capacitated && s.best.OpenPrice > 0 {
		s.blameCapacities()
	}
	// An earlier solution that is still good enough stands, so that a small change of input changes no plan.
	if s.within(earlier) {
		s.objective, s.best.Primal, s.best.Assignment = earlier, o.Start.Primal, slices.Clone(o.Start.Assignment)
	}
	s.spend()
	return s.best
}

// takeStart makes the warm start the incumbent if it keeps every limit. It returns its cost, or +Inf.
func (s *solver) takeStart() float64 {
	start := lp.Vectors{Primal: s.Start.Primal, Assignment: s.Start.Assignment}
	if start.Primal == nil || start.Assignment == nil {
		return inf
	}
	s.work += s.pairCount()
	if r := certify.Check(s.p, start, certify.Options{}); r.Violation == 0 && r.Objective < inf {
		s.objective, s.best.Primal, s.best.Assignment = r.Objective, start.Primal, slices.Clone(start.Assignment)
	}
	return s.objective
}

// solver holds the incumbent of one instance: the best solution and the best prices so far.
type solver struct {
	*instance
	Driver
	Options

	best             lp.Vectors
	objective, bound float64
	infeasible       bool
	// finishing says that the simplex method has been called on.
	finishing bool
	// parent is the solver for which this one seeks the fewest openings.
	parent *solver
	// work and rounds have not been reported yet, and spent is all the work that has.
	work, rounds, spent int64
}

func newSolver(in *instance, d Driver, o Options) *solver {
	return &solver{instance: in, Driver: d, Options: o, objective: inf, best: lp.Vectors{Dual: make([]float64, len(in.demand))}}
}

// safety keeps the gap a little inside ε, and exactGap inside 1e-9, since the final check adds in another order.
const safety, exactGap = 1e-10, 3e-10

// within says whether a solution of that cost is proven good enough.
func (s *solver) within(cost float64) bool {
	return !s.infeasible && certify.Gap(cost, s.bound) <= max(s.Epsilon-safety, exactGap)
}

// goal is the cost of a solution that would end the solve, given a bound.
func (s *solver) goal(bound float64) float64 {
	if s.parent != nil {
		return s.parent.count
	}
	return (1 + s.Epsilon) * bound
}

func (s *solver) done() bool {
	if s.parent != nil && (s.objective <= s.parent.count*(1+forgiven) || s.parent.infeasible) {
		return true
	}
	return s.infeasible || s.within(s.objective)
}

// spend reports the work, and says whether to go on.
func (s *solver) spend() bool {
	shown := s
	if s.parent != nil {
		shown = s.parent
	}
	s.Report(s.work, s.rounds, shown.objective, shown.bound)
	s.spent, s.work, s.rounds = s.spent+s.work, 0, 0
	return !s.done() && !s.Hurried()
}

// offerPrices evaluates the Lagrangian at l.v, and keeps the prices if they are the best.
func (s *solver) offerPrices(l *lagrangian) {
	s.evaluate(l, s.Pool)
	s.work, s.rounds = s.work+s.pairCount(), s.rounds+1
	if !(l.bound > s.bound) {
		return
	}
	kept := &lagrangian{v: slices.Clone(l.v), income: slices.Clone(l.income), mu: slices.Clone(l.mu), pi: l.pi, bound: l.bound}
	if s.dropExcess(kept, s.Pool) {
		s.work, s.rounds = s.work+2*s.pairCount(), s.rounds+2
	}
	// Prices that dwarf their bound are a last resort, as a user's own check would lose it to rounding.
	const leastShare = 1e-6
	total := sum(kept.v)
	if kept.bound -= boundRounding * total; kept.bound > s.bound && kept.bound < inf && (s.finishing || kept.bound > leastShare*total) {
		s.bound, s.best.Dual, s.best.OpenPrice = kept.bound, kept.v, kept.pi
		if s.p.Capacity != nil {
			s.best.CapacityDual = kept.mu
		}
		if s.parent != nil && s.bound > s.parent.count {
			s.parent.takeProof(lp.Vectors{Dual: kept.v, CapacityDual: kept.mu, OpenPrice: 1})
		}
	}
}

// offerSolution keeps a if it is feasible and the best. It returns a's cost.
func (s *solver) offerSolution(a *assignment) float64 {
	a.trim()
	cost := a.cost()
	s.work, a.work = s.work+a.work+3*int64(len(a.shares)), 0
	if cost < s.objective {
		s.best.Assignment = nil
		s.objective, s.best.Primal, s.best.Assignment = cost, slices.Clone(a.y), a.export()
	}
	return cost
}
