package mps

import (
	"strings"

	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/solve/lp"
)

// allocation writes a column x[s,t] for each pair, in the rows source[s] and target[t].
func (w *writer) allocation(p *lp.Linear, ids []string, sources int) {
	source, target := singles("source", ids), singles("target", ids)
	row := func(i int) string {
		if i < sources {
			return source(i)
		}
		return target(i)
	}
	w.linear(p, row, nil, func(j int) string {
		ends, _ := p.A.Column(j)
		return pair("x", ids[ends[0]], ids[ends[1]])
	})
}

// allocationTables undoes allocation, and reports whether it could. It goes by the names, since in any
// other model those of the columns say more than a pair of rows would.
func (m *Model) allocationTables(job *jobdir.Job, p *lp.Linear) bool {
	if p.Goal != lp.Minimize && p.Goal != lp.Maximize || p.Lower != nil {
		return false
	}
	labels, sources := make([]string, len(m.Rows)), 0
	for i, name := range m.Rows {
		symbol, label, _ := strings.Cut(m.squared(name), "[")
		label, closed := strings.CutSuffix(label, "]")
		switch labels[i] = label; {
		case closed && label != "" && symbol == "source" && i == sources:
			sources++
		case !closed || label == "" || symbol != "target":
			return false
		}
	}
	for j, name := range m.Cols {
		ends, _ := p.A.Column(j)
		if len(ends) != 2 || int(ends[0]) >= sources || int(ends[1]) < sources || m.squared(name) != pair("x", labels[ends[0]], labels[ends[1]]) {
			return false
		}
	}
	end := func(field string, k int) (id, use *jobdir.Column) {
		return jobdir.Texts(field, func(j int) string { return labels[p.A.Index[2*j+k]] }),
			jobdir.Numbers(field+"_use", func(j int) float64 { return p.A.At(int64(2*j + k)) })
	}
	side := func(table, field string, lo, hi int) jobdir.Table {
		return jobdir.NewTable(table, hi-lo, ids(field, labels[lo:hi]),
			jobdir.Numbers("lower", func(i int) float64 { return p.RowLowerAt(lo + i) }), jobdir.Numbers("upper", func(i int) float64 { return p.RowUpperAt(lo + i) }))
	}
	source, sourceUse := end("source", 0)
	target, targetUse := end("target", 1)
	job.Problem, job.Settings = "allocation", append(job.Settings, "objective: "+objectives[p.Goal])
	job.Tables = []jobdir.Table{
		jobdir.NewTable("edges", len(m.Cols), source, target, jobdir.Vector("cost", p.Cost), jobdir.Limits("upper", p.Upper), sourceUse, targetUse),
		side("sources", "source", 0, sources), side("targets", "target", sources, len(labels)),
	}
	return true
}

// squared gives a name from the LP format the square brackets that it has in MPS.
func (m *Model) squared(name string) string {
	if open, closed := strings.CutSuffix(name, ")"); closed && m.fromLP {
		return strings.Replace(open, "(", "[", 1) + "]"
	}
	return name
}
