package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/method"
)

const (
	// Refinement aims inside the inequalities of a Tight model, at a cost of up to insetShare of ε.
	insetShare = 0.3
	// The inset is set anew once it is insetDrift times too large. After insetOffers, it shrinks by that factor with each.
	insetDrift, insetOffers = 1.5, 8
)

// wantedInset is less where the prices make it dear, and tends to 0 as offers fail, since there may be no room for it.
func (r *refinement) wantedInset() float64 {
	inset := insetShare * r.Epsilon / math.Pow(insetDrift, max(0, r.offers.count-insetOffers))
	objective, priced := 0.0, 0.0
	for _, j := range r.set.Cols {
		objective += r.p.CostAt(int(j)) * r.x[j]
	}
	for i, price := range r.y[:r.p.Split.Counted(len(r.y))] {
		if lower, upper := r.p.RowLower[i], r.p.RowUpper[i]; lower < upper && price > 0 {
			priced += price * max(lower, 0)
		} else if lower < upper && price < 0 {
			priced -= price * upper
		}
	}
	objective, priced = r.Ranks.SumBoth(objective, priced)
	if objective = math.Abs(objective + r.p.Offset); priced > objective && !r.p.Costless {
		inset *= objective / priced
	}
	return inset
}

// breach also returns the root mean square of the rows' relative misses.
func (r *refinement) breach() (b method.Breach, mean float64) {
	p := r.p
	r.activity = sliced.Resize(r.activity, p.A.Rows)
	clear(r.activity)
	for _, j := range r.set.Cols {
		if value := r.x[j]; value > 0 {
			p.A.AddColumn(int(j), value, r.activity)
			b.Lagrangian += value * p.CostAt(int(j))
			r.work += p.A.Start[j+1] - p.A.Start[j]
		}
	}
	p.Split.SumRows(r.activity)
	for i, total := range r.activity[:p.Split.Counted(p.A.Rows)] {
		if bound := min(max(total, p.RowLower[i]), p.RowUpper[i]); bound != total {
			b.Lagrangian += r.y[i] * (bound - total)
			b.Priced += math.Abs(r.y[i] * (bound - total))
			mean += (1 - total/bound) * (1 - total/bound)
		}
	}
	_, rows := r.set.Size()
	b.Lagrangian, b.Priced = r.Ranks.SumBoth(b.Lagrangian, b.Priced)
	b.Lagrangian += p.Offset
	return b, math.Sqrt(r.Ranks.Sum(mean) / float64(rows))
}
