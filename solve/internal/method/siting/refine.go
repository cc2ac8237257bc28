package siting

import (
	"cmp"
	"math"

	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// checkEvery is the number of iterations between decisions.
	checkEvery = 5
	// An iteration, and a restart with its estimate, cost so many times the working set. A review costs so many passes.
	iterationWork, restartWork, reviewPasses = 3, 7, 2

	// A repair is first expected to cost firstRepairFactor times the violation.
	firstRepairFactor = 0.5
	// Whatever it is expected to give, one is made when the work since the last is mostApart times its own,
	// and half of all before.
	mostApart = 20
	// A repair that the count hinders makes the iteration aim under it, by as much as costs marginShare of ε,
	// and no more than mostMargin.
	marginShare, mostMargin = 0.3, 0.02
)

// iteration alternates epochs of PDHG with bounds, reviews of the working set and repairs.
type iteration struct {
	*solver
	m *pdhg
	l *lagrangian
	// reviewedAt and repairedAt are the work spent until the last of each, and repairWork that of the last repair.
	reviewedAt, repairedAt, repairWork int64
	// repairFactor is what the last repair cost for each unit of violation.
	repairFactor float64
	// denied says that the count has hindered a repair.
	denied bool
}

// Refine iterates from a warm start, of which any part may be nil, and tells its prospects after each epoch.
func (in *Model) Refine(env *method.Env) method.State {
	s, start := &solver{Model: in, Env: env}, env.From().Vectors
	it := s.begin(start)
	env.Lend = it.m.lend
	if s.Overdue() {
		return method.Interrupted
	}
	if it.m.guessShares(); start.Assignment != nil && s.Best.Earlier < inf {
		it.m.takeShares(start.Assignment)
	} else if start.Primal != nil {
		// The earlier openings may still do, and their shares are a better start than a guess.
		if it.repair(0, 0); s.plan != nil {
			it.m.takeShares(s.plan.Shares)
		}
	}
	for going := s.spend() || s.Hurried(); going; {
		going = it.afterEpoch(s.spend() && it.runEpoch())
	}
	return s.Ended(method.Imprecise)
}

func (s *solver) begin(start lp.Vectors) *iteration {
	it := &iteration{solver: s, m: newPDHG(s.Model, s.Pool, s.startFrom(start)), l: s.newLagrangian(), repairWork: 4 * s.pairCount(), repairFactor: firstRepairFactor}
	if it.price(); !it.Overdue() {
		it.review()
	}
	return it
}

// resume lays a lent iterate out again.
func (s *solver) resume(at lp.Vectors) *pdhg {
	m := s.begin(at).m
	m.takeShares(at.Assignment)
	return m
}

// lend lists the shares by facility.
func (m *pdhg) lend() method.Iterate {
	v := lp.Vectors{
		Primal: tabulate(len(m.sites), func(j int) float64 { return m.sites[j].y.value }), Assignment: []lp.Share{},
		Dual: tabulate(len(m.v), func(i int) float64 { return m.v[i].value }), OpenPrice: m.pi.value,
		CapacityDual: tabulate(len(m.sites), func(j int) float64 { return m.sites[j].mu.value }),
	}
	m.eachSite(func(j int32, s *site) {
		for _, p := range m.pairsOf(s) {
			if p.x > 0 {
				v.Assignment = append(v.Assignment, lp.Share{Client: p.client, Facility: j, Value: p.x})
			}
		}
	})
	return method.Iterate{Vectors: v}
}

func (it *iteration) price() {
	for i, v := range it.m.v {
		it.l.v[i] = v.value
	}
	it.offerPrices(it.l, false)
}

func (it *iteration) review() {
	it.m.review(it.l)
	it.work, it.rounds = it.work+it.pairCount(), it.rounds+1
	it.reviewedAt = it.spent + it.work
}

// runEpoch ends with a plain step, and says whether there is time for more.
func (it *iteration) runEpoch() (going bool) {
	m := it.m
	it.aimAtCount()
	m.restart()
	size := m.entries + int64(len(m.v))
	it.work += restartWork * size
	for going = true; going && (m.Length == 0 || !m.Over()); going = it.spend() {
		count := int64(m.Iterate(checkEvery, func(weight float64) float64 { return m.step(reflection(weight)) }, it.Hurried))
		it.work, it.rounds = it.work+count*iterationWork*size, it.rounds+2*count
	}
	m.step(plainStep)
	return going
}

// aimAtCount leaves repairs some of the count, once one has needed it.
func (it *iteration) aimAtCount() {
	if !it.denied {
		return
	}
	margin := mostMargin * (it.count - sum(it.lower))
	if worth := marginShare * it.Epsilon * it.Best.Bound; it.Best.Bound > 0 && worth < margin*it.m.pi.value {
		margin = worth / it.m.pi.value
	}
	it.m.aim = it.count - margin
}

// afterEpoch makes what it can of the iterate, and says whether to go on.
func (it *iteration) afterEpoch(going bool) bool {
	if it.Overdue() || !going && !it.Hurried() {
		return false
	}
	value, violation := it.m.estimate()
	if math.IsNaN(value + violation) {
		// The numbers are too far apart for single precision.
		it.Lend = nil
		return false
	}
	expected := value + it.repairFactor*violation
	reviewDue := it.spent-it.reviewedAt >= reviewPasses*it.pairCount()
	if reviewDue || !going || expected <= it.enough(value-violation/3) {
		if it.price(); !it.spend() && !it.Hurried() {
			return false
		}
	}
	overdue := it.spent-it.repairedAt >= max(mostApart*it.repairWork, it.repairedAt/2)
	if !going || overdue || expected <= it.enough(it.Best.Bound) {
		it.repair(value, violation)
	}
	outlook := method.Outlook{Residual: max(value-it.Best.Bound, violation) / value, Iterations: it.m.Total, Entries: float64(it.m.entries)}
	if !it.spend() || !it.Tell(outlook) {
		return false
	}
	if reviewDue {
		it.review()
	}
	return true
}

// enough is the cost of a solution that would end the solve, given a bound.
func (it *iteration) enough(bound float64) float64 {
	return cmp.Or(it.Best.Target, (1+it.Epsilon)*bound)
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
		it.repairFactor = max((cost-value)/violation, 0)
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
		for _, p := range m.pairsOf(s) {
			served[p.client] += p.x
			load, cost = load+p.x*m.demand[p.client], cost+p.x*p.cost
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
