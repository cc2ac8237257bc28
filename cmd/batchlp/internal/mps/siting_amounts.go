package mps

import (
	"math"
	"slices"
)

// asSitingInAmounts recognises facility location whose x is the amount that a client gets: Σ x ≥ demand,
// and x − demand·y ≤ 0. It returns neither value for a model that has no such x.
func (m *model) asSitingInAmounts() (*Model, *lineError) {
	scaled := *m
	scaled.cols, scaled.notes = slices.Clone(m.cols), slices.Clone(m.notes)
	s := newSiting(&scaled)
	amounts := s.fullAmounts()
	if !slices.ContainsFunc(amounts, func(amount float64) bool { return amount != 1 }) {
		return nil, nil
	}
	s.divideBy(amounts)
	result, miss := s.read()
	if result != nil && len(result.Cols) < 2 { // With one y, it is sooner congestion gone wrong.
		return nil, nil
	}
	if result != nil {
		m.notes = scaled.notes
		m.note("The model's x is an amount, and the job's assignment is a share: multiply it by what the client's row asks for.")
	}
	return result, miss
}

// fullAmounts returns for each column how much of it serves its client in full, or 1 if it has no client.
func (s *siting) fullAmounts() []float64 {
	holds, isHeld := make([]bool, len(s.cols)), make([]bool, len(s.cols))
	for i, terms := range s.terms {
		if s.holder(i) >= 0 && s.atMostZero(i) {
			for _, t := range terms {
				holds[t.col], isHeld[t.col] = holds[t.col] || t.value < 0, isHeld[t.col] || t.value > 0
			}
		}
	}
	amounts := slices.Repeat([]float64{1}, len(s.cols))
	for i, terms := range s.terms {
		if s.rows[i].bothSigns() || s.lower[i] <= 0 || slices.ContainsFunc(terms, func(t term) bool { return holds[t.col] }) ||
			len(terms) == 1 && !isHeld[terms[0].col] {
			continue
		}
		for _, t := range terms {
			amounts[t.col] = s.lower[i] / t.value
		}
	}
	return amounts
}

// divideBy changes each column's unit to that amount of it.
func (s *siting) divideBy(amounts []float64) {
	for j := range s.cols {
		c := &s.cols[j]
		c.cost, c.lower, c.upper = c.cost*amounts[j], c.lower/amounts[j], c.upper/amounts[j]
	}
	for i, terms := range s.terms {
		// A weight should come to what a client's row asks for, or to the weight of y in a pair's row.
		full := s.lower[i]
		if k := slices.IndexFunc(terms, isNegative); k >= 0 && len(terms) == 2 {
			full = -terms[k].value
		}
		for k := range terms {
			t := &terms[k]
			if t.value *= amounts[t.col]; math.Abs(t.value-full) <= cancellation*math.Abs(t.value) {
				t.value = full
			}
		}
	}
}
