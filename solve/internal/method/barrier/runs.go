package barrier

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// From a good iterate the method takes about usualIterations, or costlessIterations without an objective.
	usualIterations, costlessIterations = 8, 2
	// It looks for a factor up to lookAhead times as dear as its turn pays for, so as to tell what one would cost.
	lookAhead = 3
	// It begins with a relative complementarity of distrust times the iterate's residual.
	distrust = 10
	// Each run has more columns than the last, or than the iterate's set, by the share growth.
	growth = 0.3
	// A set that is not whole is priced once the relative gap within it is firstPricing.
	firstPricing = 0.005
	// A run is given up after mostIterations, or after shortSteps in a row of under shortStep.
	mostRuns, mostIterations, shortStep, shortSteps = 4, 60, 0.1, 3
)

func iterations(t model.Traits) float64 {
	if t.Costless {
		return costlessIterations
	}
	return usualIterations
}

// LeastWork is what the method needs on a working set of that size, apart from its factors.
func LeastWork(t model.Traits, lines, entries float64) float64 {
	return iterations(t) * leastCost(lines, entries)
}

// Interior solves from an iterate with a working set, which it widens between runs. It tells what the first
// run will cost before it factors anything. It needs all the columns on one machine, and no column λ.
func Interior(env *method.Env, p *model.Model) method.State {
	most, from := lookAhead*float64(env.Left())/iterations(p.Traits), env.From()
	x, y, set, distance := from.Primal, from.Dual, from.Set.Copy(), min(1, distrust*from.Residual)
	if !set.Narrow(x, y) && !set.Whole() {
		set.Widen(x, y, int(growth*float64(len(set.Cols))))
	}
	for run := 0; run < mostRuns && env.Spend(set.TakeWork(), 0); run++ {
		s, why := New(env, p, set.Cols, set.Rows, most)
		if s == nil {
			return why
		}
		if run == 0 && !env.Tell(method.Outlook{Ahead: iterations(p.Traits) * s.IterationCost()}) {
			break
		}
		s.Start(x, y, distance)
		endX, endY := make([]float64, len(x)), make([]float64, len(y))
		env.Lend = func() method.Iterate { return method.Iterate{Vectors: lp.Vectors{Primal: endX, Dual: endY}} }
		gap, converged := s.run(set.Whole(), endX, endY)
		if !env.Going() {
			break
		}
		s.Sparsify(endX, endY)
		switch wanted := set.Widen(endX, endY, int(growth*float64(len(set.Cols)))); {
		case converged && !wanted:
			return method.Done
		case converged:
			x, y, distance = endX, endY, min(1, gap)
		case distance == 1 && !wanted:
			return method.Stalled
		default:
			distance = min(1, 10*distance)
		}
	}
	return env.Ended(method.Stalled)
}

// run iterates until the solve ends, the steps fail, or the gap is seen to be due to what the working
// set lacks. It leaves the iterate in x and y, and returns its relative gap in the whole problem.
func (s *Solver) run(whole bool, x, y []float64) (gap float64, converged bool) {
	env, epsilon := s.env, s.env.Epsilon
	due, short := epsilon/2, 0
	if !whole {
		due = max(due, firstPricing)
	}
	for iteration := 0; ; iteration++ {
		at := s.Measure()
		objective, inner := at.Objective+s.p.Offset, 0.0
		if !s.p.Costless {
			inner = at.Gap / math.Abs(objective)
		}
		feasible := at.Miss <= model.RowTolerance || !s.p.Tight && at.Miss <= epsilon/4
		failed := iteration == mostIterations || short == shortSteps
		if failed || iteration > 0 && inner <= due && (feasible || env.Best.MissAt(objective) > 1) {
			s.Export(x, y)
			env.Offer(x, y)
			gap = max(env.Best.MissAt(objective)*epsilon, at.Miss)
			if !env.Going() || failed || gap > max(epsilon, 10*inner) && !whole || feasible && inner < epsilon/100 {
				return gap, !failed
			}
			due = min(inner/2, max(epsilon/2, inner/30))
		}
		// Prices that run off do no harm if no column is left out, or once the bound is good enough.
		switch step := s.Step(!whole && (inner > epsilon || env.Best.MissAt(objective) > 1)); {
		case step >= shortStep:
			short = 0
		case step > 0:
			short++
		default:
			short = shortSteps
		}
	}
}
