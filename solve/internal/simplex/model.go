package simplex

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/lu"
)

// model is the problem in scaled units. Variables are numbered as they come, rows' and columns' alike.
type model struct {
	// a has a column for each variable, and byRow is its transpose.
	a, byRow           lu.Matrix
	cost, lower, upper []float64
	ofColumn, ofRow    []int32
	// unit turns a variable's value into the caller's, and costUnit the objective. All are powers of 2.
	unit     []float64
	costUnit float64
	// boundUnit is the unit of a variable that has no entries to go by.
	boundUnit float64
	// newRows holds, by variable, the entries of the last rows, which a does not have yet.
	newRows   lu.Matrix
	assembled bool
}

// Rows returns the number of rows.
func (s *Solver) Rows() int { return len(s.ofRow) }

// Columns returns the number of columns.
func (s *Solver) Columns() int { return len(s.ofColumn) }

// Reserve makes room for so many more rows, columns and entries of columns, which only saves time.
func (s *Solver) Reserve(rows, columns, entries int) {
	n := rows + columns
	s.a.Reserve(n, rows+entries)
	s.newRows.Reserve(rows, 0)
	s.ofRow, s.basic, s.ofColumn = slices.Grow(s.ofRow, rows), slices.Grow(s.basic, rows), slices.Grow(s.ofColumn, columns)
	s.position, s.atUpper = slices.Grow(s.position, n), slices.Grow(s.atUpper, n)
	for _, values := range []*[]float64{&s.cost, &s.lower, &s.upper, &s.unit, &s.x} {
		*values = slices.Grow(*values, n)
	}
}

// AddColumn adds a column with entries in the given rows, none twice, and returns its number.
// Nil values mean 1. Bounds may be infinite. It starts outside the basis, at its lower bound if it has one.
func (s *Solver) AddColumn(cost, lower, upper float64, rows []int32, values []float64) int {
	first := len(s.a.Index)
	for e, i := range rows {
		if value := entry(values, e); value != 0 {
			s.a.Add(i, value/s.unit[s.ofRow[i]])
		}
	}
	unit := 1.0
	if s.scaled() {
		unit = 1 / equilibrate(s.a.Value[first:], 1/s.boundUnit)
		cost *= unit / s.costUnit
	}
	s.ofColumn = append(s.ofColumn, s.addVariable(cost, lower, upper, unit))
	return len(s.ofColumn) - 1
}

// AddRow adds lower ≤ Σ values·x ≤ upper over the given columns, none twice, and returns its number.
// Nil values mean 1. Its logical variable starts in the basis.
func (s *Solver) AddRow(lower, upper float64, columns []int32, values []float64) int {
	first := len(s.newRows.Index)
	for e, j := range columns {
		if v, value := s.ofColumn[j], entry(values, e); value != 0 {
			s.newRows.Add(v, value*s.unit[v])
		}
	}
	s.newRows.EndLine()
	unit := 1.0
	if s.scaled() {
		unit = equilibrate(s.newRows.Value[first:], s.boundUnit)
	}
	s.a.Add(int32(len(s.ofRow)), -1)
	v := s.addVariable(0, lower, upper, unit)
	s.ofRow = append(s.ofRow, v)
	s.position[v], s.basic, s.factored = int32(len(s.basic)), append(s.basic, v), false
	return len(s.ofRow) - 1
}

func entry(values []float64, e int) float64 {
	if values == nil {
		return 1
	}
	return values[e]
}

func (s *Solver) addVariable(cost, lower, upper, unit float64) int32 {
	s.a.EndLine()
	s.cost, s.lower, s.upper = append(s.cost, cost), append(s.lower, lower/unit), append(s.upper, upper/unit)
	s.unit, s.assembled = append(s.unit, unit), false
	s.position, s.atUpper, s.x = append(s.position, -1), append(s.atUpper, false), append(s.x, 0)
	return int32(len(s.x) - 1)
}

// SetBounds changes those of a column.
func (s *Solver) SetBounds(column int, lower, upper float64) {
	s.setBounds(s.ofColumn[column], lower, upper)
}

func (s *Solver) setBounds(v int32, lower, upper float64) {
	s.lower[v], s.upper[v] = lower/s.unit[v], upper/s.unit[v]
}

// SetCost changes that of a column.
func (s *Solver) SetCost(column int, cost float64) {
	v := s.ofColumn[column]
	if s.scaled() {
		cost *= s.unit[v] / s.costUnit
	}
	s.cost[v] = cost
}

// assemble takes in what was added since the last solve.
func (s *Solver) assemble() {
	if s.assembled {
		return
	}
	s.assembled = true
	m, n := s.Rows(), len(s.x)
	if len(s.newRows.Index) > 0 {
		s.mergeNewRows()
	}
	s.newRows.Reset()
	if !s.scaled() {
		s.scale()
	}
	s.byRow.Transpose(&s.a, m)
	if s.column == nil || len(s.column.Value) != m {
		s.column, s.rho, s.spare = lu.NewVector(m), lu.NewVector(m), lu.NewVector(m)
	}
	s.resize(m, n)
	s.row.dense = extended(s.row.dense, n, 0)
	s.leaving.resize(m)
	s.entering.resize(n)
	s.work += int64(10*len(s.a.Index) + 100*n)
}

func (s *Solver) mergeNewRows() {
	var added lu.Matrix
	added.Transpose(&s.newRows, len(s.x))
	merged, firstRow := &s.byRow, int32(s.Rows()-s.newRows.Lines())
	merged.Reset()
	merged.Reserve(len(s.x), len(s.a.Index)+len(added.Index))
	for v := range s.x {
		index, value := s.a.Line(v)
		merged.Index, merged.Value = append(merged.Index, index...), append(merged.Value, value...)
		index, value = added.Line(v)
		for e, i := range index {
			merged.Add(firstRow+i, value[e])
		}
		merged.EndLine()
	}
	s.a, s.byRow = s.byRow, s.a
}

// extended returns values with as many copies of fill as make n.
func extended[T any](values []T, n int, fill T) []T {
	for values = slices.Grow(values, max(n-len(values), 0)); len(values) < n; {
		values = append(values, fill)
	}
	return values
}

// Value returns that of a column in the last solve.
func (s *Solver) Value(column int) float64 { return s.valueOf(s.ofColumn[column]) }

func (s *Solver) valueOf(v int32) float64 { return s.current(v) * s.unit[v] }

// Price returns a row's dual value at the optimum: positive on a lower bound and negative on an upper.
func (s *Solver) Price(row int) float64 { return s.reducedCostOf(s.ofRow[row]) }

// ReducedCost returns a column's cost less its product with the prices, at the optimum.
func (s *Solver) ReducedCost(column int) float64 { return s.reducedCostOf(s.ofColumn[column]) }

func (s *Solver) reducedCostOf(v int32) float64 { return s.d[v] * s.costUnit / s.unit[v] }

// Objective returns c·x in the last solve.
func (s *Solver) Objective() float64 {
	sum := 0.0
	for _, v := range s.ofColumn {
		sum += s.cost[v] * s.current(v)
	}
	return sum * s.costUnit
}

// Ray returns a row's part in the proof that the last solve was Infeasible. With signs as for Price,
// Σ ray·bound over the rows is more than the columns' bounds let rayᵀAx be.
func (s *Solver) Ray(row int) float64 { return s.ray[row] / s.unit[s.ofRow[row]] }

func isFinite(bound float64) bool { return math.Abs(bound) <= math.MaxFloat64 }
