package mps

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// links describes a model whose rows are each either small ≤ large, for two columns, or a sum of columns.
type links struct {
	// over lists the columns that are at least each column, and under counts those that are at most it.
	over  [][]int32
	under []int
	// sum is the position in sums of the one sum that holds each column, or −1.
	sum  []int32
	sums []*row
}

// links returns nil unless every column is from 0 to 1 or more, and in one sum at most.
func (m *model) links() *links {
	l := &links{over: make([][]int32, len(m.cols)), under: make([]int, len(m.cols)), sum: slices.Repeat([]int32{-1}, len(m.cols))}
	sumAt := make([]int32, len(m.rows))
	for i := range m.rows {
		switch r := &m.rows[i]; {
		case r.free():
		case !r.bothSigns():
			sumAt[i], l.sums = int32(len(l.sums)), append(l.sums, r)
		case r.positive.value != -r.negative.value:
			return nil
		case r.is(1, math.Inf(-1), 0):
			l.add(r.positive.col, r.negative.col)
		case r.is(-1, math.Inf(-1), 0):
			l.add(r.negative.col, r.positive.col)
		default:
			return nil
		}
	}
	for j, c := range m.cols {
		if c.lower != 0 || c.upper < 1 {
			return nil
		}
		for _, e := range m.column(j) {
			switch r := &m.rows[e.row]; {
			case r.bothSigns() && (r.positive.col == int32(j) || r.negative.col == int32(j)):
			case !r.bothSigns() && math.Abs(e.value) == 1 && l.sum[j] < 0:
				l.sum[j] = sumAt[e.row]
			default:
				return nil
			}
		}
	}
	return l
}

func (l *links) add(small, large int32) {
	l.over[small] = append(l.over[small], large)
	l.under[large]++
}

// is reports whether the row, times sign, has exactly these bounds.
func (r *row) is(sign, lower, upper float64) bool {
	lo, hi := r.boundsTimes(sign)
	return lo == lower && hi == upper
}

// asDensestSubgraph recognises max Σ z, or min −Σ z, with each z_e under two columns x, and Σ x = 1.
func (m *model) asDensestSubgraph() *Model {
	l := m.links()
	if l == nil || len(l.sums) != 1 || !l.sums[0].is(l.sums[0].sign(), 1, 1) {
		return nil
	}
	p, result := &lp.DensestSubgraph{}, &Model{}
	vertex, gain := make([]int32, len(m.cols)), -1.0
	if m.maximize {
		gain = 1
	}
	for j, c := range m.cols {
		isVertex := c.cost == 0 && len(l.over[j]) == 0 && l.sum[j] == 0
		isEdge := c.cost == gain && len(l.over[j]) == 2 && l.sum[j] < 0 && l.under[j] == 0
		if !isVertex && !isEdge {
			return nil
		}
		if isVertex {
			vertex[j], result.Cols = int32(p.Vertices), append(result.Cols, c.name)
			p.Vertices++
		}
	}
	var edges [][2]int32
	for _, ends := range l.over {
		if len(ends) == 2 {
			u, v := vertex[ends[0]], vertex[ends[1]]
			edges = append(edges, [2]int32{min(u, v), max(u, v)})
		}
	}
	slices.SortFunc(edges, func(a, b [2]int32) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	for _, e := range edges {
		p.Source, p.Target = append(p.Source, e[0]), append(p.Target, e[1])
	}
	if p.Validate() != nil {
		return nil
	}
	m.note("The model is a densest subgraph: vertices are named after their columns.")
	result.Problem, result.Negated = p, !m.maximize
	return result
}

// densestSubgraph writes max Σ z[u,v] with a row end[u,v]: z[u,v] − x[u] ≤ 0 at each end of each edge, and Σ x = 1.
func (w *writer) densestSubgraph(p *lp.DensestSubgraph, vertices []string) {
	const total = "total"
	end := func(at, other int32) string { return pair("end", vertices[at], vertices[other]) }
	x, z := singles("x", vertices), edgeNames("z", p.Graph, vertices)
	neighbours := make([][]int32, p.Vertices)
	w.row("E", total)
	for e, u := range p.Source {
		v := p.Target[e]
		w.row("L", end(u, v))
		w.row("L", end(v, u))
		neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
	}
	w.header("COLUMNS")
	for u := range vertices {
		column := x(u)
		w.entry(column, total, 1)
		for _, v := range neighbours[u] {
			w.entry(column, end(int32(u), v), -1)
		}
	}
	for e, u := range p.Source {
		column := z(e)
		w.cost(column, 1)
		w.entry(column, end(u, p.Target[e]), 1)
		w.entry(column, end(p.Target[e], u), 1)
	}
	w.beginRHS()
	w.entry("RHS", total, 1)
}
