package report

import (
	"fmt"
	"math"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/solve/lp"
)

// largestValues lists the answer's largest elements.
func (e *evidence) largestValues() section {
	s := e.plan("The largest values", arrowmat.Primal, e.vectors.Primal, e.vectors.Assignment)
	switch {
	case s.Title == "":
	case e.reading.Kind.PrimalIsSet:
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
	r, columns, remark := e.scanned[string(name)].above, []column(nil), ""
	if e.model != nil && x != nil {
		switch p := e.problem.(type) {
		case *lp.FacilityLocation:
			r, columns = openFacilities(p, x, shares)
			remark = e.leftOut(p, shares)
		case *lp.Linear:
			r, columns = e.amounts(p, x)
		default:
			r, columns = e.members(x)
		}
		r.named(e.model.PrimalID)
	}
	if r == nil {
		return section{}
	}
	return section{
		Title:  title,
		Intro:  fmt.Sprintf("The answer uses %s of the %s. Any others are 0.", number(float64(r.seen)), e.words.primal.count(int64(e.certificate.Size.Cols))) + remark,
		Tables: []table{newTable(r, e.words.primal, e.reading.Kind.Amount, columns...)},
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
	if p.Lower != nil {
		columns = append(columns, numbers("Least allowed", p.LowerAt))
	}
	if p.Upper != nil && e.reading.Kind.Form != kind.Graph {
		columns = append(columns, numbers("Most allowed", p.UpperAt))
	}
	return rankPositive(x, p.CostAt), columns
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
	} else if r := e.scanned[string(arrowmat.Ray)].above; r != nil {
		s.Tables = []table{newTable(r, e.words.primal, "Rate of growth")}
	} else {
		s.Tables = e.blamed()
	}
	return s
}
