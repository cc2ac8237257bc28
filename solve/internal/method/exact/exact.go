// Package exact finds an optimal vertex of a positive LP, with true prices, or a proof that there is none.
//
// It crosses over from a first-order iterate to a basis, runs the simplex method on a working set of
// rows and columns, and prices the rest between runs (sifting).
package exact

import (
	"math"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/simplex"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

// Status is how the search ended.
type Status int

// The ends of a search.
const (
	Stopped     Status = iota // env.Spend said so
	Optimal                   // certify accepts Primal and Dual with no slack and no gap
	Infeasible                // certify accepts Dual as the proof
	OutOfMemory               // the working set and its factors would pass env.SpareMemory
	Failed                    // the numbers are beyond double precision
)

// Result has vectors only if it is Optimal or Infeasible. Dual is in the minimising sign.
type Result struct {
	Status       Status
	Primal, Dual []float64
	// Iterations counts pivots.
	Iterations int
}

// widenings are the shares by which the rows' bounds are moved apart, in turn, while the problem is
// infeasible by too little to prove. All but the last are within what certify forgives, and any proof
// that survives the last has the margin that it demands.
var widenings = [...]float64{0, 0.01 * certify.Rounding, 0.9 * certify.Rounding, 0.6 * certify.ProofMargin}

// Linear solves a presolved problem. x and y are an iterate, with y in the minimising sign, or nil.
// They are copied before the first call of env.Spend. Spend hears of work in units of about a nanosecond.
// Between runs the best points so far are offered, unless env.Epsilon asks for the optimum anyway.
func Linear(env stage.Env, p *lp.Linear, x, y []float64) Result {
	return Attempt(env, p, x, y, func(Progress) bool { return true })
}

// Progress is where a search stands.
type Progress struct {
	// Spent is its work so far, and Ahead a guess at what the present phase has left.
	Spent, Ahead int64
	// Crossing says that it has no basis yet. A better iterate would do little to shorten that phase.
	Crossing bool
}

// Attempt is Linear that also stops once worthwhile says false.
func Attempt(env stage.Env, p *lp.Linear, x, y []float64, worthwhile func(Progress) bool) Result {
	strict := *p
	strict.Slack = lp.SlackNone
	s := &search{Env: env, form: newForm(&strict), worthwhile: worthwhile, progress: Progress{Crossing: x != nil}}
	s.chooseFirst(x, y)
	result := s.run()
	result.Iterations = s.iterations
	return result
}

// search is the state of sifting.
type search struct {
	stage.Env
	*form
	workingSet
	solver *simplex.Solver
	// precision is how often the solver has been tightened, and widening indexes widenings.
	precision, widening int
	iterations          int
	work                int64
	stopped             bool
	progress            Progress
	worthwhile          func(Progress) bool
}

func (s *search) spend(work int64) bool {
	work, s.work = work+s.work, 0
	if s.progress.Spent += work; s.solver != nil {
		s.progress.Ahead, s.progress.Crossing = s.solver.Outlook()
	}
	s.stopped = s.stopped || !s.Spend(work, 0) || !s.worthwhile(s.progress)
	return !s.stopped
}

func (s *search) run() Result {
	for !s.stopped {
		if s.solver == nil && !s.build() {
			break
		}
		before := s.solver.Iterations()
		status := s.solver.Solve()
		s.iterations += s.solver.Iterations() - before
		switch {
		case status == simplex.Stopped:
		case status == simplex.OutOfMemory:
			return Result{Status: OutOfMemory}
		case status == simplex.Optimal:
			x, y := s.solution()
			if s.sift(x, y) {
				s.offer(x, y)
				continue
			}
			if s.precision > 0 && s.provesOptimal(x, y) {
				return Result{Status: Optimal, Primal: x, Dual: y}
			}
		case status == simplex.Infeasible:
			ray := s.prices(s.solver.Ray)
			if s.siftByRay(ray) {
				continue
			}
			if s.provesInfeasible(ray) {
				return Result{Status: Infeasible, Dual: ray}
			}
		case status == simplex.Unbounded && s.takeAllRows():
			continue
		}
		if s.precision++; !s.stopped && !s.solver.Tighten() && !s.widen() {
			return Result{Status: Failed}
		}
	}
	if s.stopped {
		return Result{Status: Stopped}
	}
	return Result{Status: OutOfMemory}
}

func (s *search) widen() bool {
	if s.widening+1 == len(widenings) {
		return false
	}
	s.widening, s.precision = s.widening+1, 0
	s.retire()
	return true
}

func (s *search) offer(x, y []float64) {
	if s.Epsilon > certify.Rounding {
		s.OfferPrimal(x)
		s.OfferDual(y)
	}
}

// solution returns the solver's vertex and prices in the problem's terms.
func (s *search) solution() (x, y []float64) {
	x = make([]float64, s.A.Cols())
	for k, j := range s.columns {
		x[j] = min(max(s.solver.Value(k), 0), s.UpperAt(int(j)))
	}
	return x, s.prices(s.solver.Price)
}

// prices gathers a value for each row, without any that would need a bound which is absent.
func (s *search) prices(of func(row int) float64) []float64 {
	y := make([]float64, s.A.Rows)
	for k, r := range s.rows {
		lower, upper := s.bounds(r)
		if price := of(k); price > 0 && !math.IsInf(lower, 0) || price < 0 && !math.IsInf(upper, 0) {
			y[s.source(r)] += price
		}
	}
	return y
}
