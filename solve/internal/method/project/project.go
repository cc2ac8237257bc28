// Package project moves a nearly feasible point of an LP to a feasible one close by.
//
// With a slack s for each row, it finds the weighted projection of (x̂, ŝ):
//
//	min Σ (x_j − x̂_j)²/w_j + Σ (s_i − ŝ_i)²/v_i   with   Ax = s,  0 ≤ x ≤ u,  lower ≤ s ≤ upper.
//
// For multipliers λ the minimiser is x = clip(x̂ + W·Aᵀλ), s = clip(ŝ − V·λ), so the dual is concave,
// piecewise quadratic and free of constraints, and its gradient is s − Ax. Polak and Ribière's conjugate
// gradients climb it. Once no value meets or leaves a bound any more, they are linear conjugate gradients.
package project

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
)

const (
	// The gradient must halve within patience iterations, and three times as many as came before.
	patience = 400
	// Progress is quick while the gradient falls to trialDecay of itself in each trial of so many iterations.
	trial, trialDecay = 30, 0.3
	// settledShare of the first gradient is too little to change the objective by much.
	settledShare = 0.05
)

// variables are the columns or the slacks, in the order of the layout.
type variables struct {
	lines *sliced.Lines[float64]
	// value is free clipped to [lower, upper], where nil is 0. A step of α adds α·weight·direction to free.
	free, value, weight, lower, upper, direction []float64
}

// projector holds one projection.
type projector struct {
	env     *method.Env
	p       *model.Model
	inset   float64
	kernels kernel.Set[float64]
	matrix  sliced.Matrix[float64]
	// shared is set where other ranks have entries in the rows too.
	shared *sliced.Shared[float64]
	// The slacks' direction is −d, for the direction d of λ.
	cols, slacks variables
	progress
	// newton is nil while the diagonal preconditions.
	newton *newton
	// diagonal is that of A·W·Aᵀ, scaled the gradient over it, and rowLower and rowUpper the true bounds.
	diagonal, gradient, scaled, ascent, multipliers, rowLower, rowUpper []float64
}

// iterationCost is the work of an iteration.
func (r *projector) iterationCost() float64 {
	const perEntry, perLine = 2, 30
	return float64(perEntry*(r.matrix.Cols.Entries()+r.matrix.Rows.Entries()) + perLine*int64(len(r.cols.free)+len(r.slacks.free)))
}

// start begins to move x, which is 0 outside the given ascending columns. The prices y say which columns are dear to
// move. Rows that are not given are not looked at. The inequalities are tightened by the share inset, so that they
// hold long before convergence. It returns nil if time is up.
func start(env *method.Env, p *model.Model, cols, rows []int32, x, y []float64, inset float64) *projector {
	r := &projector{env: env, p: p, inset: inset, kernels: kernel.Plain[float64]()}
	if !r.layOut(cols, rows, x, y) {
		return nil
	}
	g := r.measure()
	r.progress = progress{now: g, first: g.norm, record: g.norm, previous: math.Inf(1)}
	return r
}

// export writes the iterate into x, for the columns that may have moved.
func (r *projector) export(x []float64) {
	r.cols.each(r.env.Pool, func(k, j int) { x[j] = r.cols.value[k] })
}

// prices returns λ. After a stall it points towards a proof of infeasibility.
func (r *projector) prices() []float64 {
	y := make([]float64, r.p.A.Rows)
	for k, i := range r.slacks.lines.Source {
		if i != sliced.None {
			y[i] = r.multipliers[k]
		}
	}
	return y
}

// progress is the state of one projection. Its lengths are those of scaled gradients, squared.
type progress struct {
	now gradient
	// settled says that the objective has been told.
	settled bool
	// record is the last length that was half the one before, which it reached at the iteration recordAt.
	first, previous, record float64
	iteration, recordAt     int
}

// climb makes up to so many more iterations or, given 0, as many as make quick progress.
// It is Done once every row is within its bounds, and Stalled if the columns given may admit no such point.
func (r *projector) climb(iterations int) method.State {
	for end := r.iteration + iterations; r.now.miss > model.RowTolerance; r.iteration++ {
		if !r.env.Spend(int64(r.iterationCost()), 4) {
			return method.Interrupted
		}
		if !r.settled && r.now.norm < settledShare*settledShare*r.first {
			if r.settled = true; !r.env.Tell(method.Outlook{Settled: new(r.objective())}) {
				return method.Interrupted
			}
		}
		if iterations > 0 && r.iteration == end || iterations == 0 && r.isSlow() {
			return method.Going
		}
		if r.now.norm < r.record/4 {
			r.record, r.recordAt = r.now.norm, r.iteration
		}
		if r.iteration > patience+4*r.recordAt || !(r.now.norm <= math.MaxFloat64) {
			if !r.dropInset() {
				return method.Stalled
			}
			r.now, r.previous, r.recordAt = r.measure(), math.Inf(1), r.iteration
		}
		r.search(r.precondition())
		r.previous, r.now = r.now.norm, r.measure()
	}
	return method.Done
}

func (p *progress) isSlow() bool {
	return p.iteration > 0 && p.iteration%trial == 0 && p.now.norm > p.first*math.Pow(trialDecay, float64(2*p.iteration/trial))
}

// gradient holds the squared length of the scaled gradient, its product with the one before,
// and the greatest relative miss of a row's true bounds.
type gradient struct{ norm, overlap, miss float64 }

func (r *projector) measure() gradient {
	s, pool := &r.slacks, r.env.Pool
	multiply := func(lo, hi int) { s.lines.Multiply(&r.kernels, r.gradient[lo:hi], lo, r.cols.value) }
	if r.shared != nil {
		pool.Each(s.lines.Pieces, multiply)
		r.shared.Fold(r.gradient)
	}
	own := joined(par.Map(pool, s.lines.Pieces, func(lo, hi int) (g gradient) {
		if r.shared == nil {
			multiply(lo, hi)
		}
		for k := lo; k < hi; k++ {
			activity, curvature := r.gradient[k], r.diagonal[k]
			if activity < (1-g.miss)*r.rowLower[k] {
				g.miss = 1 - activity/r.rowLower[k]
			} else if activity > (1+g.miss)*r.rowUpper[k] {
				g.miss = activity/r.rowUpper[k] - 1
			}
			if s.value[k] == s.free[k] {
				curvature += s.weight[k]
			}
			lack := s.value[k] - activity
			g.overlap += lack * r.scaled[k]
			r.gradient[k], r.scaled[k] = lack, lack/curvature
			g.norm += lack * r.scaled[k]
		}
		return g
	}))
	return joined(ranks.Gather(r.p.Split.Group, own))
}

func joined(parts []gradient) (g gradient) {
	for _, part := range parts {
		g = gradient{g.norm + part.norm, g.overlap + part.overlap, max(g.miss, part.miss)}
	}
	return g
}

func (r *projector) objective() float64 {
	return r.p.Offset + r.p.Split.Sum(r.env.Pool.Sum(r.cols.lines.Pieces, func(lo, hi int) (sum float64) {
		for k, j := range r.cols.lines.Source[lo:hi] {
			if j != sliced.None {
				sum += r.p.CostAt(int(j)) * r.cols.value[lo+k]
			}
		}
		return sum
	}))
}
