// Package barrier is Mehrotra's predictor-corrector interior-point method, with Gondzio's centrality
// correctors, on some columns and rows of a presolved problem:
//
//	min c·x   with   Ax − s = 0,  0 ≤ x ≤ u,  lower ≤ s ≤ upper.
//
// The columns x and the slacks s are both called variables. The method starts from a first-order
// iterate, and need not be feasible until it ends. Nothing here is trusted.
package barrier

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/method"
)

const (
	// toBoundary is the share of the way to the nearest bound that a step may go.
	toBoundary = 0.99
	// A centrality corrector aims at a step that is longer by reach, and is kept if it gains leastGain of that.
	reach, leastGain = 0.25, 0.1
	// It brings products of gap and multiplier back to within a factor spread of their target.
	spread = 10.0
	// damping weighs a price's squared step, in typical prices, against the complementarity.
	damping = 2
)

// bounds are the finite lower or upper bounds of the variables that are not fixed.
type bounds struct {
	// sign is 1 for lower bounds and −1 for upper ones, so that gap is sign·(value − limit).
	sign     float64
	variable []int32
	// z is the multiplier, and target what a step should make of gap·z.
	gap, z, target []float64
}

// direction is a Newton step.
type direction struct {
	value, y []float64
	z        [2][]float64
	// primal and dual are the longest steps along it, up to 1, that keep gaps and multipliers positive.
	primal, dual float64
}

// Solver holds one run of the method.
type Solver struct {
	*system
	env    *method.Env
	bounds [2]bounds
	// value and reduced, which is c − Aᵀy for a column and y for a slack, are by variable.
	value, reduced, y []float64
	// residual is s − Ax.
	residual  []float64
	step, try direction
	mu        float64
	// dualError is the share of the first error in the dual's constraints that is left.
	dualError float64
}

// Progress is where the iterate stands.
type Progress struct {
	// Objective is c·x in the minimising sign, and Gap a guess at how far that is from the optimum.
	Objective, Gap float64
	// Miss is the greatest relative amount by which Ax is outside a row's bounds.
	Miss float64
}

func (s *Solver) each(n int, task func(lo, hi int)) { s.env.Pool.Each(par.Split(n, 4*int64(n)), task) }

// Measure must come between steps.
func (s *Solver) Measure() (at Progress) {
	n := s.a.Cols()
	s.multiply(s.at, s.residual, s.value[:n])
	for i, activity := range s.residual {
		if lower, upper := s.p.RowLowerAt(int(s.rows[i])), s.p.RowUpperAt(int(s.rows[i])); activity < lower {
			at.Miss = max(at.Miss, 1-activity/lower)
		} else if activity > upper {
			at.Miss = max(at.Miss, activity/upper-1)
		}
		s.residual[i] = s.value[n+i] - activity
		at.Gap += math.Abs(s.y[i] * s.residual[i])
	}
	s.multiply(s.a, s.reduced[:n], s.y)
	for j, cost := range s.cost {
		s.reduced[j] = cost - s.reduced[j]
		at.Objective += cost * s.value[j]
	}
	copy(s.reduced[n:], s.y)
	total := s.complementarity(&s.step, 0, 0)
	at.Gap += total * (1 + s.dualError)
	s.mu = total / float64(len(s.bounds[0].gap)+len(s.bounds[1].gap))
	return at
}

// complementarity is the sum of gap·z after the given steps along d.
func (s *Solver) complementarity(d *direction, primal, dual float64) (sum float64) {
	for side := range s.bounds {
		b, dz := &s.bounds[side], d.z[side]
		sum += s.env.Pool.Sum(par.Split(len(b.gap), 4*int64(len(b.gap))), func(lo, hi int) (sum float64) {
			for k := lo; k < hi; k++ {
				sum += (b.gap[k] + primal*b.sign*d.value[b.variable[k]]) * (b.z[k] + dual*dz[k])
			}
			return sum
		})
	}
	return sum
}

// Step makes one iteration. It returns the shorter of the primal and the dual step, or 0 if the run cannot go on.
//
// Where the part has no interior, prices run off without end, and then attract every column that is left out.
// A damped step holds them back, by an amount that vanishes with the complementarity, but is not quite feasible.
func (s *Solver) Step(damped bool) float64 {
	clear(s.stiffness)
	for side := range s.bounds {
		b := &s.bounds[side]
		s.each(len(b.gap), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				s.stiffness[b.variable[k]] += b.z[k] / b.gap[k]
			}
		})
		clear(b.target)
	}
	proximity := 0.0
	if damped {
		proximity = damping * s.mu
	}
	if !s.factorise(proximity, s.env.Hurried) {
		return 0
	}
	d := &s.step
	s.solve(d)
	count := float64(len(s.bounds[0].gap) + len(s.bounds[1].gap))
	decay := s.complementarity(d, d.primal, d.dual) / (count * s.mu)
	centre := min(1, decay*decay*decay) * s.mu
	// The predictor's second-order term is only as good as its step is long.
	trust := math.Sqrt(d.primal * d.dual)
	s.retarget(d, func(b *bounds, k int, dGap, dz float64) { b.target[k] = centre - trust*dGap*dz })
	s.solve(d)
	solves := 2
	for ; solves < 2+s.correctors && min(d.primal, d.dual) < 0.9; solves++ {
		if !s.correct(centre) {
			solves++
			break
		}
	}
	s.advance()
	if !s.env.Spend(int64(s.iterationCost(solves)), int64(8*solves)) || !(s.mu > 0 && s.mu <= math.MaxFloat64) {
		return 0
	}
	return min(d.primal, d.dual)
}

func (s *Solver) retarget(d *direction, set func(b *bounds, k int, dGap, dz float64)) {
	for side := range s.bounds {
		b, dz := &s.bounds[side], d.z[side]
		s.each(len(b.gap), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				set(b, k, b.sign*d.value[b.variable[k]], dz[k])
			}
		})
	}
}

// correct tries one centrality corrector, and says whether it was kept.
func (s *Solver) correct(centre float64) bool {
	primal, dual := min(1, s.step.primal+reach), min(1, s.step.dual+reach)
	low, high := centre/spread, centre*spread
	s.retarget(&s.step, func(b *bounds, k int, dGap, dz float64) {
		if product := (b.gap[k] + primal*dGap) * (b.z[k] + dual*dz); product < low {
			b.target[k] += low - product
		} else if product > high {
			b.target[k] -= min(product-high, high)
		}
	})
	if s.solve(&s.try); !(s.try.primal+s.try.dual >= s.step.primal+s.step.dual+leastGain*reach) {
		return false
	}
	s.step, s.try = s.try, s.step
	return true
}

// solve finds the Newton step towards the bounds' targets.
func (s *Solver) solve(d *direction) {
	copy(d.value, s.reduced)
	for side := range s.bounds {
		b := &s.bounds[side]
		s.each(len(b.gap), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				d.value[b.variable[k]] -= b.sign * b.target[k] / b.gap[k]
			}
		})
	}
	s.newton(d.value, d.y, s.residual)
	// The steps are one over the greatest relative falls.
	type falls struct{ gap, z float64 }
	worst := falls{toBoundary, toBoundary}
	for side := range s.bounds {
		b, dz := &s.bounds[side], d.z[side]
		for _, part := range par.Map(s.env.Pool, par.Split(len(b.gap), 4*int64(len(b.gap))), func(lo, hi int) (f falls) {
			for k := lo; k < hi; k++ {
				perGap := 1 / b.gap[k]
				fall := -b.sign * d.value[b.variable[k]] * perGap
				dz[k] = b.target[k]*perGap + b.z[k]*(fall-1)
				if fall > f.gap {
					f.gap = fall
				}
				if -dz[k] > f.z*b.z[k] {
					f.z = -dz[k] / b.z[k]
				}
			}
			return f
		}) {
			worst = falls{max(worst.gap, part.gap), max(worst.z, part.z)}
		}
	}
	d.primal, d.dual = toBoundary/worst.gap, toBoundary/worst.z
}

func (s *Solver) advance() {
	d := &s.step
	s.retarget(d, func(b *bounds, k int, dGap, dz float64) {
		b.gap[k] += d.primal * dGap
		b.z[k] += d.dual * dz
	})
	for k, change := range d.value {
		s.value[k] += d.primal * change
	}
	for i, change := range d.y {
		s.y[i] += d.dual * change
	}
	s.dualError *= 1 - d.dual
}

// Export writes the iterate into the whole problem's vectors, with 0 outside the solver's part.
func (s *Solver) Export(x, y []float64) {
	clear(x)
	clear(y)
	for k, j := range s.cols {
		x[j] = max(0, s.value[k])
	}
	for k, i := range s.rows {
		y[i] = s.y[k]
	}
}

// Sparsify sets to 0 the values of an exported iterate that only the barrier holds off their bounds.
func (s *Solver) Sparsify(x, y []float64) {
	n, mean := s.a.Cols(), s.typicalCost
	for k, j := range s.cols {
		if s.reduced[k] > 0 && s.value[k]*mean < s.reduced[k]*s.scale[k]*s.scale[k] {
			x[j] = 0
		}
	}
	for k, i := range s.rows {
		if scale := s.scale[n+k]; s.stiffness[n+k] > 0 && s.stiffness[n+k]*scale*scale < mean {
			y[i] = 0
		}
	}
}
