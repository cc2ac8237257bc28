package report

import (
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	clashTitle       = "The clash"
	requirementTitle = "Requirements that ask too much"
	limitTitle       = "Limits that stand in their way"
)

// clash explains a proof of infeasibility, in as much detail as what is left of the result allows.
func (e *evidence) clash() section {
	if e.vectors.Dual != nil {
		switch p := e.problem.(type) {
		case *lp.Linear:
			return e.linearClash(p)
		case *lp.FacilityLocation:
			return e.sitingClash(p)
		}
	}
	s := section{Title: clashTitle, Intro: "These cannot all be satisfied at once."}
	if proof, remedy := e.reading.SitingClash(); proof != "" {
		s.Intro, s.Tables = capital(proof)+". "+capital(remedy)+".", e.blamed()
		return s
	}
	// A weight is not a part in the clash until it is multiplied by its bound, so it gets no bar.
	weight := column{"Weight in the proof", func(row entry) string { return number(row.value) }}
	for _, part := range e.reading.Kind.Holding("dual") {
		if weights, ok := e.scanned[part.Name]; ok {
			s.Tables = append(s.Tables, newTable(weights.above, e.thingsOf(part), "", weight).titled(requirementTitle),
				newTable(weights.below, e.thingsOf(part), "", weight).titled(limitTitle))
		}
	}
	if s.Tables == nil {
		s.Tables = e.blamed()
	} else if blame := e.certificate.Blame; blame != nil {
		s.Tables = append(s.Tables, idList(blame.Cols, e.words.primal).titled(capital(e.words.primal.many)+" whose own bounds take part"))
	}
	return s
}

// blamed lists the ids in the certificate, for when the vectors are gone.
func (e *evidence) blamed() []table {
	blame := e.certificate.Blame
	if blame == nil {
		return nil
	}
	return []table{idList(blame.Rows, e.words.dual), idList(blame.Cols, e.words.primal)}
}

func idList(ids []string, things noun) table {
	r := new(ranking)
	for _, id := range ids {
		r.add(entry{id: id})
	}
	return newTable(r, things, "")
}

// A side of the proof is a sum of terms, of which the largest are kept.
type side struct {
	ranking
	total float64
}

// add ranks a term. Where it is 0, as for a limit of 0, the multiplier decides.
func (s *side) add(position int, multiplier, bound float64) {
	if term := multiplier * bound; finite(term) {
		s.total += term
		s.ranking.add(entry{position: position, weight: term, tie: multiplier})
	}
}

// table shows each term as a percentage of whole.
func (s *side) table(whole float64, things noun, columns ...column) table {
	for i, term := range s.top {
		s.top[i].value = 100 * term.weight / whole
	}
	// A term of 0 stays: it is a bound of 0, which takes part however little it adds up to.
	s.top = slices.DeleteFunc(s.top, func(term entry) bool { return term.weight > 0 && term.weight < negligible*whole })
	t := newTable(&s.ranking, things, "Part in the clash", columns...).barsUpTo(100)
	for i, term := range s.top {
		t.Rows[i].Figure = percent(term.value / 100)
	}
	return t
}

// linearClash reads the dual y as an argument: weighted by y, the requirements and the variables' lower bounds add
// up to more than the limits and the variables' upper bounds can give.
func (e *evidence) linearClash(p *lp.Linear) section {
	y := e.vectors.Dual
	var needs, floors, limits, caps side
	for i, weight := range y {
		if weight > 0 && p.RowLowerAt(i) > 0 {
			needs.add(i, weight, p.RowLowerAt(i))
		} else if weight < 0 {
			limits.add(i, -weight, p.RowUpperAt(i))
		}
	}
	for j := range p.A.Cols() {
		if pull := p.A.Dot(j, y); pull > 0 {
			caps.add(j, pull, p.UpperAt(j))
		} else if pull < 0 && p.LowerAt(j) > 0 {
			floors.add(j, -pull, p.LowerAt(j))
		}
	}
	needs.named(e.model.DualID)
	limits.named(e.model.DualID)
	caps.named(e.model.PrimalID)
	floors.named(e.model.PrimalID)
	asked := needs.total + floors.total
	reach := (limits.total + caps.total) / asked
	s := section{Title: clashTitle, Intro: fmt.Sprintf("Added up with the proof's weights, the requirements below can be met to %s at most. "+
		"Lower them, or raise what holds them back. Those with the largest part make the most difference.", percentOfNeed(reach)),
		Spans: []span{
			{Name: "Asked for", Figure: "100%", Class: "answer", Length: 100},
			{Name: "Possible at most", Figure: percentOfNeed(reach), Class: "bound", Length: share(reach, 1)},
		}}
	if limits.seen+caps.seen == 0 {
		s.Intro, s.Spans = "No "+e.words.primal.one+" contributes to the requirements below. Add entries for them to edges, or drop them.", nil
	}
	feeders := feedersOf(p.A, needs.top)
	s.Tables = []table{
		needs.table(asked, e.words.dual, numbers("Needs at least", p.RowLowerAt),
			numbers(capital(e.words.primal.many)+" that contribute", func(i int) float64 { return feeders[i] })).titled(requirementTitle),
		floors.table(asked, e.words.primal, numbers("Lower bound", p.LowerAt)).titled(capital(e.words.primal.many) + " held up by their lower bounds"),
		limits.table(asked, e.words.dual, numbers("Allows at most", p.RowUpperAt)).titled(limitTitle),
		caps.table(asked, e.words.primal, numbers("Upper bound", p.UpperAt)).titled(capital(e.words.primal.many) + " held back by their upper bounds"),
	}
	return s
}

// percentOfNeed has enough digits to show a narrow miss as one.
func percentOfNeed(fraction float64) string {
	significant := 3
	for significant < 12 && digits(100*fraction, significant) == "100" {
		significant++
	}
	return digits(100*fraction, significant) + "%"
}

// feedersOf counts the positive entries in each of a few rows.
func feedersOf(a *lp.Matrix, few []entry) map[int]float64 {
	wanted := make([]bool, a.Rows)
	for _, row := range few {
		wanted[row.position] = true
	}
	counts := map[int]float64{}
	for k, i := range a.Index {
		if wanted[i] && a.At(int64(k)) > 0 {
			counts[int(i)]++
		}
	}
	return counts
}
