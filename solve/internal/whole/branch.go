package whole

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/simplex"
)

const (
	// nodeWork is the fixed cost of a node.
	nodeWork = 2000
	// factorBytes caps the memory of a tree's simplex method.
	factorBytes = 256 << 20
)

// trees searches the whole core, which deepens with each turn. One lane rounds up a value at a time, and the other many.
type trees struct{ *guide }

func (g trees) take(t turn) bool {
	// Trees need a deeper core than local searches, as they cannot pass through broken rows.
	const depth, briskPace = 4 * usualDepth, 0.05
	if !g.atVertex { // The LP alone takes more than a turn.
		return false
	}
	r, completeCore := g.coreRegion(t.best, depth<<t.number)
	r.crossed()
	var complete, reachedBottom [lanes]bool
	t.attempt(func(at attempt) plan {
		tree := r.newTree(r.narrow(g.x), gather(g.y, r.rows), at.floor.under(at.best.value), at.floor.step, at.rng, at.meter)
		tree.pace = briskPace * float64(at.lane)
		tree.search()
		if complete[at.lane], reachedBottom[at.lane] = tree.complete(), tree.passes > 0; tree.best != nil {
			return g.plan(r.widen(tree.best))
		}
		end := g.complete(r.widen(tree.last))
		if at.lane == lanes-1 { // The brisk lane gets furthest.
			g.deadEnd = end.x
		}
		return end
	})
	if slices.Contains(complete[:], true) && completeCore && t.best.broken == 0 {
		t.offerBound(t.best.value)
	}
	return slices.Contains(reachedBottom[:], true)
}

// tree is a branch-and-bound search of a region, by limited discrepancy (Harvey and Ginsberg): it dives by
// rounding values up, and in each pass may take the other branch at one more of the nodes on a path.
// It needs a crossed region with no negative entry.
type tree struct {
	*region
	*meter
	rng       *rand.Rand
	lp        *simplex.Solver
	low, high []float64
	least     []float64 // A·low
	trail     []boundChange
	// pace is the share of the LP's fractions that one step rounds up.
	pace float64

	// Only plans of a value under cutoff are sought. Each one found lowers it by at least step.
	cutoff, step float64
	best         []float64
	// last is the LP's solution at the end of the first dive, for a local search to finish.
	last     []float64
	dived    bool
	passes   int  // how many have ended
	deferred bool // the pass has left out a branch that a later one will take
	lost     bool // a node was given up without a verdict
}

type boundChange struct {
	col       int32
	low, high float64
}

// newTree loads the region's LP, to start near x and the prices y.
func (r *region) newTree(x, y []float64, cutoff, step float64, rng *rand.Rand, m *meter) *tree {
	t := &tree{
		region: r, meter: m, rng: rng, cutoff: cutoff, step: step, last: slices.Clone(x),
		low: make([]float64, len(r.cost)), high: slices.Clone(r.room), least: make([]float64, len(r.lower)),
	}
	t.lp = r.newSimplex(factorBytes, m)
	t.lp.StartNear(x, y)
	return t
}

// complete says that the search has proved that the region has no plan under the cutoff.
func (t *tree) complete() bool { return !t.deferred && !t.lost }

// search runs passes until one leaves no branch for later, or the work is spent.
func (t *tree) search() {
	for t.deferred = true; t.deferred; t.passes++ {
		if t.deferred = false; t.solve() {
			t.visit(t.passes)
		}
		if t.left <= 0 {
			return
		}
	}
}

// visit searches the present node, which is solved, and restores its bounds.
func (t *tree) visit(detours int) {
	defer t.undo(len(t.trail))
	for solved := true; solved; solved = t.solve() {
		fractions := t.fractions()
		if len(fractions) == 0 {
			t.record()
			return
		}
		t.fixByReducedCost()
		j := int32(fractions[0].col)
		below, mark := math.Floor(t.lp.Value(int(j))), len(t.trail)
		raised := t.roundUp(fractions)
		promising := t.solve()
		if !promising && raised > 1 {
			t.undo(mark)
			t.raise(j, below+1)
			promising = t.solve()
		}
		// A branch that fails at once costs no detour.
		if promising {
			if t.visit(detours); detours == 0 {
				t.deferred = true
				return
			}
			detours--
		}
		t.undo(mark)
		t.set(j, t.low[j], below)
	}
	t.dived = true
}

// solve says whether the present node may hold a better plan.
func (t *tree) solve() bool {
	status := simplex.Stopped
	if t.spend(nodeWork) {
		status = t.lp.Solve()
	}
	t.lost = t.lost || status != simplex.Optimal && status != simplex.Infeasible
	return status == simplex.Optimal && t.lp.Objective() < t.cutoff
}

// fractions lists the columns whose values are not whole, the best to round up first.
func (t *tree) fractions() []ranked {
	var fractions []ranked
	for j := range t.cost {
		v := t.lp.Value(j)
		if !t.dived {
			t.last[j] = v
		}
		if part := v - math.Floor(v); part > wholeTolerance && part < 1-wholeTolerance && v > t.low[j] && v < t.high[j] {
			fractions = append(fractions, ranked{-part * (1 + diveNoise*t.rng.Float64()), j})
		}
	}
	t.spend(4*int64(len(t.cost)) + 100*int64(len(fractions)))
	return sortRanked(fractions)
}

// roundUp raises the first of the fractions, and as many more that share no row as the pace asks for.
func (t *tree) roundUp(fractions []ranked) (raised int) {
	quota := int(t.pace * float64(len(fractions)))
	met := make([]bool, len(t.lower))
	for _, f := range fractions {
		rows, _ := t.a.Column(f.col)
		if above := math.Ceil(t.lp.Value(f.col)); raised == 0 || above <= t.high[f.col] && !anyOf(met, rows) {
			t.raise(int32(f.col), above)
			if raised++; raised >= quota {
				break
			}
			for _, i := range rows {
				met[i] = t.lower[i] > 0
			}
		}
	}
	return raised
}

// raise lifts a column's lower bound, and lowers the upper bounds of those that then no longer fit.
func (t *tree) raise(j int32, low float64) {
	t.set(j, low, t.high[j])
	rows, _ := t.a.Column(int(j))
	for _, i := range rows {
		left := t.upper[i] - t.least[i]
		if math.IsInf(left, 1) {
			continue
		}
		cols, values := t.byRow.Column(int(i))
		for n, k := range cols {
			if values[n]*(t.high[k]-t.low[k]) > left {
				t.set(k, t.low[k], t.low[k]+math.Floor(max(left, 0)/values[n]))
			}
		}
		t.spend(2 * int64(len(cols)))
	}
}

// fixByReducedCost keeps each column within the range that the gap to the cutoff can pay for.
func (t *tree) fixByReducedCost() {
	gap := t.cutoff - t.lp.Objective()
	for j := range int32(len(t.cost)) {
		low, high := t.low[j], t.high[j]
		if reduced := t.lp.ReducedCost(int(j)); reduced*(high-low) > gap {
			t.set(j, low, low+math.Floor(gap/reduced))
		} else if -reduced*(high-low) > gap {
			t.set(j, high-math.Floor(gap/-reduced), high)
		}
	}
}

func (t *tree) record() {
	x := make([]float64, len(t.cost))
	for j := range x {
		x[j] = clamp(math.Round(t.lp.Value(j)), t.room[j])
	}
	t.spend(t.size())
	found := t.plan(x)
	if found.value < t.cutoff {
		t.best, t.cutoff = x, floor{step: t.step}.under(found.value)
	}
	// Values that are only nearly whole may break a row once rounded, which rules out no other plan.
	t.dived, t.lost = true, t.lost || found.broken > 0
}

func (t *tree) set(j int32, low, high float64) {
	t.trail = append(t.trail, boundChange{j, t.low[j], t.high[j]})
	t.apply(boundChange{j, low, high})
}

func (t *tree) undo(mark int) {
	for _, change := range slices.Backward(t.trail[mark:]) {
		t.apply(change)
	}
	t.trail = t.trail[:mark]
}

func (t *tree) apply(c boundChange) {
	if rise := c.low - t.low[c.col]; rise != 0 {
		t.a.AddColumn(int(c.col), rise, t.least)
	}
	t.low[c.col], t.high[c.col] = c.low, c.high
	t.lp.SetBounds(int(c.col), c.low, c.high)
}
