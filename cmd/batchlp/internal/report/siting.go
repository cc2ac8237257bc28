package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func openFacilities(p *lp.FacilityLocation, open []float64, shares []lp.Share) (*ranking, []column) {
	served, load := make([]float64, len(open)), make([]float64, len(open))
	for _, s := range shares {
		served[s.Facility] += s.Value
		load[s.Facility] += s.Value * p.DemandAt(int(s.Client))
	}
	columns := []column{numbers("Cost to open", at(p.Open)), numbers("Clients served", at(served))}
	if p.Capacity != nil {
		columns = append(columns, numbers("Load", at(load)), numbers("Capacity", p.CapacityAt))
	}
	return rankPositive(open, at(served)), columns
}

// leftOut tells how many clients a plan does not serve in full.
func (e *evidence) leftOut(p *lp.FacilityLocation, shares []lp.Share) string {
	served := make([]float64, p.Pairs.Cols())
	for _, s := range shares {
		served[s.Client] += s.Value
	}
	var count int64
	for i, share := range served {
		if share < 1-certify.Rounding && finite(p.PenaltyAt(i)) {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" It leaves out %s, wholly or in part, at a penalty.", e.words.dual.count(count))
}

// dearestClients stands for the clients' constraints, which are all tight.
func (e *evidence) dearestClients(p *lp.FacilityLocation, clients answer.Family) section {
	if e.vectors.Dual == nil {
		return section{}
	}
	prices := make([]float64, clients.Count)
	for i := range prices {
		prices[i] = clients.At(i).Price
	}
	r := rankPositive(prices, p.WeightAt).named(e.model.DualID)
	main, delivery := map[int]lp.Share{}, map[int]float64{}
	for _, client := range r.top {
		main[client.position] = lp.Share{}
	}
	for _, s := range e.vectors.Assignment {
		i := int(s.Client)
		largest, listed := main[i]
		if !listed {
			continue
		}
		if s.Value > largest.Value {
			main[i] = s
		}
		facilities, _ := p.Pairs.Column(i)
		if k, allowed := slices.BinarySearch(facilities, s.Facility); allowed {
			delivery[i] += s.Value * p.WeightAt(i) * p.Pairs.At(p.Pairs.Start[i]+int64(k))
		}
	}
	servedBy := func(client entry) string {
		if s := main[client.position]; s.Value > 0 {
			return plain(e.model.PrimalID(int(s.Facility)))
		}
		return "left out"
	}
	return section{
		Title: "The dearest clients", Intro: "A client's price is what it adds to the cost, with its part in opening facilities.",
		Tables: []table{newTable(r, e.words.dual, "Price", column{"Served mostly by", servedBy}, numbers("Cost of delivery", func(i int) float64 { return delivery[i] }))},
	}
}

// A shortage is some clients who need more than the facilities in their reach can hold.
type shortage struct {
	clients, facilities []int32
	demand, capacity    float64
}

// shortageIn looks among the clients that the proof values most for each unit of demand. One exists
// wherever capacities alone make the clash, as a cut does for a flow.
func shortageIn(p *lp.FacilityLocation, v []float64) (worst shortage, found bool) {
	var all shortage
	for i, offer := range v {
		if offer > 0 && !finite(p.PenaltyAt(i)) {
			all.clients = append(all.clients, int32(i))
		}
	}
	perUnit := func(i int32) float64 { return v[i] / p.DemandAt(int(i)) }
	slices.SortStableFunc(all.clients, func(a, b int32) int { return cmp.Compare(perUnit(b), perUnit(a)) })
	reached := make([]bool, p.Pairs.Rows)
	for n, i := range all.clients {
		all.demand += p.DemandAt(int(i))
		facilities, _ := p.Pairs.Column(int(i))
		for _, j := range facilities {
			if !reached[j] && p.UpperAt(int(j)) > 0 {
				reached[j], all.facilities = true, append(all.facilities, j)
				all.capacity += p.CapacityAt(int(j)) * p.UpperAt(int(j))
			}
		}
		if all.demand-all.capacity > worst.demand-worst.capacity {
			worst, found = shortage{all.clients[:n+1], all.facilities, all.demand, all.capacity}, true
		}
	}
	return worst, found
}

// sitingClash gives the proof in words, with totals that a reader can add up where there are any.
func (e *evidence) sitingClash(p *lp.FacilityLocation) section {
	proof, remedy := e.reading.SitingClash()
	s := section{Title: clashTitle, Intro: capital(proof) + ". " + capital(remedy) + "."}
	short, found := shortageIn(p, e.vectors.Dual)
	if !found {
		weights := slices.Clone(e.vectors.Dual)
		for i := range weights {
			if finite(p.PenaltyAt(i)) {
				weights[i] = 0
			}
		}
		s.Tables = []table{newTable(rankPositive(weights, p.DemandAt).named(e.model.DualID), e.words.dual, "", numbers("Demand", p.DemandAt),
			numbers("Facilities in reach", func(i int) float64 { return float64(p.Pairs.Start[i+1] - p.Pairs.Start[i]) }))}
		return s
	}
	ranked := func(positions []int32, size func(int) float64) *ranking {
		r := new(ranking)
		for _, k := range positions {
			r.add(entry{position: int(k), value: size(int(k)), weight: size(int(k))})
		}
		return r
	}
	clients := ranked(short.clients, p.DemandAt).named(e.model.DualID)
	if len(short.facilities) == 0 {
		s.Intro = fmt.Sprintf("No facility that may open can serve %s. Pair each with one in edges, or give it a penalty.", e.words.dual.count(clients.seen))
		s.Tables = []table{newTable(clients, e.words.dual, "")}
		return s
	}
	asked, possible := distinct(short.demand, short.capacity)
	s.Intro = fmt.Sprintf("The demand of %s comes to %s, and the capacity of the %s in reach to only %s. Raise a capacity, add pairs, or give clients a penalty.",
		e.words.dual.count(clients.seen), asked, e.words.primal.count(int64(len(short.facilities))), possible)
	s.Spans = []span{
		{Name: "Demand", Figure: asked, Class: "answer", Length: 100},
		{Name: "Capacity in reach", Figure: possible, Class: "bound", Length: share(short.capacity, short.demand)},
	}
	holds := func(j int) float64 { return p.CapacityAt(j) * p.UpperAt(j) }
	s.Tables = []table{newTable(clients, e.words.dual, "Demand"), newTable(ranked(short.facilities, holds).named(e.model.PrimalID), e.words.primal, "Capacity")}
	return s
}
