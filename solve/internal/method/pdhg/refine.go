// Package pdhg closes the gap from a rough start with the primal-dual hybrid gradient method, on a working set
// and with step sizes that follow the iterates. Nothing here is trusted: iterates are offered for repair.
package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/halpern"
	"github.com/batchlp/batchlp/solve/internal/method/working"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// checkEvery is the number of iterations between decisions.
	checkEvery = 10
	// Single precision gives way to double at singleResidual, or after singleIterations.
	// A residual past singleOverflow means that the numbers do not fit it.
	singleResidual, singleIterations, singleOverflow = 3e-6, 20000, 1e6
	// Attempts in double precision start at firstAttempt iterations, and grow by an eighth each.
	firstAttempt, maxAttempts = 2000, 200

	// Beside their passes over the whole matrix, a review and an offer cost about this many iterations.
	reviewIterations, offerIterations = 12, 10
	// The working set is reviewed at once when prices grow, or an offer misses, by more than this factor.
	suspicious = 2
	// An offer that failed for want of columns lowers the next one's residual by no more than this factor.
	dueKept = 0.7

	// Each primal that cannot be brought within its bounds biases the steps towards feasibility, and each other one back.
	biasUp, biasDown, mostBias = 4, 1.5, 8

	// A warm start is wrong in a few places only, which a mean residual understates by about this factor.
	warmUnderstatement = 2.5
)

// refinement is the state that outlasts a working set and a precision. It holds the whole point in double precision.
type refinement struct {
	*method.Env
	p      *model.Model
	x, y   []float64
	set    *working.Set
	offers offers
	// rowScale is a first guess at the typical price.
	rowScale float64
	// residual is the one last told.
	residual float64
	// work and rounds have not been reported yet.
	work, rounds int64
	// reviewedAt and reviewedScale are the cost spent and the typical price at the last review.
	reviewedAt, reviewedScale float64
	// inset is the share of their bounds by which a Tight model's inequalities are tightened.
	inset    float64
	activity []float64
	lambda   lambda
}

// Refine iterates in single precision, which is faster, for as long as that is enough. It goes on in
// double precision with ever longer attempts, as one that has drifted into poor step sizes seldom recovers.
// It needs a start with both vectors.
func Refine(env *method.Env, p *model.Model) method.State {
	start := env.From()
	r := &refinement{Env: env, p: p, x: start.Primal, y: start.Dual, offers: offers{due: env.Epsilon / firstGapRatio}}
	if !r.startLambda() {
		return r.Ended(method.Imprecise)
	}
	if r.cleanStart(); start.Warm {
		r.offers.due /= warmUnderstatement
	} else {
		r.calibrate()
	}
	r.set = working.New(p, env.Pool)
	r.set.ChooseFirst(r.x, r.y)
	r.rowScale = r.priceScale()
	going := runIn(r, kernel.Fastest(), attempt{1, singleIterations, singleResidual, singleOverflow})
	for n, iterations := 0, firstAttempt; going && n < maxAttempts; n++ {
		going = runIn(r, kernel.Plain[float64](), attempt{floors[n%len(floors)], iterations, 0, math.MaxFloat64})
		iterations += iterations / 8
	}
	return r.Ended(method.Imprecise)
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

func newPDHG[F kernel.Float](r *refinement, kernels kernel.Set[F], floor float64) *pdhg[F] {
	m := &pdhg[F]{pool: r.Pool, ranks: r.Ranks, kernels: kernels, bias: 1, floor: floor, costless: r.p.Costless}
	m.Weight, m.cols.typical, m.rows.typical = 1, 1, r.rowScale
	return m
}

// runIn alternates iterations with offers and with reviews of the working set. It returns true if the work should go on.
func runIn[F kernel.Float](r *refinement, kernels kernel.Set[F], a attempt) bool {
	m := newPDHG(r, kernels, a.floor)
	r.Lend = func() method.Iterate {
		if m.residual <= a.mostResidual {
			m.export(r)
		}
		return method.Iterate{Vectors: lp.Vectors{Primal: r.x, Dual: r.y}, Residual: r.residual, Set: r.set, Inset: r.inset, Release: m.release}
	}
	if !m.layOutOrOffer(r) {
		return false
	}
	for r.reviewedScale = m.rows.typical; ; {
		count := m.iterate(checkEvery, r.Hurried)
		r.work, r.rounds = r.work+count*m.passWork(), r.rounds+2*count
		if !(m.residual <= a.mostResidual) {
			return r.spend()
		}
		due := r.offers.due
		next, last := r.plan(&m.Loop, m.residual), m.residual < a.leastResidual || m.Total >= a.iterations
		// When time is up, the newest iterate is likely to be the best.
		if !r.spend() || next.offer || last {
			m.export(r)
			if going := r.offer(); !going || last {
				return going
			}
			r.offers.made(m.residual, r.Miss)
			if released := m.cols.lines == nil; released && !m.layOutOrOffer(r) {
				return false
			}
			// Where no limit may be missed, feasibility is the projection's business.
			if r.Best.Strain > 0 && !r.p.Costless && !r.p.Tight {
				m.bias, next.restart = min(m.bias*biasUp, mostBias), true
			} else {
				m.bias = max(m.bias/biasDown, 1)
			}
			if !r.settled() && r.Miss > suspicious {
				next.restart, next.review = true, true
			}
		}
		if !next.restart {
			continue
		}
		if m.restart(); !r.tell(method.Outlook{Residual: m.residual, Iterations: m.Total, Ahead: next.remaining * r.set.IterationCost()}) {
			if r.Hurried() {
				continue // The iterate has yet to be offered.
			}
			return false
		}
		// Prices that run away are asking for columns that are left out.
		if next.review || !r.settled() && m.rows.typical > suspicious*r.reviewedScale {
			r.reviewedAt, r.reviewedScale = r.offers.spent, m.rows.typical
			if m.export(r); r.review(m.residual, next.remaining) {
				r.offers.due = max(r.offers.due, due*dueKept)
				if !m.layOutOrOffer(r) {
					return false
				}
			}
		}
	}
}

// layOutOrOffer returns false if time ran out, after offering the point.
func (m *pdhg[F]) layOutOrOffer(r *refinement) bool {
	for !m.layOut(r, r.Hurried) {
		if m.release(); !r.offer() {
			return false
		}
	}
	return true
}

func (r *refinement) offer() bool {
	if r.Offer(r.x, r.y); r.p.Tight && r.Going() {
		breach, mean := r.breach()
		return r.spend() && r.tell(method.Outlook{Breach: &breach, Residual: mean})
	}
	return r.Going()
}

func (r *refinement) tell(o method.Outlook) bool {
	cols, rows := r.set.Size()
	r.residual = o.Residual
	o.Lines, o.Entries = float64(cols+rows), r.set.IterationCost()/2
	return r.Tell(o)
}

func (r *refinement) spend() bool {
	work, rounds := r.work+r.set.TakeWork(), r.rounds
	r.work, r.rounds = 0, 0
	return r.Spend(work, rounds)
}

// settled says that a review could only save time, as nothing is left out and no bound moves.
func (r *refinement) settled() bool { return r.set.Whole() && !r.lambda.moves && !r.p.Tight }

// review says whether the iteration must be laid out anew.
func (r *refinement) review(residual, remaining float64) bool {
	return r.set.Review(r.x, r.y, residual, remaining) || r.p.Tight && r.wantedInset() < r.inset/insetDrift || r.lambda.outdated(r.Best.Objective)
}

// plan is what to do before the next iterations.
type plan struct {
	offer, restart, review bool
	// remaining guesses the iterations yet to come.
	remaining float64
}

func (r *refinement) plan(loop *halpern.Loop, residual float64) plan {
	o, iteration := &r.offers, r.set.IterationCost()
	o.spent += checkEvery * iteration
	o.cost = 2*r.set.PricingCost() + offerIterations*iteration
	next := plan{offer: o.worthMaking(residual), restart: loop.Over()}
	if !next.restart {
		return next
	}
	// An error that has stopped falling is the mark of an infeasible problem.
	if loop.Length > 2*checkEvery && loop.Stuck() && r.Best.Violation > 0 && o.sinceLast() > 0.5 {
		next.offer = true
	}
	// The residual tends to fall with the square of the iterations.
	const farthest = 5
	next.remaining = float64(loop.Total) * max(0, min(math.Sqrt(residual/o.due), farthest)-1)
	next.review = o.spent-r.reviewedAt >= r.set.PricingCost()+reviewIterations*iteration
	return next
}
