package arrowmat

import (
	"errors"
	"math"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/ids"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// assemblePairs makes an LP with a column for each pair, and a row for each source and then each target.
// Every column has two entries, even where a use is 0, so the matrix itself says which pair a column is.
func (l *loader) assemblePairs(edges *edgeList, byEdge *axis) (lp.Problem, error) {
	sources, targets := l.spaces[0].dictionary.Len(), l.spaces[1].dictionary.Len()
	if sources+targets > math.MaxInt32 {
		return nil, fault.Data.Errorf("among the sources and targets together: %w", ids.ErrTooMany)
	}
	p := &lp.Linear{Goal: l.plan.spec.Goal, Slack: l.plan.spec.Slack, Cost: edges.field("cost"), Upper: edges.field("upper")}
	if l.ranks != nil {
		p.Split = ranks.Split{Group: l.ranks, Private: sources}
	}
	var errs [4]error
	if p.A, errs[0] = l.pairMatrix(edges, sources, targets); p.Cost == nil {
		p.Cost, errs[1] = repeat(l.budget, 1, byEdge.count)
	}
	p.RowLower, errs[2] = l.stack("lower", 0)
	p.RowUpper, errs[3] = l.stack("upper", math.Inf(1))
	byEdge.ends = func(j int) [2]int32 { return [2]int32{p.A.Index[2*j], p.A.Index[2*j+1] - int32(sources)} }
	return p, errors.Join(errs[:]...)
}

// pairMatrix frees each of the list's columns as soon as the matrix has it.
func (l *loader) pairMatrix(edges *edgeList, sources, targets int) (a *lp.Matrix, err error) {
	pairs := len(edges.Major)
	a = &lp.Matrix{Rows: sources + targets}
	if a.Index, err = budget.Make[int32](l.budget, 2*pairs); err != nil {
		return nil, err
	}
	for j, source := range edges.Major {
		a.Index[2*j], a.Index[2*j+1] = source, int32(sources)+edges.Minor[j]
	}
	budget.Free(l.budget, &edges.Major)
	budget.Free(l.budget, &edges.Minor)
	for end, name := range []string{"source_use", "target_use"} {
		uses := edges.column(name)
		if *uses != nil && a.Value == nil {
			if a.Value, err = repeat(l.budget, 1, 2*pairs); err != nil {
				return nil, err
			}
		}
		for j, use := range *uses {
			a.Value[2*j+end] = use
		}
		budget.Free(l.budget, uses)
	}
	if a.Start, err = budget.Make[int64](l.budget, pairs+1); err != nil {
		return nil, err
	}
	for j := range a.Start {
		a.Start[j] = 2 * int64(j)
	}
	return a, nil
}

// stack joins a bound of the sources to that of the targets. It is nil if neither has any.
func (l *loader) stack(name string, none float64) ([]float64, error) {
	sources, targets := l.spaces[0], l.spaces[1]
	if sources.field(name) == nil && targets.field(name) == nil {
		return nil, nil
	}
	bounds, err := repeat(l.budget, none, sources.dictionary.Len()+targets.dictionary.Len())
	if err == nil {
		copy(bounds, sources.field(name))
		copy(bounds[sources.dictionary.Len():], targets.field(name))
	}
	return bounds, err
}
