package gen

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	usualPerColumn = 10
	colsPerRow     = 5
)

// Covering returns a weighted set cover: a 0/1 matrix with costs from 1 to 100.
func Covering(nonzeros int64, seed uint64) *lp.Linear {
	return setCover(nonzeros, usualPerColumn, seed)
}

// longCovering is Covering with 50 entries a column, or fewer in a problem too small for that.
// The matrix then takes most of a job's memory, where with 10 the vectors do.
func longCovering(nonzeros int64, seed uint64) *lp.Linear {
	return setCover(nonzeros, int(min(max(nonzeros/500, usualPerColumn), 50)), seed)
}

func setCover(nonzeros int64, perColumn int, seed uint64) *lp.Linear {
	s := newSource(seed)
	a := s.pattern(nonzeros, perColumn)
	return &lp.Linear{A: a, Goal: lp.Minimize, Cost: s.whole(a.Cols(), 1, 100), RowLower: slices.Repeat([]float64{1}, a.Rows)}
}

// ValuedCovering returns a covering LP with entries from 0.1 to 10 and demands from 1 to 20.
func ValuedCovering(nonzeros int64, seed uint64) *lp.Linear {
	s := newSource(seed)
	a := s.valued(nonzeros)
	return &lp.Linear{A: a, Goal: lp.Minimize, Cost: s.whole(a.Cols(), 1, 100), RowLower: s.whole(a.Rows, 1, 20)}
}

// Packing returns a multiple knapsack with x ≤ 1, where each row has room for 5% to 30% of its entries.
func Packing(nonzeros int64, seed uint64) *lp.Linear {
	s := newSource(seed)
	a := s.valued(nonzeros)
	upper := slices.Repeat([]float64{1}, a.Cols())
	room := product(a, upper)
	for i := range room {
		room[i] = math.Ceil(room[i] * s.between(0.05, 0.3))
	}
	return &lp.Linear{A: a, Goal: lp.Maximize, Cost: s.whole(a.Cols(), 1, 100), Upper: upper, RowUpper: room}
}

// Mixed returns a problem whose rows have a lower bound, an upper bound or both, each within 10% of
// the row's value at a hidden sparse solution. It is feasible and bounded under every goal.
func Mixed(nonzeros int64, goal lp.Goal, seed uint64) *lp.Linear {
	s := newSource(seed)
	a := s.valued(nonzeros)
	p := &lp.Linear{A: a, Goal: goal, RowLower: make([]float64, a.Rows), RowUpper: slices.Repeat([]float64{math.Inf(1)}, a.Rows)}
	for i, level := range product(a, s.planted(a)) {
		sides := s.IntN(5)
		if sides == 2 && goal == lp.Congestion {
			sides = 4 // A row's own lower/upper would give λ away.
		}
		if sides <= 2 {
			p.RowLower[i] = level * s.between(0.9, 1)
		}
		if sides >= 2 {
			p.RowUpper[i] = level * s.between(1, 1.1)
		}
	}
	// A column that meets no upper bound would be unbounded or free of congestion.
	p.Upper = slices.Repeat([]float64{2 * plantedMax}, a.Cols())
	if goal == lp.Minimize || goal == lp.Maximize {
		p.Cost = s.whole(a.Cols(), 1, 100)
	}
	return p
}

// LinearSystem returns Ax = b with b made from a hidden sparse solution.
func LinearSystem(nonzeros int64, seed uint64) *lp.Linear {
	s := newSource(seed)
	a := s.valued(nonzeros)
	rhs := product(a, s.planted(a))
	return &lp.Linear{A: a, Goal: lp.Feasibility, RowLower: rhs, RowUpper: slices.Clone(rhs)}
}

// pattern draws a 0/1 matrix with no locality. Row lengths run from about 25 to several hundred,
// so that no uniform vector is nearly optimal. Column j < rows covers a row of its own.
func (s source) pattern(nonzeros int64, perColumn int) *lp.Matrix {
	cols := int(max(nonzeros, minNonzeros)) / perColumn
	rows := max(cols/colsPerRow, 2*perColumn)
	label := s.shuffled(rows)
	a := &lp.Matrix{Rows: rows, Start: make([]int64, cols+1), Index: make([]int32, 0, cols*perColumn)}
	for j := range cols {
		lo := len(a.Index)
		if j < rows {
			a.Index = append(a.Index, label[j])
		}
		for len(a.Index) < lo+perColumn {
			u := s.Float64()
			if i := label[int(u*(0.1+float64(0.9*u))*float64(rows))%rows]; !slices.Contains(a.Index[lo:], i) {
				a.Index = append(a.Index, i)
			}
		}
		slices.Sort(a.Index[lo:])
		a.Start[j+1] = int64(len(a.Index))
	}
	return a
}

func (s source) valued(nonzeros int64) *lp.Matrix {
	a := s.pattern(nonzeros, usualPerColumn)
	a.Value = make([]float64, len(a.Index))
	for k := range a.Value {
		u := s.Float64()
		a.Value[k] = hundredths(0.1 + float64(9.9*u*u))
	}
	return a
}

const plantedMax = 2

// planted draws a solution that uses about a third of the columns and reaches every row.
func (s source) planted(a *lp.Matrix) []float64 {
	x := make([]float64, a.Cols())
	for j := range x {
		if j < a.Rows || s.IntN(6) == 0 {
			x[j] = s.between(0.1, plantedMax)
		}
	}
	return x
}

func product(a *lp.Matrix, x []float64) []float64 {
	sums := make([]float64, a.Rows)
	for j, v := range x {
		if v != 0 {
			a.AddColumn(j, v, sums)
		}
	}
	return sums
}
