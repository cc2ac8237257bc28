package gen

import (
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const meanDegree = 10

// Graph returns a graph with about nonzeros/2 edges, no isolated vertex and degrees that follow a
// power law, as social networks have.
func Graph(nonzeros int64, seed uint64) lp.Graph { return newSource(seed).graph(nonzeros) }

// VertexCover returns Graph with costs from 1 to 100.
func VertexCover(nonzeros int64, seed uint64) *lp.VertexCover {
	s := newSource(seed)
	g := s.graph(nonzeros)
	return &lp.VertexCover{Graph: g, Cost: s.whole(g.Vertices, 1, 100)}
}

// DominatingSet returns Graph with costs from 1 to 100.
func DominatingSet(nonzeros int64, seed uint64) *lp.DominatingSet {
	s := newSource(seed)
	g := s.graph(nonzeros)
	return &lp.DominatingSet{Graph: g, Cost: s.whole(g.Vertices, 1, 100)}
}

// Matching returns Graph with weights from 1 to 100 and capacities from 1 to 3.
func Matching(nonzeros int64, seed uint64) *lp.Matching {
	s := newSource(seed)
	g := s.graph(nonzeros)
	return &lp.Matching{Graph: g, Weight: s.whole(len(g.Source), 1, 100), Capacity: s.whole(g.Vertices, 1, 3)}
}

// graph joins vertices drawn with a weight of rank^(−1/2), which gives degrees a tail of exponent 3.
func (s source) graph(nonzeros int64) lp.Graph {
	edges := int(max(nonzeros, minNonzeros) / 2)
	vertices := 2 * edges / meanDegree
	label := s.shuffled(vertices)
	draw := func() int32 {
		u := s.Float64()
		return label[int(u*u*float64(vertices))]
	}
	keys := make([]uint64, 0, edges)
	for len(keys) < edges {
		u, v := draw(), draw()
		if len(keys) < vertices {
			u = int32(len(keys))
		}
		if u != v {
			keys = append(keys, uint64(min(u, v))<<32|uint64(max(u, v)))
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	g := lp.Graph{Vertices: vertices, Source: make([]int32, len(keys)), Target: make([]int32, len(keys))}
	for e, key := range keys {
		g.Source[e], g.Target[e] = int32(key>>32), int32(uint32(key))
	}
	return g
}
