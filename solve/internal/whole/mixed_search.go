package whole

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// The work of a search of a mixed problem is in units of about a nanosecond, for each lane.
const (
	// A search may spend workPerEntry for each entry of the problem, up to usualBudget, and more than
	// that only where it would not last for leastPerEntry.
	workPerEntry, leastPerEntry = 200_000, 2000
	usualBudget                 = 9e9
	// turns is the number of turns that a budget lasts for.
	turns = 10
	// A method is dropped after idleTurns in a row that each close less than usefulGain of the gap, which
	// counts as at least leastGap and at most mostGap of the value.
	idleTurns         = 2
	usefulGain        = 0.01
	leastGap, mostGap = 0.005, 0.1
	// closeEnough is the relative gap that is not worth a turn more.
	closeEnough = 1e-6
	// Making a region takes regionPasses over the larger problem, and loading its LP loadPasses over it.
	regionPasses, loadPasses = 8, 40
	// Trees need a deeper core than local searches, as they cannot pass through broken rows.
	searchDepth, treeDepth = 5, 20
)

func mixedBudget(size lp.Size) int64 {
	entries := size.Nonzeros + int64(size.Rows+size.Cols)
	return max(min(workPerEntry*entries, usualBudget), leastPerEntry*entries)
}

// mixedSearch gives turns to three methods, each time to the one whose last turn gained most.
type mixedSearch struct {
	*mixedGuide
	ctx     context.Context
	options Options
	goal    floor
	// best is the best plan or, while there is none, the point that breaks the fewest rows.
	best   plan
	broken int

	turn, treeTurns int
	width           float64 // of a neighbourhood
}

// method takes a turn of so much work, and says whether another could be of use.
type method struct {
	take  func(work int64) bool
	share int64 // of a turn's work, in halves
	gain  float64
	idle  int
}

// searchMixed returns a plan for a problem without lower bounds on its columns. It overwrites the guide x and y.
func searchMixed(ctx context.Context, problem *lp.Linear, x, y []float64, budget int64, options Options) ([]float64, error) {
	p, err := newMixed(problem)
	if err != nil {
		return nil, err
	}
	s := &mixedSearch{mixedGuide: p.newGuide(x, y), ctx: ctx, options: options, best: noPlan, broken: math.MaxInt, width: firstWidth}
	var costs divisor
	for _, cost := range p.cost {
		costs.add(math.Abs(cost))
	}
	if s.goal = (floor{s.bound, costs.step}); problem.Goal != lp.Maximize {
		s.goal.bound = max(s.bound, 0)
	}
	s.offer(p.nearest(s.x))
	methods := []*method{{take: s.ejectionChains, share: 1, gain: 1}, {take: s.neighbourhoods, share: 2, gain: 1}}
	if !s.done() {
		switch sharper, err := s.sharpen(ctx, budget/turns, options.SpareMemory); {
		case err != nil:
			return nil, err
		case sharper != nil:
			s.mixedGuide, s.goal.bound = sharper, max(s.goal.bound, sharper.bound)
			s.offer(p.nearest(s.x))
			methods = slices.Insert(methods, 0, &method{take: s.trees, share: 2, gain: 1})
		}
	}
	for left := budget - budget/turns; left > 0 && len(methods) > 0 && !s.done(); s.turn++ {
		m := slices.MaxFunc(methods, func(a, b *method) int { return cmp.Compare(a.gain, b.gain) })
		value, broken, work := s.best.value, s.broken, m.share*budget/(2*turns)+1
		useful := m.take(work)
		left -= work
		if m.gain = s.gainSince(value, broken); m.gain >= usefulGain {
			m.idle = 0
		} else {
			m.idle++
		}
		if !useful || m.idle >= idleTurns && s.broken == 0 {
			methods = slices.DeleteFunc(methods, func(other *method) bool { return other == m })
		}
		m.gain -= usefulGain * float64(m.idle)
	}
	if s.broken > 0 {
		return nil, ErrNotFound
	}
	return s.best.x, nil
}

func (s *mixedSearch) done() bool {
	return s.ctx.Err() != nil || s.broken == 0 && s.enough(s.best.value)
}

func (s *mixedSearch) enough(value float64) bool {
	return s.goal.reached(value-closeEnough*math.Abs(value)) || s.goal.reached(value)
}

// gainSince is the share of the gap that was closed or, without a plan then, half that of the broken rows.
func (s *mixedSearch) gainSince(value float64, broken int) float64 {
	if broken > 0 {
		return float64(broken-s.broken) / float64(2*broken)
	}
	gap := min(max(value-s.goal.bound, leastGap*math.Abs(value)), mostGap*math.Abs(value))
	return clamp((value-s.best.value)/gap, 1)
}

// offer keeps whole values x if they are no worse than the best.
func (s *mixedSearch) offer(x []float64) {
	if offered, broken := s.plan(x); broken < s.broken || broken == s.broken && offered.value <= s.best.value {
		s.best, s.broken = offered, broken
	}
}

func (s *mixedSearch) coreRegion(depth int) *region {
	return s.region(make([]float64, len(s.x)), s.core(s.best, depth))
}

func (s *mixedSearch) rng(lane int) *rand.Rand {
	return newRand(s.options.Seed, uint64(s.turn*lanes+lane))
}

// trees searches the whole core, which deepens with each turn. One lane rounds up a value at a time, and the other many.
func (s *mixedSearch) trees(work int64) bool {
	const briskPace = 0.05
	depth := treeDepth << s.treeTurns
	r := s.coreRegion(depth)
	s.treeTurns++
	var trees [lanes]*tree
	inLanes(s.options.Threads, func(lane int) {
		t := r.newTree(r.narrow(s.x), gather(s.y, r.rows), s.goal.under(s.best.value), s.goal.step, s.rng(lane), newMeter(s.ctx, work))
		t.pace = briskPace * float64(lane)
		t.search()
		trees[lane] = t
	})
	reachedBottom := false
	for _, t := range trees {
		if s.offer(r.widen(r.nearest(t.last))); t.best != nil {
			s.offer(r.widen(t.best))
		}
		if t.complete && s.broken == 0 && len(s.unused) <= depth*leastCore { // The core left out nothing of use.
			s.goal.bound = s.best.value
		}
		reachedBottom = reachedBottom || t.passes > 0
	}
	return reachedBottom
}

func (s *mixedSearch) ejectionChains(work int64) bool {
	r := s.coreRegion(searchDepth << (s.turn / 4))
	// Chains jump about in memory, so that their steps are slower where the core outgrows the cache.
	const cached, slowest = 250_000, 4
	work /= min(1+r.size()/cached, slowest)
	var found [lanes][]float64
	inLanes(s.options.Threads, func(lane int) {
		c := r.newChains(r.narrow(s.best.x), gather(s.y, r.rows), s.rng(lane), newMeter(s.ctx, work))
		found[lane] = c.search(s.enough)
	})
	for _, x := range found {
		s.offer(r.widen(x))
	}
	return true
}

func (s *mixedSearch) neighbourhoods(work int64) bool {
	r := s.coreRegion(searchDepth)
	c := r.newChains(r.narrow(s.best.x), gather(s.y, r.rows), s.rng(0), newMeter(s.ctx, work))
	s.width = c.rebuild(s.width, s.goal, s.options.Threads)
	s.offer(r.widen(c.x))
	return true
}
