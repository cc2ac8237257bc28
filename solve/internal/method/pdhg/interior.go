package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/method/barrier"
	"github.com/batchlp/batchlp/solve/internal/method/project"
)

const (
	// From an iterate whose residual is under interiorResidual, the interior-point method takes about interiorIterations.
	interiorResidual, interiorIterations = 0.003, 8
	// Without an objective it takes about feasibilityIterations.
	feasibilityIterations = 2
	// It begins with a relative complementarity of distrust times that residual.
	distrust = 10
	// Each run has more columns than the last, or than refinement, by the share growth.
	growth = 0.3
	// A set that is not whole is priced once the relative gap within it is firstPricing.
	firstPricing = 0.005
)

const (
	// After a failure, the method waits for retryFactor times the budget, or for a residual that much smaller.
	retryFactor                              = 3
	mostInteriorIterations, mostInteriorRuns = 60, 4
	// A run is given up after shortSteps in a row of under shortStep.
	shortStep, shortSteps = 0.1, 3
)

// considerInterior turns to the interior-point method if that promises to be quicker than going on.
func (r *linear) considerInterior(o outlook, export func()) {
	// What remains is taken to be at most a few times what has been spent, and as much again after a wide miss.
	if spent := r.offers.spent; o.residual <= interiorResidual {
		least := spent * min(1, math.Sqrt(r.incumbent.Miss())-1)
		r.interior(min(max(o.remaining*r.set.iterationCost(), least), 4*spent), o.residual, export)
	}
}

// interior solves from the point by the interior-point method, if that is expected to cost no more
// than budget. It leaves the point and the working set as they were.
func (r *linear) interior(budget, residual float64, export func()) {
	if r.ranks != nil {
		return // Its factor would need all the columns in one place.
	}
	if budget /= interiorIterations; r.costless {
		budget *= interiorIterations / feasibilityIterations
	}
	if budget < r.interiorFrom || residual > r.interiorBelow || budget < barrier.LeastCost(float64(len(r.set.Cols)+len(r.set.Rows)), r.set.iterationCost()/2) {
		return
	}
	export()
	defer r.Enter(stageInterior)()
	r.interiorFrom = retryFactor * budget
	set, isNarrower := r.narrowed()
	x, y := r.x, r.y
	if !isNarrower && !set.isWhole() {
		set.widen(x, y, int(growth*float64(len(set.Cols))))
	}
	from := min(1, distrust*residual)
	for run := 0; run < mostInteriorRuns; run++ {
		if r.work, set.work = r.work+set.work, 0; !r.spend() {
			return
		}
		solver := barrier.New(r.Env, r.p, set.Cols, set.Rows, retryFactor*budget)
		if solver == nil {
			return
		}
		if run == 0 && solver.IterationCost() > budget {
			r.interiorFrom = solver.IterationCost()
			return
		}
		r.interiorFrom, r.interiorBelow = solver.IterationCost(), residual/retryFactor
		solver.Start(x, y, from)
		endX, endY := make([]float64, len(x)), make([]float64, len(y))
		gap, converged := r.runInterior(solver, set.isWhole(), endX, endY)
		if !r.spend() {
			return
		}
		solver.Sparsify(endX, endY)
		wanted := set.widen(endX, endY, int(growth*float64(len(set.Cols))))
		switch {
		case converged && !wanted:
			return
		case converged:
			x, y, from = endX, endY, min(1, gap)
		case from == 1 && !wanted:
			return
		default:
			from = min(1, 10*from)
		}
	}
}

// narrowed returns a copy of the working set. If that is far wider than a basis, it has only the columns
// in use and the best few others for each row.
func (r *linear) narrowed() (set *workingSet, isNarrower bool) {
	const sparePerRow = 5
	set, spare := new(*r.set), sparePerRow*r.set.countRows(r.set.Rows)
	if set.shortlist = nil; set.count(len(set.Cols)) < 2*spare {
		return set, false
	}
	set.Cols = nil
	set.widen(r.x, r.y, spare)
	r.work, set.work = r.work+set.work, 0
	return set, true
}

// runInterior iterates until the solve ends, the steps fail, or the gap is seen to be due to what the
// working set lacks. It leaves the iterate in x and y, and returns its relative gap in the whole problem.
func (r *linear) runInterior(solver *barrier.Solver, whole bool, x, y []float64) (gap float64, converged bool) {
	due, short, strict := r.Epsilon/2, 0, ledger.KeepsLimits(r.p)
	if !whole {
		due = max(due, firstPricing)
	}
	for iteration := 0; ; iteration++ {
		at := solver.Measure()
		objective, inner := r.sign()*at.Objective, 0.0
		if !r.costless {
			inner = at.Gap / math.Abs(objective+r.Offset)
		}
		feasible := at.Miss <= project.Tolerance || !strict && at.Miss <= r.Epsilon/4
		failed := iteration == mostInteriorIterations || short == shortSteps
		if failed || iteration > 0 && inner <= due && (feasible || r.missAt(objective) > 1) {
			solver.Export(x, y)
			r.incumbent.Offer(x, y)
			gap = max(r.missAt(objective)*r.Epsilon, at.Miss)
			if !r.spend() || failed || gap > max(r.Epsilon, 10*inner) && !whole || feasible && inner < r.Epsilon/100 {
				return gap, !failed
			}
			due = min(inner/2, max(r.Epsilon/2, inner/30))
		}
		// Prices that run off do no harm if no column is left out, or once the bound is good enough.
		switch step := solver.Step(!whole && (inner > r.Epsilon || r.missAt(objective) > 1)); {
		case step >= shortStep:
			short = 0
		case step > 0:
			short++
		default:
			short = shortSteps
		}
	}
}
