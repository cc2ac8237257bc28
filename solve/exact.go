package solve

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/exact"
	"github.com/batchlp/batchlp/solve/lp"
)

const stageExact = "exact"

const (
	// A problem of up to smallNonzeros first gets smallWork, which is a few milliseconds, to be solved exactly.
	smallNonzeros, smallWork = 1 << 14, 5_000_000
	// The first attempt comes after firstAttemptPasses over the matrix.
	firstAttemptPasses = 200
	// Each gets attemptShare of the work so far, whose unit takes about a third of the time.
	attemptShare = 0.15
	// An iterate that is leap times nearer than the last attempt's is tried at once.
	leap = 100
	// mostFailures bounds the attempts that end for want of memory or precision.
	mostFailures = 3
)

// exactFinish races the simplex method against refinement. Whenever the work has doubled, it starts
// afresh from the newest iterate, so the loser costs no more than a fixed share of the winner.
type exactFinish struct {
	d *driver
	p *lp.Linear
	// result is set once it is Optimal or Infeasible.
	result *exact.Result
	// due is the work at which the next attempt is made, and distance the ledger's at the last one.
	due      int64
	distance float64
	failures int
}

func newExactFinish(d *driver, p *lp.Linear) *exactFinish {
	return &exactFinish{d: d, p: p, due: firstAttemptPasses * (p.A.Nonzeros() + roundCost)}
}

// first solves a small problem outright.
func (f *exactFinish) first() {
	if f.p.A.Nonzeros() <= f.d.sizes.small {
		f.attempt(nil, nil, smallWork)
	}
}

// offered sees every iterate that the ledger has seen.
func (f *exactFinish) offered(x, y []float64) {
	work := f.d.work()
	if x == nil || y == nil || work < f.due && f.d.Distance() > f.distance/leap {
		return
	}
	f.attempt(x, y, int64(attemptShare*float64(work)))
	f.due, f.distance = 2*f.d.work(), f.d.Distance()
}

// last is for when refinement has given up.
func (f *exactFinish) last(x, y []float64) { f.attempt(x, y, math.MaxInt64) }

func (f *exactFinish) attempt(x, y []float64, budget int64) {
	d := f.d
	if f.failures == mostFailures || !d.running() {
		return
	}
	defer d.suspend(stageExact)()
	env := d.env()
	env.Ledger = &budgeted{d, budget}
	switch result := exact.Linear(env, f.p, x, y); result.Status {
	case exact.Optimal, exact.Infeasible:
		f.result, d.ended = &result, true
	case exact.Failed, exact.OutOfMemory:
		// Nothing else can give a vertex.
		f.failures++
		d.ended = d.options.Exact && f.failures == mostFailures
	}
}

// budgeted is the ledger as an attempt sees it.
type budgeted struct {
	*driver
	left int64
}

// Spend implements stage.Ledger.
func (b *budgeted) Spend(work, rounds int64) bool {
	b.left -= work
	return b.driver.Spend(work, rounds) && b.left > 0
}
