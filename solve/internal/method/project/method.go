package project

import (
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
)

const (
	// insetShare is the part of the iterate's own inset that a projection keeps.
	insetShare = 0.3
	// A projection that starts slowly is expected to take so many iterations. Inequalities alone need fewer, since they hold early.
	slowIterations, slowWithoutEqualities = 1500, 500
)

// Project moves an iterate of a Tight model, which must have a working set, to a point that keeps every limit.
// If that is slow it tells, before each ever longer stretch, what the stretch will cost.
func Project(env *method.Env, p *model.Model) method.State {
	from := env.From()
	x, set := from.Primal, from.Set.Copy()
	from.Release()
	// After a stall, the few best columns may have been what was lacking.
	if env.Retries == 0 {
		set.Narrow(x, from.Dual)
	}
	env.Spend(set.TakeWork(), 0)
	r := start(env, p, set.Cols, set.Rows, x, from.Dual, insetShare*from.Inset)
	if r == nil {
		return method.Interrupted
	}
	state, stretch := r.climb(0), slowWithoutEqualities
	if p.Equalities {
		stretch = slowIterations
	}
	cost := env.Ranks.Sum(r.iterationCost())
	// Without an objective, the interior-point method needs fewer factors.
	if state == method.Going && !p.Costless {
		state = r.climbByNewton(float64(stretch) * cost)
	}
	for ; state == method.Going; stretch *= 4 {
		env.Tell(method.Outlook{Ahead: float64(stretch) * cost, Residual: from.Residual})
		state = r.climb(stretch)
	}
	if state == method.Stalled {
		env.Offer(nil, r.prices())
	} else if state == method.Done || env.Hurried() {
		r.export(x)
		env.Offer(x, nil)
		from.Set.ClearOthers(x)
	}
	return state
}
