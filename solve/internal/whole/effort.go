package whole

import (
	"context"
	"math"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"
)

// Work is counted in matrix entries touched, or steps of like cost.
const (
	lanes = 2 // attempts in a round, whatever the number of threads
	// Problems that need more than the usual work get fewer rounds.
	fewestRounds, mostRounds = 4, 8
	// The search ends after patience rounds in a row that each close less than progress of the
	// gap. A gap over a tenth says more of the bound than of the plan, and counts as a tenth.
	patience = 3
	progress = 0.005

	// An attempt gets work in proportion to the problem's size up to usualWork, and more than that
	// only where it would not last for leastPasses over the problem.
	smallPasses = 3000
	usualWork   = 120e6
	leastPasses = 40

	// setupWork stands for a step's allocations, which are most of a tiny problem's time.
	setupWork = 2000

	workPerPoll = 1 << 16
)

// tie is the relative difference under which two objectives count as equal.
const tie = 1e-10

// plan is a feasible whole-number solution. Less value is better, so a packing's is negative.
type plan struct {
	x     []float64
	value float64
}

// meter counts work against an allowance.
type meter struct {
	ctx            context.Context
	left, nextPoll int64
}

func newMeter(ctx context.Context, work int64) *meter { return &meter{ctx, work, work} }

// spend reports whether there is work left and the context is alive.
func (m *meter) spend(work int64) bool {
	m.left -= work
	if m.left <= m.nextPoll {
		m.nextPoll = m.left - workPerPoll
		if m.ctx.Err() != nil {
			m.left = 0
		}
	}
	return m.left > 0
}

// attempt is one try at a better plan.
type attempt struct {
	*meter
	rng         *rand.Rand
	round, lane int
	// best is the best plan of the earlier rounds. Attempts share it and must not change it.
	best  plan
	floor floor
}

// improver is a way to better the plans of one problem.
type improver interface {
	try(attempt) plan
	// merge returns a plan at least as good as both, and favours b in a tie.
	merge(a, b plan) plan
}

func attemptWork(size int64) int64 {
	return max(min(smallPasses*size, usualWork), leastPasses*size)
}

// improve runs rounds of attempts on a problem of the given size, and returns the best plan.
func improve(ctx context.Context, best plan, method improver, floor floor, size int64, options Options) plan {
	work, stalled := attemptWork(size), 0
	rounds := int(min(max(mostRounds*usualWork/max(work, 1), fewestRounds), mostRounds))
	for round := 0; round < rounds && stalled < patience && !floor.reached(best.value) && ctx.Err() == nil; round++ {
		var plans [lanes]plan
		inLanes(options.Threads, func(lane int) {
			rng := newRand(options.Seed, uint64(round*lanes+lane))
			plans[lane] = method.try(attempt{newMeter(ctx, work), rng, round, lane, best, floor})
		})
		before := best.value
		for _, p := range plans {
			best = method.merge(best, p)
		}
		if stalled++; before-best.value > progress*min(before-floor.bound, math.Abs(before)/10) {
			stalled = 0
		}
	}
	return best
}

func newRand(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

// inLanes runs task once for each lane, side by side if there are threads for that.
func inLanes(threads int, task func(lane int)) {
	var group errgroup.Group
	group.SetLimit(max(threads, 1))
	for lane := range lanes {
		group.Go(func() error {
			task(lane)
			return nil
		})
	}
	_ = group.Wait() // Tasks return no errors.
}

// floor is what no plan's value can go below.
type floor struct {
	bound float64
	// step divides every plan's value. It is 0 where no such number is known.
	step float64
}

func (f floor) reached(value float64) bool {
	margin := tie * math.Abs(value)
	return value <= f.bound+margin || value-f.step < f.bound-margin
}

// under returns what a value must be below to better the given one.
func (f floor) under(value float64) float64 {
	if math.IsInf(value, 1) {
		return value
	}
	return value - max(0.99*f.step, tie*math.Abs(value))
}

// divisor finds a number that divides a series of costs: their one value, or the greatest common
// divisor of whole numbers. Otherwise step ends as 0.
type divisor struct {
	step float64
	none bool
}

func (d *divisor) add(cost float64) {
	switch {
	case d.none || cost == 0 || cost == d.step:
	case d.step == 0:
		d.step = cost
	case !isWhole(cost) || !isWhole(d.step) || math.IsInf(cost+d.step, 1):
		*d = divisor{none: true}
	case d.step != 1:
		for cost != 0 {
			d.step, cost = cost, math.Mod(d.step, cost)
		}
	}
}

func isWhole(v float64) bool { return v == math.Floor(v) }
