package siting

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

var inf = math.Inf(1)

// maxBlocks bounds the separate arrays that a pass scatters into. Their number depends on the problem
// alone, so totals do not depend on the threads.
const maxBlocks = 8

// Model is a problem with its defaults filled in, and its pairs by facility as well as by client. Nothing changes it once it is made.
type Model struct {
	p      *lp.FacilityLocation
	Traits model.Traits
	// byFacility has a column per facility with the weighted costs of the pairs that can be of use.
	// Where those are all 0, as in maximal coverage, it has no values and every column shares zeros.
	byFacility *lp.Matrix
	zeros      []float64
	// costScale multiplies the pairs' costs. It is 1, or 0 where only feasibility matters.
	costScale float64

	// By client. penalty is weighted, and cheapest is the least of it and the costs of the client's pairs.
	demand, penalty, cheapest []float64
	// size is a client's weight and demand against their means, a first guess at the scale of its price.
	size []float64

	// By facility. capacity is +Inf where it cannot bind, and upper is finite.
	opening, capacity, lower, upper []float64
	// count limits the sum of the openings, and is +Inf where it cannot bind.
	count       float64
	capacitated bool

	clients, facilities par.Pieces
}

// New states a valid problem.
func New(p *lp.FacilityLocation, pool *par.Pool) *Model {
	clients, facilities := p.Pairs.Cols(), p.Pairs.Rows
	in := &Model{
		p: p, costScale: 1, opening: p.Open, count: inf, clients: par.ByNonzeros(p.Pairs.Start),
		demand: tabulate(clients, p.DemandAt), penalty: tabulate(clients, func(i int) float64 { return LeavingCost(p, i) }), cheapest: make([]float64, clients),
		capacity: tabulate(facilities, p.CapacityAt), lower: tabulate(facilities, p.LowerAt), upper: tabulate(facilities, p.UpperAt),
	}
	in.transpose(pool)
	in.facilities = par.ByNonzeros(in.byFacility.Start)
	pool.Each(in.facilities, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			in.tighten(j)
		}
	})
	for _, capacity := range in.capacity {
		in.capacitated = in.capacitated || capacity < inf
	}
	if p.MaxOpen > 0 && sum(in.upper) > float64(p.MaxOpen) {
		in.count = float64(p.MaxOpen)
	}
	in.measureClients()
	in.Traits = model.Traits{Size: p.Size(), Siting: true, Counted: in.count < inf}
	return in
}

// tighten drops a capacity that all of a facility's clients would not fill, and lowers its upper bound
// to twice what they could use. That is finite, and yet has no price at the optimum.
func (in *Model) tighten(j int) {
	enough := 1.0
	if capacity := in.capacity[j]; capacity < inf {
		demand := 0.0
		clients, _ := in.clientsOf(j)
		for _, i := range clients {
			demand += in.demand[i]
		}
		if demand <= capacity {
			in.capacity[j] = inf
		} else if capacity > 0 {
			enough = demand / capacity
		}
	}
	in.upper[j] = min(in.upper[j], 2*max(enough, in.lower[j]))
}

func (in *Model) measureClients() {
	weight := tabulate(len(in.demand), in.p.WeightAt)
	weights, demands := sum(weight), sum(in.demand)
	if !in.capacitated {
		demands = 0
	}
	// No client is so small that its price cannot move.
	const leastSize = 0.01
	n := float64(len(weight))
	in.size = weight
	for i := range weight {
		switch {
		case weights > 0 && demands > 0:
			in.size[i] = n * (weight[i]/weights + in.demand[i]/demands) / 2
		case weights > 0:
			in.size[i] = n * weight[i] / weights
		case demands > 0:
			in.size[i] = n * in.demand[i] / demands
		default:
			in.size[i] = 1
		}
		in.size[i] = max(in.size[i], leastSize)
	}
}

// transpose fills byFacility and cheapest. It leaves out the pairs that cost no less than their client's penalty.
func (in *Model) transpose(pool *par.Pool) {
	pairs := in.p.Pairs
	blocks := make(par.Pieces, 1+min(in.clients.Count(), maxBlocks, 1+len(pairs.Index)/(4*pairs.Rows+1)))
	for b := range blocks {
		blocks[b] = in.clients[b*in.clients.Count()/blocks.Count()]
	}
	kept, costs := make([][]int32, blocks.Count()), make([][]float64, blocks.Count())
	useful := func(b, i int) ([]int32, []float64) {
		facilities, values := pairs.Column(i)
		if len(kept[b]) < len(facilities) {
			kept[b], costs[b] = make([]int32, 2*len(facilities)), make([]float64, 2*len(facilities))
		}
		weight, penalty, cheapest := in.p.WeightAt(i), in.penalty[i], in.penalty[i]
		index, value, count := kept[b], costs[b], 0
		for k, j := range facilities {
			cost := weight * scalar.Entry(values, k)
			index[count], value[count] = j, cost
			count += scalar.OneIf(cost < penalty)
			if cost < cheapest && in.upper[j] > 0 {
				cheapest = cost
			}
		}
		in.cheapest[i] = cheapest
		return index[:count], value[:count]
	}
	valued := pairs.Value == nil || slices.ContainsFunc(pairs.Value, func(cost float64) bool { return cost > 0 })
	if in.byFacility = new(lp.Matrix); !valued {
		in.zeros = make([]float64, pairs.Cols())
	}
	linalg.Lines{Width: pairs.Rows, Valued: valued, Blocks: blocks, Line: useful}.Transpose(in.byFacility, pool)
}

// stretched raises the capacities by less than the check forgives. That solves a problem which is infeasible by too little to prove.
func (in *Model) stretched() *Model {
	const stretch = 3e-10
	roomy := *in
	roomy.capacity = tabulate(len(in.capacity), func(j int) float64 { return in.capacity[j] * (1 + stretch) })
	return &roomy
}

// clientsOf returns facility j's column.
func (in *Model) clientsOf(j int) (clients []int32, costs []float64) {
	if clients, costs = in.byFacility.Column(j); in.zeros != nil {
		costs = in.zeros[:len(clients)]
	}
	return clients, costs
}

// costless returns the problem with all costs and penalties 0, where a positive bound proves infeasibility.
func (in *Model) costless() *Model {
	free := *in
	free.costScale, free.opening = 0, make([]float64, len(in.opening))
	free.cheapest, free.penalty = make([]float64, len(in.penalty)), make([]float64, len(in.penalty))
	for i, penalty := range in.penalty {
		if penalty == inf {
			free.penalty[i] = inf
		}
	}
	return &free
}

// weight multiplies the costs in client i's column of p.Pairs.
func (in *Model) weight(i int) float64 { return in.costScale * in.p.WeightAt(i) }

func (in *Model) pairCount() int64 { return in.p.Pairs.Nonzeros() }

func tabulate(n int, at func(int) float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = at(k)
	}
	return values
}

// sum is compensated, as millions of terms must add up to well within the exact gap.
func sum(values []float64) float64 {
	var total accumulator
	for _, value := range values {
		total.add(value)
	}
	return total.value()
}

// accumulator is Knuth's two-sum.
type accumulator struct{ high, low float64 }

func (a *accumulator) add(term float64) {
	high := a.high + term
	part := high - a.high
	a.high, a.low = high, a.low+((a.high-(high-part))+(term-part))
}

func (a *accumulator) value() float64 {
	if math.IsInf(a.high, 0) {
		return a.high
	}
	return a.high + a.low
}

func clamp(value, least, most float64) float64 { return min(max(value, least), most) }
