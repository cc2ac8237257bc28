package project

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/internal/linalg/cholesky"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/method"
)

const (
	// A factor serves for stepsPerFactor iterations, in which the values that are at their bounds change little.
	stepsPerFactor = 6
	// Newton's method takes about usualFactors, and is given up after mostFactors.
	usualFactors, mostFactors = 8, 25
	// damping is the share of its diagonal that is added to the Hessian at first. It falls with the gradient.
	damping, leastDamping = 1e-3, 1e-12
	// bytesPerNonzero is what a factorisation takes beside L.
	bytesPerNonzero = 56
)

// newton preconditions by a factor of the dual's Hessian, A·W·Aᵀ + V over the values that are between their bounds.
type newton struct {
	factor *cholesky.Factor
	// step is the gradient times the factor's inverse, and norm its product with the gradient.
	step []float64
	norm float64
}

// climbByNewton goes on with factors of the Hessian, if they are expected to cost no more than budget.
// They do not slow down, as the diagonal does, where a miss must travel through many rows.
func (r *projector) climbByNewton(budget float64) method.State {
	defer func() { r.newton, r.previous = nil, math.Inf(1) }()
	state := method.Going
	for n := 0; n < mostFactors && state == method.Going && r.shared == nil && r.refactor(budget/usualFactors); n++ {
		state = r.climb(stepsPerFactor)
	}
	return state
}

func (r *projector) refactor(most float64) bool {
	s, c, env := &r.slacks, &r.cols, r.env
	var cols []int32
	var weights []float64
	nonzeros, pairs := 0.0, 0.0
	for k, j := range c.lines.Source {
		if j != sliced.None && c.free[k] == c.value[k] {
			length := float64(r.p.A.Start[j+1] - r.p.A.Start[j])
			cols, weights = append(cols, j), append(weights, c.weight[k])
			nonzeros, pairs = nonzeros+length, pairs+length*(length+1)/2
		}
	}
	work, memory := cholesky.PerCopied*nonzeros+cholesky.PerPair*pairs, float64(env.SpareMemory)-bytesPerNonzero*(nonzeros+float64(len(s.free)))
	if work+2*cholesky.PerScanned*pairs > most || memory <= 0 {
		return false
	}
	b := linalg.Submatrix(r.p.A, cols, s.lines.Source, int(nonzeros))
	limit := cholesky.Cost{Products: most / cholesky.PerProduct, Entries: min(most/cholesky.PerEntry, memory/16)}
	factor := cholesky.Analyse(b, linalg.Transpose(b), limit, env.Pool, func(scanned int) bool {
		work += cholesky.PerScanned * float64(scanned)
		return work <= most && !env.Hurried()
	})
	if factor != nil {
		work += factor.Passes()
	}
	if !env.Spend(int64(work), 1) || factor == nil {
		return false
	}
	share, diagonal := damping*min(1, math.Sqrt(r.now.norm/r.first))+leastDamping, make([]float64, len(s.free))
	for k := range diagonal {
		if diagonal[k] = share * r.diagonal[k]; s.free[k] == s.value[k] {
			diagonal[k] += s.weight[k]
		}
	}
	if !factor.Factor(weights, diagonal, env.Hurried) {
		return false
	}
	clear(diagonal)
	r.newton = &newton{factor: factor, step: diagonal, norm: math.Inf(1)}
	return true
}

// precondition leaves the scaled gradient in scaled, and returns Polak and Ribière's β.
func (r *projector) precondition() (beta float64) {
	n := r.newton
	if n == nil {
		return max(0, (r.now.norm-r.now.overlap)/r.previous)
	}
	overlap := dot(r.gradient, n.step)
	copy(n.step, r.gradient)
	n.factor.Solve(n.step)
	copy(r.scaled, n.step)
	previous := n.norm
	n.norm = dot(r.gradient, n.step)
	return max(0, (n.norm-overlap)/previous)
}

func dot(a, b []float64) (sum float64) {
	for k, value := range a {
		sum += value * b[k]
	}
	return sum
}
