package mps

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// Some of batchlp's problems need both signs when written as a plain LP. A function here returns the
// problem if the model is exactly that form, whatever its names and order, and nil otherwise.

// asCongestion recognises min λ with rows Ax − upper·λ ≤ 0, beside rows with only a lower bound.
func (m *model) asCongestion() *Model {
	lambda := slices.IndexFunc(m.cols, func(c column) bool { return c.cost != 0 })
	if lambda < 0 || len(m.cols) < 2 || m.maximize || m.cols[lambda].cost != 1 || m.cols[lambda].lower > 0 || !math.IsInf(m.cols[lambda].upper, 1) {
		return nil
	}
	signs, capacity := make([]float64, len(m.rows)), make([]float64, len(m.rows))
	for i := range m.rows {
		signs[i] = m.rows[i].sign()
	}
	for _, e := range m.column(lambda) {
		signs[e.row], capacity[e.row] = -math.Copysign(1, e.value), math.Abs(e.value)
	}
	for j, c := range m.cols {
		wrongSign := func(e entry) bool { return e.value*signs[e.row] < 0 }
		if j != lambda && (c.cost != 0 || c.lower < 0 || c.upper < 0 || slices.ContainsFunc(m.column(j), wrongSign)) {
			return nil
		}
	}
	var scaled []float64
	for i := range m.rows {
		if m.rows[i].free() {
			continue
		}
		lower, upper := m.rows[i].boundsTimes(signs[i])
		switch {
		case upper == 0 && (math.IsInf(lower, -1) || capacity[i] == 0):
			scaled = append(scaled, capacity[i])
		case math.IsInf(upper, 1) && capacity[i] == 0:
			scaled = append(scaled, upper)
		default:
			return nil
		}
	}
	// With no row to hold it up, a λ that may be negative has no least value or not the job's.
	if m.cols[lambda].lower < 0 && len(m.column(lambda)) == 0 {
		return nil
	}
	result, p := m.linear(signs, lambda)
	p.Goal = lp.Congestion
	copy(p.RowUpper, scaled)
	m.note("Column %q is the congestion, which the job reports as its objective.", m.cols[lambda].name)
	return result
}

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
