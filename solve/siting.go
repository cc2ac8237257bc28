package solve

import (
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/siting"
	"github.com/batchlp/batchlp/solve/internal/method/young"
	"github.com/batchlp/batchlp/solve/lp"
)

func (s *scheduler) solveSiting(p *lp.FacilityLocation) (lp.Vectors, method.State) {
	if s.Late() {
		return lp.Vectors{}, method.Interrupted
	}
	m, start := siting.New(p, s.pool), s.options.Start
	t := s.sitingTask(m, s.choices, incumbent.Goal{Earlier: s.earlierObjective(p, 1)})
	t.shown = func(b incumbent.Standing) (objective, bound float64) { return b.Objective, b.Bound }
	t.start = func() method.Iterate {
		v := lp.Vectors{Assignment: start.Assignment}
		if v.Primal, v.Dual = s.positiveStart(); len(start.CapacityDual) == len(p.Open) {
			v.CapacityDual = s.cleanStart(start.CapacityDual, 1, 0)
		}
		if start.OpenPrice > 0 && start.OpenPrice <= maxStart {
			v.OpenPrice = start.OpenPrice
		}
		return method.Iterate{Vectors: v}
	}
	t.methods[name(Parallel)] = func(env *method.Env) method.State { return young.ParallelFacility(env, p) }
	t.methods[name(Sequential)] = func(env *method.Env) method.State { return young.SequentialFacility(env, p) }
	t.methods[fewestOpen] = s.fewestOpen(m)
	earlier := func() incumbent.Plan {
		return incumbent.Plan{X: slices.Clone(start.Primal), Shares: slices.Clone(start.Assignment), Objective: t.best.Earlier}
	}
	if t.best.Earlier < endless {
		t.best.OfferPlan(earlier())
	}
	end := s.run(t)
	if t.best.EarlierStands() {
		return m.Answer(earlier(), t.best.Prices()), end
	}
	return m.Answer(t.best.Plan(nil), t.best.Prices()), end
}

func (s *scheduler) sitingTask(m *siting.Model, c choices, goal incumbent.Goal) *task {
	goal.Epsilon, goal.Tolerance = c.epsilon, max(c.epsilon-certify.Rounding, siting.ExactGap)
	t := &task{traits: m.Traits, choices: c, best: incumbent.New(goal, 0), start: func() method.Iterate { return method.Iterate{} }}
	t.repair = m.Repairer(t.best, s.setting(c.epsilon))
	t.methods = map[name]method.Method{presolving: m.Shortage, warmStart: t.offerStart, refining: m.Refine, pivoting: m.Vertex}
	return t
}

// fewestOpen settles whether the count can be kept.
func (s *scheduler) fewestOpen(m *siting.Model) method.Method {
	return func(env *method.Env) method.State {
		fewest, most := m.Fewest()
		t := s.sitingTask(fewest, choices{algorithm: Auto, epsilon: certify.Rounding}, incumbent.Goal{Earlier: endless, Target: most})
		end := s.run(t)
		m.GiveFewest(env, t.best.Plan(nil), t.best.Prices())
		return end
	}
}

// validateSitingOptions refuses the paper's algorithms where they do not apply.
func validateSitingOptions(problem lp.Problem, o Options) error {
	p, ok := problem.(*lp.FacilityLocation)
	if !ok || o.Algorithm == Auto {
		return nil
	}
	if what := siting.Extension(p); what != "" {
		return fmt.Errorf("algorithm %s cannot solve facility location with %s, which the paper's algorithms do not cover: use %s", o.Algorithm, what, Auto)
	}
	return nil
}
