package solve

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/barrier"
	"github.com/batchlp/batchlp/solve/internal/method/exact"
	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/method/project"
	"github.com/batchlp/batchlp/solve/internal/method/young"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/internal/repair"
	"github.com/batchlp/batchlp/solve/lp"
)

func (s *scheduler) solveLinear(p *lp.Linear) (lp.Vectors, method.State) {
	r := presolve.Reduce(p, s.pool, s.Late)
	s.count(s.ranks.Total(p.A.Nonzeros()), 1)
	switch s.Agree(); {
	case s.Late():
		return lp.Vectors{}, method.Interrupted
	case r.Infeasible():
		return r.Proof(), method.Done
	}
	m, c, sign, earlier := r.Model, s.choices, 1.0, endless
	if p.Goal == lp.Maximize {
		sign = -1
	}
	if !r.Unbounded() {
		earlier = s.earlierObjective(p, sign)
	}
	c.maySlack, c.warmDual = p.Slack == lp.SlackAuto, s.isUsable(s.options.Start.Dual, sign, -maxStart)
	t := s.linearTask(m, c, earlier, func() (x, y []float64) {
		return r.ShiftStart(s.cleanStart(s.options.Start.Primal, 1, 0), s.cleanStart(s.options.Start.Dual, sign, -maxStart))
	})
	if !m.OnRanks {
		t.methods[pivoting], t.methods[withCosts] = on(r.ForVertex, exact.Vertex), s.withCosts(r.ForVertex, c)
	}
	if m.Trivial {
		t.best.OfferPlan(incumbent.Plan{X: make([]float64, m.A.Cols()), Objective: m.Offset, Vertex: c.exact && r.ForVertex == m})
	}
	end, best := s.run(t), t.best
	prices, plan := best.Prices(), incumbent.Plan{}
	if best.EarlierStands() {
		v := r.Restore(plan, prices)
		v.Primal = slices.Clone(s.options.Start.Primal)
		return v, end
	}
	return r.Restore(best.Plan(nil), prices), end
}

func on(m *model.Model, run func(*method.Env, *model.Model) method.State) method.Method {
	return func(env *method.Env) method.State { return run(env, m) }
}

// linearTask gives a model its methods. start gives a fresh copy of the warm start, with nil for a part that it lacks.
func (s *scheduler) linearTask(m *model.Model, c choices, earlier float64, start func() (x, y []float64)) *task {
	epsilon := aim(m.Traits, c)
	t := &task{traits: m.Traits, choices: c, best: incumbent.New(incumbent.Goal{Epsilon: epsilon, Tolerance: epsilon - repair.Safety, Earlier: earlier}, m.Floor)}
	t.repair = repair.New(m, t.best, s.pool, s.Overdue).Repair
	t.start = func() method.Iterate {
		x, y := start()
		return method.Iterate{Vectors: lp.Vectors{Primal: x, Dual: y}, Warm: x != nil && y != nil}
	}
	t.methods = map[name]method.Method{
		warmStart: t.offerStart, opening: on(m, young.Open), refining: on(m, pdhg.Refine),
		fallback: on(m, young.Parallel), name(Parallel): on(m, young.Parallel), name(Sequential): on(m, young.Sequential),
	}
	if m.Tight {
		t.methods[projecting], t.methods[withSlack] = on(m, project.Project), s.withSlack(m, c, earlier)
	}
	if m.OnRanks {
		t.methods[pivoting] = func(env *method.Env) method.State { return exact.Gathered(env, m, s.hurriedHere) }
	} else if t.methods[pivoting] = on(m, exact.Vertex); !m.HasLambda {
		t.methods[interior] = on(m, barrier.Interior)
	}
	if sign := cmp.Or(m.Sign, 1); !m.Costless {
		t.shown = func(b incumbent.Standing) (objective, bound float64) { return sign * b.Objective, sign * b.Bound }
	}
	return t
}

// withSlack solves a Tight model with its upper bounds relaxed by ε. Where that is not allowed, its answer is only an iterate.
func (s *scheduler) withSlack(m *model.Model, c choices, earlier float64) method.Method {
	return func(env *method.Env) method.State {
		from, relaxed := env.From(), c
		relaxed.warmPrimal, relaxed.warmDual, relaxed.only = from.Primal != nil, from.Dual != nil, ""
		t := s.linearTask(m.WithSlack(lp.SlackPacking), relaxed, earlier, func() (x, y []float64) { return slices.Clone(from.Primal), slices.Clone(from.Dual) })
		end := s.run(t)
		plan, prices := t.best.Plan(nil), t.best.Prices()
		if env.Give(nil, &prices); c.maySlack {
			env.Give(&plan, nil)
			return end
		}
		y := append(prices.Y, make([]float64, m.A.Rows-len(prices.Y))...)
		if env.Offer(plan.X, nil); plan.X == nil {
			plan.X = make([]float64, m.A.Cols())
		}
		env.Lend = func() method.Iterate { return method.Iterate{Vectors: lp.Vectors{Primal: plan.X, Dual: y}, Warm: true} }
		return end
	}
}

// withCosts finds a vertex of a model that has no objective. Generic costs single one out, at which the iterates then aim.
func (s *scheduler) withCosts(m *model.Model, c choices) method.Method {
	return func(env *method.Env) method.State {
		costed, random := *m.Stated, rand.New(rand.NewPCG(0, 0))
		costed.Goal, costed.Cost = lp.Minimize, make([]float64, m.A.Cols())
		for j := range costed.Cost {
			costed.Cost[j] = 1 + random.Float64()
		}
		c.warmPrimal, c.warmDual, c.only = false, false, ""
		t := s.linearTask(model.New(&costed, 0), c, endless, func() (x, y []float64) { return nil, nil })
		t.shown = nil
		end := s.run(t)
		if plan := t.best.Plan(nil); plan.Vertex {
			plan.Objective = m.Offset
			env.Give(&plan, nil)
		}
		return end
	}
}
