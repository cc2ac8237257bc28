package siting

import (
	"cmp"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

const (
	// Until the next review a price may grow by priceGrowth of its scale. The working set has the pairs
	// that would be worth using if it grew by pairReach.
	priceGrowth, pairReach = 1.15, 0.15
	// A spare facility's income is at least leastPaid of its cost. For each facility in use there are
	// sparePerUsed spares, or up to mostGrowth if that many would make a profit.
	leastPaid, sparePerUsed, mostGrowth = 0.93, 0.25, 2
	// maxPrice keeps prices, and sums of them, finite.
	maxPrice = 1e150
)

// review chooses the working set anew, given the Lagrangian at the iterate's v: the facilities that are
// in use or nearly paid for, and their pairs that are in use or nearly worth using.
func (m *pdhg) review(l *lagrangian) {
	for i := range m.v {
		v, spare := m.v[i].value, m.spare(i)
		m.limit[i] = min(v+priceGrowth*spare, m.penalty[i], maxPrice)
		m.bids[i].v = v + pairReach*spare
	}
	chosen := m.chooseFacilities(l)
	m.pool.Each(m.facilities, func(lo, hi int) {
		var buffer []pair
		for j := lo; j < hi; j++ {
			s := &m.sites[j]
			if !chosen[j] {
				s.pairs = nil
				continue
			}
			if s.pairs == nil && (s.y.value == 0 || s.mu.value == 0) {
				s.mu = variable{value: l.mu[j], anchor: l.mu[j]}
			}
			buffer = m.pairsWithinReach(j, buffer)
			if len(buffer) > cap(s.pairs) || 2*len(buffer) < cap(s.pairs) {
				s.pairs = nil
			}
			s.pairs = append(s.pairs[:0], buffer...)
		}
	})
	for i, v := range m.v {
		m.bids[i].v = v.value
	}
	m.divide(chosen)
}

// chooseFacilities takes those in use, and as spares those whose income comes nearest to their cost.
func (m *pdhg) chooseFacilities(l *lagrangian) []bool {
	type spare struct {
		paid     float64
		facility int
	}
	chosen, used, profitable := make([]bool, len(m.sites)), 0, 0
	var spares []spare
	for j := range m.sites {
		cost := m.opening[j] + m.pi.value
		switch income := l.income[j]; {
		case m.sites[j].y.value > 0:
			chosen[j] = true
			used++
		case m.upper[j] > 0 && income > leastPaid*cost:
			spares = append(spares, spare{income / cost, j})
			profitable += scalar.OneIf(income > cost)
		}
	}
	if quota := 1 + max(int(sparePerUsed*float64(used)), min(profitable, mostGrowth*used)); len(spares) > quota {
		slices.SortFunc(spares, func(a, b spare) int { return cmp.Or(cmp.Compare(b.paid, a.paid), a.facility-b.facility) })
		spares = spares[:quota]
	}
	for _, s := range spares {
		chosen[s.facility] = true
	}
	return chosen
}

// pairsWithinReach lists facility j's pairs for the next working set, with the values that they have in this one.
func (m *pdhg) pairsWithinReach(j int, buffer []pair) []pair {
	clients, costs := m.clientsOf(j)
	buffer = slices.Grow(buffer[:0], len(clients))[:len(clients)]
	old, mu, count := m.sites[j].pairs, m.sites[j].mu.value, 0
	for k, i := range clients {
		cost, bid := m.costScale*costs[k], m.bids[i]
		p := pair{cost: float32(cost), client: i}
		keep := scalar.OneIf(cost+mu*bid.demand <= bid.v)
		if len(old) > 0 && old[0].client == i {
			p, old = old[0], old[1:]
			keep |= scalar.OneIf(p.x > 0)
		}
		buffer[count] = p
		count += keep
	}
	return buffer[:count]
}

// divide cuts the chosen facilities into blocks of about equal work.
func (m *pdhg) divide(chosen []bool) {
	var facilities []int32
	ends := []int64{0}
	for j, in := range chosen {
		if in {
			facilities, ends = append(facilities, int32(j)), append(ends, ends[len(ends)-1]+int64(len(m.sites[j].pairs)))
		}
	}
	m.entries = ends[len(facilities)]
	// A block costs a pass over the clients, so it must have more pairs than that.
	cuts, count := par.ByNonzeros(ends), 1
	for count < min(cuts.Count(), maxBlocks) && m.entries >= 2*int64(count*len(m.v)) {
		count *= 2
	}
	for len(m.blocks) < count {
		m.blocks = append(m.blocks, block{served: make([]float64, len(m.v))})
	}
	m.blocks = m.blocks[:count]
	for k, per := 0, cuts.Count()/count; k < count; k++ {
		m.blocks[k].facilities = facilities[cuts[k*per]:cuts[(k+1)*per]]
	}
}

// eachSite visits the facilities of the working set in order.
func (m *pdhg) eachSite(visit func(j int32, s *site)) {
	for _, block := range m.blocks {
		for _, j := range block.facilities {
			visit(j, &m.sites[j])
		}
	}
}
