package solve

import (
	"math"
	"math/rand/v2"

	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/method/exact"
	"github.com/batchlp/batchlp/solve/lp"
)

const stageExact = "exact"

const (
	// A problem of up to smallNonzeros first gets smallWork, which is a few milliseconds, to be solved exactly.
	smallNonzeros, smallWork = 1 << 14, 5_000_000
	// One with very few rows first gets widePasses over the matrix, as sifting needs no iterate there.
	widePasses = 100
	// Unless a vertex is needed, refinement first has headStart passes, since even a dropped attempt costs dozens.
	headStart = 1000
	// refineUnit is the time of a unit of refinement's work, in the simplex method's units.
	refineUnit = 0.5
	// An iterate whose relative error is over roughError is tried only after patientPasses over the matrix.
	roughError, patientPasses = 0.1, 1000
	// One within settledError is as good as they get.
	settledError = 1e-8
	// A crossover from a solution with no objective is long if it takes longCrossover times what finding that did.
	longCrossover = 10
	// mostFailures bounds the attempts that end for want of memory or precision.
	mostFailures = 3
)

// exactFinish races the simplex method against refinement. The better the iterate, the fewer pivots are
// left, so each attempt starts afresh from the newest, and is dropped as soon as it looks like taking
// longer than refinement would to make it easy. Attempts come ever further apart.
type exactFinish struct {
	d *driver
	p *lp.Linear
	// result is set once it is Optimal or Infeasible.
	result *exact.Result
	// The next attempt is made once the work has reached due, or the error has fallen to dueError.
	due      int64
	dueError float64
	failures int
	// needsCosts says that a solution is known, but so far inside the feasible set that no vertex is near.
	needsCosts bool
}

func newExactFinish(d *driver, p *lp.Linear) *exactFinish {
	if d.options.Exact {
		return &exactFinish{d: d, p: p}
	}
	return &exactFinish{d: d, p: p, due: headStart * (p.A.Nonzeros() + roundCost)}
}

// first solves a small or very wide problem outright.
func (f *exactFinish) first() {
	size, budget := f.p.Size(), int64(smallWork)
	if size.Nonzeros > f.d.sizes.small {
		// Refinement is quicker still where any repaired iterate will do.
		if size.Rows*size.Rows*10 > size.Cols || !f.d.options.Exact && !ledger.KeepsLimits(f.p) || f.d.options.Start.Primal != nil {
			return
		}
		budget = widePasses * size.Nonzeros
	}
	f.attempt(nil, nil, func(p exact.Progress) bool { return p.Spent < budget })
}

// offered sees every iterate that the ledger has seen.
func (f *exactFinish) offered(x, y []float64) {
	d := f.d
	work, relativeError := d.work(), d.Miss()*d.options.Epsilon
	rough := relativeError > roughError && work < patientPasses*(f.p.A.Nonzeros()+roundCost)
	if x == nil || y == nil || rough || work < f.due && relativeError >= f.dueError {
		return
	}
	elapsed := refineUnit * float64(work)
	if d.options.Exact && f.p.Goal == lp.Feasibility && relativeError <= settledError {
		f.attempt(x, y, func(p exact.Progress) bool { return float64(p.Spent+p.Ahead) <= longCrossover*(elapsed+smallWork) })
		if d.running() {
			f.needsCosts, d.ended = true, true
		}
		return
	}
	if d.options.Exact {
		f.attempt(x, y, towardsVertex(elapsed, relativeError))
		f.due, f.dueError = d.work()+work, relativeError/10
		return
	}
	f.attempt(x, y, towardsEpsilon(elapsed, d.Miss()))
	f.due = 3 * d.work()
}

// towardsVertex judges an attempt where nothing else can end the solve. The more digits the iterate has,
// the less there is to wait for. The next attempt would pay for its crossover again, so that raises the budget.
func towardsVertex(elapsed, relativeError float64) func(exact.Progress) bool {
	budget, crossover := elapsed*max(1, -math.Log10(relativeError)), 0.0
	return func(p exact.Progress) bool {
		spent, ahead := float64(p.Spent), float64(p.Ahead)
		switch {
		case relativeError <= settledError:
			return true
		case p.Crossing:
			crossover = spent
			return spent+ahead <= 3*budget
		}
		return ahead <= budget+4*crossover && spent <= 3*(budget+crossover)
	}
}

// towardsEpsilon judges an attempt against what refinement is likely to need, when it misses ε by a factor:
// half as long again as it has run if two digits or more are missing.
func towardsEpsilon(elapsed, miss float64) func(exact.Progress) bool {
	budget := elapsed * min(math.Log10(miss), 2) / 4
	return func(p exact.Progress) bool {
		if p.Crossing {
			return float64(p.Spent+p.Ahead) <= budget/2
		}
		return float64(p.Spent+p.Ahead/2) <= budget
	}
}

// withGenericCosts gives a problem costs that single out one vertex, at which the iterates then aim.
func withGenericCosts(p *lp.Linear) *lp.Linear {
	costed, random := *p, rand.New(rand.NewPCG(0, 0))
	costed.Goal, costed.Cost = lp.Minimize, make([]float64, p.A.Cols())
	for j := range costed.Cost {
		costed.Cost[j] = 1 + random.Float64()
	}
	return &costed
}

// last is for when refinement has given up.
func (f *exactFinish) last(x, y []float64) {
	f.attempt(x, y, func(exact.Progress) bool { return true })
}

func (f *exactFinish) attempt(x, y []float64, worthwhile func(exact.Progress) bool) {
	d := f.d
	if f.failures == mostFailures || !d.running() {
		return
	}
	defer d.suspend(stageExact)()
	switch result := exact.Attempt(d.env(), f.p, x, y, worthwhile); result.Status {
	case exact.Optimal, exact.Infeasible:
		f.result, d.ended = &result, true
	case exact.Failed, exact.OutOfMemory:
		// Nothing else can give a vertex.
		f.failures++
		d.ended = d.options.Exact && f.failures == mostFailures
	}
}
