package cholesky

import (
	"cmp"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// What is left of the graph is taken as dense once its least degree is denseShare of its size.
	denseShare = 0.5
	// A vertex whose neighbours all have over clearLead times its degree is eliminated at once.
	clearLead = 4
)

// minimumDegree returns nil once the order is seen to cost more than most, or spend says false.
func minimumDegree(b, bt *lp.Matrix, most Cost, spend func(scanned int) bool) []int32 {
	g := &quotient{left: int32(b.Rows), most: most, spend: spend, order: make([]int32, 0, b.Rows), mark: filled(b.Rows, none)}
	if !g.connect(b, bt) {
		return nil
	}
	g.eliminateLeaders()
	for g.start(); g.left > 0; {
		if g.tooCostly() || g.isStopped() {
			return nil
		}
		for g.head[g.least] == none {
			g.least++
		}
		if float64(g.least) >= denseShare*float64(g.left) {
			break
		}
		g.eliminate(g.head[g.least])
	}
	for _, first := range g.head {
		for v := first; v != none; v = g.next[v] {
			g.emit(v, g.left-g.weight[v])
		}
	}
	if g.tooCostly() {
		return nil
	}
	spend(g.scanned)
	return g.order
}

// quotient is the graph of what is left of M. An eliminated vertex stays as an element, which stands
// for the clique of its neighbours, and vertices with the same neighbours are merged.
type quotient struct {
	// neighbours lists a vertex's neighbouring vertices, or an element's members.
	neighbours, elements [][]int32
	// weight counts the rows that a vertex stands for, chained by twin. It is 0 once it is merged or eliminated.
	weight, twin []int32
	// degree bounds the weight of a vertex's neighbours, and is that of an element's members, or 0 once it is absorbed.
	degree []int32
	// outside is the weight of an element's members that are not in the pivot's row.
	outside []int32
	// head, next and previous list the vertices of each degree.
	head, next, previous []int32
	mark                 []int32
	pivotRow             []hashed
	stamp, least, left   int32

	order      []int32
	cost, most Cost
	// scanned counts the entries of lists that spend has not heard of.
	scanned int
	spend   func(scanned int) bool
}

type hashed struct{ hash, vertex int32 }

// tooCostly takes what is left to cost as much as dense blocks of its least degree, which is seldom too much.
func (g *quotient) tooCostly() bool {
	left, least := float64(g.left), float64(g.least)
	return g.cost.Products+left*least*least/6 > g.most.Products || g.cost.Entries+left*least/2 > g.most.Entries
}

func (g *quotient) isStopped() bool {
	const batch = 1 << 15
	if g.scanned < batch {
		return false
	}
	scanned := g.scanned
	g.scanned = 0
	return !g.spend(scanned)
}

func (g *quotient) appendUnmarked(to, from []int32) []int32 {
	g.scanned += len(from)
	for _, v := range from {
		if g.mark[v] != g.stamp {
			g.mark[v], to = g.stamp, append(to, v)
		}
	}
	return to
}

// connect joins rows that share a column.
func (g *quotient) connect(b, bt *lp.Matrix) bool {
	g.neighbours, g.weight, g.twin = make([][]int32, b.Rows), filled(b.Rows, 1), filled(b.Rows, none)
	var all []int32
	edges := 0.0
	for v := range g.neighbours {
		if cap(all)-len(all) < b.Rows {
			all = make([]int32, 0, 2*b.Rows+1<<14)
		}
		g.stamp++
		g.mark[v] = g.stamp
		cols, _ := bt.Column(v)
		for _, j := range cols {
			all = g.appendUnmarked(all, b.Index[b.Start[j]:b.Start[j+1]])
		}
		g.neighbours[v], all = slices.Clip(all), all[len(all):]
		if edges += float64(len(g.neighbours[v])) / 2; edges > g.most.Entries || g.isStopped() {
			return false
		}
	}
	return true
}

// eliminateLeaders takes in one pass what one at a time would scan each long list again and again:
// the many rows, such as an allocation's sources, that meet only a few rows that meet very many.
func (g *quotient) eliminateLeaders() {
	for v, near := range g.neighbours {
		if !slices.ContainsFunc(near, func(u int32) bool { return len(g.neighbours[u]) <= clearLead*len(near) }) {
			g.emit(int32(v), int32(len(near)))
		}
	}
	if len(g.order) == 0 {
		return
	}
	var joined []int32
	for v, near := range g.neighbours {
		if g.weight[v] == 0 {
			continue
		}
		g.stamp++
		g.mark[v], joined = g.stamp, joined[:0]
		for n, u := range near {
			if g.weight[u] == 0 {
				joined = g.appendUnmarked(joined, g.neighbours[u])
			} else {
				joined = g.appendUnmarked(joined, near[n:n+1])
			}
		}
		g.neighbours[v] = append(near[:0], joined...)
	}
}

func (g *quotient) start() {
	n := len(g.neighbours)
	g.elements, g.degree, g.outside = make([][]int32, n), make([]int32, n), make([]int32, n)
	g.head, g.next, g.previous = filled(n+1, none), make([]int32, n), make([]int32, n)
	for v := int32(n) - 1; v >= 0; v-- {
		if g.weight[v] > 0 {
			g.degree[v] = int32(len(g.neighbours[v]))
			g.link(v)
		}
	}
}

func (g *quotient) link(v int32) {
	first := &g.head[g.degree[v]]
	if g.next[v], g.previous[v] = *first, none; *first != none {
		g.previous[*first] = v
	}
	*first, g.least = v, min(g.least, g.degree[v])
}

func (g *quotient) unlink(v int32) {
	if g.next[v] != none {
		g.previous[g.next[v]] = g.previous[v]
	}
	if g.previous[v] != none {
		g.next[g.previous[v]] = g.next[v]
	} else {
		g.head[g.degree[v]] = g.next[v]
	}
}

// emit puts the rows of v, whose neighbours weigh degree, next in the order.
func (g *quotient) emit(v, degree int32) {
	below := float64(degree + g.weight[v] - 1)
	g.left -= g.weight[v]
	for g.weight[v] = 0; v != none; v, below = g.twin[v], below-1 {
		g.order = append(g.order, v)
		g.cost.Products += below * below / 2
		g.cost.Entries += below
	}
}

func (g *quotient) eliminate(pivot int32) {
	g.unlink(pivot)
	g.stamp++
	g.mark[pivot] = g.stamp
	members := g.appendUnmarked(g.neighbours[pivot][:0], g.neighbours[pivot])
	for _, e := range g.elements[pivot] {
		if g.degree[e] > 0 {
			members = g.appendUnmarked(members, g.neighbours[e])
		}
		g.degree[e], g.neighbours[e] = 0, nil
	}
	members = slices.DeleteFunc(members, func(v int32) bool { return g.weight[v] == 0 })
	total := g.measureElements(members)
	g.emit(pivot, total)
	g.pivotRow = g.pivotRow[:0]
	for _, v := range members {
		if outside, hash := g.prune(v); outside > 0 {
			g.degree[v], g.elements[v] = min(g.degree[v], outside), append(g.elements[v], pivot)
			g.pivotRow = append(g.pivotRow, hashed{hash, v})
		} else {
			// It has no neighbour but the pivot's, and so adds no fill.
			total -= g.weight[v]
			g.emit(v, total)
		}
	}
	g.mergeTwins()
	members = slices.DeleteFunc(members, func(v int32) bool { return g.weight[v] == 0 })
	for _, v := range members {
		g.degree[v] = min(g.degree[v]+total, g.left) - g.weight[v]
		g.link(v)
	}
	g.neighbours[pivot], g.elements[pivot], g.degree[pivot] = members, nil, total
}

// measureElements unlinks the pivot's members, sets outside for their elements, and returns their weight.
func (g *quotient) measureElements(members []int32) (total int32) {
	seen := -g.stamp - 1
	for _, v := range members {
		g.unlink(v)
		total += g.weight[v]
		for _, e := range g.elements[v] {
			if g.mark[e] != seen {
				g.mark[e], g.outside[e] = seen, g.degree[e]
			}
			g.outside[e] -= g.weight[v]
		}
	}
	return total
}

// prune drops from v's lists what the pivot's element now stands for, and bounds the weight of the rest.
func (g *quotient) prune(v int32) (outside, hash int32) {
	// A vertex is also unlinked, sorted and linked, which takes as long as some entries.
	const perVertex = 40
	g.scanned += 2*len(g.elements[v]) + len(g.neighbours[v]) + perVertex
	elements, near, sum := g.elements[v][:0], g.neighbours[v][:0], int64(0)
	for _, e := range g.elements[v] {
		if g.outside[e] > 0 {
			elements, sum, hash = append(elements, e), sum+int64(g.outside[e]), hash+e
		} else {
			g.degree[e] = 0
		}
	}
	for _, u := range g.neighbours[v] {
		if g.mark[u] != g.stamp && g.weight[u] > 0 {
			near, sum, hash = append(near, u), sum+int64(g.weight[u]), hash+u
		}
	}
	g.elements[v], g.neighbours[v] = elements, near
	return int32(min(sum, int64(g.left))), hash
}

func (g *quotient) mergeTwins() {
	slices.SortFunc(g.pivotRow, func(a, b hashed) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.vertex, b.vertex)) })
	for n := 1; n < len(g.pivotRow); n++ {
		kept, other := g.pivotRow[n-1].vertex, g.pivotRow[n].vertex
		if g.pivotRow[n-1].hash != g.pivotRow[n].hash || !g.same(kept, other) {
			continue
		}
		last := other
		for g.twin[last] != none {
			last = g.twin[last]
		}
		g.twin[last], g.twin[kept] = g.twin[kept], other
		g.weight[kept], g.weight[other], g.pivotRow[n].vertex = g.weight[kept]+g.weight[other], 0, kept
	}
}

// same compares two vertices' lists. Elements are listed in the order in which they were made.
func (g *quotient) same(u, v int32) bool {
	if len(g.neighbours[u]) != len(g.neighbours[v]) || !slices.Equal(g.elements[u], g.elements[v]) {
		return false
	}
	g.stamp++
	for _, w := range g.neighbours[u] {
		g.mark[w] = g.stamp
	}
	return !slices.ContainsFunc(g.neighbours[v], func(w int32) bool { return g.mark[w] != g.stamp })
}
