package arrowmat

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// assemble makes the problem out of edges whose ids have become positions.
func (l *loader) assemble(ctx context.Context, rows *block) (*Model, error) {
	listed := rows.rows
	edges, err := l.clean(ctx, rows)
	if err != nil {
		return nil, err
	}
	m := &Model{Warnings: l.warnings, Memory: l.truePeak(listed, edges), ranks: l.ranks}
	byEdge := axis{keys: l.keys(0, 1), count: len(edges.Major)}
	switch l.plan.kind.Form {
	case kind.Matrix:
		m.Problem, err = l.assembleMatrix(edges)
	case kind.Pairs:
		m.Problem, err = l.assemblePairs(edges, &byEdge)
	case kind.Siting:
		m.Problem, err = l.assembleSiting(edges)
	case kind.Graph:
		m.Problem, err = l.assembleGraph(edges, &byEdge)
	}
	m.outputs = l.outputs(byEdge)
	return m, agree(l.ranks, err)
}

// truePeak estimates the job's memory by what was loaded, on the rank that needs the most.
func (l *loader) truePeak(listed int, edges *edgeList) int64 {
	g, f := l.ranks, l.size.part(l.ranks.Size())
	f.listed, f.edges, f.valued = int64(listed), int64(len(edges.Major)), edges.held()
	f.things, f.idBytes, f.rows, f.shared = 0, 0, int64(l.spaces[0].dictionary.Len()), idCounts{}
	whole := sizes{kind: f.kind, edges: g.Total(f.edges), rows: int64(l.total(l.spaces[0], int(f.rows)))}
	for _, s := range l.spaces {
		f.things += int64(s.dictionary.Len())
		f.idBytes += s.dictionary.Bytes()
		if whole.things += int64(l.total(s, s.dictionary.Len())); s.ranges == nil {
			f.shared.things += int64(s.dictionary.Len())
		}
	}
	if g != nil {
		f.wholeShare = f.share(whole.shape())
	}
	return slices.Max(ranks.Gather(g, f.peak()))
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
	return &lp.Matrix{Rows: rows.dictionary.Len(), Start: start, Index: edges.Minor, Value: edges.numbers[0]}, nil
}

// noNil is for a vector that a problem cannot leave out.
var noNil = math.NaN()

// vector returns a field of a space for a problem in which nil stands for nilMeans throughout.
func (l *loader) vector(s *loadedSpace, name string, nilMeans float64) ([]float64, error) {
	f := s.schema.Index(name)
	if f < 0 || s.field(name) != nil || s.schema.Fields[f].Default == nilMeans {
		return s.field(name), nil
	}
	return repeat(l.budget, s.schema.Fields[f].Default, s.dictionary.Len())
}

func (l *loader) assembleMatrix(edges *edgeList) (lp.Problem, error) {
	rows, cols := l.spaces[0], l.spaces[1]
	p := &lp.Linear{Goal: l.plan.spec.Goal, Slack: l.plan.spec.Slack, Lower: cols.field("lower"), Upper: cols.field("upper")}
	p.Split.Group = l.ranks
	var errs [4]error
	p.A, errs[0] = l.matrix(edges, rows, cols)
	if rows.schema.Index("rhs") >= 0 {
		p.RowLower, errs[1] = l.vector(rows, "rhs", noNil)
		p.RowUpper = p.RowLower
	} else {
		p.RowLower, errs[1] = l.vector(rows, "lower", 0)
		p.RowUpper, errs[2] = l.vector(rows, "upper", math.Inf(1))
	}
	if p.Goal == lp.Minimize || p.Goal == lp.Maximize {
		p.Cost, errs[3] = l.vector(cols, "cost", noNil)
	}
	return p, errors.Join(errs[:]...)
}

func (l *loader) assembleSiting(edges *edgeList) (lp.Problem, error) {
	clients, facilities := l.spaces[0], l.spaces[1]
	p := &lp.FacilityLocation{
		Weight: clients.field("weight"), Demand: clients.field("demand"), Penalty: clients.field("penalty"),
		Capacity: facilities.field("capacity"), Lower: facilities.field("lower"), Upper: facilities.field("upper"),
		MaxOpen: l.plan.spec.MaxOpen,
	}
	fixed := 0.0
	for _, lower := range p.Lower {
		fixed += lower
	}
	if p.MaxOpen > 0 && fixed > float64(p.MaxOpen) {
		return nil, fault.Data.Errorf("%s: lower fixes %v facilities open, but max_open is %d; raise max_open, or fix fewer",
			l.plan.where(facilities.schema.Name), fixed, p.MaxOpen)
	}
	var errs [2]error
	p.Pairs, errs[0] = l.matrix(edges, facilities, clients)
	p.Open, errs[1] = l.vector(facilities, "cost", noNil)
	return p, errors.Join(errs[:]...)
}

func (l *loader) assembleGraph(edges *edgeList, byEdge *axis) (lp.Problem, error) {
	graph := lp.Graph{Vertices: l.spaces[0].dictionary.Len(), Source: edges.Major, Target: edges.Minor}
	byEdge.undirected = true
	byEdge.ends = func(e int) [2]int32 { return [2]int32{graph.Source[e], graph.Target[e]} }
	return graphForms[l.plan.spec.Kind].problem(graph, edges.field("weight"), l.spaces[0]), nil
}

// outputs gives each of the kind's outputs its ids.
func (l *loader) outputs(byEdge axis) []output {
	var outputs []output
	filled := map[string]int{}
	for _, described := range l.plan.kind.Outputs {
		o := output{Output: described, axis: byEdge, offset: filled[described.Holds]}
		if set := int(described.Over); described.Over <= kind.SecondSet {
			o.axis = axis{keys: l.keys(set), count: l.spaces[set].dictionary.Len()}
			if len(l.spaces) == 1 { // both columns of edges have these ids, so neither name would do
				o.keys[0].name = l.spaces[0].name
			}
			if described.Holds != described.Name {
				o.label = l.spaces[set].name + " "
			}
		}
		if o.total = o.count; o.keys[0].ranges != nil {
			o.total = int(l.ranks.Total(int64(o.count)))
		}
		filled[described.Holds] += o.count
		outputs = append(outputs, o)
	}
	for i := range outputs {
		outputs[i].whole = filled[outputs[i].Holds]
	}
	return outputs
}

// keys describes some id fields of edges as the columns of a vector.
func (l *loader) keys(fields ...int) []key {
	var keys []key
	for _, field := range fields {
		s, binding := l.spaces[l.plan.spaceOf(field)], l.plan.edges.Bindings[field]
		k := key{name: binding.Column, typ: l.wholeType(s), ids: s.ids, dictionary: s.dictionary, ranges: s.ranges}
		if isValueColumn(k.name) {
			k.name = binding.Name
		}
		keys = append(keys, k)
	}
	return keys
}
