package whole

import (
	"math"
	"math/rand/v2"
)

const (
	// longestRest is the most steps for which a dropped unit is passed over.
	longestRest = 3
	// window is how far one local search may move a value, either way.
	window = 2
)

// weighting searches a covering or packing model locally, around the best plan or a new dive.
type weighting struct{ *guide }

func (g weighting) take(t turn) bool {
	// A shallow core is searched faster, and a deep one misses less where the LP is a poor guide.
	core, _ := g.core(t.best, usualDepth<<min(t.number, 2))
	t.attempt(func(at attempt) plan {
		from := at.best
		if at.turn == 0 || at.afresh() {
			// The dive may use all the work, as an unfinished one is of little use, but pays only half.
			m := newMeter(at.ctx, at.left)
			from = g.dive(g.newDraft(nil), core, at.rng, m)
			at.spend((at.left - m.left) / 2)
		}
		if at.floor.reached(from.value) || !at.spend(g.size()) {
			return from
		}
		r := g.around(from, core)
		at.floor.bound -= g.value(r.base)
		return g.merge(from, g.complete(r.widen(r.weightedSearch(r.narrow(from.x), at))))
	})
	return true
}

// around returns the region within the window of a plan, over its own columns and the core's.
func (m *model) around(p plan, core []float64) *region {
	base, extra := make([]float64, len(core)), make([]float64, len(core))
	space := int64(window * 2 * coreNonzeros)
	for j, v := range p.x {
		low, high := max(v-window, 0), max(min(v+window, core[j]), v)
		length := int64(high-low) * (m.a.Start[j+1] - m.a.Start[j] + 1)
		switch {
		case m.cost[j] == 0:
			low, high = m.room[j], m.room[j]
		case high-low > 2*window || length > space: // Past 2⁵³, units cannot be counted.
			low, high = v, v
		default:
			space -= length
		}
		base[j], extra[j] = low, high-low
	}
	return m.newDraft(base).remainder(extra)
}

// weightedSearch is row-weighting local search from the feasible values x, which it overwrites with
// the best that it finds. It stays just cheaper than the best cover so far, and raises the weights of
// the rows that are then short until a move mends them.
func (m *model) weightedSearch(x []float64, at attempt) []float64 {
	c := m.newCover(x)
	offset := m.value(x) - c.cost
	limit := c.cost * (1 + tie)
	for at.spend(c.takeWork()) {
		if len(c.short) > 0 {
			c.step(limit, at.rng)
			continue
		}
		if c.cost <= limit {
			c.save(x)
			if at.floor.reached(c.cost + offset) {
				break
			}
			limit = c.cost - max(at.floor.step/2, tie*math.Abs(c.cost+offset), noise*c.cost)
		}
		if !c.dropLeastMissed() {
			break
		}
	}
	return x
}

// step mends a random short row with its best unit, and drops others to come back within the limit.
func (c *cover) step(limit float64, rng *rand.Rand) {
	c.clock++
	j := c.bestFor(&c.rows[c.short[rng.IntN(len(c.short))]], rng)
	if j >= 0 {
		c.flip(j)
	}
	for c.cost > limit && c.dropLeastMissed() {
	}
	if j >= 0 {
		c.queue.push(j, c.units[j].ratio(), c.clock)
	}
	for _, i := range c.short {
		c.raiseWeight(&c.rows[i])
	}
}

// bestFor returns the row's unit that gains most for its cost, the longest untouched among equals.
// One that was dropped in the last few steps is a last resort.
func (c *cover) bestFor(r *row, rng *rand.Rand) int32 {
	recent := c.clock - int64(1+rng.IntN(longestRest))
	best, bestRatio := int32(-1), math.Inf(-1)
	for _, s := range c.slots[r.split:r.end] {
		u := &c.units[s.unit]
		ratio := u.ratio()
		if u.flipped >= recent {
			ratio = -1
		}
		if ratio > bestRatio || ratio == bestRatio && best >= 0 && u.flipped < c.units[best].flipped {
			best, bestRatio = s.unit, ratio
		}
	}
	c.work += int64(r.end - r.split)
	return best
}

// dropLeastMissed drops the unit that loses least for its cost, if there is one.
func (c *cover) dropLeastMissed() bool {
	for len(c.queue.items) > 0 {
		top := c.queue.items[0]
		c.work += heapWork
		if ratio := c.units[top.id].ratio(); ratio > top.key {
			c.queue.raiseTop(ratio)
			continue
		}
		c.queue.pop()
		c.flip(top.id)
		return true
	}
	return false
}
