package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	tightestTitle = "The tightest constraints"
	// negligible is the share of a total below which a part of it is noise from the solver.
	negligible = 1e-6
)

// tightest shows what holds the answer back.
func (e *evidence) tightest() []section {
	switch {
	case e.reading.Kind.PrimalIsSet:
		return []section{e.heaviestVertices()}
	case e.model == nil:
		return []section{e.highestPrices()}
	case e.vectors.Primal == nil:
		return nil
	}
	families := answer.Constraints(e.reading.Kind, e.model, e.problem, e.vectors, float64(e.certificate.Objective))
	if p, ok := e.problem.(*lp.FacilityLocation); ok {
		limits, clients := e.tightestOf(families[1:], noun{"limit", "limits"}), e.dearestClients(p, families[0])
		if limits.Title == "" {
			clients.Intro += " " + e.priceTrust()
		}
		return []section{limits, clients}
	}
	return []section{e.tightestOf(families, constraint)}
}

// highestPrices is all that can be said without the inputs.
func (e *evidence) highestPrices() section {
	s, parts := section{Intro: e.priceMeaning()}, e.reading.Kind.Holding("dual")
	for _, part := range parts {
		prices, ok := e.scanned[part.Name]
		if !ok || e.words.measure == "" {
			continue
		}
		r := &ranking{}
		for _, price := range slices.Concat(prices.above.top, prices.below.top) {
			r.add(price)
		}
		r.seen = prices.above.seen + prices.below.seen
		s.Title, s.Tables = "The highest prices", append(s.Tables, newTable(r, e.thingsOf(part), "Price"))
	}
	return s
}

// thingsOf names what a part of the dual has values for.
func (e *evidence) thingsOf(part kind.Output) noun {
	if part.Name != part.Holds {
		return nounOf(e.reading.Kind.Sets[part.Over].Noun)
	}
	return e.words.dual
}

func (e *evidence) priceMeaning() string {
	if e.reading.Asked.Name == kind.Congestion {
		return "The larger a price, of either sign, the more that constraint drives the peak load."
	}
	return fmt.Sprintf("A price is the change in the %s if that requirement or limit were one unit higher. ", e.words.measure) + e.priceTrust()
}

func (e *evidence) priceTrust() string {
	if !e.reading.Optimal() {
		return "These prices are estimates, and one may be far off: run the job with epsilon: 0 for exact ones."
	}
	return "These prices are exact, for small changes. But where more constraints are tight than the answer needs (a degenerate optimum), " +
		"other prices fit as well: easing a constraint may then gain less than its price, and tightening it may cost more."
}

// tightestOf gives each family a table: its broken constraints first, and then those with most at stake.
func (e *evidence) tightestOf(families []answer.Family, things noun) section {
	near := max(e.certificate.Epsilon, certify.Rounding)
	priced := e.vectors.Dual != nil && e.words.measure != ""
	var s section
	var all, tight, broken int64
	for _, f := range families {
		r := new(ranking)
		for i := range f.Count {
			c := f.At(i)
			row := entry{position: i, tie: -c.Room()}
			if priced {
				row.value = c.Stake() / 100
			}
			// A constraint with room to spare weighs nothing, whatever rough price it has.
			switch all++; {
			case math.IsInf(row.tie, -1):
				continue
			case c.Broken():
				broken, row.miss, row.weight = broken+1, c.Miss(), row.value
			case c.Room() <= near:
				tight, row.weight = tight+1, row.value
			}
			r.add(row)
		}
		if r.seen > 0 {
			s.Title, s.Tables = tightestTitle, append(s.Tables, e.constraintTable(r, f, priced))
		}
	}
	slices.SortStableFunc(s.Tables, func(a, b table) int { return cmp.Compare(b.longest, a.longest) })
	s.Intro = fmt.Sprintf("Of the %s, %s %s ", things.count(all), number(float64(tight)), isOrAre(tight))
	if near > certify.Rounding {
		s.Intro += "within " + tolerance(near) + " of a requirement or limit"
	} else {
		s.Intro += "at a requirement or limit"
	}
	if broken > 0 {
		s.Intro += fmt.Sprintf(", and %s %s past one", number(float64(broken)), isOrAre(broken))
	}
	if s.Intro += "."; priced {
		s.Intro += " " + e.priceMeaning()
	}
	return s
}

func (e *evidence) constraintTable(r *ranking, f answer.Family, priced bool) table {
	r.named(func(i int) string { return strings.Join(f.IDs(i), " - ") })
	cell := func(head string, text func(answer.Constraint) string) column {
		return column{head, func(row entry) string { return text(f.At(row.position)) }}
	}
	columns := []column{
		cell("Asks for", demand), cell("Gets", func(c answer.Constraint) string { return number(c.Activity) }), cell("Room to spare", spare),
	}
	if !priced {
		return newTable(r, nounOf(f.Things), "", columns...)
	}
	columns = append(columns, cell("Price", func(c answer.Constraint) string { return number(c.Price) }))
	return newTable(r, nounOf(f.Things), "1% of it is worth", columns...).barsUpTo(negligible * float64(e.certificate.Objective))
}

func isOrAre(count int64) string {
	if count == 1 {
		return "is"
	}
	return "are"
}

func spare(c answer.Constraint) string {
	switch room := c.Room(); {
	case c.Broken() && c.Activity < c.Lower:
		return percent(-room) + " short"
	case c.Broken() && finite(room):
		return percent(-room) + " over"
	case c.Broken():
		return "over"
	case room < negligible:
		return "none"
	default:
		return percent(room)
	}
}

func demand(c answer.Constraint) string {
	limit := number(c.Upper)
	if c.PeakLoad != 0 {
		limit += " × peak load"
	}
	switch {
	case !finite(c.Upper):
		return "at least " + number(c.Lower)
	case c.Lower == 0:
		return "at most " + limit
	case c.Lower == c.Upper && c.PeakLoad == 0:
		return "exactly " + limit
	}
	return number(c.Lower) + " to " + limit
}
