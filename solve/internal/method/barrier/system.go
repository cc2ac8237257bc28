package barrier

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/internal/linalg/cholesky"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// The work of the parts of an iteration.
const (
	perSolvedEntry, perNonzero, perVariable = 3, 5, 40
	// Preparing a run may take analysisShare of the most that an iteration may.
	analysisShare = 0.6
	// usualSolves is the number of Newton systems in an iteration.
	usualSolves = 3
)

// bytesPerNonzero and bytesPerVariable are what a run takes beside L.
const bytesPerNonzero, bytesPerVariable = 56, 200

// system is the part of the problem, and its normal equations.
type system struct {
	p          *model.Model
	pool       *par.Pool
	cols, rows []int32
	// a is the part of the matrix, at its transpose, and cost is in the minimising sign.
	a, at *lp.Matrix
	cost  []float64
	// byColumn says that the equations are for the columns' step, which are fewer, and not for that of y.
	byColumn bool
	factor   *cholesky.Factor
	// pairs counts the products that it takes to form the equations.
	pairs      float64
	correctors int
	// By variable: stiffness is Σ z/gap and theta its inverse, both 0 for an equality's slack. scale is a natural size.
	stiffness, theta, scale, scratch []float64
	// typicalCost is what a variable of natural size is worth.
	typicalCost float64
	// typicalPrice is the price at which a row pays its share of that for an average one of its columns.
	typicalPrice []float64
}

// leastCost is what an iteration on so many variables and nonzeros costs, apart from the factor.
func leastCost(variables, nonzeros float64) float64 {
	return usualSolves * (perVariable*variables + perNonzero*nonzeros)
}

func (s *system) solveCost() float64 {
	return leastCost(float64(s.a.Cols()+s.a.Rows), float64(s.a.Nonzeros()))/usualSolves + perSolvedEntry*s.factor.Entries
}

func (s *system) iterationCost(solves int) float64 {
	return s.factor.Passes() + cholesky.PerPair*s.pairs + float64(solves)*s.solveCost()
}

// IterationCost is the work of a usual iteration.
func (s *system) IterationCost() float64 { return s.iterationCost(usualSolves) }

// New prepares a run on the given ascending columns and rows. It returns nil, and why, if an iteration
// would cost more than most, or the memory or the time is lacking.
func New(env *method.Env, p *model.Model, cols, rows []int32, most float64) (*Solver, method.State) {
	s := &system{p: p, pool: env.Pool, cols: cols, rows: rows}
	nonzeros := 0.0
	for _, j := range cols {
		nonzeros += float64(p.A.Start[j+1] - p.A.Start[j])
	}
	memory := float64(env.SpareMemory) - bytesPerNonzero*nonzeros - bytesPerVariable*float64(len(cols)+len(rows))
	if memory <= 0 {
		return nil, method.OutOfMemory
	}
	if cholesky.PerCopied*nonzeros > analysisShare*most || len(cols) == 0 || len(rows) == 0 {
		return nil, method.TooDear
	}
	s.a = linalg.Submatrix(p.A, cols, rows, int(nonzeros))
	s.at = linalg.Transpose(s.a)
	s.byColumn = len(cols) < len(rows) && !slices.ContainsFunc(rows, s.isEquality)
	b, bt := s.a, s.at
	if s.byColumn {
		b, bt = bt, b
	}
	for j := range b.Cols() {
		length := float64(b.Start[j+1] - b.Start[j])
		s.pairs += length * (length + 1) / 2
	}
	work := cholesky.PerCopied * nonzeros
	if left := most - cholesky.PerPair*s.pairs - leastCost(float64(len(cols)+len(rows)), nonzeros); left > 0 && work+2*cholesky.PerScanned*s.pairs <= analysisShare*most {
		// The graph that is ordered takes as much memory as L, at the most.
		limit := cholesky.Cost{Products: left / cholesky.PerProduct, Entries: min(left/(cholesky.PerEntry+usualSolves*perSolvedEntry), memory/16)}
		s.factor = cholesky.Analyse(b, bt, limit, env.Pool, func(scanned int) bool {
			work += cholesky.PerScanned * float64(scanned)
			return work <= analysisShare*most && !env.Hurried()
		})
	}
	if !env.Spend(int64(work), 1) || s.factor == nil || s.IterationCost() > most {
		return nil, env.Ended(method.TooDear)
	}
	s.correctors = min(int(s.iterationCost(0)/s.solveCost()+0.5), 3)
	return &Solver{system: s, env: env}, method.Going
}

func (s *system) isEquality(i int32) bool { return s.p.RowLowerAt(int(i)) == s.p.RowUpperAt(int(i)) }

// multiply sets out to aᵀ·x.
func (s *system) multiply(a *lp.Matrix, out, x []float64) {
	s.pool.Each(par.ByNonzeros(a.Start), func(lo, hi int) { a.Dots(out[lo:hi], lo, x) })
}

func (s *system) factorise(proximity float64, stop func() bool) bool {
	n := s.a.Cols()
	for k, stiffness := range s.stiffness {
		if s.theta[k] = 0; stiffness > 0 {
			s.theta[k] = 1 / stiffness
		}
	}
	if s.byColumn {
		return s.factor.Factor(s.stiffness[n:], s.stiffness[:n], stop)
	}
	diagonal := s.scratch[n:]
	for i, price := range s.typicalPrice {
		diagonal[i] = s.theta[n+i] + proximity/(price*price)
	}
	return s.factor.Factor(s.theta[:n], diagonal, stop)
}

// newton solves [A −I]ᵀΔy − stiffness·Δv = h and [A −I]Δv = residual. It replaces h by Δv.
func (s *system) newton(h, dy, residual []float64) {
	n := s.a.Cols()
	dx, ds, scratch := h[:n], h[n:], s.scratch
	if s.byColumn {
		for i, r := range residual {
			dy[i] = s.stiffness[n+i]*r - ds[i]
		}
		s.multiply(s.a, scratch[:n], dy)
		for j := range dx {
			dx[j] = scratch[j] - dx[j]
		}
		s.factor.Solve(dx)
		s.multiply(s.at, ds, dx)
		for i, r := range residual {
			dy[i] -= s.stiffness[n+i] * ds[i]
			ds[i] -= r
		}
		return
	}
	for j, value := range dx {
		scratch[j] = s.theta[j] * value
	}
	s.multiply(s.at, dy, scratch[:n])
	for i, r := range residual {
		dy[i] += r - s.theta[n+i]*ds[i]
	}
	s.factor.Solve(dy)
	s.multiply(s.a, scratch[:n], dy)
	for j := range dx {
		dx[j] = s.theta[j] * (scratch[j] - dx[j])
	}
	for i := range ds {
		ds[i] = -s.theta[n+i] * (dy[i] + ds[i])
	}
}
