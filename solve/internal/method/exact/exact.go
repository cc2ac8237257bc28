// Package exact finds an optimal vertex of a positive LP, with true prices, or a proof that there is none.
//
// It crosses over from a first-order iterate to a basis, runs the simplex method on a working set of
// rows and columns, and prices the rest between runs (sifting).
package exact

import (
	"cmp"
	"math"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/internal/simplex"
	"github.com/batchlp/batchlp/solve/lp"
)

// widenings are the shares by which the rows' bounds are moved apart, in turn, while the problem is
// infeasible by too little to prove. All but the last are within what certify forgives, and any proof
// that survives the last has the margin that it demands.
var widenings = [...]float64{0, 0.01 * certify.Rounding, 0.9 * certify.Rounding, 0.6 * certify.ProofMargin}

// Vertex gives an optimal vertex with its prices, or a proof that there is none. It starts from the iterate, whose
// parts may be nil, and tells its prospects every millisecond or so. Between runs it offers the best points so far,
// unless the optimum is asked for anyway. It needs all the columns on one machine.
func Vertex(env *method.Env, p *model.Model) method.State {
	from := env.From()
	s := &search{Env: env, Model: p.WithSlack(lp.SlackNone)}
	s.outlook.Crossing = from.Primal != nil
	s.chooseFirst(from.Primal, from.Dual)
	return s.run()
}

// Solve runs Vertex outside a schedule, from (x, y) and within so many bytes, or any with 0. spend hears of work in the
// simplex method's units. The result has a plan only at the optimum, and prices only then or as a proof.
func Solve(p *lp.Linear, x, y []float64, memory int64, spend func(work int64) bool) (found method.Candidate, state method.State) {
	from := func() method.Iterate { return method.Iterate{Vectors: lp.Vectors{Primal: x, Dual: y}} }
	setting := method.Setting{SpareMemory: cmp.Or(memory, math.MaxInt64), Clock: method.Unhurried{}, From: from}
	state = Vertex(method.NewEnv(setting, method.Turn{}, func(r method.Report) (method.Turn, bool) {
		found = r.Candidate
		return method.Turn{}, r.Prices == nil && spend(r.Work/simplex.Unit)
	}), model.New(p, 0))
	return found, state
}

// search is the state of sifting.
type search struct {
	*method.Env
	*model.Model
	workingSet
	solver *simplex.Solver
	// precision is how often the solver has been tightened, and widening indexes widenings.
	precision, widening int
	// work has not been reported yet. It is in the simplex method's units.
	work    int64
	stopped bool
	outlook method.Outlook
}

func (s *search) spend(work int64) bool {
	work, s.work = simplex.Unit*(work+s.work), 0
	if s.solver != nil {
		ahead, crossing := s.solver.Outlook()
		s.outlook.Ahead, s.outlook.Crossing = float64(simplex.Unit*ahead), crossing
	}
	if s.outlook.Crossing {
		s.outlook.Crossover += float64(work)
	}
	s.stopped = s.stopped || !s.Spend(work, 0) || !s.Tell(s.outlook)
	return !s.stopped
}

func (s *search) run() method.State {
	for !s.stopped {
		if s.solver == nil && !s.build() {
			return s.Ended(method.OutOfMemory)
		}
		switch s.solver.Solve() {
		case simplex.OutOfMemory:
			return method.OutOfMemory
		case simplex.Optimal:
			x, y := s.solution()
			if s.sift(x, y) {
				if s.Epsilon > certify.Rounding {
					s.Offer(x, y)
				}
				continue
			}
			if s.precision > 0 && s.givesOptimum(x, y) {
				return method.Done
			}
		case simplex.Infeasible:
			ray := s.prices(s.solver.Ray)
			if s.siftByRay(ray) {
				continue
			}
			if s.provesInfeasible(ray) {
				s.Give(nil, &incumbent.Prices{Y: ray, Infeasible: true})
				return method.Done
			}
		case simplex.Unbounded:
			if s.takeAllRows() {
				continue
			}
		}
		if s.precision++; !s.stopped && !s.solver.Tighten() && !s.widen() {
			return method.Imprecise
		}
	}
	return method.Interrupted
}

func (s *search) widen() bool {
	if s.widening+1 == len(widenings) {
		return false
	}
	s.widening, s.precision = s.widening+1, 0
	s.retire()
	return true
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
	for k, i := range s.rows {
		if price := of(k); s.Allows(int(i), price) {
			y[i] = price
		}
	}
	return y
}
