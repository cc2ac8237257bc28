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

// pushPrimal brings each interior column into the basis or onto a bound.
func (s *Solver) pushPrimal(interior []int32, x, d []float64) bool {
	const stablePivot = 1e-2
	for _, v := range interior {
		s.x[v] = x[v]
	}
	s.computeValues()
	interior = slices.DeleteFunc(interior, func(v int32) bool { return s.position[v] >= 0 })
	s.beginPushes(len(interior))
	for _, q := range interior {
		s.steps++
		recomputed, ok := s.upkeep(false)
		if !ok {
			return false
		}
		if recomputed {
			s.makePrimalFeasible()
		}
		s.solveColumn(q)
		slope, largest, fixed, fixedSize := s.cost[q], 0.0, int32(-1), 0.0
		for _, k := range s.column.Index {
			size := math.Abs(s.column.Value[k])
			slope -= s.column.Value[k] * s.cost[s.basic[k]]
			largest = max(largest, size)
			if s.slots[k].lower == s.slots[k].upper && size > fixedSize {
				fixed, fixedSize = k, size
			}
		}
		s.work += int64(4 * len(s.column.Index))
		if fixedSize > stablePivot*largest {
			s.factors.PrepareUpdate(fixed)
			s.exchange(fixed, q, s.x[q], s.atUpper[s.basic[fixed]])
			continue
		}
		// Fixed rows with small entries give way, as they were not exact to begin with.
		kept := s.column.Index[:0]
		var dropped []int32
		for _, k := range s.column.Index {
			if s.slots[k].lower == s.slots[k].upper {
				slope += s.column.Value[k] * d[s.basic[k]]
				dropped = append(dropped, k)
			} else {
				kept = append(kept, k)
			}
		}
		s.column.Index = kept
		down, up := s.x[q]-s.lower[q], s.upper[q]-s.x[q]
		sign, most := -1.0, down
		if slope < -s.tol.feasible || slope <= s.tol.feasible && up < down {
			sign, most = 1, up
		}
		p, step := s.primalRatioTest(sign, most)
		if !isFinite(step) {
			sign = -sign
			p, step = s.primalRatioTest(sign, min(down, up))
		}
		if isFinite(step) {
			s.move(sign * step)
		}
		s.column.Index = append(s.column.Index, dropped...)
		if p < 0 || math.Abs(s.column.Value[p]) < smallPivot*largest {
			s.place(q, sign > 0)
			continue
		}
		s.factors.PrepareUpdate(p)
		s.exchange(p, q, s.x[q]+sign*step, sign*s.column.Value[p] < 0)
	}
	return true
}

// pushDual brings the reduced cost of each basic variable to 0, or takes the variable out of the basis.
func (s *Solver) pushDual(d []float64) bool {
	s.unshift()
	priced := slices.DeleteFunc(slices.Clone(s.basic), func(v int32) bool { return math.Abs(d[v]) <= s.tol.feasible })
	s.beginPushes(len(priced))
	for _, v := range priced {
		s.steps++
		if s.factors.Worn() && !s.factor() || !s.proceed() {
			return false
		}
		p := s.position[v]
		if p < 0 {
			continue
		}
		s.factors.SolveRow(p, s.rho)
		s.computeRow()
		// A dual step of theta takes theta·alpha from each reduced cost, and theta from this one.
		s.d, d = d, s.d
		sign := math.Copysign(1, s.d[v])
		points, reach := s.listBreakpoints(sign)
		s.d, d = d, s.d
		theta, best := d[v], breakpoint{v: -1}
		for _, b := range points {
			if reach < math.Abs(d[v]) && b.slack <= reach*b.size && b.size > max(best.size, smallPivot) {
				theta, best = sign*max(b.slack, 0)/b.size, b
			}
		}
		for e, u := range s.row.index {
			d[u] -= theta * s.row.value[e]
		}
		if d[v] -= theta; best.v >= 0 {
			s.solveColumn(best.v)
			if s.pivotsAgree(s.row.value[best.at], s.column.Value[p]) {
				d[best.v] = 0
				s.exchange(p, best.v, 0, sign < 0)
			}
		}
	}
	return true
}
