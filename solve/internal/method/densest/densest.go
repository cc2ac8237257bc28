// Package densest states the densest-subgraph problem as a congestion problem: split each edge
// between its ends so that the greatest load on a vertex is least. That load is the greatest density.
package densest

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// Core is the part of a graph that can hold a set denser than the one that peeling finds.
// Every other vertex can take whole the edges that it has when it is peeled, without passing that density.
type Core struct {
	// Model has a row per vertex of the core, then a row and two columns per edge.
	// It is nil if the core has no edges, or there was no time to state it.
	Model *model.Model

	whole    *lp.Graph
	rank     []int32
	graph    lp.Graph
	vertices []int32 // the core's vertices and edges, as positions in whole
	edges    []int32

	members []int32
	density float64
}

// NewCore peels g. It gives up and returns nil once late, which then stays so, is true.
func NewCore(g *lp.Graph, run lp.Runner, late func() bool) *Core {
	adjacency := lp.AsLinear(&lp.DominatingSet{Graph: *g}, run).A
	if late() {
		return nil
	}
	p := peel(adjacency, late)
	if late() {
		return nil
	}
	from, density := densestTail(g, p.rank)
	c := &Core{whole: g, rank: p.rank, members: p.order[from:], density: density}
	position := make([]int32, g.Vertices)
	for v, degree := range p.degree {
		position[v] = -1
		if float64(degree) > density {
			position[v] = int32(len(c.vertices))
			c.vertices = append(c.vertices, int32(v))
		}
	}
	c.graph.Vertices = len(c.vertices)
	for e, source := range g.Source {
		if u, v := position[source], position[g.Target[e]]; u >= 0 && v >= 0 {
			c.graph.Source, c.graph.Target = append(c.graph.Source, u), append(c.graph.Target, v)
			c.edges = append(c.edges, int32(e))
		}
	}
	if len(c.edges) > 0 && !late() {
		c.Model = model.New(congestion(&c.graph), 0)
		c.Model.Densest, c.Model.Floor = true, density
	}
	return c
}

func congestion(g *lp.Graph) *lp.Linear {
	n, edges := g.Vertices, len(g.Source)
	a := &lp.Matrix{Rows: n + edges, Start: make([]int64, 2*edges+1), Index: make([]int32, 0, 4*edges)}
	for e, u := range g.Source {
		a.Index = append(a.Index, u, int32(n+e), g.Target[e], int32(n+e))
	}
	for j := range a.Start {
		a.Start[j] = 2 * int64(j)
	}
	p := &lp.Linear{A: a, Goal: lp.Congestion, RowLower: make([]float64, a.Rows), RowUpper: make([]float64, a.Rows)}
	for i := range a.Rows {
		if i < n {
			p.RowUpper[i] = 1
		} else {
			p.RowLower[i], p.RowUpper[i] = 1, math.Inf(1)
		}
	}
	return p
}

// Sweep tries the sets of the highest-priced vertices. The best is at least as dense as the bound
// that the prices y of Model give. It returns the best density so far, which is the only bound that counts.
func (c *Core) Sweep(y []float64) incumbent.Prices {
	type priced struct {
		price  float64
		vertex int32
	}
	byPrice := make([]priced, len(c.vertices))
	for v := range byPrice {
		byPrice[v] = priced{y[v], int32(v)}
	}
	slices.SortFunc(byPrice, func(a, b priced) int {
		if order := cmp.Compare(b.price, a.price); order != 0 {
			return order
		}
		return int(a.vertex - b.vertex)
	})
	order, rank := make([]int32, len(byPrice)), make([]int32, len(byPrice))
	for at, p := range byPrice {
		order[at], rank[p.vertex] = p.vertex, int32(at)
	}
	if from, density := densestTail(&c.graph, rank); density > c.density {
		c.members, c.density = order[from:], density
		for k, v := range c.members {
			c.members[k] = c.vertices[v]
		}
	}
	return incumbent.Prices{Bound: c.density}
}

// Start turns an earlier answer for the whole graph, either part of which may be nil, into one for Model.
func (c *Core) Start(onVertices, shares []float64) (x, y []float64) {
	if shares != nil {
		for _, e := range c.edges {
			share := min(shares[e], 1)
			x = append(x, share, 1-share)
		}
	}
	if onVertices != nil {
		for _, v := range c.vertices {
			y = append(y, -onVertices[v])
		}
		for e, u := range c.graph.Source {
			y = append(y, -max(y[u], y[c.graph.Target[e]]))
		}
	}
	return x, y
}

// Answer gives the best set, and every edge's share given a solution x of Model, which may be nil.
func (c *Core) Answer(x []float64) lp.Vectors {
	v := lp.Vectors{Primal: make([]float64, c.whole.Vertices), Dual: make([]float64, len(c.whole.Source))}
	for _, member := range c.members {
		v.Primal[member] = 1 / float64(len(c.members))
	}
	for e, u := range c.whole.Source {
		if c.rank[u] < c.rank[c.whole.Target[e]] {
			v.Dual[e] = 1
		}
	}
	if x != nil {
		for k, e := range c.edges {
			v.Dual[e] = x[2*k] / (x[2*k] + x[2*k+1])
		}
	}
	return v
}
