package simplex

import "math"

type primalState struct {
	// reference marks the variables in whose space edges are measured (the devex framework).
	reference []bool
	blockers  []int32
}

// rankEntering lists the variables whose reduced cost has the wrong sign, and counts them.
func (s *Solver) rankEntering() (count int) {
	for v := range s.x {
		if s.rankVariable(int32(v)) {
			count++
		}
	}
	s.work += int64(3 * len(s.x))
	return count
}

func (s *Solver) rankVariable(v int32) bool {
	return s.entering.set(v, s.dualInfeasibility(v), s.tol.feasible)
}

// primal runs the primal simplex method until the basis is dual feasible, shifting bounds as it needs.
func (s *Solver) primal(perturbation float64) Status {
	s.resetReference()
	s.begin(false, func() int { return min(len(s.entering.list), len(s.basic)) / 3 })
	var limit searchLimit
	stalls, doubt := 0, false
	for {
		s.steps++
		recomputed, ok := s.upkeep(doubt)
		if !ok {
			return s.halted
		}
		if recomputed {
			s.makePrimalFeasible()
			s.rankEntering()
		}
		q, work := s.entering.best(limit.next(s.totalWork()))
		if s.work += work; q < 0 {
			return Optimal
		}
		s.solveColumn(q)
		sign := -math.Copysign(1, s.d[q])
		p, step := s.primalRatioTest(sign, s.shiftedUpper[q]-s.shiftedLower[q])
		if doubt = s.stale > 0 && (!isFinite(step) || p >= 0 && math.Abs(s.column.Value[p]) < smallPivot); doubt {
			continue
		}
		if !isFinite(step) {
			if s.provesUnbounded(q) {
				return Unbounded
			}
			continue
		}
		if p < 0 {
			s.move(sign * step)
			s.place(q, sign > 0)
			s.rankVariable(q)
			s.countIteration()
			continue
		}
		if s.factors.SolveRow(p, s.rho); !s.pivotsAgree(s.a.Dot(int(q), s.rho.Value), s.column.Value[p]) {
			if doubt = s.factors.Updates() > 0; !doubt {
				s.entering.items[q].square = 0
			}
			continue
		}
		s.primalStep(p, q, sign, step)
		if step <= s.tol.feasible {
			stalls++
		}
		if stalls == stallSteps {
			stalls++
			for k := range s.basic {
				s.perturbBounds(int32(k), perturbation)
			}
		} else if stalls > stallSteps {
			s.perturbBounds(p, perturbation)
		}
	}
}

// makePrimalFeasible widens the bounds that basic variables are beyond.
func (s *Solver) makePrimalFeasible() {
	for p, slot := range s.slots {
		if slot.x < slot.lower-s.tol.feasible || slot.x > slot.upper+s.tol.feasible {
			s.shiftBounds(int32(p), min(slot.lower, slot.x), max(slot.upper, slot.x))
		}
	}
}

func (s *Solver) shiftBounds(p int32, lower, upper float64) {
	v := s.basic[p]
	s.shiftedLower[v], s.shiftedUpper[v], s.slots[p].lower, s.slots[p].upper = lower, upper, lower, upper
}

// perturbBounds leaves a fixed variable alone: it blocks once, and never returns to the basis.
func (s *Solver) perturbBounds(p int32, size float64) {
	if v, slot := s.basic[p], s.slots[p]; !s.perturbed[v] && slot.lower < slot.upper {
		s.perturbed[v] = true
		size *= noise(v)
		s.shiftBounds(p, slot.lower-size*(1+math.Abs(slot.lower)), slot.upper+size*(1+math.Abs(slot.upper)))
	}
}

// primalRatioTest returns the position that stops the column's variable as it moves the way of sign, and
// the length of the step. That is −1 and most if nothing stops it sooner. Of the positions that
// block within the tolerance, it takes the largest pivot (Harris's rule).
func (s *Solver) primalRatioTest(sign, most float64) (p int32, step float64) {
	column, blockers, reach := s.column.Value, s.blockers[:0], most
	for _, k := range s.column.Index {
		size := math.Abs(column[k])
		if room := s.room(k, sign); room <= reach*size && size > s.tol.pivot && isFinite(room) {
			blockers, reach = append(blockers, k), min(reach, (room+s.tol.feasible)/size*(1+cancellation))
		}
	}
	s.blockers, s.work = blockers, s.work+int64(4*len(s.column.Index))
	p, step = -1, most
	if reach == most {
		return p, step
	}
	largest := 0.0
	for _, k := range blockers {
		if size, room := math.Abs(column[k]), s.room(k, sign); size > largest && room <= reach*size {
			p, step, largest = k, max(room, 0)/size, size
		}
	}
	return p, step
}

// room is how far the variable at p is from the bound that it nears.
func (s *Solver) room(p int32, sign float64) float64 {
	slot := &s.slots[p]
	room := slot.upper - slot.x
	if sign*s.column.Value[p] > 0 {
		room = slot.x - slot.lower
	}
	if room < -s.tol.feasible {
		return -s.tol.feasible
	}
	return room
}

// move changes the basic variables as the column's variable changes by step.
func (s *Solver) move(step float64) {
	if step == 0 {
		return
	}
	for _, p := range s.column.Index {
		s.slots[p].x -= step * s.column.Value[p]
	}
	s.work += int64(len(s.column.Index))
}

func (s *Solver) primalStep(p, q int32, sign, step float64) {
	leaving, pivot := s.basic[p], s.column.Value[p]
	s.move(sign * step)
	toUpper := sign*pivot < 0
	if slot := s.slots[p]; step == 0 && slot.lower < slot.upper {
		s.shiftBounds(p, min(slot.lower, slot.x), max(slot.upper, slot.x))
	}
	s.computeRow()
	s.updatePrimalWeights(p, q)
	theta := s.d[q] / pivot
	for e, v := range s.row.index {
		s.d[v] -= theta * s.row.value[e]
		s.rankVariable(v)
	}
	s.work += int64(5 * len(s.row.index))
	s.d[leaving] = -theta
	s.exchange(p, q, s.x[q]+sign*step, toUpper)
	s.rankVariable(leaving)
	s.rankVariable(q)
	s.exactWeights, s.estimatedSteps = false, 0
}

func (s *Solver) resetReference() {
	s.reference = extended(s.reference, len(s.x), false)
	for v, p := range s.position {
		s.reference[v] = p < 0
	}
	s.entering.resetWeights()
	s.work += int64(2 * len(s.x))
}

// updatePrimalWeights keeps the squared length of each edge within the reference framework
// (Forrest and Goldfarb's projected steepest edge).
func (s *Solver) updatePrimalWeights(p, q int32) {
	items, pivot, length := s.entering.items, s.column.Value[p], 0.0
	if s.reference[q] {
		length = 1
	}
	s.spare.Clear()
	for _, k := range s.column.Index {
		if x := s.column.Value[k]; s.reference[s.basic[k]] {
			length += x * x
			s.spare.Add(k, x)
		}
	}
	s.work += int64(3 * len(s.column.Index))
	s.factors.SolveTransposed(s.spare)
	entries := 0
	for e, v := range s.row.index {
		ratio := s.row.value[e] / pivot
		w := items[v].weight + ratio*(ratio*length-2*s.a.Dot(int(v), s.spare.Value))
		if !(w > minWeight) {
			w = minWeight
		}
		items[v].weight = w
		entries += s.a.Length(int(v)) + 6
	}
	s.work += int64(entries)
	items[s.basic[p]].weight = max(length/(pivot*pivot), minWeight)
}
