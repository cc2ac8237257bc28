package simplex

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/lu"
)

const (
	// recomputeAfter is the work, in passes over the matrix, after which updated values are computed afresh.
	recomputeAfter = 100
	// cancellation is the share of its terms below which a precise sum is taken for their rounding.
	cancellation = 1e-15
)

// upkeep factors again when that pays or is asked for, and now and then recomputes the values.
// It says whether it did the second, and whether the method may go on.
func (s *Solver) upkeep(force bool) (recomputed, ok bool) {
	force = force || s.precision > 1 && s.stale > 0
	if !force && !s.factors.Worn() {
		return false, s.proceed()
	}
	if !s.factor() {
		return false, false
	}
	if recomputed = force || s.totalWork()-s.computedAt > recomputeAfter*int64(len(s.a.Index)); recomputed {
		s.computeValues()
		s.computeReducedCosts()
	}
	return recomputed, s.proceed()
}

// computeValues solves for the basic variables. Each step after the first solves for the residual,
// which is summed in twice the precision (iterative refinement).
func (s *Solver) computeValues() {
	for p, v := range s.basic {
		s.slots[p], s.x[v] = boundedValue{0, s.shiftedLower[v], s.shiftedUpper[v]}, 0
	}
	s.spare.Clear()
	for v, x := range s.x {
		if x != 0 {
			s.addColumn(s.spare, int32(v), -x)
		}
	}
	for step := 0; ; step++ {
		size := s.solveNormalised(s.factors.Solve)
		for _, p := range s.spare.Index {
			s.slots[p].x += size * s.spare.Value[p]
		}
		if size == 0 || step == s.refinements() {
			break
		}
		for p, v := range s.basic {
			s.x[v] = s.slots[p].x
		}
		for i := range s.ofRow {
			s.spare.Value[i] = -preciseDot(&s.byRow, i, s.x, 0)
		}
		s.spare.Relist()
		s.work += int64(3 * len(s.a.Index))
	}
	s.computedAt, s.stale = s.totalWork(), 0
	s.work += int64(len(s.x) + 5*len(s.basic))
}

func (s *Solver) refinements() int { return min(2*s.precision, 4) }

// solveNormalised solves with spare divided by its size, so that a small vector is not dropped, and returns that.
func (s *Solver) solveNormalised(solve func(*lu.Vector)) float64 {
	size := equilibrate(s.spare.Value, 0)
	solve(s.spare)
	s.work += int64(2 * len(s.basic))
	return size
}

// solvePrices returns the y whose product with the column at each position is want of that position.
func (s *Solver) solvePrices(want func(p int) float64) []float64 {
	y := make([]float64, s.Rows())
	for step := 0; step <= s.refinements(); step++ {
		for p, v := range s.basic {
			if s.spare.Value[p] = want(p); step > 0 {
				s.spare.Value[p] = -preciseDot(&s.a, int(v), y, -want(p))
				s.work += int64(3 * (s.a.Length(int(v))))
			}
		}
		s.spare.Relist()
		size := s.solveNormalised(s.factors.SolveTransposed)
		for _, i := range s.spare.Index {
			y[i] += size * s.spare.Value[i]
		}
	}
	return y
}

func (s *Solver) computeReducedCosts() {
	y := s.solvePrices(func(p int) float64 { return s.shiftedCost[s.basic[p]] })
	for v, p := range s.position {
		switch {
		case p >= 0:
			s.d[v] = 0
		case s.precision == 0:
			s.d[v] = s.shiftedCost[v] - s.a.Dot(v, y)
		default:
			s.d[v] = -s.significantDot(v, y, -s.shiftedCost[v])
		}
	}
	s.work += int64(len(s.a.Index) + 4*len(s.x))
}

// significantDot returns start plus the product of a variable's column with y, or 0 if the rounding of y explains it.
func (s *Solver) significantDot(v int, y []float64, start float64) float64 {
	index, value := s.a.Line(v)
	mass := math.Abs(start)
	for e, i := range index {
		mass += math.Abs(value[e] * y[i])
	}
	s.work += int64(3 * len(index))
	if sum := preciseDot(&s.a, v, y, start); math.Abs(sum) > cancellation*mass {
		return sum
	}
	return 0
}

// preciseDot returns start plus the product of a line with x, as if summed in twice the precision
// (Ogita, Rump and Oishi's Dot2).
func preciseDot(a *lu.Matrix, k int, x []float64, start float64) float64 {
	index, value := a.Line(k)
	sum, lost := start, 0.0
	for e, i := range index {
		product := float64(value[e] * x[i])
		next := sum + product
		part := next - sum
		lost += (sum - (next - part)) + (product - part) + math.FMA(value[e], x[i], -product)
		sum = next
	}
	return sum + lost
}
