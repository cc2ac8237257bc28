package report

import (
	"fmt"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	clashTitle       = "The clash"
	requirementTitle = "Requirements that ask too much"
	limitTitle       = "Limits that stand in their way"
)

// clash explains a proof of infeasibility, in as much detail as what is left of the result allows.
func (e *evidence) clash() section {
	if p, ok := e.problem.(*lp.Linear); ok && e.vectors.Dual != nil {
		return e.linearClash(p)
	}
	weights := e.scanned[arrowmat.Dual]
	if e.model != nil {
		weights.above = rankPositive(e.vectors.Dual, at(e.vectors.Dual)).named(e.model.DualID)
	}
	s := section{Title: clashTitle, Intro: "These cannot all be satisfied at once."}
	switch {
	case weights.above == nil:
		s.Tables = e.blamed()
	case e.kind == arrowmat.FacilityLocation:
		s.Intro = fmt.Sprintf("No facility can serve %s. Pair each with a facility in edges, or take it out of clients.", client.count(weights.above.seen))
		s.Tables = []table{newTable(weights.above, client, "")}
	default:
		s.Tables = []table{newTable(weights.above, e.words.dual, "Weight in the proof").titled(requirementTitle)}
		if weights.below != nil {
			s.Tables = append(s.Tables, newTable(weights.below, e.words.dual, "Weight in the proof").titled(limitTitle))
		}
		if blame := e.certificate.Blame; blame != nil {
			s.Tables = append(s.Tables, idList(blame.Cols, e.words.primal).titled(cappedTitle(e.words.primal)))
		}
	}
	return s
}

func cappedTitle(things noun) string {
	return capital(things.many) + " held back by their upper bounds"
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
	t := newTable(&s.ranking, things, "Part in the clash", columns...)
	for i, term := range s.top {
		t.Rows[i].Figure = percent(term.value / 100)
	}
	return t
}

// linearClash reads the dual y as an argument: weighted by y, the requirements add up to more than
// the limits and the variables' upper bounds can give.
func (e *evidence) linearClash(p *lp.Linear) section {
	y := e.vectors.Dual
	var needs, limits, caps side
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
		}
	}
	needs.named(e.model.DualID)
	limits.named(e.model.DualID)
	caps.named(e.model.PrimalID)
	reach := (limits.total + caps.total) / needs.total
	s := section{Title: clashTitle, Intro: fmt.Sprintf("Added up with the proof's weights, the requirements below can be met to %s at most. "+
		"Lower them, or raise what holds them back. Those with the largest part make the most difference.", percentOfNeed(reach)),
		Spans: []span{
			{Name: "Asked for", Figure: "100%", Class: "answer", Length: 100},
			{Name: "Possible at most", Figure: percentOfNeed(reach), Class: "bound", Length: share(reach, 1)},
		}}
	if limits.seen+caps.seen == 0 {
		s.Intro, s.Spans = "No variable contributes to the requirements below. Add entries for them to edges, or take them out of rows.", nil
	}
	feeders := feedersOf(p.A, needs.top)
	s.Tables = []table{
		needs.table(needs.total, e.words.dual, numbers("Needs at least", p.RowLowerAt),
			numbers("Variables that contribute", func(i int) float64 { return feeders[i] })).titled(requirementTitle),
		limits.table(needs.total, e.words.dual, numbers("Allows at most", p.RowUpperAt)).titled(limitTitle),
		caps.table(needs.total, e.words.primal, numbers("Upper bound", p.UpperAt)).titled(cappedTitle(e.words.primal)),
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
