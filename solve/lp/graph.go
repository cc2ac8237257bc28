package lp

// Graph is an undirected graph. Edge e joins Source[e] and Target[e], with Source[e] < Target[e].
// Edges are ordered by source and then target, and none repeats.
type Graph struct {
	Vertices       int
	Source, Target []int32
}

// VertexCover is min Cost·x with x_u + x_v ≥ 1 on every edge. A nil Cost means 1.
type VertexCover struct {
	Graph
	Cost []float64
}

// DominatingSet is min Cost·x with x summing to at least 1 over every vertex and its neighbours.
// A nil Cost means 1.
type DominatingSet struct {
	Graph
	Cost []float64
}

// Matching is max Weight·x with x ≤ 1 and x summing to at most Capacity over each vertex's edges.
// A nil Weight or Capacity means 1.
type Matching struct {
	Graph
	Weight, Capacity []float64
}

// DensestSubgraph is max Σ min(x_u, x_v) over the edges, with Σ x = 1.
type DensestSubgraph struct {
	Graph
}

// Size implements Problem.
func (p *VertexCover) Size() Size { return Size{len(p.Source), p.Vertices, p.ends()} }

// Size implements Problem.
func (p *DominatingSet) Size() Size {
	return Size{p.Vertices, p.Vertices, p.ends() + int64(p.Vertices)}
}

// Size implements Problem.
func (p *Matching) Size() Size { return Size{p.Vertices, len(p.Source), p.ends()} }

// Size implements Problem.
func (p *DensestSubgraph) Size() Size { return Size{len(p.Source), p.Vertices, p.ends()} }

func (g *Graph) ends() int64 { return 2 * int64(len(g.Source)) }
