package mps

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

func (s *siting) cost(j int) float64 {
	if s.maximize {
		return 0 - s.cols[j].cost
	}
	return s.cols[j].cost
}

// readColumns makes each column a facility, a pair, or the share of a client that is left out.
func (s *siting) readColumns() *lineError {
	p, clients := s.p, len(s.result.Rows)
	p.Penalty, p.Demand = slices.Repeat([]float64{math.Inf(1)}, clients), slices.Repeat([]float64{math.NaN()}, clients)
	for j, c := range s.cols {
		i, first := s.client[j], c.costLine
		if entries := s.column(j); len(entries) > 0 {
			first = int(entries[0].line)
		}
		switch {
		case s.cost(j) < 0:
			return nearMiss(c.costLine, "column %q has %g in row %q, which makes it a gain and not a cost", c.name, c.cost, s.rows[s.objective].name)
		case c.lower < 0 || i >= 0 && c.lower > 0:
			return nearMiss(c.lowerLine, "column %q has the lower bound %g, which only a facility may have, and not below 0", c.name, c.lower)
		case c.upper < 0 || i >= 0 && c.upper < 1:
			return nearMiss(c.upperLine, "column %q has the upper bound %g, where a client's share may reach 1", c.name, c.upper)
		case i < 0 && s.site[j] >= 0:
			return nearMiss(first, "column %q is held under column %q, and is in no client's row Σ x ≥ 1", c.name, s.cols[s.site[j]].name)
		case i < 0:
			s.facility[j], s.result.Cols = len(p.Open), append(s.result.Cols, c.name)
			p.Open, p.Capacity = append(p.Open, s.cost(j)), append(p.Capacity, math.Inf(1))
			p.Lower, p.Upper = append(p.Lower, c.lower), append(p.Upper, c.upper)
		case s.site[j] < 0:
			p.Penalty[i] = min(p.Penalty[i], s.cost(j))
		}
	}
	return nil
}

// readLimit takes a row that is neither a link nor a client's: a capacity, a facility's bound or the count.
func (s *siting) readLimit(i int) *lineError {
	r, terms := &s.rows[i], s.terms[i]
	onFacilities := !r.bothSigns() && !slices.ContainsFunc(terms, func(t term) bool { return s.client[t.col] >= 0 })
	switch {
	case onFacilities && len(terms) == 1:
		j := s.facility[terms[0].col]
		s.p.Lower[j], s.p.Upper[j] = max(s.p.Lower[j], s.lower[i]/terms[0].value), min(s.p.Upper[j], s.upper[i]/terms[0].value)
		if s.p.Lower[j] > s.p.Upper[j] {
			return nearMiss(r.line, "row %q contradicts the bounds of column %q", r.name, s.result.Cols[j])
		}
		return nil
	case len(terms) == 1 && s.site[terms[0].col] >= 0 && s.lower[i] <= 0 && s.upper[i] >= terms[0].value:
		return nil // No share need be more than 1.
	case onFacilities && len(terms) > 1:
		return s.readCount(i)
	case s.atMostZero(i) && (s.holder(i) >= 0 || !r.bothSigns()):
		return s.readCapacity(i)
	}
	return nearMiss(r.line, "row %q is none of Σ x ≥ 1 for a client, x − y ≤ 0 for a pair, Σ demand·x − capacity·y ≤ 0 for a facility, and Σ y ≤ k", r.name)
}

func (s *siting) readCount(i int) *lineError {
	r, terms := &s.rows[i], s.terms[i]
	unit := terms[0].value
	most := s.upper[i] / unit
	switch {
	case len(terms) != len(s.p.Open) || slices.ContainsFunc(terms, func(t term) bool { return t.value != unit }):
		return nearMiss(r.line, "row %q does not count every facility alike, as Σ y ≤ k does", r.name)
	case most < 1 || most > math.MaxInt32 || most != math.Floor(most):
		return nearMiss(r.line, "row %q must limit the facilities to a whole number, 1 or more", r.name)
	case s.p.MaxOpen > 0:
		return nearMiss(r.line, "row %q is a second count of the facilities", r.name)
	case s.lower[i] > 0 && slices.ContainsFunc(s.p.Open, func(cost float64) bool { return cost > 0 }):
		return nearMiss(r.line, "row %q asks for at least %g facilities that cost something to open; make it an upper limit alone", r.name, s.lower[i]/unit)
	case s.lower[i] > 0:
		s.wantsAll = r
	}
	s.p.MaxOpen = int(most)
	return nil
}

func (s *siting) readCapacity(i int) *lineError {
	r, y, capacity := &s.rows[i], s.holder(i), 0.0
	demands := map[int32]float64{}
	for _, t := range s.terms[i] {
		name := s.cols[t.col].name
		switch {
		case t.value < 0:
			capacity = -t.value
		case s.client[t.col] >= 0 && s.site[t.col] < 0:
			return nearMiss(r.line, "row %q limits column %q, which has no row x − y ≤ 0 of its own; add one for each pair", r.name, name)
		case s.client[t.col] < 0 || y >= 0 && s.site[t.col] != y:
			return nearMiss(r.line, "row %q holds column %q, which is not a pair of the facility whose capacity it limits", r.name, name)
		default:
			y, demands[t.col] = s.site[t.col], t.value
		}
	}
	j := s.facility[y]
	if !math.IsInf(s.p.Capacity[j], 1) {
		return nearMiss(r.line, "row %q is a second capacity for column %q", r.name, s.cols[y].name)
	}
	s.p.Capacity[j] = capacity
	// The pairs that the row leaves out are found through their links.
	for _, e := range s.column(int(y)) {
		link := s.terms[e.row]
		if len(link) != 2 {
			continue
		}
		if x := link[0].col + link[1].col - y; s.site[x] == y {
			client := s.client[x]
			if known := s.p.Demand[client]; known != demands[x] && !math.IsNaN(known) {
				return nearMiss(r.line, "row %q gives client %q the demand %g, where another facility's gives it %g", r.name, s.result.Rows[client], demands[x], known)
			}
			s.p.Demand[client] = demands[x]
		}
	}
	return nil
}

// complete builds the pairs, and leaves out the fields that have their defaults.
func (s *siting) complete() *lineError {
	p := s.p
	var pairs []lp.Entry
	seen := map[[2]int32]int{}
	for j, y := range s.site {
		if y < 0 {
			continue
		}
		if twin, ok := seen[[2]int32{s.client[j], y}]; ok {
			return nearMiss(int(s.column(j)[0].line), "columns %q and %q both serve row %q from column %q", s.cols[twin].name, s.cols[j].name, s.result.Rows[s.client[j]], s.cols[y].name)
		}
		seen[[2]int32{s.client[j], y}] = j
		pairs = append(pairs, lp.Entry{Row: s.facility[y], Col: int(s.client[j]), Value: s.cost(j)})
	}
	var err error
	if p.Pairs, err = lp.NewMatrix(len(p.Open), len(p.Demand), pairs); err != nil {
		return nearMiss(0, "%v", err)
	}
	var demand, available float64
	for i, d := range p.Demand {
		if math.IsNaN(d) {
			p.Demand[i] = 1
		}
		demand += p.Demand[i]
	}
	for j, capacity := range p.Capacity {
		available += p.Upper[j]
		// To open a facility further than it takes to serve everyone gains nothing.
		useful := max(1, p.Lower[j])
		if capacity > 0 {
			useful = max(useful, math.Ceil(demand/capacity))
		}
		p.Upper[j] = min(p.Upper[j], useful)
	}
	if r := s.wantsAll; r != nil && available < float64(p.MaxOpen) {
		return nearMiss(cmp.Or(r.rhsLine, r.line), "row %q asks for more facilities than may open", r.name)
	}
	p.Penalty, p.Capacity = nilIfAll(p.Penalty, math.Inf(1)), nilIfAll(p.Capacity, math.Inf(1))
	p.Demand, p.Lower, p.Upper = nilIfAll(p.Demand, 1), nilIfAll(p.Lower, 0), nilIfAll(p.Upper, 1)
	return nil
}
