package simplex

import (
	"cmp"
	"math"
	"slices"
)

// point is a guess at an optimum, in the caller's units.
type point struct{ x, y []float64 }

// StartNear makes the next solve start from a basis found by crossover from x and the prices y,
// which should be nearly optimal but need not be feasible. It keeps both until then.
func (s *Solver) StartNear(x, y []float64) {
	s.SetBasis(Basis{})
	s.guess = &point{x, y}
}

// crossOver is Megiddo's method. The guess, made complementary, is optimal for a problem with slightly
// different bounds and costs. Primal pushes move it to a vertex of that problem and dual pushes do the same
// for the prices, which gives a basis that is optimal there. If it returns false, halted says why.
func (s *Solver) crossOver() bool {
	x, d := s.scaleGuess()
	s.guess = nil
	interior := s.partition(x, d)
	return s.crash(interior) && s.pushPrimal(interior, x, d) && s.pushDual(d)
}

// scaleGuess returns the value and the reduced cost of each variable.
func (s *Solver) scaleGuess() (x, d []float64) {
	x, d = make([]float64, len(s.x)), make([]float64, len(s.x))
	y := make([]float64, s.Rows())
	for i, price := range s.guess.y {
		y[i] = price * s.unit[s.ofRow[i]] / s.costUnit
	}
	for v := range d {
		d[v] = s.cost[v] - s.a.Dot(v, y)
	}
	for j, value := range s.guess.x {
		v := s.ofColumn[j]
		x[v] = min(max(value/s.unit[v], s.lower[v]), s.upper[v])
	}
	s.sumActivities(x)
	return x, d
}

func (s *Solver) sumActivities(x []float64) {
	for i, v := range s.ofRow {
		x[v] = 0
		x[v] = s.byRow.Dot(i, x)
	}
	s.work += int64(2 * len(s.a.Index))
}

// partition decides for each variable whether it is on a bound or has a reduced cost of 0, by which
// is the nearer. It returns the columns of the second kind, the furthest from a bound first.
// A row of the first kind is fixed at its activity.
func (s *Solver) partition(x, d []float64) (interior []int32) {
	var values, prices float64
	for _, v := range s.ofColumn {
		values += x[v] * x[v]
	}
	for _, v := range s.ofRow {
		prices += d[v] * d[v]
	}
	weight := math.Sqrt(prices / max(values, math.SmallestNonzeroFloat64))
	room := func(v int32) float64 { return min(x[v]-s.lower[v], s.upper[v]-x[v]) }
	onBound := func(v int32) bool {
		s.atUpper[v] = s.upper[v]-x[v] < x[v]-s.lower[v]
		if s.lower[v] == s.upper[v] {
			return true
		}
		if s.atUpper[v] != (d[v] < 0) {
			d[v] = 0
		}
		if room(v) <= s.tol.feasible || room(v)*weight < math.Abs(d[v]) {
			return true
		}
		d[v] = 0
		return false
	}
	for _, v := range s.ofColumn {
		if onBound(v) {
			s.place(v, s.atUpper[v])
			x[v] = s.x[v]
		} else {
			interior = append(interior, v)
		}
	}
	for _, v := range s.ofRow {
		if !onBound(v) {
			s.perturbed[v] = true
		}
	}
	s.sumActivities(x)
	for _, v := range s.ofRow {
		if s.perturbed[v] {
			s.shiftedLower[v], s.shiftedUpper[v] = min(s.lower[v], x[v]), max(s.upper[v], x[v])
		} else {
			s.shiftedLower[v], s.shiftedUpper[v] = x[v], x[v]
		}
	}
	slices.SortFunc(interior, func(u, v int32) int { return cmp.Or(cmp.Compare(room(v), room(u)), cmp.Compare(u, v)) })
	s.work += int64(20*len(x) + 200*len(interior))
	return interior
}

// crash starts the basis from the rows that have room and as many interior columns as are independent.
// One factoring finds those, where pivoting them in would take a solve for each.
func (s *Solver) crash(interior []int32) bool {
	const (
		// surplus is how many columns are tried for each tight row.
		surplus = 1.2
		// leastPivot leaves nearly dependent columns to the pushes.
		leastPivot = 1e-3
	)
	s.basic = s.basic[:0]
	for _, v := range s.ofRow {
		if s.position[v] = -1; s.shiftedLower[v] < s.shiftedUpper[v] {
			s.basic = append(s.basic, v)
		} else {
			s.place(v, s.atUpper[v])
		}
	}
	tight := s.Rows() - len(s.basic)
	s.basic = append(s.basic, interior[:min(len(interior), int(surplus*float64(tight)))]...)
	for p, v := range s.basic {
		s.position[v], s.direction[v] = int32(p), 0
	}
	singular := s.factors.Singular
	s.factors.Singular = leastPivot
	ok := s.factor()
	s.factors.Singular = singular
	return ok
}
