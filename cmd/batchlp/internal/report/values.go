package report

import (
	"fmt"
	"math"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/solve/lp"
)

// largestValues lists the answer's largest elements.
func (e *evidence) largestValues() section {
	s := e.plan("The largest values", arrowmat.Primal, e.vectors.Primal, e.vectors.Assignment)
	switch {
	case s.Title == "":
	case e.kind == arrowmat.DensestSubgraph:
		s.Title = "Who is in the group"
	case e.certificate.IntegerObjective.IsNull():
		s.Intro += " Values may be fractions."
	default:
		s.Title = "The largest values before rounding"
	}
	return s
}

func (e *evidence) wholePlan() section {
	return e.plan("The whole-number plan", arrowmat.Integer, e.vectors.Integer, e.vectors.IntegerAssignment)
}

// plan describes a primal vector. Its values, x, and its shares are known only if the inputs are.
func (e *evidence) plan(title string, name arrowmat.Vector, x []float64, shares []lp.Share) section {
	r, columns := e.scanned[name].above, []column(nil)
	switch p := e.problem.(type) {
	case *lp.FacilityLocation:
		r, columns = openFacilities(p, x, shares)
	case *lp.DensestSubgraph:
		r, columns = members(p, x)
	case *lp.Linear:
		r, columns = e.amounts(p, x)
	}
	if x == nil && e.model != nil || r == nil {
		return section{}
	}
	if e.model != nil {
		r.named(e.model.PrimalID)
	}
	return section{
		Title:  title,
		Intro:  fmt.Sprintf("The answer uses %s of the %s. Any others are 0.", number(float64(r.seen)), e.words.primal.count(int64(e.certificate.Size.Cols))),
		Tables: []table{newTable(r, e.words.primal, e.words.amount, columns...)},
	}
}

// rankPositive ranks the elements above 0 by value, and then by tie.
func rankPositive(values []float64, tie func(position int) float64) *ranking {
	r := new(ranking)
	for i, v := range values {
		if v > 0 {
			// Values that differ only by rounding count as equal.
			r.add(entry{position: i, value: v, weight: math.Round(1e5 * math.Log(v)), tie: tie(i)})
		}
	}
	return r
}

func (e *evidence) amounts(p *lp.Linear, x []float64) (*ranking, []column) {
	var columns []column
	if p.Goal == lp.Minimize || p.Goal == lp.Maximize {
		var total float64
		for j, v := range x {
			total += v * p.Cost[j]
		}
		columns = []column{
			numbers(capital(e.words.measure)+" per unit", p.CostAt),
			{"Share of the " + e.words.measure, func(e entry) string { return percent(e.value * p.Cost[e.position] / total) }},
		}
	}
	if p.Upper != nil && e.kind != arrowmat.Matching {
		columns = append(columns, numbers("Most allowed", p.UpperAt))
	}
	return rankPositive(x, p.CostAt), columns
}

func openFacilities(p *lp.FacilityLocation, open []float64, shares []lp.Share) (*ranking, []column) {
	served := make([]float64, len(open))
	for _, s := range shares {
		served[s.Facility] += s.Value
	}
	clients := at(served)
	return rankPositive(open, clients), []column{numbers("Cost to open", at(p.Open)), numbers("Clients served", clients)}
}

func members(p *lp.DensestSubgraph, x []float64) (*ranking, []column) {
	inside := make([]float64, len(x))
	for edge, u := range p.Source {
		if v := p.Target[edge]; x != nil && x[u] > 0 && x[v] > 0 {
			inside[u]++
			inside[v]++
		}
	}
	return rankPositive(x, at(inside)), []column{numbers("Neighbours in the group", at(inside))}
}

func at(values []float64) func(position int) float64 {
	return func(position int) float64 { return values[position] }
}

// runaway lists the variables along which an unbounded objective grows.
func (e *evidence) runaway() section {
	s := section{Title: "What grows without limit", Intro: "No limit holds these variables back, and together they add value as they grow. " +
		"Give each an upper bound, or an entry in a constraint that has a limit."}
	if p, ok := e.problem.(*lp.Linear); ok {
		r := rankPositive(e.vectors.Ray, p.CostAt).named(e.model.PrimalID)
		s.Tables = []table{newTable(r, e.words.primal, "Rate of growth", numbers("Value per unit", p.CostAt))}
	} else if r := e.scanned[arrowmat.Ray].above; r != nil {
		s.Tables = []table{newTable(r, e.words.primal, "Rate of growth")}
	} else {
		s.Tables = e.blamed()
	}
	return s
}
