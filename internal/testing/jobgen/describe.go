package jobgen

import (
	"math/big"
	"math/bits"
	"slices"
	"sort"

	"github.com/batchlp/batchlp/solve/lp"
)

func describe(problem lp.Problem, o Options) job {
	switch p := problem.(type) {
	case *lp.Linear:
		return describeLinear(p, o)
	case *lp.FacilityLocation:
		facility, client := idSpace{o.IDs, "site", o.ColNames}, idSpace{o.IDs, "client", o.RowNames}
		j := job{kind: "facility-location"}
		rowOf, colOf, entry := entries(p.Pairs, o)
		j.add("edges", len(p.Pairs.Index), client.column("client", colOf), facility.column("facility", rowOf),
			numbers("cost", func(k int) float64 { return p.Pairs.At(int64(entry(k))) }))
		j.add("facilities", p.Pairs.Rows, facility.column("facility", identity), vector("cost", p.Open))
		j.add("clients", p.Pairs.Cols(), client.column("client", identity), vector("weight", p.Weight))
		return j
	case *lp.VertexCover:
		return describeGraph("vertex-cover", p.Graph, nil, vector("cost", p.Cost), o)
	case *lp.DominatingSet:
		return describeGraph("dominating-set", p.Graph, nil, vector("cost", p.Cost), o)
	case *lp.Matching:
		return describeGraph("matching", p.Graph, p.Weight, vector("capacity", p.Capacity), o)
	case *lp.DensestSubgraph:
		j := describeGraph("densest-subgraph", p.Graph, nil, nil, o)
		j.tables = j.tables[:1]
		return j
	}
	panic("jobgen: unknown problem type")
}

var objectives = map[lp.Goal]string{
	lp.Feasibility: "feasibility", lp.Minimize: "minimize", lp.Maximize: "maximize", lp.Congestion: "congestion",
}

func describeLinear(p *lp.Linear, o Options) job {
	row, col := idSpace{o.IDs, "row", o.RowNames}, idSpace{o.IDs, "col", o.ColNames}
	var j job
	lower, upper := numbers("lower", p.RowLowerAt), bounds("upper", p.RowUpperAt)
	var cost, limit, value *column
	switch {
	case p.Goal == lp.Minimize && p.RowUpper == nil:
		j.kind, upper = "covering", nil
	case p.Goal == lp.Maximize && p.RowLower == nil:
		j.kind, lower = "packing", nil
	case p.Goal == lp.Feasibility && p.RowLower != nil && slices.Equal(p.RowLower, p.RowUpper):
		j.kind, lower, upper = "linear-system", vector("rhs", p.RowLower), nil
	default:
		j.kind, j.settings = "mixed", []string{"objective: " + objectives[p.Goal]}
	}
	if p.Slack == lp.SlackCovering {
		j.settings = append(j.settings, "slack: covering")
	}
	if p.Goal == lp.Minimize || p.Goal == lp.Maximize {
		cost = numbers("cost", p.CostAt)
	}
	if p.Upper != nil {
		limit = bounds("upper", p.UpperAt)
	}
	rowOf, colOf, entry := entries(p.A, o)
	if p.A.Value != nil {
		value = numbers("value", func(k int) float64 { return p.A.Value[entry(k)] })
	}
	j.add("edges", len(p.A.Index), row.column("row", rowOf), col.column("col", colOf), value)
	j.add("rows", p.A.Rows, row.column("row", identity), lower, upper)
	j.add("cols", p.A.Cols(), col.column("col", identity), cost, limit)
	return j
}

func describeGraph(kind string, g lp.Graph, weights []float64, perVertex *column, o Options) job {
	vertex, edge := idSpace{o.IDs, "vertex", o.ColNames}, order(len(g.Source), o)
	var weight *column
	if weights != nil {
		weight = numbers("weight", func(k int) float64 { return weights[edge(k)] })
	}
	j := job{kind: kind}
	j.add("edges", len(g.Source),
		vertex.column("source", func(k int) int { return int(g.Source[edge(k)]) }),
		vertex.column("target", func(k int) int { return int(g.Target[edge(k)]) }), weight)
	j.add("vertices", g.Vertices, vertex.column("vertex", identity), perVertex)
	return j
}

// add appends a table of the columns that are not nil.
func (j *job) add(name string, rows int, columns ...*column) {
	j.tables = append(j.tables, table{name, rows, slices.DeleteFunc(columns, func(c *column) bool { return c == nil })})
}

func identity(k int) int { return k }

// entries maps a line of the edge table to its entry's row, column and position in a.
func entries(a *lp.Matrix, o Options) (rowOf, colOf, entry func(line int) int) {
	entry = order(len(a.Index), o)
	rowOf = func(line int) int { return int(a.Index[entry(line)]) }
	j := 0
	colOf = func(line int) int {
		if k := int64(entry(line)); k < a.Start[j] || k >= a.Start[j+1] {
			j = sort.Search(a.Cols(), func(j int) bool { return a.Start[j+1] > k })
		}
		return j
	}
	return rowOf, colOf, entry
}

// order returns a permutation of 0 to n−1 that needs no memory: steps of a stride coprime to n.
func order(n int, o Options) func(int) int {
	if !o.Shuffle || n < 2 {
		return identity
	}
	const goldenSection = 0.6180339887
	stride := int64(goldenSection * float64(n))
	for new(big.Int).GCD(nil, nil, big.NewInt(stride), big.NewInt(int64(n))).Int64() != 1 {
		stride++
	}
	return func(k int) int {
		hi, lo := bits.Mul64(uint64(k), uint64(stride))
		return int(bits.Rem64(hi, lo, uint64(n)))
	}
}
