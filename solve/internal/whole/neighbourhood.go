package whole

import (
	"math"
	"slices"
)

const (
	// treeGrowth raises the weight of a row that a tree leaves broken. Trees are few beside chains, so it is steep.
	treeGrowth = 2
	// A row leads a neighbourhood on to its columns only if it has at most nearRow of them.
	nearRow = 256
	// A neighbourhood starts with firstWidth columns in use. It widens when its tree is searched whole,
	// and narrows when that is cut short.
	firstWidth, leastWidth = 20, 3
	widening, narrowing    = 1.1, 0.95
	// A neighbourhood lies round the most wasteful of tournament random columns.
	tournament = 4
	// treeWork is what the tree of one neighbourhood may spend.
	treeWork = 20e6
	// Making a region takes regionPasses over the larger model, and loading its LP loadPasses over the region.
	regionPasses, loadPasses = 8, 40
)

// neighbourhoods rebuilds parts of the best plan with small trees, and remembers how wide a part they can search.
type neighbourhoods struct {
	*guide
	width float64
}

func (g *neighbourhoods) take(t turn) bool {
	r, _ := g.coreRegion(t.best, usualDepth)
	c := r.crossed().newChains(r.narrow(t.best.x), gather(g.y, r.rows), t.seeds, t.meter)
	g.width = c.rebuild(g.width, t.floor, t.Threads)
	t.offer(g.plan(r.widen(c.x)))
	return t.left <= 0
}

// rebuild is large-neighbourhood search. Each lane takes a unit from some columns that are near one another,
// and searches a tree for a better way to fill the hole. A broken row may get no worse, and its weight rewards
// any mending. rebuild returns the width to go on with.
func (c *chains) rebuild(width float64, goal floor, threads int) float64 {
	for c.left > 0 && len(c.x) > 0 && (len(c.broken) > 0 || !goal.reached(c.objective)) {
		p, y := c.elastic()
		step, allowed := goal.step, min(treeWork, c.left)
		if len(c.broken) > 0 {
			step = 0
		}
		var trees [lanes]*tree
		var holes [lanes][]float64
		var seeds [lanes]uint64
		for lane := range lanes {
			holes[lane], seeds[lane] = c.hole(int(width)), c.rng.Uint64()
		}
		inLanes(threads, func(lane int) {
			r := p.newDraft(holes[lane]).remainder(p.room).crossed()
			start := r.narrow(c.x)
			trees[lane] = r.newTree(start, gather(y, r.rows), floor{step: step}.under(r.value(start)), step, newRand(seeds[lane], 0), newMeter(c.ctx, allowed))
			trees[lane].search()
		})
		spent, from := int64(0), slices.Clone(c.x)
		for _, t := range trees {
			spent += allowed - t.left + regionPasses*c.size() + loadPasses*t.size() + setupWork
			if width *= narrowing; t.complete() {
				width *= widening / narrowing
			}
			if t.best != nil {
				c.adopt(t, from)
			}
			for _, i := range t.rows {
				if c.state[i].place >= 0 {
					c.reweigh(i, treeGrowth)
				}
			}
		}
		width = min(max(width, leastWidth), float64(len(c.x)))
		c.spend(spent / lanes)
	}
	return width
}

// adopt makes the changes that t found to from, unless another lane's have spoilt them.
func (c *chains) adopt(t *tree, from []float64) {
	var moves []move
	for k, j := range t.cols {
		if step := t.base[j] + t.best[k] - from[j]; step != 0 {
			if c.x[j] != from[j] {
				return
			}
			moves = append(moves, move{j, step})
		}
	}
	broken := len(c.broken)
	for _, m := range moves {
		c.apply(m)
	}
	if len(c.broken) > broken {
		for _, m := range moves {
			c.apply(move{m.col, -m.step})
		}
	}
}

// elastic returns the model with each broken row's bound moved to its total and its violation priced, and its prices.
func (c *chains) elastic() (*model, []float64) {
	p := &model{c.a, slices.Clone(c.cost), c.room, slices.Clone(c.lower), slices.Clone(c.upper), twoSided}
	y := make([]float64, len(c.state))
	for i, r := range c.state {
		y[i] = r.price
	}
	for _, i := range c.broken {
		r := c.state[i]
		slope := r.weight + math.Abs(r.price)
		if r.total < r.lower {
			slope = -slope
		}
		p.lower[i], p.upper[i], y[i] = min(r.lower, r.total), max(r.upper, r.total), 0
		c.byRow.AddColumn(int(i), slope, p.cost)
	}
	return p, y
}

// hole returns x less a unit of each of so many columns, found by breadth-first search.
func (c *chains) hole(width int) []float64 {
	x := slices.Clone(c.x)
	seenCol, seenRow := make([]bool, len(x)), make([]bool, len(c.state))
	var queue []int32
	reach := func(j int32) {
		if !seenCol[j] {
			seenCol[j], queue = true, append(queue, j)
		}
	}
	reach(c.centre())
	for next := 0; width > 0 && next < len(x); next++ {
		for next == len(queue) {
			reach(int32(c.rng.IntN(len(x))))
		}
		j := queue[next]
		if x[j] > 0 {
			x[j], width = x[j]-1, width-1
		}
		rows, _ := c.a.Column(int(j))
		for _, i := range rows {
			cols, _ := c.byRow.Column(int(i))
			switch {
			case seenRow[i]:
			case len(cols) <= nearRow:
				for _, k := range cols {
					reach(k)
				}
			case next == 0 && c.rng.IntN(2) == 0: // Two places that share a long row may trade in it.
				reach(cols[c.rng.IntN(len(cols))])
			}
			seenRow[i] = true
		}
	}
	return x
}

// centre picks a column of a broken row, or else one in a place where much is wasted.
func (c *chains) centre() (worst int32) {
	if len(c.broken) > 0 {
		cols, _ := c.byRow.Column(int(c.broken[c.rng.IntN(len(c.broken))]))
		return cols[c.rng.IntN(len(cols))]
	}
	most := math.Inf(-1)
	for range tournament {
		j := c.rng.IntN(len(c.x))
		if waste := c.wasteAround(j); waste > most {
			worst, most = int32(j), waste
		}
	}
	return worst
}

// wasteAround is the mean share of column j's short rows in the gap between the plan and the LP.
func (c *chains) wasteAround(j int) (waste float64) {
	rows, _ := c.a.Column(j)
	for _, i := range rows {
		if cols, _ := c.byRow.Column(int(i)); len(cols) <= nearRow {
			waste += c.state[i].penalty
			for _, k := range cols {
				waste += c.x[k] * max(c.reduced[k], 0) / float64(c.a.Start[k+1]-c.a.Start[k])
			}
		}
	}
	return waste / float64(len(rows))
}
