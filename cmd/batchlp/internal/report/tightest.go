package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

const tightestTitle = "The tightest constraints"

// tightest shows what holds the answer back.
func (e *evidence) tightest() section {
	switch p := e.problem.(type) {
	case *lp.Linear:
		return e.tightestRows(p)
	case *lp.FacilityLocation:
		return e.dearestClients(p)
	case *lp.DensestSubgraph:
		return e.heaviestVertices(p)
	}
	prices := e.scanned[arrowmat.Dual]
	if prices.above == nil || e.words.measure == "" || e.kind == arrowmat.DensestSubgraph {
		return section{}
	}
	r := &ranking{}
	for _, price := range slices.Concat(prices.above.top, prices.below.top) {
		r.add(price)
	}
	r.seen = prices.above.seen + prices.below.seen
	return section{Title: "The highest prices", Intro: e.priceMeaning(), Tables: []table{newTable(r, e.words.dual, "Price")}}
}

func (e *evidence) priceMeaning() string {
	const estimate = " Prices are estimates, and hold for small changes."
	switch e.kind {
	case arrowmat.FacilityLocation:
		return "A client's price is what serving it adds to the cost, with its part in opening facilities." + estimate
	case arrowmat.Packing, arrowmat.Matching:
		return fmt.Sprintf("A price is the %s that one more unit of that limit would bring.", e.words.measure) + estimate
	case arrowmat.Mixed:
		if e.goal == lp.Congestion {
			return "The larger a price, of either sign, the more that constraint drives the peak load."
		}
		return fmt.Sprintf("A price is the change in the %s if that requirement or limit were one unit higher.", e.words.measure) + estimate
	}
	return "A price is what one more unit of that requirement would cost." + estimate
}

// tightestRows ranks rows by their room to spare. Those within ε of a bound count as equally tight, and go by price.
func (e *evidence) tightestRows(p *lp.Linear) section {
	x, prices, epsilon := e.vectors.Primal, e.vectors.Dual, e.certificate.Epsilon
	if x == nil {
		return section{}
	}
	rows := rowsOf(p, x, float64(e.certificate.Objective))
	priced := prices != nil && e.words.measure != ""
	r := new(ranking)
	var tight, broken int64
	for i := range p.A.Rows {
		room := rows.room(i)
		if math.IsInf(room, 1) {
			continue
		}
		row := entry{position: i, weight: -room, tie: -room}
		if priced {
			row.value, row.tie = prices[i], math.Abs(prices[i])
		}
		if e.certificate.Violation != 0 && room < -certify.Rounding {
			broken++
		} else if room <= epsilon {
			tight, row.weight = tight+1, -epsilon
		}
		r.add(row)
	}
	if r.seen == 0 {
		return section{}
	}
	s := section{Title: tightestTitle, Intro: fmt.Sprintf("Of the %s, %s %s within %s of a requirement or limit",
		e.words.dual.count(int64(p.A.Rows)), number(float64(tight)), isOrAre(tight), tolerance(epsilon))}
	if broken > 0 {
		s.Intro += fmt.Sprintf(", and %s %s past one", number(float64(broken)), isOrAre(broken))
	}
	s.Intro += "."
	valueHead := ""
	if priced {
		s.Intro, valueHead = s.Intro+" "+e.priceMeaning(), "Price"
	}
	s.Tables = []table{newTable(r.named(e.model.DualID), e.words.dual, valueHead,
		column{"Asks for", rows.demand}, numbers("Gets", at(rows.activity)), column{"Room to spare", rows.spare})}
	return s
}

func isOrAre(count int64) string {
	if count == 1 {
		return "is"
	}
	return "are"
}

// rows holds what an answer puts on each row.
type rows struct {
	*lp.Linear
	activity []float64
	// stretch is the factor on upper bounds: the peak load under congestion, and otherwise 1.
	stretch float64
}

func rowsOf(p *lp.Linear, x []float64, objective float64) rows {
	r := rows{p, make([]float64, p.A.Rows), 1}
	for j, v := range x {
		if v != 0 {
			p.A.AddColumn(j, v, r.activity)
		}
	}
	if p.Goal == lp.Congestion && finite(objective) && objective > 0 {
		r.stretch = objective
	}
	return r
}

// room is the relative distance to the nearer bound. It is negative past a bound, and +Inf if there is none.
func (r rows) room(i int) float64 {
	room, got := math.Inf(1), r.activity[i]
	if lower := r.RowLowerAt(i); lower > 0 {
		room = got/lower - 1
	}
	if upper := r.stretch * r.RowUpperAt(i); got == upper {
		room = min(room, 0)
	} else if finite(upper) {
		room = min(room, 1-got/upper)
	}
	return room
}

func (r rows) spare(e entry) string {
	room := r.room(e.position)
	switch {
	case math.Abs(room) < 1e-6:
		return "none"
	case room > 0:
		return percent(room)
	case r.activity[e.position] < r.RowLowerAt(e.position):
		return percent(-room) + " short"
	}
	return percent(-room) + " over"
}

func (r rows) demand(e entry) string {
	lower, upper := r.RowLowerAt(e.position), r.RowUpperAt(e.position)
	limit := number(upper)
	if r.Goal == lp.Congestion {
		limit += " × peak load"
	}
	switch {
	case !finite(upper):
		return "at least " + number(lower)
	case lower == 0:
		return "at most " + limit
	case lower == upper && r.Goal != lp.Congestion:
		return "exactly " + limit
	}
	return number(lower) + " to " + limit
}

// dearestClients stands for facility location's constraints, which are all tight.
func (e *evidence) dearestClients(p *lp.FacilityLocation) section {
	if e.vectors.Dual == nil {
		return section{}
	}
	r := rankPositive(e.vectors.Dual, p.WeightAt).named(e.model.DualID)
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
		return absent
	}
	return section{Title: "The dearest clients", Intro: e.priceMeaning(), Tables: []table{newTable(r, client, "Price",
		column{"Served mostly by", servedBy}, numbers("Cost of delivery", func(i int) float64 { return delivery[i] }))}}
}

// heaviestVertices shows the proof of a densest subgraph's bound.
func (e *evidence) heaviestVertices(p *lp.DensestSubgraph) section {
	if e.vectors.Dual == nil {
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
		Tables: []table{newTable(rankPositive(load, at(degree)).named(e.model.PrimalID), vertex, "Load", numbers("Neighbours", at(degree)))},
	}
}
