// Package model states a linear program in the one form that the methods see.
package model

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// RowTolerance is the relative miss that a method may leave on a row, with room for the check's own rounding.
const RowTolerance = 0.8 * certify.Rounding

// Model is the problem
//
//	min Offset + Σ CostAt(j)·x_j   with   RowLower ≤ Ax ≤ RowUpper,  0 ≤ x ≤ Upper.
//
// An absent bound is infinite, and a slice of bounds that are all absent may be nil. A price is positive
// on a lower bound and negative on an upper one. Nothing changes a Model once it is made.
type Model struct {
	A *lp.Matrix
	// A column's cost is Sign times its Weight, so that a profit is minimised without a copy. Sign is 0 without costs.
	Sign   float64
	Weight []float64
	Offset float64

	Upper, RowLower, RowUpper []float64

	// Lambda, unless nil, is one more column λ, and the only one with a cost. It holds each row's RowUpper,
	// and the row then asks for Ax ≤ λ·RowUpper. No such row has a lower bound.
	Lambda *lp.Matrix
	// Floor is a bound on the objective that needs no prices.
	Floor float64

	Split ranks.Split
	Traits
	// Stated is the same problem as certify reads it.
	Stated *lp.Linear
}

// Traits are what the choice of methods may know of a problem.
type Traits struct {
	// Size is that of all ranks' parts together.
	lp.Size
	// OnRanks says that the columns are split over ranks.
	OnRanks bool
	// Costless says that any solution will do, and HasLambda that the problem has the column λ.
	Costless, HasLambda bool
	// Tight says that rows press from both sides and neither may be missed, so that scaling cannot repair a point.
	Tight bool
	// Equalities says that some row is one, and Trivial that x = 0 is optimal.
	Equalities, Trivial bool
	// Siting marks facility location, and Counted a limit on its openings. Densest marks the core of a densest subgraph.
	Siting, Counted, Densest bool
}

// New states p, whose columns have no lower bounds and whose objective, in the minimising sign, is offset more than they add up to.
// It shares p's slices. On ranks it is collective.
func New(p *lp.Linear, offset float64) *Model {
	m := &Model{A: p.A, Offset: offset, Floor: offset, Upper: p.Upper, RowLower: p.RowLower, RowUpper: p.RowUpper, Split: p.Split, Stated: p}
	switch p.Goal {
	case lp.Minimize:
		m.Sign, m.Weight = 1, p.Cost
	case lp.Maximize:
		m.Sign, m.Weight, m.Floor = -1, p.Cost, math.Inf(-1)
	case lp.Congestion:
		m.Lambda = finiteColumn(p.RowUpper, p.A.Rows)
	}
	// No activity is negative, so a lower bound of 0 is none.
	if slices.Contains(p.RowLower, 0) {
		m.RowLower = slices.Clone(p.RowLower)
		for i, lower := range m.RowLower {
			if lower == 0 {
				m.RowLower[i] = math.Inf(-1)
			}
		}
	}
	m.Traits = Traits{Size: lp.WholeSize(p), OnRanks: p.Split.Group != nil, Costless: p.Goal == lp.Feasibility, HasLambda: m.Lambda != nil}
	if m.Trivial = !m.Earns() && m.RowLower == nil; m.TwoSided() {
		m.Tight = p.Slack == lp.SlackNone || p.Slack == lp.SlackAuto
		for i, lower := range m.RowLower {
			m.Equalities = m.Equalities || lower == m.RowUpper[i]
		}
		m.Equalities = p.Split.Any(m.Equalities)
	}
	return m
}

func finiteColumn(values []float64, rows int) *lp.Matrix {
	column := &lp.Matrix{Rows: rows}
	for i, value := range values {
		if !math.IsInf(value, 1) {
			column.Index, column.Value = append(column.Index, int32(i)), append(column.Value, value)
		}
	}
	if column.Start = []int64{0, column.Nonzeros()}; !slices.ContainsFunc(column.Value, func(v float64) bool { return v != 1 }) {
		column.Value = nil
	}
	return column
}

// WithSlack returns the model in which that side of the rows may be missed.
func (m *Model) WithSlack(slack lp.Slack) *Model {
	relaxed, stated := *m, *m.Stated
	relaxed.Stated, stated.Slack, relaxed.Tight = &stated, slack, false
	return &relaxed
}

// TwoSided says that some rows have lower bounds, and some upper bounds that do not stretch.
func (m *Model) TwoSided() bool { return m.RowLower != nil && m.RowUpper != nil && !m.HasLambda }

// Pays says that the columns have costs.
func (m *Model) Pays() bool { return m.Sign > 0 }

// Earns says that they have profits.
func (m *Model) Earns() bool { return m.Sign < 0 }

// WeightAt returns the size of column j's cost.
func (m *Model) WeightAt(j int) float64 { return valueOr(m.Weight, j, 0) }

// CostAt returns the cost of column j.
func (m *Model) CostAt(j int) float64 { return m.Sign * m.WeightAt(j) }

// UpperAt returns the upper bound of column j.
func (m *Model) UpperAt(j int) float64 { return valueOr(m.Upper, j, inf) }

// RowLowerAt returns the lower bound of row i.
func (m *Model) RowLowerAt(i int) float64 { return valueOr(m.RowLower, i, -inf) }

// RowUpperAt returns the upper bound of row i.
func (m *Model) RowUpperAt(i int) float64 { return valueOr(m.RowUpper, i, inf) }

// HasLower says whether row i has a lower bound.
func (m *Model) HasLower(i int) bool { return m.RowLowerAt(i) > -inf }

// HasUpper says whether row i has an upper bound.
func (m *Model) HasUpper(i int) bool { return m.RowUpperAt(i) < inf }

// Allows says whether row i has the bound that a price of that sign stands on.
func (m *Model) Allows(i int, price float64) bool {
	return price > 0 && m.HasLower(i) || price < 0 && m.HasUpper(i)
}

// RowScale is the natural size of row i's activity: its lower bound, or else its upper.
func (m *Model) RowScale(i int) float64 {
	if m.HasLower(i) {
		return m.RowLower[i]
	}
	return m.RowUpperAt(i)
}

// Inset moves each of row i's bounds inwards by a share of itself, but by no more than a quarter of their distance.
func (m *Model) Inset(i int, share float64) (lower, upper float64) {
	lower, upper = m.RowLowerAt(i), m.RowUpperAt(i)
	least := max(lower, 0)
	most := (upper - least) / 4
	return lower + min(share*least, most), max(upper*(1-share), least+3*most)
}

var inf = math.Inf(1)

func valueOr(values []float64, i int, absent float64) float64 {
	if values == nil {
		return absent
	}
	return values[i]
}
