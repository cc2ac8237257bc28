package siting

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/method/halpern"
)

// variable is one number of the iterate, with what Halpern's rule pulls it towards and its step size.
type variable struct{ value, anchor, step float64 }

// pair is an x_ij of the working set. Single precision perturbs the LP by less than the finest ε.
type pair struct {
	x                  float64
	anchor, cost, step float32
	client             int32
}

// site is a facility's part of the iterate.
type site struct {
	pairs []pair
	y, mu variable
	// newest is the latest y before reflection, where the next projection begins its search.
	newest float64
}

// bid is what the pairs read of a client.
type bid struct{ v, demand float64 }

// blend makes the next iterate of a plain step, the present iterate and the anchor.
type blend struct{ next, present, anchor float64 }

var plainStep = blend{next: 1}

// reflection is a reflected step that keeps that weight against the anchor.
func reflection(weight float64) blend { return blend{2 * weight, -weight, 1 - weight} }

// move returns the step's squared length in the metric.
func (z *variable) move(next float64, b blend) float64 {
	change := next - z.value
	z.value = b.next*next + b.present*z.value + b.anchor*z.anchor
	return change * change / z.step
}

// block is a run of the working set's facilities, which one thread steps.
type block struct {
	facilities []int32
	// served adds up the block's reflected x by client.
	served  []float64
	targets []target
	// open is the sum of its reflected y, and moved the squared length of its step.
	open, moved float64
}

// target is where an x_ij would go if y_j let it, and the reciprocal of its step size.
type target struct{ x, inertia float64 }

// pdhg iterates on the working set. The constraints x_ij ≤ y_j get no prices: each facility's step
// projects on them exactly. The clients' constraints, the capacities and the count are priced by v, μ and π.
type pdhg struct {
	*Model
	pool   *par.Pool
	sites  []site
	blocks []block
	// entries counts the working set's pairs.
	entries int64

	bids []bid
	// v is stepped here and copied to bids. Each stays from cheapest to its limit, which acts as a penalty.
	v      []variable
	limit  []float64
	pieces par.Pieces
	pi     variable
	// aim is the count that the iteration aims at, which may be a little under the true one.
	aim float64

	// typicalPrice is the mean of v − cheapest for a client of size 1, and typicalOpening the mean y.
	typicalPrice, typicalOpening float64
	halpern.Loop
}

func newPDHG(in *Model, pool *par.Pool, at point) *pdhg {
	m := &pdhg{
		Model: in, pool: pool, sites: make([]site, len(at.y)), pieces: par.Even(len(at.v)),
		bids: make([]bid, len(at.v)), v: make([]variable, len(at.v)), limit: make([]float64, len(at.v)),
		pi: variable{value: at.pi, anchor: at.pi}, aim: in.count, Loop: halpern.Loop{Weight: firstWeight},
	}
	for i, v := range at.v {
		v = clamp(v, in.cheapest[i], in.penalty[i])
		m.v[i], m.bids[i], m.limit[i] = variable{value: v, anchor: v}, bid{v, in.demand[i]}, inf
	}
	for j, y := range at.y {
		m.sites[j] = site{y: variable{value: y, anchor: y}, newest: y}
		if at.mu != nil && in.capacity[j] < inf {
			m.sites[j].mu = variable{value: at.mu[j], anchor: at.mu[j]}
		}
	}
	// Prices that have nothing to spare yet must still have room to grow.
	costs := sum(in.opening) + sum(in.cheapest)
	m.typicalPrice, m.typicalOpening = costs/float64(in.pairCount()+1), 1
	m.measureScales()
	m.typicalOpening = 0
	return m
}

// step makes one iteration and returns the fixed-point error.
func (m *pdhg) step(b blend) float64 {
	m.pool.Run(len(m.blocks), func(k int) {
		block := &m.blocks[k]
		block.open, block.moved = 0, 0
		for _, j := range block.facilities {
			m.stepFacility(j, block, b)
		}
	})
	moved := m.pool.Sum(m.pieces, func(lo, hi int) (moved float64) {
		served := m.gather(lo, hi)
		for i := lo; i < hi; i++ {
			v := &m.v[i]
			moved += v.move(clamp(v.value+v.step*(1-served[i]), m.cheapest[i], m.limit[i]), b)
			m.bids[i].v, served[i] = v.value, 0
		}
		return moved
	})
	open := 0.0
	for _, block := range m.blocks {
		open, moved = open+block.open, moved+block.moved
	}
	if m.count < inf {
		moved += m.pi.move(max(m.pi.value+m.pi.step*(open-m.aim), 0), b)
	}
	return math.Sqrt(moved)
}

// gather moves the sums of clients lo to hi into the first block's array, which the caller must clear.
func (m *pdhg) gather(lo, hi int) []float64 {
	total := m.blocks[0].served
	for _, block := range m.blocks[1:] {
		for k, part := range block.served[lo:hi] {
			total[lo+k] += part
		}
		clear(block.served[lo:hi])
	}
	return total
}

func (m *pdhg) stepFacility(j int32, block *block, b blend) {
	s := &m.sites[j]
	block.targets = slices.Grow(block.targets[:0], len(s.pairs))
	targets, gradient := block.targets[:len(s.pairs)], m.opening[j]+m.pi.value
	capacity := m.capacity[j]
	if capacity < inf {
		gradient -= s.mu.value * capacity
	}
	aimPairs(targets, s.pairs, m.bids, s.mu.value)
	y := project(targets, s.y.value-s.y.step*gradient, 1/s.y.step, s.newest, m.lower[j], m.upper[j])
	load, moved := movePairs(s.pairs, targets, y, b, m.bids, block.served)
	reflected := 2*y - s.y.value
	s.newest = y
	moved += s.y.move(y, b)
	if capacity < inf {
		moved += s.mu.move(max(s.mu.value+s.mu.step*(load-capacity*reflected), 0), b)
	}
	block.open, block.moved = block.open+reflected, block.moved+moved
}

func aimPairs(targets []target, pairs []pair, bids []bid, mu float64) {
	targets = targets[:len(pairs)]
	for k := range pairs {
		p := &pairs[k]
		bid, step := bids[p.client], float64(p.step)
		targets[k] = target{p.x + step*(bid.v-float64(p.cost)-mu*bid.demand), 1 / step}
	}
}

// project returns the y from lower to upper that minimises inertia·(y − free)² + Σ inertia_i·(x_i − y)₊².
// The derivative is concave, so after its first step Newton's method rises to the root, and ends.
func project(targets []target, free, inertia, y, lower, upper float64) float64 {
	for before := math.MaxInt; ; {
		pull, total, count := inertia*free, inertia, 0
		for _, t := range targets {
			above := scalar.OneIf(t.x > y)
			weight := math.Float64frombits(math.Float64bits(t.inertia) & -uint64(above))
			pull, total, count = pull+weight*t.x, total+weight, count+above
		}
		next := clamp(pull/total, lower, upper)
		if next == y || count == before || before != math.MaxInt && !(next > y) {
			return y
		}
		if y, before = next, count; y == upper {
			return y
		}
	}
}

// movePairs steps each x to its target within 0 and y. It adds the reflected x to served, and returns
// their load and the squared length of the step.
func movePairs(pairs []pair, targets []target, y float64, b blend, bids []bid, served []float64) (load, moved float64) {
	targets = targets[:len(pairs)]
	// Numbers that are not negative are in the order of their bits, which compare without a branch.
	most := int64(math.Float64bits(y))
	for k := range pairs {
		p, t := &pairs[k], targets[k]
		next := math.Float64frombits(uint64(min(max(int64(math.Float64bits(t.x)), 0), most)))
		change := next - p.x
		p.x = b.next*next + b.present*p.x + b.anchor*float64(p.anchor)
		served[p.client] += next + change
		load += (next + change) * bids[p.client].demand
		moved += change * change * t.inertia
	}
	return load, moved
}
