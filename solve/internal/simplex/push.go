package simplex

import (
	"math"
	"slices"
)

// pushPrimal brings each interior column into the basis or onto a bound.
func (s *Solver) pushPrimal(interior []int32, x, d []float64) bool {
	interior = slices.DeleteFunc(interior, func(v int32) bool { return s.position[v] >= 0 })
	for _, v := range interior {
		s.x[v] = x[v]
	}
	s.computeValues()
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
		s.push(q, d)
	}
	return true
}

// push swaps q for a fixed variable if one has a sound pivot, and otherwise moves it downhill until something stops it.
func (s *Solver) push(q int32, d []float64) {
	// soundPivot is a share of the column's largest entry.
	const soundPivot = 1e-2
	s.solveColumn(q)
	all := s.column.Index
	slope, largest, fixed, fixedSize, moving := s.cost[q], 0.0, int32(-1), 0.0, 0
	for e, p := range all {
		entry := s.column.Value[p]
		size := math.Abs(entry)
		slope, largest = slope-entry*s.cost[s.basic[p]], max(largest, size)
		if s.slots[p].lower < s.slots[p].upper {
			all[e], all[moving] = all[moving], p
			moving++
		} else if slope += entry * d[s.basic[p]]; size > fixedSize {
			fixed, fixedSize = p, size
		}
	}
	if s.work += int64(4 * len(all)); fixedSize > soundPivot*largest {
		s.factors.PrepareUpdate(fixed)
		s.exchange(fixed, q, s.x[q], s.atUpper[s.basic[fixed]])
		return
	}
	// Fixed rows with small entries give way, as they were not exact to begin with.
	s.column.Index = all[:moving]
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
	if s.column.Index = all; p < 0 || math.Abs(s.column.Value[p]) < smallPivot*largest {
		s.place(q, sign > 0)
		return
	}
	s.factors.PrepareUpdate(p)
	s.exchange(p, q, s.x[q]+sign*step, sign*s.column.Value[p] < 0)
}

// pushDual brings the reduced cost of each basic variable to 0, or takes the variable out of the basis.
func (s *Solver) pushDual(d []float64) bool {
	s.unshift()
	s.d = d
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
		sign := math.Copysign(1, d[v])
		points, reach := s.listBreakpoints(sign)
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
