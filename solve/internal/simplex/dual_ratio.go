package simplex

import "math"

// breakpoint is a variable whose reduced cost reaches 0 after a dual step of slack/size.
type breakpoint struct {
	v           int32
	at          int32 // its place in the row
	size, slack float64
}

// dualRatioTest chooses the variable to enter, or −1, and returns its entry in the row. It passes
// breakpoints, and lists them in flips, while their other bounds leave some of the infeasibility.
// Breakpoints go in groups that lie within the tolerance of each other, of which the largest entry
// is the pivot (Harris's rule).
func (s *Solver) dualRatioTest(sign, infeasibility float64) (q int32, alpha float64) {
	// A group is passed over for an earlier one if its pivot is below this share of the largest so far.
	const stableShare = 0.1
	s.flips = s.flips[:0]
	points, reach := s.listBreakpoints(sign)
	points = s.keepReachable(points, reach, infeasibility)
	enough := s.tol.feasible + dataRounding*infeasibility
	chosen, chosenFlips, largest := breakpoint{v: -1}, 0, 0.0
	for len(points) > 0 {
		var best breakpoint
		rest, next, flips := points[:0], math.Inf(1), len(s.flips)
		for _, b := range points {
			if b.slack > reach*b.size {
				if rest = append(rest, b); b.slack+s.tol.feasible < next*b.size {
					next = (b.slack + s.tol.feasible) / b.size
				}
				continue
			}
			s.flips = append(s.flips, b.v)
			if infeasibility -= b.size * (s.shiftedUpper[b.v] - s.shiftedLower[b.v]); b.size > best.size {
				best = b
			}
		}
		s.work += int64(3 * len(points))
		if largest = max(largest, best.size); best.size >= stableShare*min(largest, 1) {
			chosen, chosenFlips = best, flips
		}
		if infeasibility <= enough {
			s.flips = s.flips[:chosenFlips]
			return chosen.v, s.row.value[chosen.at]
		}
		points, reach = rest, next*(1+cancellation)
	}
	return -1, 0
}

// listBreakpoints also returns the longest step that leaves every reduced cost within the tolerance.
// It leaves out those that lie beyond one with no other bound.
func (s *Solver) listBreakpoints(sign float64) (points []breakpoint, reach float64) {
	points, reach = s.breakpoints[:0], math.Inf(1)
	wall, pivot, tolerance := math.Inf(1), s.tol.pivot, s.tol.feasible
	for e, v := range s.row.index {
		direction, alpha := float64(s.direction[v]), sign*s.row.value[e]
		if direction == either {
			direction = math.Copysign(1, alpha)
		}
		size, slack := direction*alpha, direction*s.d[v]
		if slack > wall*math.Abs(size) || size <= pivot {
			continue
		}
		slack = max(slack, -tolerance)
		points = append(points, breakpoint{v, int32(e), size, slack})
		if step := (slack + tolerance) / size * (1 + cancellation); step < wall {
			if reach = min(reach, step); !isFinite(s.shiftedUpper[v] - s.shiftedLower[v]) {
				wall = step
			}
		}
	}
	s.breakpoints = points
	s.work += int64(3*len(s.row.index) + 6*len(points))
	return points, reach
}

// keepReachable cuts a long list down, by steps that grow fourfold until they pass the whole infeasibility.
func (s *Solver) keepReachable(points []breakpoint, reach, infeasibility float64) []breakpoint {
	const short = 8
	if len(points) <= short {
		return points
	}
	kept := 0
	for infeasibility > 0 && kept < len(points) {
		reach = 4*reach + s.tol.feasible
		nearest := math.Inf(1)
		s.work += int64(2 * (len(points) - kept))
		for k := kept; k < len(points); k++ {
			if b := points[k]; !(b.slack > reach*b.size) {
				infeasibility -= b.size * (s.shiftedUpper[b.v] - s.shiftedLower[b.v])
				points[k], points[kept] = points[kept], b
				kept++
			} else if b.slack < nearest*b.size {
				nearest = b.slack / b.size
			}
		}
		reach = nearest
	}
	return points[:kept]
}
