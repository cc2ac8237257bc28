package whole

import (
	"context"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/method/exact"
	"github.com/batchlp/batchlp/solve/lp"
)

// mixedGuide is what the LP says about a mixed problem. Prices are positive on lower bounds and negative on upper ones.
type mixedGuide struct {
	*mixed
	x, y []float64
	// unused lists the columns with a negligible x by reduced cost, the most promising first.
	unused []ranked
	// bound is the Lagrangian bound of y.
	bound float64
}

// A value under negligible says less of a column than its reduced cost, as a first-order answer may have no zeros.
const negligible = 0.05

func (p *mixed) newGuide(x, y []float64) *mixedGuide {
	g := &mixedGuide{mixed: p, x: x, y: y}
	size := 0.0
	add := func(term float64) { g.bound, size = g.bound+term, size+math.Abs(term) }
	for i, price := range y {
		switch {
		case price > 0 && p.lower[i] > 0:
			add(price * p.lower[i])
		case price < 0 && !math.IsInf(p.upper[i], 1):
			add(price * p.upper[i])
		default:
			y[i] = 0
		}
	}
	for j, room := range p.room {
		if x[j] = clamp(x[j], room); room == 0 {
			continue
		}
		reduced := p.cost[j] - p.a.Dot(j, y)
		if reduced < 0 {
			add(reduced * room)
		} else if !(reduced < maxPrice) {
			size = math.Inf(1)
		}
		if x[j] < negligible {
			g.unused = append(g.unused, ranked{reduced, j})
		}
	}
	if !(size < maxPrice) && slices.ContainsFunc(y, func(price float64) bool { return price != 0 }) {
		return p.newGuide(x, make([]float64, len(y)))
	}
	g.bound -= noise * size
	sortRanked(g.unused)
	return g
}

// core returns the room of the columns worth searching, and 0 for the rest. They are those that the
// LP or the plan uses, and for each row the depth most promising others that could better the plan.
func (g *mixedGuide) core(best plan, depth int) []float64 {
	room := make([]float64, len(g.x))
	for j, v := range g.x {
		if v >= negligible || best.x != nil && best.x[j] > 0 {
			room[j] = g.room[j]
		}
	}
	offered, space := make([]int32, len(g.y)), int64(coreNonzeros)
	for rank, column := range g.unused {
		if g.bound+column.key > best.value || space < 0 {
			break
		}
		wanted := rank < depth*leastCore
		rows, _ := g.a.Column(column.col)
		for _, i := range rows {
			wanted = wanted || int(offered[i]) < depth
			offered[i]++
		}
		if wanted {
			room[column.col], space = g.room[column.col], space-int64(len(rows))
		}
	}
	if math.IsInf(best.value, 1) {
		g.addShortest(room)
	}
	return room
}

// addShortest admits, for each row with a lower bound, the column that does least to other rows. Such
// columns are often dear, like a penalty for going short, but may be the only way to a first plan.
func (g *mixedGuide) addShortest(room []float64) {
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

// sharpen returns the guide of an optimal vertex, or nil if that takes more than so much work or memory.
// A network gets all the work that it needs, as its vertex is the best plan.
func (g *mixedGuide) sharpen(ctx context.Context, work, memory int64) (*mixedGuide, error) {
	if isNetwork(g.a) {
		work = math.MaxInt64
	}
	p := &lp.Linear{A: g.a, Goal: lp.Minimize, Cost: g.cost, Upper: g.room, RowLower: g.lower, RowUpper: g.upper}
	if slices.ContainsFunc(g.cost, func(c float64) bool { return c < 0 }) {
		p.Goal, p.Cost = lp.Maximize, scaled(g.cost, -1)
	}
	switch result := solveExactly(p, g.x, g.y, memory, newMeter(ctx, work)); {
	case result.Status == exact.Infeasible:
		return nil, ErrNotFound
	case result.Status != exact.Optimal:
		return nil, nil
	case !slices.ContainsFunc(g.cost, func(c float64) bool { return c != 0 }):
		return g.newGuide(result.Primal, g.y), nil // Without costs the optimal prices are 0, and any others say more.
	default:
		return g.newGuide(result.Primal, result.Dual), nil
	}
}

// isNetwork says whether each column joins a row of a first set to one of a second, with entries of 1.
func isNetwork(a *lp.Matrix) bool {
	lastSource, firstTarget := int32(-1), int32(a.Rows)
	for j := range a.Cols() {
		rows, values := a.Column(j)
		if len(rows) != 2 || values != nil && (values[0] != 1 || values[1] != 1) {
			return false
		}
		lastSource, firstTarget = max(lastSource, rows[0]), min(firstTarget, rows[1])
	}
	return lastSource < firstTarget
}
