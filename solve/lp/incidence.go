package lp

import "slices"

// AsLinear returns p itself, the Linear of a graph problem with its passes shared out by run, or else nil.
// If run leaves pieces out, and all that follow them, the result is of no use.
func AsLinear(p Problem, run Runner) *Linear {
	switch p := p.(type) {
	case *Linear:
		return p
	case *VertexCover:
		return covering(p.byVertex(false, run), p.Cost)
	case *DominatingSet:
		return covering(p.byVertex(true, run), p.Cost)
	case *Matching:
		return p.linear(run)
	}
	return nil
}

// Linear returns the same problem as a covering LP with a row per edge.
func (p *VertexCover) Linear() *Linear { return AsLinear(p, nil) }

// Linear returns the same problem as a covering LP with a row per vertex.
func (p *DominatingSet) Linear() *Linear { return AsLinear(p, nil) }

// Linear returns the same problem as a packing LP with a column per edge.
func (p *Matching) Linear() *Linear { return AsLinear(p, nil) }

func covering(a *Matrix, cost []float64) *Linear {
	return &Linear{A: a, Goal: Minimize, Cost: orOnes(cost, a.Cols()), RowLower: orOnes(nil, a.Rows)}
}

func (p *Matching) linear(run Runner) *Linear {
	edges := len(p.Source)
	a := &Matrix{Rows: p.Vertices, Start: make([]int64, edges+1), Index: make([]int32, 2*edges)}
	upper := make([]float64, edges)
	run.each(edges, run.pieceCount(edges), func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			a.Index[2*e], a.Index[2*e+1] = p.Source[e], p.Target[e]
			a.Start[e+1], upper[e] = 2*int64(e+1), 1
		}
	})
	cost := p.Weight
	if cost == nil {
		cost = upper
	}
	return &Linear{A: a, Goal: Maximize, Cost: cost, Upper: upper, RowUpper: orOnes(p.Capacity, p.Vertices)}
}

// byVertex gives each vertex a column of its edges or, with neighbours, of itself and their other ends.
// In edge order a vertex is first a target, here and there, and then a source, in one run.
func (g *Graph) byVertex(neighbours bool, run Runner) *Matrix {
	a, self := &Matrix{Rows: len(g.Source), Start: make([]int64, g.Vertices+1)}, int64(0)
	if neighbours {
		a.Rows, self = g.Vertices, 1
	}
	// Each block of edges has its own count for every target, which then becomes its place in the column.
	places := make([][]int32, min(run.pieceCount(len(g.Source)), 2))
	for block := range places {
		places[block] = make([]int32, g.Vertices)
	}
	runEnds := make([]int32, g.Vertices+1)
	g.inBlocks(run, len(places), func(block, lo, hi int) {
		counts := places[block]
		for e := lo; e < hi; e++ {
			counts[g.Target[e]]++
			if e+1 == len(g.Source) || g.Source[e+1] != g.Source[e] {
				runEnds[g.Source[e]+1] = int32(e + 1)
			}
		}
	})
	for v := range g.Vertices {
		targeted := int32(0)
		for _, place := range places {
			place[v], targeted = targeted, targeted+place[v]
		}
		runEnds[v+1] = max(runEnds[v+1], runEnds[v])
		a.Start[v+1] = a.Start[v] + int64(targeted) + self + int64(runEnds[v+1]-runEnds[v])
	}
	a.Index = make([]int32, a.Start[g.Vertices])
	g.inBlocks(run, len(places), func(block, lo, hi int) {
		place := places[block]
		for e := lo; e < hi; e++ {
			v, row := g.Target[e], int32(e)
			if neighbours {
				row = g.Source[e]
			}
			a.Index[a.Start[v]+int64(place[v])] = row
			place[v]++
		}
	})
	run.each(g.Vertices, run.pieceCount(len(g.Source)), func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			from := a.Start[v+1] - int64(runEnds[v+1]-runEnds[v])
			if neighbours {
				a.Index[from-1] = int32(v)
				copy(a.Index[from:], g.Target[runEnds[v]:runEnds[v+1]])
				continue
			}
			for k := range runEnds[v+1] - runEnds[v] {
				a.Index[from+int64(k)] = runEnds[v] + k
			}
		}
	})
	return a
}

// inBlocks visits each block's edges in order, a stretch at a time, so that run often has the chance to stop.
func (g *Graph) inBlocks(run Runner, blocks int, visit func(block, lo, hi int)) {
	const stretch = 1 << 20
	for done := 0; done*blocks < len(g.Source)+blocks; done += stretch {
		run.each(len(g.Source), blocks, func(block, lo, hi int) { visit(block, min(lo+done, hi), min(lo+done+stretch, hi)) })
	}
}

func orOnes(values []float64, n int) []float64 {
	if values != nil {
		return values
	}
	return slices.Repeat([]float64{1}, n)
}
