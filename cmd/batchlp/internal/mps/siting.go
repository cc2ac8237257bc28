package mps

import (
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// siting reads a model as facility location. Its slices by column or row are the model's.
type siting struct {
	*model
	// terms holds each row's entries, and lower and upper its bounds, in the sign that siting writes it in.
	terms        [][]term
	lower, upper []float64
	// client is the position of the client row that holds each column, and site the column y of its row x ≤ y, or −1.
	client, site []int32
	isSite       []bool
	// facility is the position of each column that is in no client row.
	facility []int
	// wantsAll is the row that asks for exactly MaxOpen facilities, if any.
	wantsAll *row

	p      *lp.FacilityLocation
	result *Model
}

type term struct {
	col   int32
	value float64
}

// asFacilityLocation recognises the form that writer.facilityLocation writes. For a model that resembles
// it and is not, it says why.
func (m *model) asFacilityLocation() (*Model, *lineError) { return newSiting(m).read() }

func (s *siting) read() (*Model, *lineError) {
	rest := s.readLinks()
	rest, miss := s.readClients(rest)
	if !s.resembles(rest) {
		return nil, nil
	}
	if miss == nil {
		miss = s.readColumns()
	}
	for _, i := range rest {
		if miss == nil {
			miss = s.readLimit(i)
		}
	}
	if miss == nil {
		miss = s.complete()
	}
	if miss != nil {
		return nil, miss
	}
	s.note("The model is facility location: clients are named after their rows, and facilities after their columns.")
	if s.wantsAll != nil {
		s.note("Row %q becomes max_open, an upper limit. The optimum is the same, as opening costs nothing.", s.wantsAll.name)
	}
	return s.result, nil
}

func nearMiss(line int, format string, args ...any) *lineError {
	err := errorAt(line, "not a positive LP, and it would be facility location but for this: "+format, args...)
	err.nearMiss, err.reason = true, fmt.Sprintf(format, args...)
	return err
}

// newSiting turns each row of one sign positive, and each other row to the form … ≤ upper.
func newSiting(m *model) *siting {
	rows, cols := len(m.rows), len(m.cols)
	s := &siting{
		model: m, terms: make([][]term, rows), lower: make([]float64, rows), upper: make([]float64, rows),
		client: slices.Repeat([]int32{-1}, cols), site: slices.Repeat([]int32{-1}, cols), isSite: make([]bool, cols), facility: make([]int, cols),
		p: &lp.FacilityLocation{},
	}
	s.result = &Model{Problem: s.p, Negated: m.maximize}
	signs := make([]float64, rows)
	for i := range m.rows {
		r := &m.rows[i]
		if signs[i] = r.sign(); r.bothSigns() && !math.IsInf(r.upper, 1) {
			signs[i] = 1
		}
		s.lower[i], s.upper[i] = r.boundsTimes(signs[i])
	}
	for j := range m.cols {
		for _, e := range m.column(j) {
			s.terms[e.row] = append(s.terms[e.row], term{int32(j), signs[e.row] * e.value})
		}
	}
	return s
}

func isNegative(t term) bool { return t.value < 0 }

// holder returns the one column with a negative entry in row i, or −1.
func (s *siting) holder(i int) int32 {
	terms := s.terms[i]
	if k := slices.IndexFunc(terms, isNegative); k >= 0 && !slices.ContainsFunc(terms[k+1:], isNegative) {
		return terms[k].col
	}
	return -1
}

func (s *siting) atMostZero(i int) bool {
	return s.upper[i] == 0 && (math.IsInf(s.lower[i], -1) || !s.rows[i].bothSigns())
}

// readLinks takes the rows x − y ≤ 0, and returns the others that limit anything.
func (s *siting) readLinks() (rest []int) {
	for i, terms := range s.terms {
		y := s.holder(i)
		if y >= 0 && s.atMostZero(i) {
			s.isSite[y] = true
			if len(terms) == 2 && terms[0].value == -terms[1].value {
				if x := terms[0].col + terms[1].col - y; s.site[x] < 0 || s.site[x] == y {
					s.site[x] = y
					continue
				}
			}
		}
		holdsAnyway := !s.rows[i].bothSigns() && s.lower[i] <= 0 && (math.IsInf(s.upper[i], 1) || len(terms) == 0 && s.upper[i] >= 0)
		if !holdsAnyway {
			rest = append(rest, i)
		}
	}
	return rest
}

// readClients takes the rows that ask for something of columns other than facilities.
func (s *siting) readClients(rows []int) (rest []int, miss *lineError) {
	for _, i := range rows {
		r, terms := &s.rows[i], s.terms[i]
		if r.bothSigns() || s.lower[i] <= 0 || slices.ContainsFunc(terms, func(t term) bool { return s.isSite[t.col] }) ||
			len(terms) == 1 && s.site[terms[0].col] < 0 && s.lower[i] != terms[0].value {
			rest = append(rest, i)
			continue
		}
		for _, t := range terms {
			switch {
			case miss != nil:
			case t.value != s.lower[i]:
				miss = nearMiss(r.line, "row %q asks for %g and gives column %q the weight %g, where a client's row is Σ x ≥ 1, with x a share of its demand; "+
					"divide x by the demand, and give each pair a row x − y ≤ 0",
					r.name, s.lower[i], s.cols[t.col].name, t.value)
			case s.client[t.col] >= 0:
				miss = nearMiss(r.line, "row %q shares column %q with row %q, where a pair serves one client", r.name, s.cols[t.col].name, s.result.Rows[s.client[t.col]])
			}
			s.client[t.col] = int32(len(s.result.Rows))
		}
		if miss == nil && s.upper[i] < s.lower[i] {
			miss = nearMiss(r.line, "row %q has its bounds the wrong way round", r.name)
		}
		s.result.Rows = append(s.result.Rows, r.name)
	}
	return rest, miss
}

// resembles holds where there are clients and facilities, and most rows of both signs are links or capacities.
func (s *siting) resembles(rest []int) bool {
	fitting, others, sites := 0, 0, 0
	for j, y := range s.site {
		if y >= 0 && s.client[j] >= 0 {
			fitting++
		}
		if s.isSite[j] {
			sites++
		}
	}
	if fitting == 0 && sites < 2 {
		return false
	}
	for _, i := range rest {
		if s.holder(i) >= 0 && s.atMostZero(i) {
			fitting++
		} else if s.rows[i].bothSigns() {
			others++
		}
	}
	return len(s.result.Rows) > 0 && fitting >= others
}
