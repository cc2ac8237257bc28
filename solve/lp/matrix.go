package lp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Matrix is a non-negative sparse matrix in compressed sparse column form.
// Offsets are 64-bit, so only the numbers of rows and columns are limited to 2³¹−1.
type Matrix struct {
	Rows int
	// Start has one offset per column and a last one: column j is entries Start[j] to Start[j+1].
	Start []int64
	// Index holds each entry's row, strictly ascending within a column.
	Index []int32
	// Value holds each entry's number. It is nil when every entry is 1.
	Value []float64
}

// Entry is one element of a matrix.
type Entry struct {
	Row, Col int
	Value    float64
}

// NewMatrix builds a matrix from entries in any order. A position may appear once.
func NewMatrix(rows, cols int, entries []Entry) (*Matrix, error) {
	if rows < 0 || cols < 0 || rows > math.MaxInt32 || cols > math.MaxInt32 {
		return nil, fmt.Errorf("a matrix cannot be %d by %d", rows, cols)
	}
	sorted := slices.Clone(entries)
	slices.SortFunc(sorted, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.Col, b.Col), cmp.Compare(a.Row, b.Row))
	})
	m := &Matrix{Rows: rows, Start: make([]int64, cols+1), Index: make([]int32, len(sorted))}
	if slices.ContainsFunc(sorted, func(e Entry) bool { return e.Value != 1 }) {
		m.Value = make([]float64, len(sorted))
	}
	for k, e := range sorted {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, fmt.Errorf("entry (%d, %d) is outside the %d by %d matrix", e.Row, e.Col, rows, cols)
		}
		m.Start[e.Col+1]++
		m.Index[k] = int32(e.Row)
		if m.Value != nil {
			m.Value[k] = e.Value
		}
	}
	for j := range cols {
		m.Start[j+1] += m.Start[j]
	}
	return m, m.validate(nil)
}

// Cols returns the number of columns.
func (m *Matrix) Cols() int { return len(m.Start) - 1 }

// Nonzeros returns the number of stored entries.
func (m *Matrix) Nonzeros() int64 { return int64(len(m.Index)) }

// Column returns the rows and values of column j. The values are nil when every entry is 1.
func (m *Matrix) Column(j int) (rows []int32, values []float64) {
	lo, hi := m.Start[j], m.Start[j+1]
	if m.Value == nil {
		return m.Index[lo:hi], nil
	}
	return m.Index[lo:hi], m.Value[lo:hi]
}

// At returns the value of the k-th stored entry.
func (m *Matrix) At(k int64) float64 {
	if m.Value == nil {
		return 1
	}
	return m.Value[k]
}

// Dot returns the product of column j with y.
func (m *Matrix) Dot(j int, y []float64) float64 {
	sum := 0.0
	lo, hi := m.Start[j], m.Start[j+1]
	if m.Value == nil {
		for _, i := range m.Index[lo:hi] {
			sum += y[i]
		}
		return sum
	}
	values := m.Value[lo:hi]
	for k, i := range m.Index[lo:hi] {
		sum += values[k] * y[i]
	}
	return sum
}

// Dots fills out with Dot of the columns from first on, and is faster than a call for each.
func (m *Matrix) Dots(out []float64, first int, y []float64) {
	lo, ends, index, value := m.Start[first], m.Start[first+1:][:len(out)], m.Index, m.Value
	if value == nil {
		for n, hi := range ends {
			sum := 0.0
			for _, i := range index[lo:hi] {
				sum += y[i]
			}
			out[n], lo = sum, hi
		}
		return
	}
	for n, hi := range ends {
		sum, values := 0.0, value[lo:hi]
		for k, i := range index[lo:hi] {
			sum += values[k] * y[i]
		}
		out[n], lo = sum, hi
	}
}

// AddColumn adds scale times column j to sums.
func (m *Matrix) AddColumn(j int, scale float64, sums []float64) {
	lo, hi := m.Start[j], m.Start[j+1]
	if m.Value == nil {
		for _, i := range m.Index[lo:hi] {
			sums[i] += scale
		}
		return
	}
	values := m.Value[lo:hi]
	for k, i := range m.Index[lo:hi] {
		sums[i] += scale * values[k]
	}
}
