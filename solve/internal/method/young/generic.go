package young

import (
	"math"
)

const (
	// Weights are rebased once their sum has drifted this far from 1.
	rebaseDrift = 1 << 64
	// A mixed run whose packing loads pass hopelessLoad·U is far from feasible, and is given up.
	hopelessLoad = 4
)

// raiser is an implementation of operation (a).
type raiser interface {
	// raise increments columns of ratio at most ceiling until there are none, or until told to stop.
	// It keeps r.ratio up to date and returns its least entry.
	raise(r *run, ceiling float64) float64
}

// run is one execution of the generic algorithm: Alg. 1, or Alg. 4 in a one-sided form.
// It does operation (b), and leaves operation (a) to a method.
type run struct {
	*system
	accuracy
	x []float64
	// ratio holds λ(x,j) as last computed. Ratios only grow, so it is a lower bound,
	// and a column need not be looked at until λ₀ comes near it.
	ratio  []float64
	lambda float64 // λ₀
	// goal is the objective's row, of either sense.
	cover, pack, box, goal side
	now                    prices
	// covers and packs are the two senses' rows as the last phase left them.
	covers, packs census
	// onIncrement, if set, is told of each column's share in an operation (a).
	onIncrement func(j int, delta float64)
	watched
}

func (s *system) newRun(a accuracy) *run {
	r := &run{system: s, accuracy: a, x: make([]float64, s.A.Cols()), ratio: make([]float64, s.A.Cols())}
	r.cover = coveringSide(a).with(s.Pool, s.lower, 1)
	r.pack = packingSide(a).with(s.Pool, s.upper, s.stretch())
	r.box = packingSide(a).with(s.Pool, s.boxes, 1)
	r.goal = packingSide(a)
	if s.Earns() {
		r.goal = coveringSide(a)
	}
	if s.hasObjectiveRow() {
		r.goal = r.goal.with(nil, []float64{s.target}, 1)
	}
	r.now = prices{cover: r.cover.price, pack: r.pack.price, box: r.box.price}
	r.forgetRatios()
	r.takeCensus()
	switch s.form {
	case mixed:
		r.setLambda(r.packs.weight / r.covers.weight)
	case covering:
		r.now.spend = 1
		r.setLambda(s.target / r.covers.weight)
	case packing:
		r.now.gain = 1
	}
	return r
}

// phase does operation (a) for as long as it can and then operation (b). In between it calls note with
// a λ that no ratio is under. It returns false when the run is over.
func (r *run) phase(m raiser, note func(lambda float64)) bool {
	least := m.raise(r, min(r.band*r.lambda, math.MaxFloat64))
	r.takeCensus()
	if r.stopped || r.finished() {
		return false
	}
	if r.freeColumnsOnly() {
		if r.leaveZeroTarget(least) {
			return true
		}
	} else if positiveFinite(least) {
		note(least)
		if r.followBound(least) {
			return true
		}
	}
	if least == inf {
		return false
	}
	r.scale(least)
	r.settled()
	r.rebase()
	return true
}

func (r *run) finished() bool {
	if r.form == packing {
		return r.packs.most >= r.limit
	}
	return r.covers.weight == 0 || r.packs.most > hopelessLoad*r.limit
}

// scale repeats operation (b) for as long as its precondition is known to hold.
func (r *run) scale(least float64) {
	times := max(math.Floor(math.Log(least/r.lambda)/math.Log(r.climb)), 1)
	if r.setLambda(r.lambda * math.Pow(r.climb, times)); r.lambda == 0 {
		r.lambda = least
	}
}

// setLambda takes a λ₀ that is out of range as 0, which the next phase replaces with λ*.
func (r *run) setLambda(lambda float64) {
	r.lambda = 0
	if positiveFinite(lambda) {
		r.lambda = lambda
	}
}

// readGoalPrice copies the price of the objective's row, if there is one, to where ratios read it.
func (r *run) readGoalPrice() {
	switch {
	case r.goal.rows == nil:
	case r.Earns():
		r.now.gain = r.goal.price[0]
	default:
		r.now.spend = r.goal.price[0]
	}
}

func (r *run) takeCensus() {
	cover, pack := r.rowCensus(&r.cover), r.rowCensus(&r.pack)
	box, goal := r.box.census(r.Pool, len(r.box.rows)).over(r.Ranks), r.goal.census(nil, len(r.goal.rows))
	r.now.covered, r.now.packed, r.now.boxed = cover.weight, pack.weight/r.stretch(), box.weight
	r.covers, r.packs = cover, pack.plus(box)
	if r.Earns() {
		r.covers = r.covers.plus(goal)
	} else {
		r.packs = r.packs.plus(goal)
	}
	r.readGoalPrice()
	r.spend(int64(r.counted(len(r.cover.rows))+r.counted(len(r.pack.rows))+len(r.box.rows)), 1)
}

func (r *run) rebase() {
	if r.packs.weight < rebaseDrift && (r.form == packing || r.covers.weight > 1.0/rebaseDrift) {
		return
	}
	packFactor, coverFactor := 1.0, 1.0
	if r.packs.weight > 0 {
		packFactor = r.pack.rebase(r.packs.most)
		r.box.rebase(r.packs.most)
	}
	if r.covers.weight > 0 {
		coverFactor = r.cover.rebase(r.covers.least)
	}
	if r.Earns() {
		r.goal.rebase(r.cover.base)
	} else {
		r.goal.rebase(r.pack.base)
	}
	r.readGoalPrice()
	r.setLambda(r.lambda * packFactor / coverFactor)
	r.forgetRatios()
}

// forgetRatios is for when ratios may have fallen.
func (r *run) forgetRatios() {
	barred := r.freeColumnsOnly()
	r.Pool.Each(r.columns, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			r.ratio[j] = 0
			if r.UpperAt(j) == 0 || barred && r.Weight[j] > 0 {
				r.ratio[j] = inf
			}
		}
	})
}

// level is the load by which x must be divided to be a solution.
func (r *run) level() float64 {
	if r.form == packing {
		return r.packs.most
	}
	return min(r.covers.least, r.limit)
}

// roundRobin hands each column of ratio at most ceiling to lift, which raises it past the ceiling
// and returns its new ratio. It returns the least ratio.
func (r *run) roundRobin(ceiling float64, lift func(j int) float64) float64 {
	least := inf
	for j, ratio := range r.ratio {
		if ratio <= ceiling {
			if !r.tally(r.A.Start[j+1]-r.A.Start[j], 0) {
				break
			}
			if ratio = ratioOf(r.terms(&r.now, j)); ratio <= ceiling {
				ratio = lift(j)
			}
			r.ratio[j] = ratio
		}
		if ratio < least {
			least = ratio
		}
	}
	r.tally(int64(len(r.ratio)), 0)
	return least
}

// observe reports an operation (a) on one column to a test that follows the run.
func (r *run) observe(j int, delta float64) {
	if r.onIncrement != nil {
		r.onIncrement(j, delta)
		r.settled()
	}
}
