package jobgen

import (
	"math/big"
	"math/bits"
	"slices"
	"sort"
	"strconv"

	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/solve/lp"
)

func describe(problem lp.Problem, o Options) jobdir.Job {
	switch p := problem.(type) {
	case *lp.Linear:
		if o.Allocation {
			return describeAllocation(p, o)
		}
		return describeLinear(p, o)
	case *lp.FacilityLocation:
		return describeSiting(p, o)
	case *lp.VertexCover:
		return describeGraph("vertex-cover", p.Graph, nil, jobdir.Vector("cost", p.Cost), o)
	case *lp.DominatingSet:
		return describeGraph("dominating-set", p.Graph, nil, jobdir.Vector("cost", p.Cost), o)
	case *lp.Matching:
		return describeGraph("matching", p.Graph, p.Weight, jobdir.Vector("capacity", p.Capacity), o)
	case *lp.DensestSubgraph:
		j := describeGraph("densest-subgraph", p.Graph, nil, nil, o)
		j.Tables = j.Tables[:1]
		return j
	}
	panic("jobgen: unknown problem type")
}

var objectives = map[lp.Goal]string{
	lp.Feasibility: "feasibility", lp.Minimize: "minimize", lp.Maximize: "maximize", lp.Congestion: "congestion",
}

// slacks leaves the library's default to the manifest's.
var slacks = map[lp.Slack]string{lp.SlackCovering: "covering", lp.SlackNone: "none"}

func describeLinear(p *lp.Linear, o Options) jobdir.Job {
	row, col := idSpace{o.IDs, "row", o.RowNames}, idSpace{o.IDs, "col", o.ColNames}
	var j jobdir.Job
	lower, upper := jobdir.Numbers("lower", p.RowLowerAt), jobdir.Limits("upper", p.RowUpper)
	var cost, value *jobdir.Column
	switch {
	case p.Goal == lp.Minimize && p.RowUpper == nil:
		j.Problem = "covering"
	case p.Goal == lp.Maximize && p.RowLower == nil && p.RowUpper != nil:
		j.Problem, lower = "packing", nil
	case p.Goal == lp.Feasibility && p.RowLower != nil && slices.Equal(p.RowLower, p.RowUpper):
		j.Problem, lower, upper = "linear-system", jobdir.Vector("rhs", p.RowLower), nil
	default:
		j.Problem, j.Settings = "mixed", []string{"objective: " + objectives[p.Goal]}
	}
	if slack, ok := slacks[p.Slack]; ok {
		j.Settings = append(j.Settings, "slack: "+slack)
	}
	if p.Goal == lp.Minimize || p.Goal == lp.Maximize {
		cost = jobdir.Vector("cost", p.Cost)
	}
	rowOf, colOf, entry := entries(p.A, o)
	if p.A.Value != nil {
		value = jobdir.Numbers("value", func(k int) float64 { return p.A.Value[entry(k)] })
	}
	j.Tables = []jobdir.Table{
		jobdir.NewTable("edges", len(p.A.Index), row.column("row", rowOf), col.column("col", colOf), value),
		jobdir.NewTable("rows", p.A.Rows, row.column("row", identity), lower, upper),
		jobdir.NewTable("cols", p.A.Cols(), col.column("col", identity), cost, jobdir.Vector("lower", p.Lower), jobdir.Limits("upper", p.Upper)),
	}
	return j
}

func describeAllocation(p *lp.Linear, o Options) jobdir.Job {
	source, target, pair := idSpace{o.IDs, "source", nil}, idSpace{o.IDs, "target", nil}, order(p.A.Cols(), o)
	sources := int(p.A.Index[len(p.A.Index)-2]) + 1
	side := func(name string, ids *jobdir.Column, lo, hi int) jobdir.Table {
		return jobdir.NewTable(name, hi-lo, ids, jobdir.Vector("lower", p.RowLower[lo:hi]), jobdir.Limits("upper", p.RowUpper[lo:hi]))
	}
	return jobdir.Job{Problem: "allocation", Settings: []string{"objective: " + objectives[p.Goal]}, Tables: []jobdir.Table{
		jobdir.NewTable("edges", p.A.Cols(),
			source.column("source", func(k int) int { return int(p.A.Index[2*pair(k)]) }),
			target.column("target", func(k int) int { return int(p.A.Index[2*pair(k)+1]) - sources }),
			jobdir.Numbers("cost", func(k int) float64 { return p.Cost[pair(k)] })),
		side("sources", source.column("source", identity), 0, sources),
		side("targets", target.column("target", identity), sources, p.A.Rows),
	}}
}

func describeSiting(p *lp.FacilityLocation, o Options) jobdir.Job {
	facility, client := idSpace{o.IDs, "site", o.ColNames}, idSpace{o.IDs, "client", o.RowNames}
	rowOf, colOf, entry := entries(p.Pairs, o)
	j := jobdir.Job{Problem: "facility-location", Tables: []jobdir.Table{
		jobdir.NewTable("edges", len(p.Pairs.Index), client.column("client", colOf), facility.column("facility", rowOf),
			jobdir.Numbers("cost", func(k int) float64 { return p.Pairs.At(int64(entry(k))) })),
		jobdir.NewTable("facilities", p.Pairs.Rows, facility.column("facility", identity), jobdir.Vector("cost", p.Open),
			jobdir.Limits("capacity", p.Capacity), jobdir.Vector("lower", p.Lower), jobdir.Limits("upper", p.Upper)),
		jobdir.NewTable("clients", p.Pairs.Cols(), client.column("client", identity), jobdir.Vector("weight", p.Weight),
			jobdir.Vector("demand", p.Demand), jobdir.Limits("penalty", p.Penalty)),
	}}
	if p.MaxOpen > 0 {
		j.Settings = []string{"max_open: " + strconv.Itoa(p.MaxOpen)}
	}
	return j
}

func describeGraph(kind string, g lp.Graph, weights []float64, perVertex *jobdir.Column, o Options) jobdir.Job {
	vertex, edge := idSpace{o.IDs, "vertex", o.ColNames}, order(len(g.Source), o)
	var weight *jobdir.Column
	if weights != nil {
		weight = jobdir.Numbers("weight", func(k int) float64 { return weights[edge(k)] })
	}
	return jobdir.Job{Problem: kind, Tables: []jobdir.Table{
		jobdir.NewTable("edges", len(g.Source),
			vertex.column("source", func(k int) int { return int(g.Source[edge(k)]) }),
			vertex.column("target", func(k int) int { return int(g.Target[edge(k)]) }), weight),
		jobdir.NewTable("vertices", g.Vertices, vertex.column("vertex", identity), perVertex),
	}}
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
