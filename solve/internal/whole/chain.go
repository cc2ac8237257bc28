package whole

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// longestChain is the most links in a chain, and widestChoice the most moves compared for one.
	longestChain, widestChoice = 8, 48
	// A move of a column with up to shortColumn entries is judged together with the best reply to it.
	shortColumn = 3
	// A row's weight grows when no chain mends it, and all shrink after each sweep that met a plan.
	weightGrowth, weightDecay = 1.2, 0.9
	// firstWeight is a row's first weight, as a share of what a unit of it costs.
	firstWeight = 0.1
)

// ejection runs chains from the best plan, on a core that deepens now and then.
type ejection struct{ *guide }

func (g ejection) take(t turn) bool {
	r, _ := g.coreRegion(t.best, usualDepth<<(t.number/3))
	r.crossed()
	// Chains jump about in memory, so that their steps are slower where the core outgrows the cache.
	const cached, slowest = 250_000, 4
	t.spend(t.left - t.left/min(1+r.size()/cached, slowest))
	t.attempt(func(at attempt) plan {
		from := at.best.x
		if at.afresh() && g.deadEnd != nil {
			from = g.deadEnd
		}
		c := r.newChains(r.narrow(from), gather(g.y, r.rows), at.rng, at.meter)
		return g.plan(r.widen(c.search(at.floor)))
	})
	return true
}

// chains is a local search by ejection chains (Glover; Yagiura, Ibaraki and Glover). A move adds or takes
// one unit of a column, and the next replies to it in the row that it harmed most. The best start of the
// chain is kept if it lowers
//
//	Σ reduced·x + Σ price·(the row's total, held to its bounds) + Σ weight·violation,
//
// which for a plan is its cost. With the LP's prices, half a chain is judged at what it is likely to cost in the end.
// It needs a crossed region with no negative entry.
type chains struct {
	*region
	*meter
	rng        *rand.Rand
	x, reduced []float64
	state      []rowState
	broken     []int32 // the rows outside their bounds
	objective  float64
	noise      float64 // a change too small to be a gain
	changed    []int32 // columns that chains have moved since the last copy of x
	moves      []move
	moved      []bool
	work       int64
}

type rowState struct {
	total, lower, upper float64
	price, weight       float64
	penalty             float64 // at total
	place               int32   // in broken, or −1
}

// at is the row's term at some total, less the least that it can be.
func (r *rowState) at(total float64) float64 {
	held, violation := total, 0.0
	if total > r.upper {
		held, violation = r.upper, total-r.upper
	} else if total < r.lower {
		held, violation = r.lower, r.lower-total
	}
	if r.price < 0 {
		return r.price*(held-r.upper) + r.weight*violation
	}
	return r.price*(held-r.lower) + r.weight*violation
}

// move changes a column by step, which is 0 for no move.
type move struct {
	col  int32
	step float64
}

func (r *region) newChains(x, y []float64, rng *rand.Rand, m *meter) *chains {
	c := &chains{region: r, meter: m, rng: rng, x: x, objective: r.value(x), moved: make([]bool, len(x)), state: make([]rowState, len(y))}
	for j, cost := range r.cost {
		c.reduced = append(c.reduced, cost-r.a.Dot(j, y))
	}
	typical := 0.0
	for j := range x {
		typical += (math.Abs(r.cost[j]) + math.Abs(c.reduced[j])) / float64(len(x))
	}
	if typical == 0 {
		typical = 1
	}
	c.noise = tie * typical
	for i, total := range totals(r.a, x) {
		_, values := r.byRow.Column(i)
		mean := 0.0
		for _, a := range values {
			mean += a / float64(len(values))
		}
		c.state[i] = rowState{total: total, lower: max(r.lower[i], 0), upper: r.upper[i], price: y[i], weight: firstWeight * typical / mean, place: -1}
		c.update(int32(i))
	}
	return c
}

// search returns the best plan that it meets, or else the point that breaks the fewest rows.
func (c *chains) search(goal floor) []float64 {
	best, value, broken, metPlan := slices.Clone(c.x), c.objective, len(c.broken), false
	for try := 1; len(c.x) > 0 && c.spend(c.work+20); try++ {
		metPlan = metPlan || len(c.broken) == 0
		if len(c.broken) < broken || len(c.broken) == broken && c.objective < value-c.noise {
			value, broken = c.objective, len(c.broken)
			if c.copyChanges(best); broken == 0 && goal.reached(value) {
				break
			}
		}
		c.work = 0
		if len(c.broken) > 0 && try%2 == 0 {
			c.mend(c.broken[c.rng.IntN(len(c.broken))])
		} else {
			c.explore(int32(c.rng.IntN(len(c.x))))
		}
		if try%len(c.x) == 0 && metPlan {
			metPlan = false
			for i := range c.state {
				c.reweigh(int32(i), weightDecay)
			}
		}
	}
	return best
}

func (c *chains) copyChanges(to []float64) {
	if len(c.changed) == len(c.x) {
		copy(to, c.x)
	}
	for _, j := range c.changed {
		to[j] = c.x[j]
	}
	c.changed = c.changed[:0]
}

func (c *chains) mend(i int32) {
	if first, _ := c.bestIn(i, true); first.step == 0 || !c.follow(first, i) {
		c.reweigh(i, weightGrowth)
	}
}

func (c *chains) explore(j int32) {
	first := move{j, 1}
	if c.x[j] == c.room[j] || c.x[j] > 0 && c.rng.IntN(2) == 0 {
		first.step = -1
	}
	c.follow(first, -1)
}

// follow builds a chain from a move that was chosen in row from, and says whether any of it was kept.
func (c *chains) follow(next move, from int32) bool {
	change, least, keep := 0.0, 0.0, 0
	c.moves = c.moves[:0]
	for next.step != 0 {
		change += c.change(next)
		c.apply(next)
		c.moves, c.moved[next.col] = append(c.moves, next), true
		if change < least-c.noise {
			least, keep = change, len(c.moves)
		}
		if from = c.mostHarmed(next, from); from < 0 || len(c.moves) == longestChain {
			break
		}
		next, _ = c.bestIn(from, true)
	}
	for n, m := range slices.Backward(c.moves) {
		if c.moved[m.col] = false; n >= keep {
			c.apply(move{m.col, -m.step})
		} else if len(c.changed) < len(c.x) {
			c.changed = append(c.changed, m.col)
		}
	}
	return keep > 0
}

// mostHarmed returns the row of a move just made, besides from, that has most to gain, or −1.
func (c *chains) mostHarmed(m move, from int32) int32 {
	worst, most := int32(-1), 0.0
	rows, _ := c.a.Column(int(m.col))
	for _, i := range rows {
		if penalty := c.state[i].penalty; penalty > most && i != from {
			worst, most = i, penalty
		}
	}
	return worst
}

// bestIn returns the best of some moves that push row i the way that it wants to go, and what it changes.
func (c *chains) bestIn(i int32, lookAhead bool) (best move, least float64) {
	r, step := &c.state[i], 1.0
	if r.total > r.upper || r.total >= r.lower && r.price > 0 {
		step = -1
	}
	cols, _ := c.byRow.Column(int(i))
	least = math.Inf(1)
	at, compared, scanned := c.rng.IntN(len(cols)), 0, 0
	for ; scanned < min(len(cols), 16*widestChoice) && compared < widestChoice; scanned++ {
		if at++; at == len(cols) {
			at = 0
		}
		m := move{cols[at], step}
		if to := c.x[m.col] + step; to < 0 || to > c.room[m.col] || c.moved[m.col] {
			continue
		}
		compared++
		change := c.change(m)
		if lookAhead && c.a.Start[m.col+1]-c.a.Start[m.col] <= shortColumn {
			change += c.bestReply(m, i)
		}
		if change < least {
			best, least = m, change
		}
	}
	c.work += 2*int64(scanned) + 10
	return best, least
}

// bestReply is what the best reply to m would change, or 0 if that is no gain or the row to reply in is long.
func (c *chains) bestReply(m move, from int32) float64 {
	c.shift(m)
	c.moved[m.col] = true
	change := 0.0
	if i := c.mostHarmed(m, from); i >= 0 && c.byRow.Start[i+1]-c.byRow.Start[i] <= widestChoice {
		_, change = c.bestIn(i, false)
	}
	c.moved[m.col] = false
	c.shift(move{m.col, -m.step})
	return min(change, 0)
}

func (c *chains) change(m move) float64 {
	change := m.step * c.reduced[m.col]
	rows, values := c.a.Column(int(m.col))
	for k, i := range rows {
		r := &c.state[i]
		change += r.at(r.total+m.step*values[k]) - r.penalty
	}
	c.work += 5*int64(len(rows)) + 5
	return change
}

// shift changes only the totals and penalties.
func (c *chains) shift(m move) {
	rows, values := c.a.Column(int(m.col))
	for k, i := range rows {
		r := &c.state[i]
		r.total += m.step * values[k]
		r.penalty = r.at(r.total)
	}
	c.work += 5*int64(len(rows)) + 5
}

func (c *chains) apply(m move) {
	c.x[m.col] += m.step
	c.objective += m.step * c.cost[m.col]
	c.shift(m)
	rows, _ := c.a.Column(int(m.col))
	for _, i := range rows {
		c.update(i)
	}
}

func (c *chains) reweigh(i int32, factor float64) {
	c.state[i].weight = min(max(c.state[i].weight*factor, 1e-100), 1e100)
	c.update(i)
}

// update brings a row's penalty and its place among the broken up to date.
func (c *chains) update(i int32) {
	r := &c.state[i]
	r.penalty = r.at(r.total)
	switch broken := r.total < r.lower || r.total > r.upper; {
	case broken && r.place < 0:
		r.place, c.broken = int32(len(c.broken)), append(c.broken, i)
	case !broken && r.place >= 0:
		last := c.broken[len(c.broken)-1]
		c.broken[r.place], c.state[last].place = last, r.place
		c.broken, r.place = c.broken[:len(c.broken)-1], -1
	}
}
