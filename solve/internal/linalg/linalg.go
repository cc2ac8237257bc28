// Package linalg copies sparse matrices for the methods, which never change the problem's own.
// The packages under it hold the factorisations and the inner loops.
package linalg

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/lp"
)

// Lines is a matrix that is read a line at a time.
type Lines struct {
	// Width is above every index, and Valued says whether there are values.
	Width  int
	Valued bool
	// Blocks cuts the lines into runs that threads read side by side. Each costs a cursor for each index.
	Blocks par.Pieces
	// Line is called twice for each line. What it returns need last only until the block's next call.
	Line func(block, k int) (index []int32, value []float64)
}

// Transpose returns aᵀ.
func Transpose(a *lp.Matrix) *lp.Matrix {
	t := new(lp.Matrix)
	column := func(_, j int) ([]int32, []float64) { return a.Column(j) }
	Lines{a.Rows, a.Value != nil, par.Pieces{0, a.Cols()}, column}.Transpose(t, nil)
	return t
}

// Transpose makes line k the row k of t, in t's own memory if that is enough.
func (l Lines) Transpose(t *lp.Matrix, pool *par.Pool) {
	// The last block's cursors end where the next column begins, and so become the offsets.
	t.Rows, t.Start = l.Blocks[l.Blocks.Count()], resized(t.Start, l.Width+1)
	clear(t.Start)
	cursors := make([][]int64, l.Blocks.Count())
	pool.Run(len(cursors), func(b int) {
		counts := t.Start[1:]
		if b < len(cursors)-1 {
			counts = make([]int64, l.Width)
		}
		for k := l.Blocks[b]; k < l.Blocks[b+1]; k++ {
			index, _ := l.Line(b, k)
			for _, i := range index {
				counts[i]++
			}
		}
		cursors[b] = counts
	})
	entries := int64(0)
	for i := range l.Width {
		for _, cursor := range cursors {
			entries, cursor[i] = entries+cursor[i], entries
		}
	}
	if t.Index = resized(t.Index, int(entries)); l.Valued {
		t.Value = resized(t.Value, int(entries))
	}
	pool.Run(len(cursors), func(b int) {
		cursor, rows, values := cursors[b], t.Index, t.Value
		for k := l.Blocks[b]; k < l.Blocks[b+1]; k++ {
			index, value := l.Line(b, k)
			for n, i := range index {
				at := cursor[i]
				if rows[at], cursor[i] = int32(k), at+1; l.Valued {
					values[at] = value[n]
				}
			}
		}
	})
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], max(n, 1))[:n] }

// Submatrix copies some columns and rows, which have at most so many entries. A negative row is an empty one.
func Submatrix(from *lp.Matrix, cols, rows []int32, most int) *lp.Matrix {
	place := slices.Repeat([]int32{-1}, from.Rows)
	for k, i := range rows {
		if i >= 0 {
			place[i] = int32(k)
		}
	}
	a := &lp.Matrix{Rows: len(rows), Start: make([]int64, 1, len(cols)+1), Index: make([]int32, 0, most)}
	if from.Value != nil {
		a.Value = make([]float64, 0, most)
	}
	for _, j := range cols {
		entries, values := from.Column(int(j))
		for k, i := range entries {
			if place[i] < 0 {
				continue
			}
			if a.Index = append(a.Index, place[i]); values != nil {
				a.Value = append(a.Value, values[k])
			}
		}
		a.Start = append(a.Start, a.Nonzeros())
	}
	return a
}
