package solve

import (
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/method/densest"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	stageFlow = "flow"
	// Auto finishes by maximum flow where that is quicker than refining, below flowEpsilon, and where
	// it takes only a moment, on a core of up to flowNonzeros.
	flowEpsilon  = DefaultEpsilon
	flowNonzeros = 1 << 14
)

func (d *driver) solveDensest(p *lp.DensestSubgraph) lp.Vectors {
	core := densest.NewCore(&p.Graph, d.runUnlessLate, d.Late)
	d.count(2*p.Size().Nonzeros, 1)
	if core == nil {
		return lp.Vectors{}
	}
	if core.Problem == nil {
		return core.Answer(nil)
	}
	byFlow := d.options.Exact || d.options.Algorithm == Auto && (d.options.Epsilon < flowEpsilon || core.Problem.A.Nonzeros() <= flowNonzeros)
	if byFlow {
		d.options.Epsilon = DefaultEpsilon
	}
	b := &sweptIncumbent{ledger.NewLinear(core.Problem, 0, d.options.Epsilon, d.pool, d.overdue), core, d.overdue}
	b.Prove(core.Density())
	d.incumbent, d.hasObjective, d.solvesDual = b, true, true
	d.run(linearMethods(core.Problem), func() (x, y []float64) { return core.Start(d.positiveStart()) })
	if byFlow && !d.Hurried() {
		d.enter(stageFlow)
		spend := func(work int64) bool {
			d.count(work, 1)
			return !d.Hurried()
		}
		if x := core.Finish(b.Primal(), d.runUnlessLate, spend); x != nil {
			return core.Answer(x)
		}
	}
	return core.Answer(b.Primal())
}

// sweptIncumbent takes as the congestion problem's bound only the density of an actual vertex set.
type sweptIncumbent struct {
	*ledger.Linear
	core *densest.Core
	stop func() bool
}

func (b *sweptIncumbent) OfferDual(y []float64) { b.Offer(nil, y) }

func (b *sweptIncumbent) Offer(x, y []float64) {
	if y != nil && !b.stop() {
		b.core.Sweep(y)
		b.Prove(b.core.Density())
	}
	b.OfferPrimal(x)
}
