package siting

import (
	"iter"
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/method/halpern"
)

// variable is one number of the iterate, with what Halpern's rule pulls it towards and its step size.
type variable struct{ value, anchor, step float64 }

// site is a facility's part of the iterate.
type site struct {
	// pairs has count x_ij, with costs above their clients' cheapest, and then padding that never moves.
	// Single precision perturbs the LP by less than the finest ε.
	pairs []kernel.Pairs
	count int
	y, mu variable
	// newest is the latest y before reflection, where the next projection begins its search.
	newest float64
}

// at returns where the k-th pair lies.
func (s *site) at(k int) (*kernel.Pairs, uint) {
	return &s.pairs[uint(k)/kernel.Lanes], uint(k) % kernel.Lanes
}

// pair is an x_ij of the working set, with its whole cost.
type pair struct {
	x, cost float64
	client  int32
}

func (m *pdhg) pairsOf(s *site) iter.Seq2[int, pair] {
	return func(yield func(int, pair) bool) {
		for k := range s.count {
			p, l := s.at(k)
			if i := p.Client[l]; !yield(k, pair{float64(p.X[l]), m.cheapest[i] + float64(p.Cost[l]), i}) {
				return
			}
		}
	}
}

// start sets the k-th pair's x and its anchor.
func (s *site) start(k int, x float64) {
	p, l := s.at(k)
	p.X[l], p.Anchor[l] = float32(x), float32(x)
}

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
	served []float64
	aims   []kernel.Aims
	// open is the sum of its reflected y, and moved the squared length of its step.
	open, moved float64
}

// pdhg iterates on the working set. The constraints x_ij ≤ y_j get no prices: each facility's step
// projects on them exactly. The clients' constraints, the capacities and the count are priced by v, μ and π.
type pdhg struct {
	*Model
	pool    *par.Pool
	kernels kernel.PairSet
	sites   []site
	blocks  []block
	// store holds the pairs of each piece of the facilities together, in the order in which they are read.
	store [][]kernel.Pairs
	// entries counts the working set's pairs.
	entries int64

	// bids has each v above the client's cheapest cost, and demands its demand, as the pairs read them.
	bids, demands []float32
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
		Model: in, pool: pool, kernels: kernel.FastestPairs(), sites: make([]site, len(at.y)), store: make([][]kernel.Pairs, in.facilities.Count()), pieces: par.Even(len(at.v)),
		bids: make([]float32, len(at.v)), demands: make([]float32, len(at.v)), v: make([]variable, len(at.v)), limit: make([]float64, len(at.v)),
		pi: variable{value: at.pi, anchor: at.pi}, aim: in.count, Loop: halpern.Loop{Weight: firstWeight},
	}
	for i, v := range at.v {
		v = clamp(v, in.cheapest[i], in.penalty[i])
		m.v[i], m.bids[i], m.demands[i], m.limit[i] = variable{value: v, anchor: v}, float32(v-in.cheapest[i]), float32(in.demand[i]), inf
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

func (m *pdhg) bid(i int) float32 { return float32(m.v[i].value - m.cheapest[i]) }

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
			m.bids[i], served[i] = m.bid(i), 0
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
	block.aims = slices.Grow(block.aims[:0], len(s.pairs))
	aims, gradient, capacity, demands := block.aims[:len(s.pairs)], m.opening[j]+m.pi.value, m.capacity[j], []float32(nil)
	if capacity < inf {
		gradient, demands = gradient-s.mu.value*capacity, m.demands
	}
	m.kernels.Aim(aims, s.pairs, m.bids, demands, float32(s.mu.value))
	y := m.project(aims, s.y.value-s.y.step*gradient, 1/s.y.step, s.newest, m.lower[j], m.upper[j])
	load, pairsMoved := m.kernels.Move(aims, s.pairs, float32(y), kernel.Blend{Next: float32(b.next), Present: float32(b.present), Anchor: float32(b.anchor)})
	// A facility that stays shut serves nobody.
	if y > 0 || pairsMoved > 0 {
		scatter(block.served, aims, s.pairs)
	}
	reflected := 2*y - s.y.value
	s.newest = y
	moved := float64(pairsMoved) + s.y.move(y, b)
	if capacity < inf {
		moved += s.mu.move(max(s.mu.value+s.mu.step*(float64(load)-capacity*reflected), 0), b)
	}
	block.open, block.moved = block.open+reflected, block.moved+moved
}

func scatter(served []float64, aims []kernel.Aims, pairs []kernel.Pairs) {
	for k := range pairs {
		x, i := &aims[k].X, &pairs[k].Client
		served[i[0]] += float64(x[0])
		served[i[1]] += float64(x[1])
		served[i[2]] += float64(x[2])
		served[i[3]] += float64(x[3])
		served[i[4]] += float64(x[4])
		served[i[5]] += float64(x[5])
		served[i[6]] += float64(x[6])
		served[i[7]] += float64(x[7])
	}
}

// project returns the y from lower to upper that minimises inertia·(y − free)² + Σ inertia_i·(x_i − y)₊².
// The derivative is concave, so after its first step Newton's method rises to the root, and ends.
func (m *pdhg) project(aims []kernel.Aims, free, inertia, y, lower, upper float64) float64 {
	for before := float32(-1); ; {
		pull, total, count := m.kernels.Pull(aims, float32(y))
		next := clamp((inertia*free+float64(pull))/(inertia+float64(total)), lower, upper)
		if next == y || count == before || before >= 0 && !(next > y) {
			return y
		}
		if y, before = next, count; y == upper {
			return y
		}
	}
}
