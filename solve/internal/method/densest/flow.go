package densest

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// workPerReport is how many edge ends Flow touches between two calls of spend.
const workPerReport = 1 << 18

// Flow finds the densest set and an optimal solution of Model, from the solution x, which may be nil.
//
// This is Dinkelbach's method. A maximum flow either brings every load down to the best density so far,
// which proves it the greatest, or leaves a denser set, within which the densest lies.
func (c *Core) Flow(env *method.Env, x []float64) method.State {
	spend := func(work int64) bool { return env.Spend(work, 1) }
	shares := make([]float64, len(c.edges))
	for e := range shares {
		if shares[e] = 0.5; x != nil {
			shares[e] = x[2*e] / (x[2*e] + x[2*e+1])
		}
	}
	incidence := lp.AsLinear(&lp.VertexCover{Graph: c.graph}, env.Pool.Run).A
	if !spend(incidence.Nonzeros()) {
		return method.Interrupted
	}
	f := newFlow(&c.graph, incidence, spend)
	size := int64(len(c.members))
	for edges := int64(math.Round(c.density * float64(size))); ; {
		f.load(shares, edges, size)
		if !f.balance() {
			return method.Interrupted
		}
		f.store(shares)
		if !f.keepStuck() {
			break
		}
		edges, size = int64(len(f.edges)), int64(len(f.vertices))
		c.members, c.density = make([]int32, size), float64(edges)/float64(size)
		for k, v := range f.vertices {
			c.members[k] = c.vertices[v]
		}
	}
	x = make([]float64, 0, 2*len(shares))
	for _, share := range shares {
		x = append(x, share, 1-share)
	}
	env.Give(&incumbent.Plan{X: x, Objective: c.density, Vertex: true}, &incumbent.Prices{Bound: c.density})
	return method.Done
}

// flow moves edges' units between their ends, from vertices over a limit to those under it, by Goldberg
// and Tarjan's push-relabel method. Units are whole, so the result is exact.
type flow struct {
	*lp.Graph
	incidence *lp.Matrix
	// vertices and edges are the subgraph that is still in play.
	vertices, edges []int32
	unit            int64      // what each edge has to share out
	held            [][2]int32 // each edge's units at its source and at its target; 0 and 0 once out of play
	excess          []int64    // load less the limit
	label           []int32    // at most the distance to a vertex under the limit
	work            int64
	spend           func(work int64) bool
}

// stuck is the label of a vertex that cannot reach one under the limit.
const stuck = math.MaxInt32

func newFlow(g *lp.Graph, incidence *lp.Matrix, spend func(int64) bool) *flow {
	return &flow{
		Graph: g, incidence: incidence, vertices: upTo(g.Vertices), edges: upTo(len(g.Source)), spend: spend,
		held: make([][2]int32, len(g.Source)), excess: make([]int64, g.Vertices), label: make([]int32, g.Vertices),
	}
}

func upTo(n int) []int32 {
	all := make([]int32, n)
	for k := range all {
		all[k] = int32(k)
	}
	return all
}

// load sets the limit to the density limit/unit.
func (f *flow) load(shares []float64, limit, unit int64) {
	f.unit = unit
	for _, v := range f.vertices {
		f.excess[v] = -limit
	}
	clear(f.held)
	for _, e := range f.edges {
		atSource := int64(math.Round(shares[e] * float64(unit)))
		f.held[e] = [2]int32{int32(atSource), int32(unit - atSource)}
		f.excess[f.Source[e]] += atSource
		f.excess[f.Target[e]] += unit - atSource
	}
}

func (f *flow) store(shares []float64) {
	for _, e := range f.edges {
		shares[e] = float64(f.held[e][0]) / float64(f.unit)
	}
}

// ends returns which end of e is v, and the vertex at the other.
func (f *flow) ends(e, v int32) (side int, other int32) {
	if f.Source[e] == v {
		return 0, f.Target[e]
	}
	return 1, f.Source[e]
}

// visit returns v's edges, or false if it is time to stop.
func (f *flow) visit(v int32) ([]int32, bool) {
	edges, _ := f.incidence.Column(int(v))
	if f.work += int64(len(edges)) + 1; f.work < workPerReport {
		return edges, true
	}
	work := f.work
	f.work = 0
	return edges, f.spend(work)
}

// balance pushes until all excess is stuck, and leaves true labels. It returns false if it was stopped.
func (f *flow) balance() bool {
	for {
		active, ok := f.relabelAll()
		if !ok || len(active) == 0 {
			return ok
		}
		// Labels are made true again after about as much work as that takes.
		for budget := 2 * len(f.edges); len(active) > 0 && budget > 0; active = active[1:] {
			edges, ok := f.visit(active[0])
			if !ok {
				return false
			}
			budget -= len(edges)
			active = f.discharge(active[0], edges, active)
		}
	}
}

// relabelAll sets the labels by breadth-first search, and returns the vertices with excess that can move, furthest first.
func (f *flow) relabelAll() (active []int32, ok bool) {
	var reached []int32
	for _, v := range f.vertices {
		if f.label[v] = stuck; f.excess[v] < 0 {
			f.label[v], reached = 0, append(reached, v)
		}
	}
	for k := 0; k < len(reached); k++ {
		v := reached[k]
		edges, ok := f.visit(v)
		if !ok {
			return nil, false
		}
		for _, e := range edges {
			if side, u := f.ends(e, v); f.held[e][1-side] > 0 && f.label[u] == stuck {
				f.label[u], reached = f.label[v]+1, append(reached, u)
			}
		}
	}
	for _, v := range slices.Backward(reached) {
		if f.excess[v] > 0 {
			active = append(active, v)
		}
	}
	return active, true
}

// discharge pushes v's excess downhill, relabels v if some is left, and queues what has become active.
func (f *flow) discharge(v int32, edges, active []int32) []int32 {
	lowest := int32(stuck)
	for _, e := range edges {
		side, u := f.ends(e, v)
		held := &f.held[e]
		if held[side] == 0 {
			continue
		}
		if f.label[u] >= f.label[v] {
			lowest = min(lowest, f.label[u])
			continue
		}
		moved := min(int64(held[side]), f.excess[v])
		held[side] -= int32(moved)
		held[1-side] += int32(moved)
		if f.excess[u] += moved; f.excess[u] > 0 && f.excess[u] <= moved {
			active = append(active, u)
		}
		if f.excess[v] -= moved; f.excess[v] == 0 {
			return active
		}
	}
	if f.label[v] = stuck; int(lowest) < len(f.vertices) {
		f.label[v], active = lowest+1, append(active, v)
	}
	return active
}

// keepStuck narrows play to the stuck vertices, and says whether they are denser than the limit.
// They hold no part of any edge to the others.
func (f *flow) keepStuck() bool {
	f.vertices = slices.DeleteFunc(f.vertices, func(v int32) bool { return f.label[v] != stuck })
	f.edges = slices.DeleteFunc(f.edges, func(e int32) bool { return f.label[f.Source[e]] != stuck || f.label[f.Target[e]] != stuck })
	return slices.ContainsFunc(f.vertices, func(v int32) bool { return f.excess[v] > 0 })
}
