package simplex

import "math"

// dataRounding is the share of the terms of a proof by which it must hold. Less than that may come
// from the rounding of the problem's own numbers, as where 0.1 + 0.2 must be at most 0.3.
const dataRounding = 1e-13

// provesInfeasible takes the position whose variable nothing can bring back from beyond a bound, on the
// side of sign. It sets the ray, or else moves that bound to the variable.
func (s *Solver) provesInfeasible(p int32, sign, infeasibility float64) bool {
	s.ray = s.inverseRow(p, sign)
	mass := 0.0
	for i, y := range s.ray {
		if y != 0 {
			index, value := s.byRow.Line(i)
			for e, v := range index {
				mass += math.Abs(y * value[e] * s.current(v))
			}
			s.work += int64(3 * len(index))
		}
	}
	if infeasibility > dataRounding*mass {
		return true
	}
	v, x := s.basic[p], s.slots[p].x+sign*cancellation*mass
	s.lower[v], s.upper[v] = min(s.lower[v], x), max(s.upper[v], x)
	s.shiftBounds(p, s.lower[v], s.upper[v])
	s.rankPosition(p)
	return false
}

// provesUnbounded takes the variable whose edge, in column, has no end. If the edge is level but for
// rounding, it changes the cost to make it so.
func (s *Solver) provesUnbounded(q int32) bool {
	mass := math.Abs(s.cost[q])
	for _, p := range s.column.Index {
		mass += math.Abs(s.column.Value[p] * s.cost[s.basic[p]])
	}
	if math.Abs(s.d[q]) > dataRounding*mass {
		return true
	}
	s.cost[q] -= s.d[q]
	s.shiftCost(q, 0)
	s.rankVariable(q)
	return false
}
