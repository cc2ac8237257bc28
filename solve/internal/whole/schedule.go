package whole

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// search is a way to better a plan or its bound. No search calls another.
type search interface {
	// take uses a turn, and says whether another could be of use. If it says so, it has spent all the turn's work.
	take(t turn) (again bool)
}

// arena is a model as the scheduler sees it.
type arena interface {
	newSearch(method) search
	// merge returns a plan at least as good as both, and favours b in a tie.
	merge(a, b plan) plan
}

// scheduler keeps the best plan and the best bound, and gives turns to the searches.
type scheduler struct {
	Options
	arena arena
	// best is the best plan or, while there is none, the point that breaks the fewest limits.
	best  plan
	floor floor
	// seeds is the source of every random choice. Lanes never draw from it.
	seeds *rand.Rand
}

func newScheduler(a arena, first plan, f floor, options Options) *scheduler {
	return &scheduler{options, a, first, f, newRand(options.Seed, 0)}
}

// contender is a search and its record.
type contender struct {
	allotment
	search      search
	turns, idle int
	merit       float64
}

// run gives each search a first turn, and each later one to the search whose last gained most.
// While there is no plan, only a search that says so itself is dropped.
func (s *scheduler) run(ctx context.Context, t traits) plan {
	allotments, budget := choose(t)
	var contenders []*contender
	for _, a := range allotments {
		contenders = append(contenders, &contender{allotment: a, search: s.arena.newSearch(a.method), merit: math.Inf(1)})
	}
	for budget > 0 && len(contenders) > 0 && !s.finished() && ctx.Err() == nil {
		c := slices.MaxFunc(contenders, func(a, b *contender) int { return cmp.Compare(a.merit, b.merit) })
		before, m := s.best, newMeter(ctx, c.work)
		again := c.search.take(turn{s, m, c.turns})
		if c.turns++; c.work != unlimited {
			budget -= c.work - max(m.left, 0)
		}
		gain := s.gainSince(before)
		if c.idle++; gain >= usefulGain {
			c.idle = 0
		}
		c.merit = gain - usefulGain*float64(c.idle)
		if !again || c.idle >= c.patience && s.best.broken == 0 {
			contenders = slices.DeleteFunc(contenders, func(other *contender) bool { return other == c })
		}
	}
	return s.best
}

func (s *scheduler) finished() bool {
	return s.floor.reached(s.best.value) || math.IsInf(s.floor.bound, 1)
}

// gainSince is the share of the gap that was closed or, without a plan before, half that of the broken limits.
func (s *scheduler) gainSince(before plan) float64 {
	if before.broken > 0 {
		return float64(before.broken-s.best.broken) / float64(2*before.broken)
	}
	size := math.Abs(before.value)
	gap := min(max(before.value-s.floor.bound, leastGap*size), mostGap*size)
	return clamp((before.value-s.best.value)/gap, 1)
}

func (s *scheduler) offer(p plan)             { s.best = s.arena.merge(s.best, p) }
func (s *scheduler) offerBound(bound float64) { s.floor.bound = max(s.floor.bound, bound) }
