package siting

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/method/halpern"
)

const (
	// A variable's scale is its value plus a floor, which is this many times a typical value.
	priceFloor, openingFloor = 0.25, 3
	// leastStep, leastPrice and leastOpening keep the steps within single precision.
	leastStep, leastPrice, leastOpening = 1e-30, 1e-30, 1e-9
	// firstWeight is the first primal weight.
	firstWeight = 0.4
)

// spare is the scale of client i's price.
func (m *pdhg) spare(i int) float64 {
	return m.v[i].value - m.cheapest[i] + priceFloor*m.typicalPrice*m.size[i]
}

// measureScales sets the typical price and opening. Neither falls at once to 0, where nothing could move.
func (m *pdhg) measureScales() {
	const greatestFall = 16
	spare, open, facilities := 0.0, 0.0, 0
	for i, v := range m.v {
		spare += v.value - m.cheapest[i]
	}
	for _, block := range m.blocks {
		for _, j := range block.facilities {
			open += min(m.sites[j].y.value, 1)
		}
		facilities += len(block.facilities)
	}
	m.typicalPrice = max(spare/float64(len(m.v)), m.typicalPrice/greatestFall, leastPrice)
	m.typicalOpening = max(open/float64(facilities+1), m.typicalOpening/greatestFall, leastOpening)
}

// travel holds the squared lengths of an epoch's moves.
type travel struct{ primal, dual float64 }

// anchorAt begins an epoch, and returns the squared length of the last in the new metric.
func (z *variable) anchorAt(step float64) float64 {
	change := z.value - z.anchor
	z.anchor, z.step = z.value, step
	return change * change / step
}

// restart begins an epoch at the iterate, which a plain step must have left, with step sizes that suit it.
//
// For any positive scales s of the primal and r of the dual, the steps τ = s/(|A|ᵀr) and σ = r/(|A|s) are safe,
// by Schur's test. With scales near the values, each moves at a pace in proportion to its size.
// A price that has just travelled far gets that distance added to its scale.
func (m *pdhg) restart() {
	m.measureScales()
	// While the steps are set, the pairs read each price's scale in its place.
	demand, spare := 0.0, 0.0
	for i := range m.bids {
		m.bids[i] = float32(m.spare(i) + math.Abs(m.v[i].value-m.v[i].anchor))
		demand, spare = demand+m.demand[i], spare+float64(m.bids[i])
	}
	var scale dualScales
	if demand > 0 {
		scale.leastMu = priceFloor * spare / demand
	}
	if m.count < inf {
		scale.pi = m.pi.value + math.Abs(m.pi.value-m.pi.anchor) + priceFloor*spare/m.count
	}
	travels := make([]travel, len(m.blocks))
	m.pool.Run(len(m.blocks), func(k int) {
		block := &m.blocks[k]
		block.open = 0
		for _, j := range block.facilities {
			m.restartFacility(j, block, scale, &travels[k])
		}
	})
	var total travel
	for _, part := range par.Map(m.pool, m.pieces, func(lo, hi int) (moved float64) {
		scales := m.gather(lo, hi)
		for i := lo; i < hi; i++ {
			moved += m.v[i].anchorAt(halpern.StepMargin * m.Weight * float64(m.bids[i]) / max(scales[i], 1))
			m.bids[i], scales[i] = m.bid(i), 0
		}
		return moved
	}) {
		total.dual += part
	}
	open := 0.0
	for k, t := range travels {
		total, open = travel{total.primal + t.primal, total.dual + t.dual}, open+m.blocks[k].open
	}
	if m.count < inf {
		total.dual += m.pi.anchorAt(halpern.StepMargin * m.Weight * scale.pi / max(open, 1))
	}
	// The step sizes, in whose metric the travel is measured, already hold the weight.
	if m.Total > 0 {
		m.Restart(total.primal/m.Weight, total.dual*m.Weight, false)
	}
}

type dualScales struct{ leastMu, pi float64 }

func (m *pdhg) restartFacility(j int32, block *block, dual dualScales, t *travel) {
	s, stride := &m.sites[j], halpern.StepMargin/m.Weight
	yScale, muScale, priced := s.y.value+openingFloor*m.typicalOpening, 0.0, 0.0
	if m.capacity[j] < inf {
		muScale = s.mu.value + dual.leastMu + math.Abs(s.mu.value-s.mu.anchor)
		priced = muScale * m.capacity[j]
	}
	leastX, load, moved := min(yScale, 1), 0.0, 0.0
	for k := range s.count {
		p, l := s.at(k)
		i, scale, change := p.Client[l], float64(p.X[l])+leastX, float64(p.X[l]-p.Anchor[l])
		step := stride * scale / (float64(m.bids[i]) + muScale*m.demand[i])
		if !(step > leastStep && step < 1/leastStep) {
			step = clamp(step, leastStep, 1/leastStep)
		}
		p.Anchor[l], p.Step[l] = p.X[l], float32(step)
		block.served[i] += scale
		load, moved = load+scale*m.demand[i], moved+change*change/step
	}
	// Where no price acts on y any step is safe, and the pairs at x_ij = y_j hold it back.
	const leastInertia = 1e-3
	t.primal += moved + s.y.anchorAt(stride*yScale/(priced+dual.pi+leastInertia*m.typicalPrice))
	if m.capacity[j] < inf {
		t.dual += s.mu.anchorAt(halpern.StepMargin * m.Weight * muScale / max(load+m.capacity[j]*yScale, math.SmallestNonzeroFloat32))
	}
	block.open += yScale
}
