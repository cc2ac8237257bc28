package whole

import "math"

const (
	// leastCore is the number of unused columns that a core takes however few rows there are.
	leastCore = 200
	// coreNonzeros caps a core's memory, and keeps its offsets within 32 bits.
	coreNonzeros = 1 << 25
	// pricingDepth is the depth of the cores on which sharpen works.
	pricingDepth = 5
)

// guide is what the LP says about a program.
type guide struct {
	*program
	x, y []float64
	// unused lists the columns with x = 0 by reduced cost, the most promising first.
	unused []ranked
	// bound is the Lagrangian bound of y. A plan that takes an unused column is worse than this by
	// at least its reduced cost.
	bound float64
}

func (p *program) newGuide(x, y []float64) *guide {
	g := &guide{program: p, x: x, y: y}
	for i, price := range y {
		if math.IsInf(p.bound[i], 1) {
			y[i] = 0
		} else {
			g.bound += p.sign * price * p.bound[i]
		}
	}
	size := math.Abs(g.bound)
	for j, room := range p.room {
		if x[j] = min(x[j], room); room == 0 {
			continue
		}
		worth := 0.0
		for k := p.a.Start[j]; k < p.a.Start[j+1]; k++ {
			i, a := p.entry(k)
			worth += a * y[i]
		}
		reduced := p.sign * (p.cost[j] - worth)
		if reduced < 0 {
			g.bound += reduced * room
			size += worth * room
		}
		if x[j] == 0 {
			g.unused = append(g.unused, ranked{reduced, j})
		}
	}
	if g.bound -= noise * size; math.IsNaN(g.bound) {
		g.bound = math.Inf(-1)
	}
	sortRanked(g.unused)
	return g
}

// core returns the room of the columns worth searching, and 0 for the rest. They are those that the
// LP or the plan uses, and for each row the depth most promising others that could better the plan.
func (g *guide) core(best plan, depth int) []float64 {
	room := make([]float64, len(g.x))
	space := int64(coreNonzeros)
	admit := func(j int) {
		if length := g.a.Start[j+1] - g.a.Start[j] + 1; room[j] == 0 && length <= space {
			room[j], space = g.room[j], space-length
		}
	}
	for _, used := range [][]float64{best.x, g.x} {
		for j, v := range used {
			if v > 0 {
				admit(j)
			}
		}
	}
	offered := make([]int32, len(g.y))
	for rank, column := range g.unused {
		if g.bound+column.key > best.value {
			break
		}
		wanted := rank < leastCore
		rows, _ := g.a.Column(column.col)
		for _, i := range rows {
			wanted = wanted || int(offered[i]) < depth
			offered[i]++
		}
		if wanted {
			admit(column.col)
		}
	}
	return room
}

// sharpen carries on solving the LP, on a core that is priced afresh now and then, since the caller's
// ε may be coarse. It returns the last guide and the best bound of any.
func (g *guide) sharpen(best plan, target floor, m *meter) (*guide, floor) {
	const pricings, epochs = 4, 5
	share := m.left / pricings
	for range pricings {
		if target.reached(best.value) || !m.spend(g.size()) {
			break
		}
		core := g.newDraft().restrict(g.core(best, pricingDepth))
		if len(core.cols) == 0 {
			break
		}
		x, y := gather(g.x, core.cols), gather(g.y, core.rows)
		for range min(max(share/core.epochWork(), 1), epochs) {
			core.relax(x, y, m)
		}
		if m.ctx.Err() != nil {
			break
		}
		g = g.newGuide(scatter(x, core.cols, len(g.x)), scatter(y, core.rows, len(g.y)))
		target.bound = max(target.bound, g.bound)
	}
	return g, target
}

func scatter(values []float64, at []int32, n int) []float64 {
	spread := make([]float64, n)
	for k, position := range at {
		spread[position] = values[k]
	}
	return spread
}
