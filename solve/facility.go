package solve

import (
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/paper"
	"github.com/batchlp/batchlp/solve/internal/refine"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

func (d *driver) solveFacility(p *lp.FacilityLocation) lp.Vectors {
	if stranded := strandedClients(p); stranded != nil {
		return lp.Vectors{Dual: stranded}
	}
	l := ledger.NewFacility(p, d.options.Epsilon, d.pool, d.overdue)
	d.book, d.hasObjective = l, true
	if everyClientIsFree(p) {
		l.OfferPrimal(make([]float64, p.Pairs.Rows))
	}
	d.run(methods{
		nonzeros:   p.Pairs.Nonzeros(),
		parallel:   func(env stage.Env) { paper.ParallelFacility(env, p) },
		sequential: func(env stage.Env) { paper.SequentialFacility(env, p) },
		open:       func(env stage.Env) (open, v []float64) { return paper.OpenFacility(env, p) },
		refine:     func(env stage.Env, b refine.Book, start refine.Start) { refine.Facility(env, b, p, start) },
	}, d.positiveStart)
	return lp.Vectors{Primal: l.Open, Assignment: l.Assignment, Dual: l.Dual}
}

// strandedClients returns 1 for each client with no facility and 0 for the others, or nil if there is none.
func strandedClients(p *lp.FacilityLocation) []float64 {
	var stranded []float64
	for i := range p.Pairs.Cols() {
		if p.Pairs.Start[i] == p.Pairs.Start[i+1] {
			if stranded == nil {
				stranded = make([]float64, p.Pairs.Cols())
			}
			stranded[i] = 1
		}
	}
	return stranded
}

func everyClientIsFree(p *lp.FacilityLocation) bool {
	for i := range p.Pairs.Cols() {
		free := false
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1] && !free; k++ {
			free = p.Open[p.Pairs.Index[k]] == 0 && p.WeightAt(i)*p.Pairs.At(k) == 0
		}
		if !free {
			return false
		}
	}
	return true
}
