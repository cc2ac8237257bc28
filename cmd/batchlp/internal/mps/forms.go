package mps

import (
	"cmp"
	"fmt"

	"github.com/batchlp/batchlp/internal/jobdir"
	"github.com/batchlp/batchlp/solve/lp"
)

// This file lists the forms that a problem takes in MPS: how each is recognised, made a job and written.

// recognise tries the model as a positive LP, and then as each problem whose plain form has both signs.
// Each of those must match exactly, whatever its names and order.
func (m *model) recognise() (*Model, *lineError) {
	breach := m.firstBreach()
	if breach == nil {
		return m.asPositive(), nil
	}
	result, nearMiss := m.asFacilityLocation()
	for _, as := range []func() *Model{m.asDensestSubgraph, m.asCongestion} {
		if result == nil {
			result = as()
		}
	}
	return result, cmp.Or(nearMiss, breach)
}

// recogniseInAnyUnit also tries facility location in amounts.
func (m *model) recogniseInAnyUnit() (*Model, *lineError) {
	result, breach := m.recognise()
	if result != nil {
		return result, nil
	}
	result, miss := m.asSitingInAmounts()
	if miss != nil && miss.line != breach.line {
		breach = nearMiss(miss.line, "x is an amount, and if you divide it by its client's demand to make it a share, %s", miss.reason)
	}
	return result, breach
}

// Job returns the model as tables whose ids are the file's names.
func (m *Model) Job() jobdir.Job {
	job := jobdir.Job{Name: m.Title}
	if m.Negated || m.Constant != 0 {
		job.Settings = []string{fmt.Sprintf("model: {negated: %v, constant: %v}", m.Negated, m.Constant)}
	}
	switch p := m.Problem.(type) {
	case *lp.Linear:
		if !m.allocationTables(&job, p) {
			m.linearTables(&job, p)
		}
	case *lp.FacilityLocation:
		m.sitingTables(&job, p)
	case *lp.DensestSubgraph:
		job.Problem = "densest-subgraph"
		job.Tables = []jobdir.Table{jobdir.NewTable("edges", len(p.Source), idsAt("source", m.Cols, p.Source), idsAt("target", m.Cols, p.Target))}
	}
	return job
}

func (w *writer) problem(problem lp.Problem, o Options) {
	switch p := problem.(type) {
	case *lp.Linear:
		rows := labels(p.A.Rows, o.DualID)
		if o.Sources > 0 {
			w.allocation(p, rows, o.Sources)
			break
		}
		w.linear(p, singles("r", rows), singles("u", rows), singles("x", labels(p.A.Cols(), o.PrimalID)))
	case *lp.VertexCover:
		vertices := labels(p.Vertices, o.PrimalID)
		w.linear(p.Linear(), edgeNames("r", p.Graph, vertices), nil, singles("x", vertices))
	case *lp.DominatingSet:
		vertices := labels(p.Vertices, o.PrimalID)
		w.linear(p.Linear(), singles("r", vertices), nil, singles("x", vertices))
	case *lp.Matching:
		vertices := labels(p.Vertices, o.DualID)
		w.linear(p.Linear(), singles("r", vertices), nil, edgeNames("x", p.Graph, vertices))
	case *lp.FacilityLocation:
		w.facilityLocation(p, labels(p.Pairs.Cols(), o.DualID), labels(p.Pairs.Rows, o.PrimalID))
	case *lp.DensestSubgraph:
		w.densestSubgraph(p, labels(p.Vertices, o.PrimalID))
	}
}

func maximizes(problem lp.Problem) bool {
	switch p := problem.(type) {
	case *lp.Linear:
		return p.Goal == lp.Maximize
	case *lp.Matching, *lp.DensestSubgraph:
		return true
	}
	return false
}
