package arrowmat

import (
	"context"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/radix"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
)

// edgeList is the entries of a matrix by column, or else the edges by their first id.
type edgeList struct {
	Major, Minor []int32
	// numbers has a column for each of fields, which is nil where all of it is the field's default.
	numbers [][]float64
	fields  []kind.Field
}

// newEdgeList takes the columns out of rows.
func (l *loader) newEdgeList(rows *block, majorField int) (e *edgeList, err error) {
	e = &edgeList{Major: rows.codes[majorField], Minor: rows.codes[1-majorField], numbers: rows.numbers, fields: l.plan.edgeFields()}
	rows.codes, rows.numbers = nil, nil
	for c, field := range e.fields {
		binding := l.plan.edges.Bindings[2+c]
		constant := binding.Constant
		if binding.Column != "" {
			constant = 1 // as a block leaves out a column of ones
		}
		if e.numbers[c] == nil && !binding.Omit && constant != field.Default {
			if e.numbers[c], err = repeat(l.budget, constant, rows.rows); err != nil {
				return nil, err
			}
		}
	}
	e.dropDefaults(l.budget)
	return e, nil
}

// column returns where the named field's numbers are, or nil if there is no such field.
func (e *edgeList) column(name string) *[]float64 {
	if c := slices.IndexFunc(e.fields, func(f kind.Field) bool { return f.Name == name }); c >= 0 {
		return &e.numbers[c]
	}
	return nil
}

func (e *edgeList) field(name string) []float64 {
	if column := e.column(name); column != nil {
		return *column
	}
	return nil
}

// held says which columns of numbers take memory.
func (e *edgeList) held() (held heldNumbers) {
	for c, values := range e.numbers {
		held[c] = values != nil
	}
	return held
}

func (e *edgeList) dropDefaults(b *budget.Budget) {
	for c, field := range e.fields {
		if allEqual(e.numbers[c], field.Default) {
			budget.Free(b, &e.numbers[c])
		}
	}
}

func (e *edgeList) move(to, from int) {
	e.Major[to], e.Minor[to] = e.Major[from], e.Minor[from]
	for _, values := range e.numbers {
		if values != nil {
			values[to] = values[from]
		}
	}
}

func (e *edgeList) truncate(n int) {
	e.Major, e.Minor = e.Major[:n], e.Minor[:n]
	for c, values := range e.numbers {
		if values != nil {
			e.numbers[c] = values[:n]
		}
	}
}

func (e *edgeList) orient(lo, hi int) {
	major, minor := e.Major[lo:hi], e.Minor[lo:hi]
	for k, u := range major {
		major[k], minor[k] = min(u, minor[k]), max(u, minor[k])
	}
}

// sort works in place. One column of numbers moves with the ids, and several follow them one at a time.
func (e *edgeList) sort(ctx context.Context, b *budget.Budget, threads int) error {
	held := slices.DeleteFunc(slices.Clone(e.numbers), func(values []float64) bool { return values == nil })
	if len(held) <= 1 {
		entries := radix.Entries[float64]{Major: e.Major, Minor: e.Minor, Values: append(held, nil)[0]}
		(&radix.Sorter[float64]{Stop: ctx.Err}).Sort(entries, threads)
		return ctx.Err()
	}
	if err := checkEdgeCount(len(e.Major)); err != nil {
		return err
	}
	origins, err := budget.Make[int32](b, len(e.Major))
	if err != nil {
		return err
	}
	defer budget.Free(b, &origins)
	for k := range origins {
		origins[k] = int32(k)
	}
	(&radix.Sorter[int32]{Stop: ctx.Err}).Sort(radix.Entries[int32]{Major: e.Major, Minor: e.Minor, Values: origins}, threads)
	spare, err := budget.Make[float64](b, len(origins))
	if err != nil {
		return err
	}
	defer budget.Free(b, &spare)
	for c, values := range e.numbers {
		if values == nil || ctx.Err() != nil {
			continue
		}
		radix.Each(len(origins), threads, func(lo, hi int) {
			for k := lo; k < hi; k++ {
				spare[k] = values[origins[k]]
			}
		})
		e.numbers[c], spare = spare, values
	}
	return ctx.Err()
}

// checkEdgeCount is for where edges are numbered, as the rows and columns of a matrix are.
func checkEdgeCount(edges int) error {
	if edges > math.MaxInt32 {
		return fault.Data.Errorf("edges: there are %d, past this kind's limit of %d; split the problem", edges, math.MaxInt32)
	}
	return nil
}
