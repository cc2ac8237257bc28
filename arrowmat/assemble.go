package arrowmat

import (
	"context"
	"math"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

// assemble makes the problem out of edges whose ids have become positions.
func (l *loader) assemble(ctx context.Context, rows *block) (*Model, error) {
	edges, err := l.clean(ctx, rows)
	if err != nil {
		return nil, err
	}
	l.size.listed, l.size.edges, l.size.valued = int64(rows.rows), int64(len(edges.Major)), edges.Values != nil
	l.size.things, l.size.idBytes, l.size.rows = 0, 0, int64(l.spaces[0].dictionary.Len())
	for _, s := range l.spaces {
		l.size.things += int64(s.dictionary.Len())
		l.size.idBytes += s.dictionary.Bytes()
	}
	m := &Model{Warnings: l.warnings, Memory: l.size.peak()}
	switch kind := l.plan.spec.Kind; {
	case kind.isGraph():
		err = l.assembleGraph(m, edges)
	case kind == FacilityLocation:
		err = l.assembleFacilities(m, &edges)
	default:
		err = l.assembleLinear(ctx, m, &edges)
	}
	return m, err
}

// matrix turns the list's column numbers into offsets, and frees them.
func (l *loader) matrix(edges *edgeList, rows, cols *loadedSpace) (*lp.Matrix, error) {
	start, err := budget.Make[int64](l.budget, cols.dictionary.Len()+1)
	if err != nil {
		return nil, err
	}
	for k, col := range edges.Major {
		start[col+1] = int64(k + 1)
	}
	for j := 1; j < len(start); j++ {
		start[j] = max(start[j], start[j-1])
	}
	budget.Free(l.budget, &edges.Major)
	return &lp.Matrix{Rows: rows.dictionary.Len(), Start: start, Index: edges.Minor, Value: edges.Values}, nil
}

// field returns the named values of a space, or nil as placeField does.
func (s *loadedSpace) field(name string) []float64 {
	for f, field := range s.schema.Fields {
		if field.Name == name && field.Role != ingest.ID {
			return s.values[f-1]
		}
	}
	return nil
}

// orOnes is field for where the problem has no way to say that all are 1.
func (l *loader) orOnes(s *loadedSpace, name string) ([]float64, error) {
	if values := s.field(name); values != nil {
		return values, nil
	}
	return repeat(l.budget, 1, s.dictionary.Len())
}

func (l *loader) assembleLinear(ctx context.Context, m *Model, edges *edgeList) (err error) {
	spec, rows, cols := l.plan.spec, l.spaces[0], l.spaces[1]
	p := &lp.Linear{Slack: spec.Slack, Lower: cols.field("lower"), Upper: cols.field("upper")}
	if p.A, err = l.matrix(edges, rows, cols); err != nil {
		return err
	}
	switch spec.Kind {
	case Covering:
		p.Goal = lp.Minimize
		p.RowLower, err = l.orOnes(rows, "lower")
	case Packing:
		p.Goal = lp.Maximize
		p.RowUpper, err = l.orOnes(rows, "upper")
	case LinearSystem:
		p.RowLower, err = l.orOnes(rows, "rhs")
		p.RowUpper = p.RowLower
	default:
		p.Goal, p.RowLower, p.RowUpper = spec.Goal, rows.field("lower"), rows.field("upper")
		err = l.checkRows(ctx, p)
	}
	if err == nil && (p.Goal == lp.Minimize || p.Goal == lp.Maximize) {
		p.Cost, err = l.orOnes(cols, "cost")
	}
	m.Problem, m.dual, m.primal = p, axis{keys: l.keys(0)}, axis{keys: l.keys(1)}
	return err
}

func (l *loader) assembleFacilities(m *Model, edges *edgeList) (err error) {
	clients, facilities := l.spaces[0], l.spaces[1]
	p := &lp.FacilityLocation{
		Weight: clients.field("weight"), Demand: clients.field("demand"), Penalty: clients.field("penalty"),
		Capacity: facilities.field("capacity"), Lower: facilities.field("lower"), Upper: facilities.field("upper"), MaxOpen: l.plan.spec.MaxOpen,
	}
	for i, demand := range p.Demand {
		if math.IsInf(demand, 1) {
			p.Demand[i] = p.WeightAt(i)
		}
	}
	if p.Pairs, err = l.matrix(edges, facilities, clients); err != nil {
		return err
	}
	p.Open, err = l.orOnes(facilities, "cost")
	m.Problem, m.dual, m.primal, m.pairs = p, axis{keys: l.keys(0)}, axis{keys: l.keys(1)}, l.keys(0, 1)
	return err
}

func (l *loader) assembleGraph(m *Model, edges edgeList) error {
	if len(edges.Major) > math.MaxInt32 {
		return fault.Data.Errorf("edges: the graph has %d edges, past the limit of %d; split it", len(edges.Major), math.MaxInt32)
	}
	vertices := l.spaces[0]
	graph := lp.Graph{Vertices: vertices.dictionary.Len(), Source: edges.Major, Target: edges.Minor}
	byEdge := axis{keys: l.keys(0, 1), graph: &graph}
	byVertex := axis{keys: []key{byEdge.keys[0]}}
	byVertex.keys[0].name = vertices.name
	switch l.plan.spec.Kind {
	case VertexCover:
		m.Problem, m.primal, m.dual = &lp.VertexCover{Graph: graph, Cost: vertices.field("cost")}, byVertex, byEdge
	case DominatingSet:
		m.Problem, m.primal, m.dual = &lp.DominatingSet{Graph: graph, Cost: vertices.field("cost")}, byVertex, byVertex
	case Matching:
		m.Problem, m.primal, m.dual = &lp.Matching{Graph: graph, Weight: edges.Values, Capacity: vertices.field("capacity")}, byEdge, byVertex
	default:
		m.Problem, m.primal, m.dual = &lp.DensestSubgraph{Graph: graph}, byVertex, byEdge
	}
	return nil
}

// keys describes some id fields of edges as the columns of a vector.
func (l *loader) keys(fields ...int) []key {
	var keys []key
	for _, field := range fields {
		s, binding := l.spaces[l.plan.spaceOf(field)], l.plan.edges.Bindings[field]
		k := key{name: binding.Column, typ: s.dictionary.Fit(s.edgeIDs.Arrow(s.ids)), ids: s.ids, dictionary: s.dictionary}
		if isValueColumn(k.name) {
			k.name = binding.Name
		}
		keys = append(keys, k)
	}
	return keys
}
