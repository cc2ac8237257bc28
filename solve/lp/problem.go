// Package lp defines the positive linear programs that batchlp solves, and their solution vectors.
//
// Every number is finite and non-negative, except that an upper bound may be +Inf.
package lp

import (
	"math"

	"github.com/batchlp/batchlp/internal/ranks"
)

// Problem is one of *Linear, *FacilityLocation, *VertexCover, *DominatingSet, *Matching and *DensestSubgraph.
type Problem interface {
	// Validate reports the first thing that keeps the problem from being a positive LP.
	Validate() error
	// Size gives the dimensions that a certificate states.
	Size() Size
	validate(run Runner) error
}

// Size counts constraints, variables and matrix entries. For facility location these are clients,
// facilities and pairs. For densest subgraph they are edges, vertices and edge ends.
type Size struct {
	Rows, Cols int
	Nonzeros   int64
}

// Goal says what a Linear problem asks for.
type Goal int

// The goals of a Linear problem.
const (
	Feasibility Goal = iota // any x within the bounds
	Minimize                // the least Cost·x
	Maximize                // the greatest Cost·x
	Congestion              // the least λ with RowLower ≤ Ax ≤ λ·RowUpper
)

// Slack says which side of a two-sided problem, if any, may be missed by a factor 1+ε.
type Slack int

// The ways to treat slack. The zero value is SlackPacking, where a manifest's default is SlackAuto.
const (
	SlackPacking  Slack = iota // Ax ≥ RowLower and Ax ≤ (1+ε)·RowUpper
	SlackCovering              // Ax ≥ RowLower/(1+ε) and Ax ≤ RowUpper
	SlackNone                  // RowLower ≤ Ax ≤ RowUpper
	SlackAuto                  // as SlackNone, or as SlackPacking where the search for that stalls
)

// Linear is the problem RowLower ≤ Ax ≤ RowUpper, Lower ≤ x ≤ Upper, with a Goal.
// Covering is Minimize without RowUpper, packing is Maximize without RowLower,
// and a linear system is Feasibility with both equal.
type Linear struct {
	A    *Matrix
	Goal Goal
	// Cost has a value per column. Only Minimize and Maximize read it.
	Cost []float64
	// Upper has a bound per column, +Inf for none. Nil means that no column has one.
	Upper []float64
	// RowLower has a bound per row, 0 for none. Nil means that no row has one.
	RowLower []float64
	// RowUpper has a bound per row, +Inf for none. Nil means that no row has one.
	RowUpper []float64
	Slack    Slack
	// Lower has a bound per column. Nil means 0.
	Lower []float64
	// Split is set only in batchlp-mpi, where this is one rank's part of the problem. Solving and checking it
	// are then collective, vectors are over that part, and a slice is nil on all ranks or on none.
	Split ranks.Split
}

// CostAt returns the cost of column j, which is 0 unless the goal is Minimize or Maximize.
func (p *Linear) CostAt(j int) float64 {
	if p.Goal == Minimize || p.Goal == Maximize {
		return p.Cost[j]
	}
	return 0
}

// LowerAt returns the lower bound of column j.
func (p *Linear) LowerAt(j int) float64 { return valueOr(p.Lower, j, 0) }

// UpperAt returns the upper bound of column j.
func (p *Linear) UpperAt(j int) float64 { return valueOr(p.Upper, j, unbounded) }

// RowLowerAt returns the lower bound of row i.
func (p *Linear) RowLowerAt(i int) float64 { return valueOr(p.RowLower, i, 0) }

// RowUpperAt returns the upper bound of row i.
func (p *Linear) RowUpperAt(i int) float64 { return valueOr(p.RowUpper, i, unbounded) }

// WholeSize is the Size of the problem that p is a part of. It is collective.
func WholeSize(p Problem) Size {
	size := p.Size()
	if linear, ok := p.(*Linear); ok {
		s := linear.Split
		return Size{int(s.Total(int64(s.Counted(size.Rows)))), int(s.Total(int64(size.Cols))), s.Total(size.Nonzeros)}
	}
	return size
}

// Size implements Problem.
func (p *Linear) Size() Size {
	if p.A == nil {
		return Size{}
	}
	return Size{p.A.Rows, p.A.Cols(), p.A.Nonzeros()}
}

var unbounded = math.Inf(1)

func valueOr(values []float64, i int, absent float64) float64 {
	if values == nil {
		return absent
	}
	return values[i]
}
