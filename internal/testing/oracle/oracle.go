// Package oracle is the tests' second opinion. It makes small random problems, solves them in exact
// arithmetic, and audits answers to them, all without the code of the solvers or of certify.
package oracle

import (
	"math"
	"math/big"

	"github.com/batchlp/batchlp/solve/lp"
)

// Verdict is the truth about a problem.
type Verdict string

// The verdicts.
const (
	Optimal    Verdict = "optimal"
	Infeasible Verdict = "infeasible"
	Unbounded  Verdict = "unbounded"
)

// Solve returns the exact verdict on a small problem and, if Optimal, the float nearest its optimum.
func Solve(problem lp.Problem) (Verdict, float64) {
	var m *model
	switch p := expand(problem).(type) {
	case *lp.Linear:
		m = linearModel(p)
	case *lp.FacilityLocation:
		m = facilityModel(p)
	case *lp.DensestSubgraph:
		m = densestModel(p)
	}
	verdict, value := maximize(m.gain, m.rows)
	if verdict != Optimal {
		return verdict, math.NaN()
	}
	optimum, _ := value.Float64()
	return verdict, math.Abs(optimum) // A minimum was found as the maximum of its negative.
}

// expand writes vertex cover, dominating set and matching as linear problems, from their definitions.
func expand(problem lp.Problem) lp.Problem {
	var entries []lp.Entry
	switch p := problem.(type) {
	case *lp.VertexCover:
		for e, u := range p.Source {
			entries = append(entries, one(e, int(u)), one(e, int(p.Target[e])))
		}
		a := matrix(len(p.Source), p.Vertices, entries)
		return &lp.Linear{A: a, Goal: lp.Minimize, Cost: orOnes(p.Cost, p.Vertices), RowLower: orOnes(nil, a.Rows)}
	case *lp.DominatingSet:
		for v := range p.Vertices {
			entries = append(entries, one(v, v))
		}
		for e, u := range p.Source {
			entries = append(entries, one(int(u), int(p.Target[e])), one(int(p.Target[e]), int(u)))
		}
		a := matrix(p.Vertices, p.Vertices, entries)
		return &lp.Linear{A: a, Goal: lp.Minimize, Cost: orOnes(p.Cost, p.Vertices), RowLower: orOnes(nil, a.Rows)}
	case *lp.Matching:
		for e, u := range p.Source {
			entries = append(entries, one(int(u), e), one(int(p.Target[e]), e))
		}
		edges := len(p.Source)
		return &lp.Linear{
			A: matrix(p.Vertices, edges, entries), Goal: lp.Maximize, Cost: orOnes(p.Weight, edges),
			Upper: orOnes(nil, edges), RowUpper: orOnes(p.Capacity, p.Vertices),
		}
	}
	return problem
}

// model is max gain·x over x ≥ 0 and rows of the form a·x ≤ b.
type model struct {
	gain []*big.Rat
	rows [][]*big.Rat
}

func newModel(variables int) *model { return &model{gain: zeros(variables)} }

// atMost adds the constraint 0 ≤ b and returns its coefficients, to be filled in.
func (m *model) atMost(b float64) []*big.Rat {
	row := append(zeros(len(m.gain)), exact(b))
	m.rows = append(m.rows, row)
	return row
}

func linearModel(p *lp.Linear) *model {
	lambda := p.A.Cols()
	m := newModel(lambda + 1)
	dense := make([][]float64, p.A.Rows)
	for i := range dense {
		dense[i] = make([]float64, p.A.Cols())
	}
	eachEntry(p.A, func(i, j int, a float64) { dense[i][j] = a })
	for i, values := range dense {
		if lower := p.RowLowerAt(i); lower > 0 {
			fill(m.atMost(-lower), values, -1)
		}
		switch upper := p.RowUpperAt(i); {
		case math.IsInf(upper, 1):
		case p.Goal == lp.Congestion:
			row := m.atMost(0)
			fill(row, values, 1)
			row[lambda] = exact(-upper)
		default:
			fill(m.atMost(upper), values, 1)
		}
	}
	for j, upper := range p.Upper {
		if !math.IsInf(upper, 1) {
			m.atMost(upper)[j] = exact(1)
		}
	}
	for j, lower := range p.Lower {
		if lower > 0 {
			m.atMost(-lower)[j] = exact(-1)
		}
	}
	switch p.Goal {
	case lp.Minimize:
		fill(m.gain, p.Cost, -1)
	case lp.Maximize:
		fill(m.gain, p.Cost, 1)
	case lp.Congestion:
		m.gain[lambda] = exact(-1)
	}
	return m
}

// densestModel has a variable per vertex and then one per edge.
func densestModel(p *lp.DensestSubgraph) *model {
	m := newModel(p.Vertices + len(p.Source))
	fill(m.atMost(1), orOnes(nil, p.Vertices), 1)
	for e, u := range p.Source {
		m.gain[p.Vertices+e] = exact(1)
		for _, end := range []int32{u, p.Target[e]} {
			link := m.atMost(0)
			link[p.Vertices+e], link[end] = exact(1), exact(-1)
		}
	}
	return m
}

// exact returns the product of finite factors without rounding.
func exact(factors ...float64) *big.Rat {
	product := big.NewRat(1, 1)
	for _, factor := range factors {
		product.Mul(product, new(big.Rat).SetFloat64(factor))
	}
	return product
}

func zeros(n int) []*big.Rat {
	values := make([]*big.Rat, n)
	for k := range values {
		values[k] = new(big.Rat)
	}
	return values
}

func fill(row []*big.Rat, values []float64, sign float64) {
	for j, v := range values {
		row[j] = exact(sign * v)
	}
}

func eachEntry(m *lp.Matrix, visit func(row, col int, value float64)) {
	for j := range m.Cols() {
		for k := m.Start[j]; k < m.Start[j+1]; k++ {
			visit(int(m.Index[k]), j, m.At(k))
		}
	}
}

func one(row, col int) lp.Entry { return lp.Entry{Row: row, Col: col, Value: 1} }

func matrix(rows, cols int, entries []lp.Entry) *lp.Matrix {
	m, err := lp.NewMatrix(rows, cols, entries)
	if err != nil {
		panic(err)
	}
	return m
}

func orOnes(values []float64, n int) []float64 {
	if values == nil {
		return vector(n, func(int) float64 { return 1 })
	}
	return values
}

func vector(n int, at func(k int) float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = at(k)
	}
	return values
}
