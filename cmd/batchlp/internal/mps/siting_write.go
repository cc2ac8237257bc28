package mps

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// facilityLocation writes a row serve[i]: Σ_j x[i,j] + u[i] ≥ 1 per client, a row open[i,j]: x[i,j] − y[j] ≤ 0
// per pair, a row capacity[j]: Σ_i demand·x[i,j] − capacity·y[j] ≤ 0 per limited facility, and max_open: Σ y ≤ k.
func (w *writer) facilityLocation(p *lp.FacilityLocation, clients, facilities []string) {
	const count = "max_open"
	serve, u := singles("serve", clients), singles("u", clients)
	capacity, y := singles("capacity", facilities), singles("y", facilities)
	limited := func(j int) bool { return !math.IsInf(p.CapacityAt(j), 1) }
	clientsOf := make([][]int32, len(facilities))
	for i, client := range clients {
		w.row("G", serve(i))
		allowed, _ := p.Pairs.Column(i)
		for _, j := range allowed {
			w.row("L", pair("open", client, facilities[j]))
			clientsOf[j] = append(clientsOf[j], int32(i))
		}
	}
	for j := range facilities {
		if limited(j) {
			w.row("L", capacity(j))
		}
	}
	if p.MaxOpen > 0 {
		w.row("L", count)
	}
	w.header("COLUMNS")
	w.marker("'INTORG'")
	for j, facility := range facilities {
		column := y(j)
		w.cost(column, p.Open[j])
		for _, i := range clientsOf[j] {
			w.entry(column, pair("open", clients[i], facility), -1)
		}
		if limited(j) && p.Capacity[j] > 0 {
			w.entry(column, capacity(j), -p.Capacity[j])
		}
		if p.MaxOpen > 0 {
			w.entry(column, count, 1)
		}
	}
	for i, client := range clients {
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			j := int(p.Pairs.Index[k])
			x := pair("x", client, facilities[j])
			w.cost(x, p.WeightAt(i)*p.Pairs.At(k))
			w.entry(x, serve(i), 1)
			w.entry(x, pair("open", client, facilities[j]), 1)
			if limited(j) && p.DemandAt(i) > 0 {
				w.entry(x, capacity(j), p.DemandAt(i))
			}
		}
		if penalty := p.PenaltyAt(i); !math.IsInf(penalty, 1) {
			w.cost(u(i), p.WeightAt(i)*penalty)
			w.entry(u(i), serve(i), 1)
		}
	}
	w.marker("'INTEND'")
	w.beginRHS()
	for i := range clients {
		w.entry("RHS", serve(i), 1)
	}
	if p.MaxOpen > 0 {
		w.entry("RHS", count, float64(p.MaxOpen))
	}
	w.header("BOUNDS")
	for j := range facilities {
		w.bounds(y, j, p.LowerAt(j), p.UpperAt(j))
	}
	if !w.whole {
		return
	}
	for i, client := range clients {
		allowed, _ := p.Pairs.Column(i)
		for _, j := range allowed {
			w.entry("UP BOUND", pair("x", client, facilities[j]), 1)
		}
		if !math.IsInf(p.PenaltyAt(i), 1) {
			w.entry("UP BOUND", u(i), 1)
		}
	}
}
