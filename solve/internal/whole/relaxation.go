package whole

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/method/exact"
	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/simplex"
	"github.com/batchlp/batchlp/solve/lp"
)

// epochSteps is the number of primal-dual steps between restarts.
const epochSteps = 40

// vertex solves the LP exactly, for a guide whose values are mostly whole and whose prices are true.
type vertex struct{ *guide }

func (g vertex) take(t turn) bool {
	switch found, _ := exact.Solve(g.linear(), g.x, g.y, t.SpareMemory, t.spend); {
	case found.Prices == nil:
	case found.Prices.Infeasible:
		t.offerBound(math.Inf(1))
	default:
		if !slices.ContainsFunc(g.cost, isNonzero) {
			found.Prices.Y = g.y // Without costs the optimal prices are 0, and any others say more.
		}
		*g.guide = *g.newGuide(found.Plan.X, found.Prices.Y)
		g.atVertex = true
		t.offerBound(g.bound)
		t.offer(g.complete(g.x))
	}
	return false
}

// pricing carries on solving the LP roughly, since the caller's ε may be coarse. It works on a core that
// it prices afresh now and then.
type pricing struct{ *guide }

func (g pricing) take(t turn) bool {
	const pricings, mostEpochs = 4, 5
	share := t.left / pricings
	for n := 0; n < pricings && !t.finished() && t.spend(g.size()); n++ {
		r, _ := g.coreRegion(t.best, usualDepth)
		x, y := r.narrow(g.x), gather(g.y, r.rows)
		if r.relax(x, y, int(min(share/r.epochWork()+1, mostEpochs)), t.meter); t.ctx.Err() != nil {
			break
		}
		prices := make([]float64, len(g.y))
		for k, i := range r.rows {
			prices[i] = y[k]
		}
		*g.guide = *g.newGuide(r.widen(x), prices)
		t.offerBound(g.bound)
	}
	return false
}

// epochWork is what an epoch of relax costs. Vector instructions take several entries in a step.
func (m *model) epochWork() int64 { return epochSteps*m.size() + setupWork }

// relax moves x and y towards the optimum of the model's LP.
func (m *model) relax(x, y []float64, epochs int, work *meter) {
	if len(y) > 0 {
		pdhg.Relax(m.linear(), x, y, epochs, epochSteps, func(int64) bool { return work.spend(m.epochWork()) })
	}
}

// newSimplex loads the model's LP, for a search that changes bounds and solves it again.
func (m *model) newSimplex(memory int64, work *meter) *simplex.Solver {
	s := simplex.New(simplex.Options{Spend: work.spend, MaxBytes: memory})
	for i, lower := range m.lower {
		s.AddRow(lower, m.upper[i], nil, nil)
	}
	for j, cost := range m.cost {
		rows, values := m.a.Column(j)
		s.AddColumn(cost, 0, m.room[j], rows, values)
	}
	return s
}

// linear states the model's LP for the methods, which take no negative data.
func (m *model) linear() *lp.Linear {
	p := &lp.Linear{A: m.a, Goal: lp.Minimize, Cost: m.cost, Upper: m.room, RowLower: make([]float64, len(m.lower)), RowUpper: m.upper}
	for i, lower := range m.lower {
		p.RowLower[i] = max(lower, 0)
	}
	if slices.ContainsFunc(m.cost, isNegative) {
		p.Goal, p.Cost = lp.Maximize, negated(m.cost)
	}
	return p
}
