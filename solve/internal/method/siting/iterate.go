package siting

import (
	"math"

	"github.com/batchlp/batchlp/solve/certify"
)

const (
	// checkEvery is the number of iterations between decisions.
	checkEvery = 5
	// An iteration, and a restart with its estimate, cost so many times the working set. A review costs so many passes.
	iterationWork, restartWork, reviewPasses = 3, 7, 2

	// A repair is first expected to cost firstRepairFactor times the violation, and never less than leastRepairFactor.
	firstRepairFactor, leastRepairFactor = 0.5, 0.1
	// Whatever it is expected to give, one is made when the work since the last is mostApart times its own,
	// and half of all before.
	mostApart = 20
	// A repair that the count hinders makes the iteration aim under it, by as much as costs marginShare of ε,
	// and no more than mostMargin.
	marginShare, mostMargin = 0.3, 0.02
	// With no solution after doubtAfter iterations, the count is in doubt.
	doubtAfter = 150

	// The simplex method first gets its turn after stallAfter iterations, or for the optimum at a gap of handOver.
	// Each turn may take turnShare times the work before it, and the solve gives up after mostTurns.
	stallAfter, handOver, turnShare, mostTurns = 1500, 2e-5, 10, 10
	// On up to freshPairs every other turn starts afresh, as the iterate may be what misleads it.
	freshPairs = 1 << 15
	// After stretchAfter turns in vain, the capacities get the room that the check forgives.
	stretchAfter = 2
	// polishWork is a few milliseconds of the simplex method.
	polishWork = 5e6
)

// iteration alternates epochs of PDHG with bounds, reviews of the working set, repairs and the simplex method.
// All is scheduled by counted work, so that runs repeat exactly.
type iteration struct {
	*solver
	m      *pdhg
	l      *lagrangian
	epochs epochs
	// reviewedAt and repairedAt are the work spent until the last of each, and repairWork that of the last repair.
	reviewedAt, repairedAt, repairWork int64
	// repairFactor is what the last repair cost for each unit of violation.
	repairFactor float64
	// denied says that the count has hindered a repair. fewest is a sum of openings that is known to do, or 0.
	denied bool
	fewest float64
	// The simplex method has had so many turns, and its next is due at that iteration.
	turns, turnDue int
}

// iterate runs until the gap is proven, time is up, or nothing more can be done.
func (s *solver) iterate() {
	it := &iteration{solver: s, m: newPDHG(s.instance, s.Pool, s.startFrom(s.Start)), l: s.newLagrangian(),
		repairWork: 4 * s.pairCount(), repairFactor: firstRepairFactor, turnDue: stallAfter}
	it.begin()
	for going := !s.done(); going; {
		going = it.afterEpoch(s.spend() && it.runEpoch())
	}
	if s.Polish && it.turns == 0 && !s.infeasible && !s.Hurried() && certify.Gap(s.objective, s.bound) > exactGap {
		s.finish(it.m, polishWork)
	}
}

func (it *iteration) begin() {
	m := it.m
	it.price()
	if it.Overdue() {
		return
	}
	it.review()
	m.guessShares()
	if it.objective < inf {
		m.takeShares(it.best.Assignment)
	} else if it.Start.Primal != nil {
		// The earlier openings may still do, and their shares are a better start than a guess.
		if it.repair(0, 0); it.objective < inf {
			m.takeShares(it.best.Assignment)
		}
	}
}

func (it *iteration) price() {
	for i, v := range it.m.v {
		it.l.v[i] = v.value
	}
	it.offerPrices(it.l)
}

func (it *iteration) review() {
	it.m.review(it.l)
	it.work, it.rounds = it.work+it.pairCount(), it.rounds+1
	it.reviewedAt = it.spent + it.work
}

// runEpoch ends with a plain step, and says whether there is time for more.
func (it *iteration) runEpoch() (going bool) {
	m, e := it.m, &it.epochs
	it.aimAtCount()
	if travel := m.restart(); e.total > 0 {
		m.rebalance(travel, e.total)
	}
	size := m.entries + int64(len(m.v))
	it.work, e.length = it.work+restartWork*size, 0
	for going = true; going && (e.length == 0 || e.length%checkEvery != 0 || !e.over()); {
		e.record(m.step(halpern(e.length)))
		if it.work, it.rounds = it.work+iterationWork*size, it.rounds+2; e.length%checkEvery == 0 || size > 1<<20 {
			going = it.spend()
		}
	}
	m.step(plainStep)
	return going
}

// aimAtCount leaves repairs some of the count, once one has needed it.
func (it *iteration) aimAtCount() {
	if !it.denied {
		return
	}
	margin := min(mostMargin*(it.count-sum(it.lower)), (it.count-it.fewest)/2)
	if worth := marginShare * it.Epsilon * it.bound; it.bound > 0 && worth < margin*it.m.pi.value {
		margin = worth / it.m.pi.value
	}
	it.m.aim = it.count - margin
}

// afterEpoch makes what it can of the iterate, and says whether to go on.
func (it *iteration) afterEpoch(going bool) bool {
	if it.Overdue() {
		return false
	}
	value, violation := it.m.estimate()
	if math.IsNaN(value + violation) {
		// The numbers are too far apart for single precision.
		it.finish(nil, math.MaxInt64)
		return false
	}
	expected := value + it.repairFactor*violation
	reviewDue := it.spent-it.reviewedAt >= reviewPasses*it.pairCount()
	turnDue := it.epochs.total >= it.turnDue
	if reviewDue || turnDue || !going || expected <= it.goal(value-violation/3) {
		it.price()
	}
	overdue := it.spent-it.repairedAt >= max(mostApart*it.repairWork, it.repairedAt/2)
	if !it.done() && (!going || overdue || turnDue || expected <= it.goal(it.bound)) {
		it.repair(value, violation)
	}
	if it.objective == inf && it.count < inf && it.epochs.total >= doubtAfter && it.fewest == 0 && it.spend() {
		it.fewest = it.seekFewestOpen()
	}
	nearOptimum := it.Epsilon == 0 && it.parent == nil && it.turns == 0 && max(value-it.bound, violation) <= handOver*value
	if (turnDue || nearOptimum) && it.spend() {
		it.simplexTurn()
	}
	if !it.spend() || it.turns == mostTurns {
		return false
	}
	if reviewDue {
		it.review()
	}
	return true
}

func (it *iteration) simplexTurn() {
	from := it.m
	if it.turns%2 == 1 && it.pairCount() <= freshPairs {
		from = nil
	}
	if it.turns == stretchAfter {
		it.stretchCapacities()
	}
	it.finish(from, turnShare*max(it.spent, polishWork))
	it.turns, it.turnDue = it.turns+1, 2*it.epochs.total+checkEvery
}

// repair also learns how well the estimate, of that value and violation, foretells its result.
func (it *iteration) repair(value, violation float64) {
	before := it.spent + it.work
	var cost float64
	var denied bool
	it.Repair(func() { cost, denied = it.repairIterate(it.m, before-it.repairedAt+mostApart*it.pairCount()) })
	it.repairedAt = it.spent + it.work + 1
	it.repairWork, it.denied = it.repairedAt-before, it.denied || denied
	switch {
	case violation == 0:
	case cost < inf:
		it.repairFactor = max((cost-value)/violation, leastRepairFactor)
	default:
		it.repairFactor *= 2
	}
}

// estimate returns the Lagrangian's value at the iterate, which is near the optimum, and what the
// iterate's violations are worth at its prices. A repair costs some multiple of that.
func (m *pdhg) estimate() (value, violation float64) {
	served, open := m.blocks[0].served, 0.0
	m.eachSite(func(j int32, s *site) {
		load, cost := 0.0, m.opening[j]*s.y.value
		for _, p := range s.pairs {
			served[p.client] += p.x
			load, cost = load+p.x*m.demand[p.client], cost+p.x*float64(p.cost)
		}
		value, open = value+cost, open+s.y.value
		if m.capacity[j] < inf {
			over := s.mu.value * (load - m.capacity[j]*s.y.value)
			value, violation = value+over, violation+max(over, -over)
		}
	})
	for i, v := range m.v {
		short := 1 - served[i]
		if served[i] = 0; short < 0 || v.value < m.penalty[i] {
			violation += max(short, -short) * m.spare(i)
		}
		value += short * v.value
	}
	if m.count < inf {
		over := m.pi.value * (open - m.aim)
		value, violation = value+over, violation+max(over, -over)
	}
	return value, violation
}
