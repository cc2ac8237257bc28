package solve

import (
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/densest"
	"github.com/batchlp/batchlp/solve/lp"
)

// solveDensest solves the dual, which splits each edge between its ends. Its only bound is the density of an actual vertex set.
func (s *scheduler) solveDensest(p *lp.DensestSubgraph) (lp.Vectors, method.State) {
	core := densest.NewCore(&p.Graph, s.runUnlessLate, s.Late)
	s.count(2*p.Size().Nonzeros, 1)
	switch {
	case core == nil:
		return lp.Vectors{}, method.Interrupted
	case core.Model == nil && s.Late():
		return core.Answer(nil), method.Interrupted
	case core.Model == nil:
		return core.Answer(nil), method.Done
	}
	c := s.choices
	c.exact = false // Maximum flow gives the optimum, and no vertex is promised.
	t := s.linearTask(core.Model, c, endless, func() (x, y []float64) { return core.Start(s.positiveStart()) })
	repairShares := t.repair
	t.repair = func(x, y []float64) int64 {
		if y != nil && !s.Overdue() {
			t.best.OfferPrices(core.Sweep(y))
		}
		return repairShares(x, nil)
	}
	t.methods[flowing] = func(env *method.Env) method.State { return core.Flow(env, t.best.Plan(nil).X) }
	t.shown = func(b incumbent.Standing) (objective, bound float64) { return b.Bound, b.Objective }
	end := s.run(t)
	return core.Answer(t.best.Plan(nil).X), end
}
