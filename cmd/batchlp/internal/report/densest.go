package report

import (
	"github.com/batchlp/batchlp/solve/lp"
)

// members ranks the vertices of a densest subgraph by their neighbours in it.
func (e *evidence) members(x []float64) (*ranking, []column) {
	p := e.problem.(*lp.DensestSubgraph)
	inside := make([]float64, len(x))
	for edge, u := range p.Source {
		if v := p.Target[edge]; x[u] > 0 && x[v] > 0 {
			inside[u]++
			inside[v]++
		}
	}
	return rankPositive(x, at(inside)), []column{numbers("Neighbours in the group", at(inside))}
}

// heaviestVertices shows the proof of its bound.
func (e *evidence) heaviestVertices() section {
	p, ok := e.problem.(*lp.DensestSubgraph)
	if !ok || e.vectors.Dual == nil {
		return section{}
	}
	load, degree := make([]float64, p.Vertices), make([]float64, p.Vertices)
	for edge, toSource := range e.vectors.Dual {
		u, v := p.Source[edge], p.Target[edge]
		load[u], load[v] = load[u]+toSource, load[v]+1-toSource
		degree[u], degree[v] = degree[u]+1, degree[v]+1
	}
	return section{
		Title:  tightestTitle,
		Intro:  "The proof splits each edge between its two ends. No group can be denser than the heaviest load that a vertex then carries.",
		Tables: []table{newTable(rankPositive(load, at(degree)).named(e.model.PrimalID), e.words.primal, "Load", numbers("Neighbours", at(degree)))},
	}
}
