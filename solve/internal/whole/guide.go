package whole

import (
	"math"
	"slices"
)

const (
	// A value under negligible says less of a column than its reduced cost, as a first-order answer may have no zeros.
	negligible = 0.05
	// maxPrice keeps sums of prices finite.
	maxPrice = 1e300
	// usualDepth is the depth of a core, unless a search has reason for another.
	usualDepth = 5
	// leastCore is the number of unused columns that a core takes for each unit of depth, however few rows there are.
	leastCore = 200
	// coreNonzeros caps a core's memory, and keeps its offsets within 32 bits.
	coreNonzeros = 1 << 25
)

// guide is what the LP says about a model. Prices are positive on lower bounds and negative on upper ones.
// The searches share one guide, and those that solve the LP further replace its contents between turns.
type guide struct {
	*model
	x, y []float64
	// unused lists the columns with a negligible x by reduced cost, the most promising first.
	unused []ranked
	// bound is the Lagrangian bound of y. A plan that takes an unused column is worse than this by
	// at least its reduced cost.
	bound float64
	// atVertex says that x is an optimal vertex.
	atVertex bool
	// deadEnd is where a dive of the LP last ended without a plan, if one did. It may be far cheaper than the best plan.
	deadEnd []float64
}

// newGuide keeps x and y, and brings them within their bounds.
func (m *model) newGuide(x, y []float64) *guide {
	g := &guide{model: m, x: x, y: y, unused: make([]ranked, 0, len(x))}
	size := 0.0
	add := func(term float64) { g.bound, size = g.bound+term, size+math.Abs(term) }
	for i, price := range y {
		switch {
		case price > 0 && isFinite(m.lower[i]):
			add(price * m.lower[i])
		case price < 0 && isFinite(m.upper[i]):
			add(price * m.upper[i])
		default:
			y[i] = 0
		}
	}
	for j, room := range m.room {
		if x[j] = clamp(x[j], room); room == 0 {
			continue
		}
		reduced := m.cost[j]
		for k := m.a.Start[j]; k < m.a.Start[j+1]; k++ {
			i, a := m.entry(k)
			reduced -= a * y[i]
		}
		if reduced < 0 {
			add(reduced * room)
			size += math.Abs(m.cost[j]) * room
		} else if !(reduced < maxPrice) {
			size = math.Inf(1)
		}
		if x[j] < negligible {
			g.unused = append(g.unused, ranked{reduced, j})
		}
	}
	if !(size < maxPrice) && slices.ContainsFunc(y, isNonzero) {
		return m.newGuide(x, make([]float64, len(y)))
	}
	g.bound -= noise * size
	sortRanked(g.unused)
	return g
}

func (g *guide) newSearch(m method) search {
	return map[method]search{
		vertexMethod: vertex{g}, pricingMethod: pricing{g}, weightingMethod: weighting{g}, rebuildingMethod: rebuilding{g},
		treesMethod: trees{g}, chainsMethod: ejection{g}, neighbourhoodsMethod: &neighbourhoods{g, firstWidth},
	}[m]
}

// core returns the room of the columns worth searching, and 0 for the rest. They are those that the LP or
// the plan uses, and for each row the depth most promising others that could better the plan.
// It also says whether every column that could is among them.
func (g *guide) core(best plan, depth int) (room []float64, complete bool) {
	room, complete = make([]float64, len(g.x)), true
	space := int64(coreNonzeros)
	admit := func(j int, wanted bool) {
		if length := g.a.Start[j+1] - g.a.Start[j] + 1; wanted && room[j] == 0 && length <= space {
			room[j], space = g.room[j], space-length
		}
		complete = complete && room[j] == g.room[j]
	}
	for _, used := range [][]float64{best.x, g.x} {
		for j, v := range used {
			if v >= negligible {
				admit(j, true)
			}
		}
	}
	offered := make([]int32, len(g.y))
	for rank, column := range g.unused {
		if g.bound+column.key > best.value {
			break
		}
		wanted := rank < depth*leastCore
		rows, _ := g.a.Column(column.col)
		for _, i := range rows {
			wanted = wanted || int(offered[i]) < depth
			offered[i]++
		}
		admit(column.col, wanted)
	}
	if best.broken > 0 {
		g.addShortest(room)
	}
	return room, complete
}

// addShortest admits, for each row with a lower bound, the column that does least to other rows. Such
// columns are often dear, like a penalty for going short, but may be the only way to a first plan.
func (g *guide) addShortest(room []float64) {
	shortest := slices.Repeat([]int{-1}, len(g.y))
	length := func(j int) int64 { return g.a.Start[j+1] - g.a.Start[j] }
	for _, column := range g.unused {
		rows, _ := g.a.Column(column.col)
		for _, i := range rows {
			if g.lower[i] > 0 && (shortest[i] < 0 || length(column.col) < length(shortest[i])) {
				shortest[i] = column.col
			}
		}
	}
	for _, j := range shortest {
		if j >= 0 {
			room[j] = g.room[j]
		}
	}
}

// coreRegion is the model on its core alone.
func (g *guide) coreRegion(best plan, depth int) (r *region, complete bool) {
	room, complete := g.core(best, depth)
	return g.region(make([]float64, len(room)), room), complete
}
