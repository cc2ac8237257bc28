package siting

import (
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// repair makes a solution of an iterate.
type repair struct {
	*assignment
	mu []float64
	pi float64
	// unopened is what the count leaves, and denied says that a client would have gained from more.
	unopened float64
	denied   bool
	stop     func() bool
	pool     *par.Pool
}

// option is an open facility of some client. Its price includes that of the capacity used.
type option struct {
	price, cost float64
	facility    int32
}

func (s *solver) newRepair(y []float64, pi float64) *repair {
	return &repair{assignment: newAssignment(s.Model, y), mu: make([]float64, len(y)), pi: pi, unopened: s.count - sum(y), stop: s.Overdue, pool: s.Pool}
}

// repairIterate returns the cost of the solution that it makes of the iterate, or +Inf, and whether
// the count stood in its way. Augmenting paths may take about allowance in work.
func (s *solver) repairIterate(m *pdhg, allowance int64) (cost float64, denied bool) {
	y := tabulate(len(m.sites), func(j int) float64 { return m.sites[j].y.value })
	if s.count < inf {
		s.fitCount(y, m.aim, m.pi.value > 0)
	}
	r := s.newRepair(y, m.pi.value)
	if s.capacitated {
		r.takeShares(m)
	}
	// A client that would have to pay far more than its price waits until the others have made room.
	r.reassign(func(i int) float64 { return m.v[i].value + pairReach*m.spare(i) })
	opened := r.serveShort()
	if m.aim < s.count {
		s.fitCount(y, s.count, true)
	}
	return s.completeRepair(r, opened || m.aim < s.count, allowance), r.denied
}

// repairOpenings makes a solution of openings alone.
func (s *solver) repairOpenings(offered []float64) {
	y := tabulate(len(offered), func(j int) float64 {
		if s.opening[j] == 0 && s.count == inf {
			return s.upper[j]
		}
		return clamp(offered[j], s.lower[j], s.upper[j])
	})
	s.fitCount(y, s.count, false)
	r := s.newRepair(y, 0)
	r.reassign(noLimit)
	s.completeRepair(r, r.serveShort(), mostApart*s.pairCount())
}

// completeRepair serves the clients that are still short by augmenting paths, first within the openings
// and then beyond. If there may be new room, all clients choose again. It returns the cost, or +Inf.
func (s *solver) completeRepair(r *repair, newRoom bool, allowance int64) float64 {
	if s.capacitated && !r.complete() {
		newRoom = true
		stop := func() bool { return r.work > allowance || s.Overdue() }
		if r.augment(r.y, stop); !r.complete() {
			if f, stuck := r.augment(s.upper, stop); stuck {
				s.takeProof(f.minimumCut())
			}
			r.trim()
		}
	}
	if newRoom {
		clear(r.mu)
		r.reassign(noLimit)
	}
	if s.infeasible() || s.Overdue() {
		return inf
	}
	return s.offerSolution(r.assignment)
}

func noLimit(int) float64 { return inf }

// fitCount scales the openings above their lower bounds to add up to count: always down, and up if grow
// is set. It spares those at their upper bounds if it can.
func (in *Model) fitCount(y []float64, count float64, grow bool) {
	const passes = 4
	for pass := range passes + 1 {
		total, movable := sum(y), 0.0
		moves := func(j int) bool { return y[j] < in.upper[j] || pass == passes }
		for j := range y {
			if moves(j) {
				movable += y[j] - in.lower[j]
			}
		}
		if total <= count && (!grow || pass == passes) || total == count {
			return
		}
		if factor := 1 + (count-total)/movable; movable > 0 && (factor > 0.5 || pass == passes) {
			for j := range y {
				if moves(j) {
					y[j] = clamp(in.lower[j]+factor*(y[j]-in.lower[j]), in.lower[j], in.upper[j])
				}
			}
		}
	}
}

// takeShares starts from the iterate's x, scaled down where a client or a capacity has too much.
func (r *repair) takeShares(m *pdhg) {
	served := make([]float64, len(r.short))
	scaled := func(j int32, s *site) float64 { return r.y[j] / max(s.y.value, leastOpening) }
	m.eachSite(func(j int32, s *site) {
		factor := scaled(j, s)
		for _, p := range m.pairsOf(s) {
			served[p.client] += factor * p.x
		}
	})
	m.eachSite(func(j int32, s *site) {
		factor, load := scaled(j, s), 0.0
		r.mu[j] = s.mu.value
		for _, p := range m.pairsOf(s) {
			load += factor * p.x / max(served[p.client], 1) * r.demand[p.client]
		}
		if load > r.capacity[j]*r.y[j] {
			factor *= r.capacity[j] * r.y[j] / load
		}
		for _, p := range m.pairsOf(s) {
			// The next reassignment puts the true cost in place of this one.
			if x := factor * p.x / max(served[p.client], 1); x > 0 {
				r.add(p.client, j, none, p.cost, x)
			}
		}
	})
	r.work += 3 * m.entries
}

// serveShort gives each short client what is cheapest of spare room, a further opening and its penalty.
// It says whether it has opened anything.
func (r *repair) serveShort() (opened bool) {
	present := make([]float64, len(r.y))
	for i := int32(0); int(i) < len(r.short) && !par.Poll(int(i), r.stop); i++ {
		if r.short[i] <= negligible {
			continue
		}
		for k := range r.sharesOf(i) {
			present[r.shares[k].facility] = r.shares[k].x
		}
		// Each step fills the client, a facility's room or its opening.
		for steps := 2 * (r.p.Pairs.Start[i+1] - r.p.Pairs.Start[i]); steps > 0 && r.short[i] > negligible; steps-- {
			o, y := r.cheapestService(i, present)
			j := o.facility
			if j == none {
				break
			}
			x := min(r.short[i], r.room(i, j, present[j], y))
			_, at := r.shareAt(i, j)
			r.add(i, j, at, o.cost, x)
			if present[j] += x; y > r.y[j] {
				need := present[j]
				if r.load[j] > 0 {
					need = max(need, r.load[j]/r.capacity[j])
				}
				y = clamp(need, r.y[j], y)
				r.y[j], r.unopened, opened = y, r.unopened-(y-r.y[j]), true
			}
		}
		for k := range r.sharesOf(i) {
			present[r.shares[k].facility] = 0
		}
	}
	return opened
}

// cheapestService returns the best facility for a little more of client i, or none, and how far it may open for that.
func (r *repair) cheapestService(i int32, present []float64) (best option, y float64) {
	facilities, costs := r.p.Pairs.Column(int(i))
	r.work += int64(len(facilities))
	best = option{price: r.penalty[i], facility: none}
	weight, demand, denied := r.weight(int(i)), r.demand[i], inf
	for k, j := range facilities {
		cost := weight * scalar.Entry(costs, k)
		if cost >= best.price {
			continue
		}
		if r.y[j] > 0 && r.room(i, j, present[j], r.y[j]) > negligible/4 {
			best, y = option{cost, cost, j}, r.y[j]
			continue
		}
		// The opening that each unit of the client takes.
		units := float64(scalar.OneIf(r.y[j]-present[j] < r.short[i]))
		if demand > 0 {
			units = max(units, demand/r.capacity[j])
		}
		price := cost + units*(r.opening[j]+r.pi)
		if !(price < best.price) || r.room(i, j, present[j], r.upper[j]) <= negligible/4 {
			continue
		}
		if most := min(r.upper[j], r.y[j]+r.unopened); r.room(i, j, present[j], most) > negligible/4 {
			best, y = option{price, cost, j}, most
		} else {
			denied = min(denied, price)
		}
	}
	r.denied = r.denied || denied < best.price
	return best, y
}
