// Package simplex solves min c·x with bounds on x and on Ax, for numbers of any sign.
//
// Each row has a logical variable equal to its activity, so the constraints are [A −I]·v = 0 and every
// limit is a bound on a variable. The dual method runs while the basis is infeasible, on costs shifted
// to make it dual feasible, and the primal method takes the shifts back. So any basis is a valid start,
// and the problem may be changed between solves. The same calls always give the same bits.
package simplex

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/lu"
)

// Status is how a solve ended.
type Status int

// The ends of a solve.
const (
	Optimal     Status = iota
	Infeasible         // Ray proves it
	Unbounded          // the basis is feasible, and an edge improves it for ever
	Stopped            // Spend said so; another Solve goes on from the same basis
	OutOfMemory        // the factors would pass MaxBytes
	Failed             // rounding errors kept it from ending
	running
)

func (s Status) String() string {
	return [...]string{"optimal", "infeasible", "unbounded", "stopped", "out of memory", "failed", "running"}[s]
}

// Options limit a Solver. The zero value sets no limits.
type Options struct {
	// Spend is told of work, in units of about a nanosecond, every millisecond or so and at the end
	// of a solve. The solve stops if it returns false.
	Spend func(work int64) bool
	// MaxBytes caps the memory of the factors.
	MaxBytes int64
	// Pool, unless nil, shares out the factoring of a dense basis.
	Pool *par.Pool
}

const (
	// Unit is the time of a unit of this package's work, in nonzeros of a product with a matrix.
	Unit = 2
	// spendEvery is the work between calls of Spend.
	spendEvery = 500_000
	// maxPhases bounds the turns that the two methods take, each undoing the other's shifts.
	maxPhases = 40
)

// tolerances apply to the scaled problem, whose entries, bounds and costs are near 1.
type tolerances struct {
	feasible float64 // how far a value or a reduced cost may be on the wrong side
	pivot    float64 // the least entry that a ratio test heeds
	drop     float64 // the greatest result of a solve that counts as 0
	perturb  float64 // the size of the random shifts that break ties
}

// precisions are what Tighten steps through.
var precisions = [...]tolerances{
	{1e-9, 1e-9, 1e-14, 5e-7},
	{1e-11, 1e-9, 1e-14, 1e-9},
	{1e-14, 1e-12, 1e-20, 1e-12},
	{1e-18, 1e-16, 1e-30, 1e-15},
	{1e-24, 1e-24, 1e-40, 1e-20},
	{1e-32, 1e-40, 1e-60, 1e-28},
}

// Solver holds a problem and a basis. Use New.
type Solver struct {
	model
	basis
	options   Options
	precision int
	tol       tolerances
	guess     *point

	// column and row are the pivot's in the tableau, and rho is the row of B⁻¹. spare is for other solves.
	column, rho, spare *lu.Vector
	row                tableauRow
	// leaving ranks positions for the dual method, and entering ranks variables for the primal.
	leaving, entering ranking
	dualState
	primalState
	ray []float64

	// steps counts iterations, and pushes with or without a pivot.
	iterations, iterationLimit, steps int
	phase                             phase
	// work is all that has been counted outside the factors, and spent what Spend has heard of in all.
	work, spent int64
	halted      Status
}

// New returns a Solver with no rows or columns.
func New(o Options) *Solver {
	s := &Solver{options: o, tol: precisions[0]}
	s.a.Reset()
	s.newRows.Reset()
	s.factors = lu.New()
	s.factors.Continue, s.factors.Pool = s.proceed, o.Pool
	if o.MaxBytes > 0 {
		s.factors.MaxBytes = o.MaxBytes
	}
	return s
}

// Iterations counts the pivots and bound flips of all solves.
func (s *Solver) Iterations() int { return s.iterations }

// Tighten makes later solves more precise, and returns false if they cannot be. At first, values and
// reduced costs hold to 1e-9 of the typical bound and cost. From the first call on they hold to 1e-11,
// and are refined until only their own rounding is left. Further calls are for badly scaled problems.
func (s *Solver) Tighten() bool {
	if s.precision+1 == len(precisions) {
		return false
	}
	s.precision++
	s.tol = precisions[s.precision]
	s.factors.Drop, s.factors.Singular = s.tol.drop, s.tol.pivot/10
	s.factored = s.factored && s.precision == 1
	return true
}

// Solve goes from the present basis to an optimal one.
func (s *Solver) Solve() Status {
	s.halted = running
	s.begin(s.guess != nil, nil)
	s.assemble()
	s.iterationLimit = s.iterations + 1000 + 100*len(s.x)
	status := s.alternate()
	s.begin(false, nil)
	s.report()
	return status
}

func (s *Solver) alternate() Status {
	s.unshift()
	if s.guess != nil && !s.crossOver() || !s.factored && !s.factor() {
		return s.halted
	}
	for phase := range maxPhases {
		s.unshift()
		s.computeValues()
		s.computeReducedCosts()
		// Each pair of phases perturbs less, so that less is left to undo.
		perturbation := max(s.tol.perturb*math.Pow(0.1, float64(phase/2)), 4*s.tol.feasible)
		var status Status
		switch {
		case s.rankLeaving() > 0:
			status = s.dual(perturbation)
		case s.rankEntering() > 0:
			status = s.primal(perturbation)
		default:
			return Optimal
		}
		if status != Optimal {
			return status
		}
	}
	return Failed
}

func (s *Solver) totalWork() int64 { return s.work + s.factors.Work }

// proceed reports work when enough has gathered. If it returns false, halted says why.
func (s *Solver) proceed() bool {
	if s.iterations > s.iterationLimit {
		s.halted = Failed
	}
	if s.halted == running && s.totalWork()-s.spent >= spendEvery && !s.report() {
		s.halted = Stopped
	}
	return s.halted == running
}

func (s *Solver) report() bool {
	work := s.totalWork() - s.spent
	s.spent += work
	return s.options.Spend == nil || s.options.Spend(work)
}

// noise is a number from 1 to 2 that depends only on v.
func noise(v int32) float64 {
	h := uint64(v+1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>31) * 0xbf58476d1ce4e5b9
	return 1 + float64(h>>11)/(1<<53)
}
