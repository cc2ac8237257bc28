package densest

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/lp"
)

// peeling is the order in which vertices go when one of least degree is removed again and again.
type peeling struct {
	order []int32
	// rank is each vertex's place in order, and degree its core number, which is at least
	// the number of edges that it still had when it went.
	rank, degree []int32
}

// peel takes linear time, with the bucket method of Batagelj and Zaveršnik.
// A vertex's column of adjacency has itself and its neighbours.
func peel(adjacency *lp.Matrix, late func() bool) peeling {
	n := adjacency.Cols()
	p := peeling{order: make([]int32, n), rank: make([]int32, n), degree: make([]int32, n)}
	for v := range n {
		p.degree[v] = int32(adjacency.Start[v+1] - adjacency.Start[v] - 1)
	}
	bucket := make([]int32, slices.Max(p.degree)+2)
	for _, d := range p.degree {
		bucket[d+1]++
	}
	for d := 1; d < len(bucket); d++ {
		bucket[d] += bucket[d-1]
	}
	next := slices.Clone(bucket)
	for v, d := range p.degree {
		p.rank[v], p.order[next[d]] = next[d], int32(v)
		next[d]++
	}
	for at := 0; at < n && !par.Poll(at, late); at++ {
		v := p.order[at]
		neighbours, _ := adjacency.Column(int(v))
		for _, u := range neighbours {
			if d := p.degree[u]; d > p.degree[v] {
				first := p.order[bucket[d]]
				p.order[p.rank[u]], p.order[bucket[d]] = first, u
				p.rank[first], p.rank[u] = p.rank[u], bucket[d]
				bucket[d]++
				p.degree[u]--
			}
		}
	}
	return p
}

// densestTail returns the rank from which on the vertices form the densest set, and its density.
func densestTail(g *lp.Graph, rank []int32) (from int32, density float64) {
	leaving := make([]int32, g.Vertices)
	for e, u := range g.Source {
		leaving[min(rank[u], rank[g.Target[e]])]++
	}
	edges := 0
	from = int32(g.Vertices - 1)
	for at := g.Vertices - 1; at >= 0; at-- {
		edges += int(leaving[at])
		if d := float64(edges) / float64(g.Vertices-at); d > density {
			from, density = int32(at), d
		}
	}
	return from, density
}
