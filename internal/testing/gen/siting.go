package gen

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// Siting is FacilityLocation with every optional field. Capacities of about 25 clients and the count both bind,
// one client in two may be left out, and a few facilities are fixed open or shut.
func Siting(nonzeros int64, seed uint64) *lp.FacilityLocation {
	p, s := FacilityLocation(nonzeros, seed), newSource(seed+1)
	clients, facilities := p.Pairs.Cols(), len(p.Open)
	p.Capacity, p.Penalty = s.whole(facilities, 50, 100), s.whole(clients, 15, 40)
	for i := 0; i < clients; i += 2 {
		p.Penalty[i] = math.Inf(1)
	}
	p.Lower, p.Upper = make([]float64, facilities), slices.Repeat([]float64{1}, facilities)
	for j := 0; j+1 < facilities; j += 50 {
		p.Lower[j], p.Upper[j+1] = 1, 0
	}
	p.MaxOpen = max(facilities/5, 2)
	return p
}
