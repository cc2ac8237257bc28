package mps

import (
	"slices"
	"sort"
	"strconv"

	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/solve/lp"
)

var objectives = map[lp.Goal]string{
	lp.Feasibility: "feasibility", lp.Minimize: "minimize", lp.Maximize: "maximize", lp.Congestion: "congestion",
}

// linearTables picks the narrowest kind that holds p.
func (m *Model) linearTables(job *jobdir.Job, p *lp.Linear) {
	lower, upper := jobdir.Numbers("lower", p.RowLowerAt), jobdir.Limits("upper", p.RowUpper)
	switch {
	case p.Goal == lp.Minimize && p.RowUpper == nil:
		job.Problem = "covering"
	case p.Goal == lp.Maximize && p.RowLower == nil && p.RowUpper != nil:
		job.Problem, lower = "packing", nil
	case p.Goal == lp.Feasibility && p.RowLower != nil && slices.Equal(p.RowLower, p.RowUpper):
		job.Problem, lower, upper = "linear-system", jobdir.Vector("rhs", p.RowLower), nil
	default:
		job.Problem, job.Settings = "mixed", append(job.Settings, "objective: "+objectives[p.Goal])
	}
	job.Tables = []jobdir.Table{
		jobdir.NewTable("edges", len(p.A.Index), idsAt("row", m.Rows, p.A.Index), ownerIDs("col", m.Cols, p.A), jobdir.Vector("value", p.A.Value)),
		jobdir.NewTable("rows", p.A.Rows, ids("row", m.Rows), lower, upper),
		jobdir.NewTable("cols", p.A.Cols(), ids("col", m.Cols), jobdir.Vector("cost", p.Cost), jobdir.Vector("lower", p.Lower), jobdir.Limits("upper", p.Upper)),
	}
}

func (m *Model) sitingTables(job *jobdir.Job, p *lp.FacilityLocation) {
	job.Problem = "facility-location"
	if p.MaxOpen > 0 {
		job.Settings = append(job.Settings, "max_open: "+strconv.Itoa(p.MaxOpen))
	}
	var weight *jobdir.Column // A pair's cost is for all of its client's demand, which a weight of 1 says.
	if p.Demand != nil {
		weight = jobdir.Numbers("weight", func(int) float64 { return 1 })
	}
	job.Tables = []jobdir.Table{
		jobdir.NewTable("edges", len(p.Pairs.Index), ownerIDs("client", m.Rows, p.Pairs), idsAt("facility", m.Cols, p.Pairs.Index),
			jobdir.Numbers("cost", func(k int) float64 { return p.Pairs.At(int64(k)) })),
		jobdir.NewTable("facilities", len(m.Cols), ids("facility", m.Cols), jobdir.Vector("cost", p.Open),
			jobdir.Limits("capacity", p.Capacity), jobdir.Vector("lower", p.Lower), jobdir.Limits("upper", p.Upper)),
		jobdir.NewTable("clients", len(m.Rows), ids("client", m.Rows), weight, jobdir.Vector("demand", p.Demand), jobdir.Limits("penalty", p.Penalty)),
	}
}

func ids(field string, names []string) *jobdir.Column {
	return jobdir.Texts(field, func(k int) string { return names[k] })
}

func idsAt(field string, names []string, positions []int32) *jobdir.Column {
	return jobdir.Texts(field, func(k int) string { return names[positions[k]] })
}

// ownerIDs names the column of a that holds each entry.
func ownerIDs(field string, names []string, a *lp.Matrix) *jobdir.Column {
	return jobdir.Texts(field, func(k int) string {
		return names[sort.Search(a.Cols(), func(j int) bool { return a.Start[j+1] > int64(k) })]
	})
}
