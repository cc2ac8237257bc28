package siting

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

const (
	// Until the next review a price may grow by priceGrowth of its scale. The working set has the pairs
	// that would be worth using if it grew by pairReach.
	priceGrowth, pairReach = 1.15, 0.15
	// A spare facility's income is at least leastPaid of its cost. For each facility in use there are
	// sparePerUsed spares, or up to mostGrowth if that many would make a profit.
	leastPaid, sparePerUsed, mostGrowth = 0.97, 0.1, 2
	// maxPrice keeps prices, and sums of them, finite.
	maxPrice = 1e150
)

// review chooses the working set anew, given the Lagrangian at the iterate's v: the facilities that are
// in use or nearly paid for, and their pairs that are in use or nearly worth using.
func (m *pdhg) review(l *lagrangian) {
	for i := range m.v {
		v, spare := m.v[i].value, m.spare(i)
		m.limit[i] = min(v+priceGrowth*spare, m.penalty[i], maxPrice)
		m.bids[i] = float32(v - m.cheapest[i] + pairReach*spare)
	}
	chosen := m.chooseFacilities(l)
	scratch := make(chan []kernel.Pairs, m.pool.Threads())
	for range cap(scratch) {
		scratch <- nil
	}
	m.pool.Run(len(m.store), func(piece int) {
		lo, hi, all := m.facilities[piece], m.facilities[piece+1], <-scratch
		var buffer []placed
		for j := lo; j < hi; j++ {
			s := &m.sites[j]
			if !chosen[j] {
				s.count = 0
				continue
			}
			if s.count == 0 && (s.y.value == 0 || s.mu.value == 0) {
				s.mu = variable{value: l.mu[j], anchor: l.mu[j]}
			}
			buffer = m.pairsWithinReach(j, buffer)
			all, s.count = pack(all, buffer), len(buffer)
		}
		if len(all) > cap(m.store[piece]) || 2*len(all) < cap(m.store[piece]) {
			m.store[piece] = nil
		}
		m.store[piece] = append(m.store[piece][:0], all...)
		scratch <- all[:0]
		for j, all := lo, m.store[piece]; j < hi; j++ {
			length := (m.sites[j].count + kernel.Lanes - 1) / kernel.Lanes
			m.sites[j].pairs, all = all[:length], all[length:]
		}
	})
	for i := range m.v {
		m.bids[i] = m.bid(i)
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

// placed is one lane of a kernel.Pairs.
type placed struct {
	x, anchor, cost float32
	client          int32
}

// pairsWithinReach lists facility j's pairs for the next working set, with the values that they have in this one.
func (m *pdhg) pairsWithinReach(j int, buffer []placed) []placed {
	clients, costs := m.clientsOf(j)
	buffer = slices.Grow(buffer[:0], len(clients))[:len(clients)]
	s, old, count := &m.sites[j], 0, 0
	for k, i := range clients {
		cost := m.costScale*costs[k] - m.cheapest[i]
		next := placed{cost: float32(cost), client: i}
		if old < s.count {
			if p, l := s.at(old); p.Client[l] == i {
				next.x, next.anchor, old = p.X[l], p.Anchor[l], old+1
			}
		}
		buffer[count] = next
		count += scalar.OneIf(float32(cost+s.mu.value*m.demand[i]) <= m.bids[i]) | scalar.OneIf(next.x > 0)
	}
	return buffer[:count]
}

// pack appends the pairs, and fills the last lanes with ones that cost too much to move.
func pack(all []kernel.Pairs, pairs []placed) []kernel.Pairs {
	for lanes := range slices.Chunk(pairs, kernel.Lanes) {
		all = append(all, padding)
		p := &all[len(all)-1]
		for l, next := range lanes {
			p.X[l], p.Anchor[l], p.Cost[l], p.Client[l] = next.x, next.anchor, next.cost, next.client
		}
	}
	return all
}

var padding = kernel.Pairs{
	Cost: [kernel.Lanes]float32(slices.Repeat([]float32{math.MaxFloat32}, kernel.Lanes)), Step: [kernel.Lanes]float32(slices.Repeat([]float32{1}, kernel.Lanes)),
}

// divide cuts the chosen facilities into blocks of about equal work.
func (m *pdhg) divide(chosen []bool) {
	var facilities []int32
	ends := []int64{0}
	for j, in := range chosen {
		if in {
			facilities, ends = append(facilities, int32(j)), append(ends, ends[len(ends)-1]+int64(m.sites[j].count))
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
