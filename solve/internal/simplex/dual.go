package simplex

import "math"

const (
	// stallSteps is how many steps of no length a method takes before it perturbs the problem.
	stallSteps = 10
	// smallPivot is the size below which a pivot is believed only from fresh factors.
	smallPivot = 1e-6
	// minWeight keeps an updated weight positive through rounding.
	minWeight = 1e-4
)

type dualState struct {
	// exactWeights says that the weights of leaving are the squared norms of the rows of B⁻¹ (steepest edge).
	// Until then they are estimates, and estimatedSteps counts the iterations made with those.
	exactWeights   bool
	estimatedSteps int
	breakpoints    []breakpoint
	flips          []int32
}

// rankLeaving lists the basic variables that are outside their bounds, and counts them.
func (s *Solver) rankLeaving() (count int) {
	for p := range s.basic {
		if s.rankPosition(int32(p)) {
			count++
		}
	}
	s.work += int64(3 * len(s.basic))
	return count
}

func (s *Solver) rankPosition(p int32) bool {
	slot := &s.slots[p]
	excess := slot.lower - slot.x
	if over := slot.x - slot.upper; over > excess {
		excess = over
	}
	return s.leaving.set(p, excess, s.tol.feasible+cancellation*math.Abs(slot.x))
}

// dual runs the dual simplex method until the basis is feasible, shifting costs as it needs.
func (s *Solver) dual(perturbation float64) Status {
	s.makeDualFeasible()
	s.begin(false, func() int { return len(s.leaving.list) / 3 })
	var limit searchLimit
	stalls, doubt := 0, false
	for {
		s.steps++
		recomputed, ok := s.upkeep(doubt)
		if !ok {
			return s.halted
		}
		if recomputed {
			s.makeDualFeasible()
		}
		p := s.chooseLeaving(limit.next(s.totalWork()))
		if p < 0 {
			return Optimal
		}
		slot := s.slots[p]
		sign, bound := 1.0, slot.upper
		if slot.x < slot.lower {
			sign, bound = -1, slot.lower
		}
		s.computeRow()
		q, alpha := s.dualRatioTest(sign, math.Abs(slot.x-bound))
		if doubt = math.Abs(alpha) < smallPivot && s.stale > 0; doubt {
			continue
		}
		if q < 0 {
			if s.provesInfeasible(p, sign, math.Abs(slot.x-bound)) {
				return Infeasible
			}
			continue
		}
		if s.solveColumn(q); !s.pivotsAgree(alpha, s.column.Value[p]) {
			if doubt = s.factors.Updates() > 0; !doubt {
				s.leaving.items[p].square = 0
			}
			continue
		}
		if math.Abs(s.d[q]) <= s.tol.feasible {
			stalls++
		}
		leaving := s.basic[p]
		s.dualStep(p, q, alpha, sign, bound)
		if stalls == stallSteps {
			stalls++
			for v := range s.x {
				s.perturbCost(int32(v), perturbation)
			}
		} else if stalls > stallSteps {
			s.perturbCost(leaving, perturbation)
		}
		s.considerExactWeights()
	}
}

// inverseRow returns a multiple of the row of B⁻¹ at p, as precise as the values are.
func (s *Solver) inverseRow(p int32, times float64) []float64 {
	return s.solvePrices(func(k int) float64 {
		if k == int(p) {
			return times
		}
		return 0
	})
}

// makeDualFeasible mends each reduced cost of the wrong sign: by going to the other bound where
// there is one and the fault is large, and otherwise by shifting the cost.
func (s *Solver) makeDualFeasible() {
	const shiftUpTo = 1e3 // times the perturbation
	flipped := false
	for k, direction := range s.direction {
		v := int32(k)
		wrong := s.dualInfeasibility(v)
		switch {
		case wrong <= s.tol.feasible:
		case wrong > shiftUpTo*s.tol.perturb && isFinite(s.shiftedUpper[v]-s.shiftedLower[v]):
			s.place(v, direction > 0)
			flipped = true
		case direction == either:
			s.shiftCost(v, 0)
		default:
			s.shiftCost(v, float64(direction)*noise(v)*min(wrong, s.tol.perturb))
		}
	}
	if s.work += int64(2 * len(s.x)); flipped {
		s.computeValues()
	}
	s.rankLeaving()
}

func (s *Solver) dualInfeasibility(v int32) float64 {
	if s.direction[v] == either {
		return math.Abs(s.d[v])
	}
	return -float64(s.direction[v]) * s.d[v]
}

// shiftCost changes the cost of a variable outside the basis so that its reduced cost is d.
func (s *Solver) shiftCost(v int32, d float64) {
	s.shiftedCost[v] += d - s.d[v]
	s.d[v] = d
}

func (s *Solver) perturbCost(v int32, size float64) {
	if direction := s.direction[v]; !s.perturbed[v] && direction != 0 && direction != either {
		s.perturbed[v] = true
		s.shiftCost(v, s.d[v]+float64(direction)*size*noise(v)*(1+math.Abs(s.cost[v])))
	}
}

// chooseLeaving returns the position with the steepest edge, or −1, and computes rho for it.
func (s *Solver) chooseLeaving(limit int) int32 {
	// A choice stands unless its weight proves to have been this many times too small.
	const misjudged = 4
	for {
		p, work := s.leaving.best(limit)
		if s.work += work; p < 0 {
			return p
		}
		believed := s.leaving.items[p].weight
		if s.weigh(p); !(s.leaving.items[p].weight > misjudged*believed) {
			return p
		}
	}
}

// weigh computes rho for a position, and from it the true weight.
func (s *Solver) weigh(p int32) {
	s.factors.SolveRow(p, s.rho)
	if s.precision > 1 {
		copy(s.rho.Value, s.inverseRow(p, 1))
		s.rho.Relist()
	}
	weight := 0.0
	for _, i := range s.rho.Index {
		weight += s.rho.Value[i] * s.rho.Value[i]
	}
	s.leaving.items[p].weight = weight
	s.work += int64(len(s.rho.Index))
}

func (s *Solver) forgetDualWeights() {
	s.exactWeights, s.estimatedSteps = false, 0
	s.leaving.resetWeights()
}

// considerExactWeights computes them once the method has worked for about as long as that takes.
func (s *Solver) considerExactWeights() {
	const iterationsPerRow = 0.1
	if s.exactWeights {
		return
	}
	if s.estimatedSteps++; float64(s.estimatedSteps) < iterationsPerRow*float64(len(s.basic)) {
		return
	}
	for p := range s.basic {
		if s.weigh(int32(p)); !s.proceed() {
			return
		}
	}
	s.exactWeights = true
}

// dualStep pivots q in at p, whose variable goes to the bound that it is beyond on the side of sign.
func (s *Solver) dualStep(p, q int32, alpha, sign, bound float64) {
	if s.dualInfeasibility(q) > 0 {
		s.shiftCost(q, 0)
	}
	theta := s.d[q] / alpha
	for e, v := range s.row.index {
		s.d[v] -= theta * s.row.value[e]
	}
	s.d[s.basic[p]] = -theta
	s.work += int64(len(s.row.index))

	if len(s.flips) > 0 {
		s.spare.Clear()
		for _, v := range s.flips {
			from := s.x[v]
			s.place(v, !s.atUpper[v])
			s.addColumn(s.spare, v, s.x[v]-from)
		}
		s.factors.Solve(s.spare)
		s.moveAndRank(s.spare.Index, s.spare.Value, 1)
	}
	step := (s.slots[p].x - bound) / s.column.Value[p]
	s.moveAndRank(s.column.Index, s.column.Value, step)
	s.updateDualWeights(p)
	s.exchange(p, q, s.x[q]+step, sign > 0)
	s.rankPosition(p)
}

func (s *Solver) moveAndRank(index []int32, value []float64, step float64) {
	for _, p := range index {
		s.slots[p].x -= step * value[p]
		s.rankPosition(p)
	}
	s.work += int64(5 * len(index))
}

// updateDualWeights follows Forrest and Goldfarb for exact weights, and the devex rule for estimates.
func (s *Solver) updateDualWeights(p int32) {
	items, column := s.leaving.items, s.column.Value
	pivot := column[p]
	weight := items[p].weight / (pivot * pivot)
	if s.exactWeights {
		s.factors.Solve(s.rho)
		tau, twice := s.rho.Value, 2/pivot
		for _, k := range s.column.Index {
			w := items[k].weight + column[k]*(column[k]*weight-twice*tau[k])
			if !(w > minWeight) {
				w = minWeight
			}
			items[k].weight = w
		}
	} else {
		for _, k := range s.column.Index {
			if w := column[k] * column[k] * weight; w > items[k].weight {
				items[k].weight = w
			}
		}
	}
	items[p].weight = weight
	s.work += int64(2 * len(s.column.Index))
}
