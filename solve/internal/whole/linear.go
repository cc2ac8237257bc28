package whole

import (
	"context"

	"github.com/batchlp/batchlp/solve/lp"
)

// window is how far one local search may move a value, either way.
const window = 2

// coreDepths are tried in turn: a shallow core is searched faster, and a deep one misses less.
var coreDepths = [...]int{5, 10, 3, 20}

func roundLinear(ctx context.Context, problem *lp.Linear, x, y []float64, options Options) ([]float64, error) {
	p, err := newProgram(problem)
	if err != nil {
		return nil, err
	}
	best := p.complete(x)
	if ctx.Err() != nil {
		return best.x, nil
	}
	var costs divisor
	for _, cost := range p.cost {
		costs.add(cost)
	}
	g := p.newGuide(x, y)
	g, target := g.sharpen(best, floor{g.bound, costs.step}, newMeter(ctx, 2*attemptWork(p.size())))
	return improve(ctx, best, g, target, p.size(), options).x, nil
}

// try begins with new dives. After that one lane rebuilds parts of the best plan, which suits large
// problems with varied costs, and the other searches locally, which suits those with a weak LP.
func (g *guide) try(at attempt) plan {
	const restartEvery = 3
	core := g.core(at.best, coreDepths[(at.round+at.lane)%len(coreDepths)])
	if at.lane == 0 && at.round > 0 {
		return g.rebuild(core, at)
	}
	from := at.best
	if at.round%restartEvery == 0 {
		// The dive may use all the work, as an unfinished one is of little use, but pays only half.
		m := newMeter(at.ctx, at.left)
		from = g.dive(g.newDraft(), core, at.rng, m)
		at.spend((at.left - m.left) / 2)
	}
	if at.floor.reached(from.value) || !at.spend(g.size()) {
		return from
	}
	return g.search(from, core, at)
}

// rebuild takes random columns out of the best plan and dives on the hole, again and again.
func (g *guide) rebuild(core []float64, at attempt) plan {
	const leastFreed, mostFreed, passes = 0.1, 0.7, 8
	best := at.best
	for !at.floor.reached(best.value) && at.spend(passes*g.size()+setupWork) {
		freed := leastFreed + (mostFreed-leastFreed)*at.rng.Float64()
		d := g.newDraft()
		for j, v := range best.x {
			if v > 0 && at.rng.Float64() > freed {
				d.set(j, v)
			}
		}
		best = g.merge(best, g.dive(d, core, at.rng, at.meter))
	}
	return best
}

// search runs a local search around a plan, over its own columns and the core's.
func (p *program) search(from plan, core []float64, at attempt) plan {
	d, extra := p.newDraft(), make([]float64, len(core))
	space := int64(window * 2 * coreNonzeros)
	for j, v := range from.x {
		low, high := max(v-window, 0), max(min(v+window, core[j]), v)
		length := int64(high-low) * (p.a.Start[j+1] - p.a.Start[j] + 1)
		switch {
		case p.cost[j] == 0:
			low, high = p.room[j], p.room[j]
		case high-low > 2*window || length > space: // Past 2⁵³, units cannot be counted.
			low, high = v, v
		default:
			space -= length
		}
		if extra[j] = high - low; low > 0 {
			d.set(j, low)
		}
	}
	near := d.restrict(extra)
	start := gather(from.x, near.cols)
	for k, j := range near.cols {
		start[k] = min(max(start[k]-d.x[j], 0), near.room[k])
	}
	at.floor.bound -= p.plan(d.x).value
	for k, units := range near.weightedSearch(start, at) {
		d.x[near.cols[k]] += units
	}
	return p.merge(from, p.complete(d.x))
}
