package lu

import (
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/lp"
)

// Matrix is a sparse matrix by lines, which are columns unless its user says otherwise.
// Line k is entries Start[k] to Start[k+1], in any order. The zero value needs Reset.
type Matrix struct{ lp.Matrix }

// Reset leaves no lines, and keeps the memory.
func (a *Matrix) Reset() {
	a.Start, a.Index, a.Value = append(a.Start[:0], 0), a.Index[:0], a.Value[:0]
}

// Reserve makes room for so many more lines and entries.
func (a *Matrix) Reserve(lines, entries int) {
	a.Start, a.Index, a.Value = grown(a.Start, lines), grown(a.Index, entries), grown(a.Value, entries)
}

// Add appends an entry to the line that EndLine will finish.
func (a *Matrix) Add(index int32, value float64) {
	a.Index, a.Value = append(a.Index, index), append(a.Value, value)
}

// EndLine makes a line of the entries added since the last.
func (a *Matrix) EndLine() { a.Start = append(a.Start, a.Nonzeros()) }

// Length returns the number of entries in line k.
func (a *Matrix) Length(k int) int { return int(a.Start[k+1] - a.Start[k]) }

// Lines returns the number of finished lines.
func (a *Matrix) Lines() int { return len(a.Start) - 1 }

// Line returns the entries of line k.
func (a *Matrix) Line(k int) ([]int32, []float64) {
	lo, hi := a.Start[k], a.Start[k+1]
	index := a.Index[lo:hi]
	return index, a.Value[lo:hi][:len(index)]
}

// Transpose makes a the transpose of from, whose indices are below n.
func (a *Matrix) Transpose(from *Matrix, n int) {
	line := func(_, k int) ([]int32, []float64) { return from.Line(k) }
	linalg.Lines{Width: n, Valued: true, Blocks: par.Pieces{0, from.Lines()}, Line: line}.Transpose(&a.Matrix, nil)
}

// Vector is a dense array with a list of the places, each given once, outside which it is 0.
type Vector struct {
	Value []float64
	Index []int32
}

// NewVector returns n zeros.
func NewVector(n int) *Vector {
	return &Vector{Value: make([]float64, n), Index: make([]int32, 0, n)}
}

// Clear makes every value 0.
func (v *Vector) Clear() {
	if len(v.Index) > len(v.Value)/8 {
		clear(v.Value)
	} else {
		for _, i := range v.Index {
			v.Value[i] = 0
		}
	}
	v.Index = v.Index[:0]
}

// Add adds x at place i.
func (v *Vector) Add(i int32, x float64) {
	// standIn keeps a listed place from looking unlisted where a sum cancels.
	const standIn = 1e-200
	old := v.Value[i]
	if old == 0 {
		v.Index = append(v.Index, i)
	}
	if x += old; x == 0 {
		x = standIn
	}
	v.Value[i] = x
}

// Relist rebuilds Index after Value was written directly.
func (v *Vector) Relist() {
	v.Index = v.Index[:0]
	for i, x := range v.Value {
		if x != 0 {
			v.Index = append(v.Index, int32(i))
		}
	}
}

// grown at least doubles a slice that lacks room for n more. append would copy a long one five times as often.
func grown[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, max(len(s)+n, 2*len(s), cap(s)+cap(s)/2)), s...)
}

func resized[T any](s []T, n int) []T { return grown(s[:0], n)[:n] }

func filled[T any](s []T, n int, value T) []T {
	s = resized(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}
