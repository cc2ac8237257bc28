package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/stage"
)

const (
	// Single precision gives way to double at singleResidual, or after singleIterations.
	// A residual past singleOverflow means that the numbers do not fit it.
	singleResidual, singleIterations, singleOverflow = 3e-6, 20000, 1e6
	// Attempts in double precision start at firstAttempt iterations, and grow by an eighth each.
	firstAttempt, maxAttempts = 2000, 200

	// Beside their passes over the whole matrix, a review and an offer cost about this many iterations.
	reviewIterations, offerIterations = 12, 10
	// The whole matrix is reviewed only once the support has had time to form, and with enough still to come.
	wholeAfter, wholeRemaining = 20, 60
	// The working set is reviewed at once when prices grow, or an offer misses, by more than this factor.
	suspicious = 2
	// An offer that failed for want of columns lowers the next one's residual by no more than this factor.
	dueKept = 0.7

	// Each primal that cannot be brought within its bounds biases the steps towards feasibility, and each other one back.
	biasUp, biasDown, mostBias = 4, 1.5, 8

	// warmBalance is the first primal weight of a warm start, near where cold runs tend to end.
	warmBalance = 0.4
)

// model is a kind of problem as the loop sees it. It holds the whole point in double precision.
type model[F kernel.Float] interface {
	// layOut gives m the working set's matrix and data, and the point. It gives up and returns false if hurried.
	layOut(m *pdhg[F]) bool
	// export takes the point from m. Outside the working set it is 0.
	export(m *pdhg[F])
	// offer hands the point to the incumbent.
	offer()
	// review chooses the working set anew, and says whether it has changed.
	review(o outlook) bool
	costs() costs
}

// outlook is where the iteration stands, and a guess at how many iterations are yet to come.
type outlook struct{ residual, remaining float64 }

// costs are in units of the time that a kernel takes for one entry. They only steer when things are done.
type costs struct {
	// pricing is a look at every column, which an offer needs and a review may do without.
	iteration, pricing, review float64
	// whole says that the working set leaves nothing out, so a review can only save time.
	whole bool
}

// loop alternates iterations on a working set with reviews of that set and offers to the incumbent.
type loop struct {
	stage.Env
	// ranks is nil on one machine.
	ranks     *ranks.Group
	incumbent Incumbent
	offers    offers
	// costless, colScale, rowScale and balance start pdhg's fields.
	costless                    bool
	colScale, rowScale, balance float64
	// work and rounds have not been reported yet.
	work, rounds int64
	// reviewedAt and reviewedScale are the cost spent and the typical price at the last review.
	reviewedAt, reviewedScale float64
	// atRestart, if set, may turn to another method. It calls export if it needs the point.
	atRestart func(o outlook, export func())
}

func newLoop(env stage.Env, incumbent Incumbent, warm bool) *loop {
	l := &loop{Env: env, incumbent: incumbent, balance: 1, offers: offers{due: env.Epsilon / firstGapRatio}}
	if warm {
		l.balance, l.offers.earliest = warmBalance, l.offers.due
	}
	return l
}

// attempt is a run of the method from the point that the last one left.
type attempt struct {
	floor float64
	// The attempt ends after so many iterations, or with a residual outside these limits.
	// An iterate past the upper one is thrown away.
	iterations                  int
	leastResidual, mostResidual float64
}

// floors are taken in turn. A low one suits values that lie far under their mean and still matter.
var floors = [...]float64{1, 1e-3, 1e-9}

// run iterates in single precision, which is faster, for as long as that is enough. It goes on in
// double precision with ever longer attempts, as one that has drifted into poor step sizes seldom recovers.
func (l *loop) run(single model[float32], double model[float64]) {
	if !runIn(l, single, kernel.Fastest(), attempt{1, singleIterations, singleResidual, singleOverflow}) {
		return
	}
	for n, iterations := 0, firstAttempt; n < maxAttempts; n++ {
		if !runIn(l, double, kernel.Plain[float64](), attempt{floors[n%len(floors)], iterations, 0, math.MaxFloat64}) {
			return
		}
		iterations += iterations / 8
	}
}

// runIn makes one attempt, and returns true if the work should go on.
func runIn[F kernel.Float](l *loop, p model[F], kernels kernel.Set[F], a attempt) bool {
	m := &pdhg[F]{pool: l.Pool, ranks: l.ranks, kernels: kernels, balance: l.balance, bias: 1, floor: a.floor, costless: l.costless}
	m.cols.typical, m.rows.typical = l.colScale, l.rowScale
	if !layOut(l, p, m) {
		return false
	}
	l.reviewedScale = m.rows.typical
	for {
		count := m.iterate(checkEvery, l.Hurried)
		l.work, l.rounds = l.work+count*m.passWork(), l.rounds+2*count
		if !(m.residual <= a.mostResidual) {
			return l.spend()
		}
		residual, due := m.residual, l.offers.due
		next, last := l.plan(&m.progress, p.costs()), residual < a.leastResidual || m.total >= a.iterations
		// When time is up, the newest iterate is likely to be the best.
		if next.offer || last || !l.spend() {
			p.export(m)
			p.offer()
			if goOn := l.spend(); !goOn || last {
				return goOn
			}
			l.offers.made(residual, l.incumbent.Miss())
			if released := m.cols.lines == nil; released && !layOut(l, p, m) {
				return false
			}
			if l.incumbent.Strained() && !l.costless {
				m.bias, next.restart = min(m.bias*biasUp, mostBias), true
			} else {
				m.bias = max(m.bias/biasDown, 1)
			}
			if !p.costs().whole && l.incumbent.Miss() > suspicious {
				next.restart, next.review = true, true
			}
		}
		if !next.restart {
			continue
		}
		m.restart()
		if l.atRestart != nil {
			if l.atRestart(outlook{residual, next.remaining}, func() { p.export(m) }); !l.spend() {
				if l.Hurried() {
					continue // The iterate has yet to be offered.
				}
				return false
			}
		}
		// Prices that run away are asking for columns that are left out.
		if next.review || !p.costs().whole && m.rows.typical > suspicious*l.reviewedScale {
			l.reviewedAt, l.reviewedScale = l.offers.spent, m.rows.typical
			if p.export(m); p.review(outlook{residual, next.remaining}) {
				l.offers.due = max(l.offers.due, due*dueKept)
				if !layOut(l, p, m) {
					return false
				}
			}
		}
	}
}

// layOut returns false if time ran out, after offering the point.
func layOut[F kernel.Float](l *loop, p model[F], m *pdhg[F]) bool {
	for !p.layOut(m) {
		if p.offer(); !l.spend() {
			return false
		}
	}
	m.cols.count = float64(l.ranks.Total(int64(len(m.cols.Next))))
	m.rows.count = float64(l.ranks.Total(int64(len(m.rows.Next) - m.rows.shared.Others())))
	m.restart()
	l.work += 2 * m.passWork()
	return true
}

func (l *loop) spend() bool {
	work, rounds := l.work, l.rounds
	l.work, l.rounds = 0, 0
	return l.Spend(work, rounds)
}

// plan is what to do before the next iterations.
type plan struct {
	offer, restart, review bool
	// remaining guesses the iterations yet to come.
	remaining float64
}

func (l *loop) plan(m *progress, c costs) plan {
	o := &l.offers
	o.spent += checkEvery * c.iteration
	o.cost = 2*c.pricing + offerIterations*c.iteration
	next := plan{offer: o.worthMaking(m.residual), restart: m.over()}
	if !next.restart {
		return next
	}
	// An error that has stopped falling is the mark of an infeasible problem.
	if m.stuck() && math.IsInf(l.Objective(), 0) && o.sinceLast() > 0.5 {
		next.offer = true
	}
	// The residual tends to fall with the square of the iterations.
	const farthest = 5
	next.remaining = float64(m.total) * max(0, min(math.Sqrt(m.residual/o.due), farthest)-1)
	next.review = o.spent-l.reviewedAt >= c.review+reviewIterations*c.iteration
	if c.whole {
		next.review = next.review && next.remaining > wholeRemaining && m.total >= wholeAfter
	}
	return next
}
