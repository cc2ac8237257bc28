package mps

import "github.com/batchlp/batchlp/solve/lp"

func edgeNames(symbol string, g lp.Graph, vertices []string) name {
	return func(e int) string { return pair(symbol, vertices[g.Source[e]], vertices[g.Target[e]]) }
}

// facilityLocation writes a row serve[i]: Σ_j x[i,j] ≥ 1 per client and a row open[i,j]: x[i,j] − y[j] ≤ 0 per pair.
func (w *writer) facilityLocation(p *lp.FacilityLocation, clients, facilities []string) {
	serve, y := singles("serve", clients), singles("y", facilities)
	clientsOf := make([][]int32, len(facilities))
	for i, client := range clients {
		w.row("G", serve(i))
		allowed, _ := p.Pairs.Column(i)
		for _, j := range allowed {
			w.row("L", pair("open", client, facilities[j]))
			clientsOf[j] = append(clientsOf[j], int32(i))
		}
	}
	w.header("COLUMNS")
	for j, facility := range facilities {
		column := y(j)
		w.cost(column, p.Open[j])
		for _, i := range clientsOf[j] {
			w.entry(column, pair("open", clients[i], facility), -1)
		}
	}
	for i, client := range clients {
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			facility := facilities[p.Pairs.Index[k]]
			x := pair("x", client, facility)
			w.cost(x, p.WeightAt(i)*p.Pairs.At(k))
			w.entry(x, serve(i), 1)
			w.entry(x, pair("open", client, facility), 1)
		}
	}
	w.header("RHS")
	for i := range clients {
		w.entry("RHS", serve(i), 1)
	}
}

// densestSubgraph writes max Σ z[u,v] with a row end[u,v]: z[u,v] − x[u] ≤ 0 at each end of each edge, and Σ x = 1.
func (w *writer) densestSubgraph(p *lp.DensestSubgraph, vertices []string) {
	const total = "total"
	end := func(at, other int32) string { return pair("end", vertices[at], vertices[other]) }
	x, z := singles("x", vertices), edgeNames("z", p.Graph, vertices)
	neighbours := make([][]int32, p.Vertices)
	w.row("E", total)
	for e, u := range p.Source {
		v := p.Target[e]
		w.row("L", end(u, v))
		w.row("L", end(v, u))
		neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
	}
	w.header("COLUMNS")
	for u := range vertices {
		column := x(u)
		w.entry(column, total, 1)
		for _, v := range neighbours[u] {
			w.entry(column, end(int32(u), v), -1)
		}
	}
	for e, u := range p.Source {
		column := z(e)
		w.cost(column, 1)
		w.entry(column, end(u, p.Target[e]), 1)
		w.entry(column, end(p.Target[e], u), 1)
	}
	w.header("RHS")
	w.entry("RHS", total, 1)
}
