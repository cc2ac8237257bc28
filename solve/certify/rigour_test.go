package certify

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

// dense builds a matrix from its rows, leaving out zeros.
func dense(rows ...vector) *lp.Matrix {
	var entries []lp.Entry
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				entries = append(entries, lp.Entry{Row: i, Col: j, Value: value})
			}
		}
	}
	a, err := lp.NewMatrix(len(rows), len(rows[0]), entries)
	if err != nil {
		panic(err)
	}
	return a
}

// Each of these is solved or infeasible by the formulas in floating point.
func TestRoundingProvesNothing(t *testing.T) {
	const huge, least = 0x1p60, math.SmallestNonzeroFloat64
	for name, c := range map[string]struct {
		p     lp.Problem
		v     lp.Vectors
		bound float64
	}{
		"excess hidden by cancelling prices": {
			&lp.Linear{A: dense(vector{1, 1}, vector{1, 1}), Goal: lp.Minimize, Cost: vector{1, 1000}, RowLower: vector{1, 0}, RowUpper: vector{none, 1}},
			lp.Vectors{Primal: vector{0, 1}, Dual: vector{1e12 + 1000, -1e12}}, 1,
		},
		"weight that underflows": {
			&lp.Linear{A: dense(vector{0.5}), Goal: lp.Minimize, Cost: vector{1}, RowLower: vector{1}},
			lp.Vectors{Dual: vector{least}}, least,
		},
		"cost lost beside a huge price": {
			&lp.Linear{A: dense(vector{1, 0, 0}, vector{0, 1, 1}), Goal: lp.Minimize, Cost: vector{65, 0, 63}, RowLower: vector{1, 1}, Upper: vector{1, 1, 1}},
			lp.Vectors{Primal: vector{1, 0, 1}, Dual: vector{huge, 0}}, 65,
		},
		"costs lost beside a huge offer": {
			&lp.FacilityLocation{Pairs: dense(vector{65}), Open: vector{65}, Upper: vector{1}},
			lp.Vectors{Primal: vector{191. / 65}, Assignment: []lp.Share{{Value: 1}}, Dual: vector{huge}}, 130,
		},
		"activity that underflows": {
			&lp.Linear{A: dense(vector{0.25}, vector{0x1p1023}), Goal: lp.Maximize, Cost: vector{0}, RowLower: vector{0, 0x1p-51}, RowUpper: vector{0, none}},
			lp.Vectors{Primal: vector{least}, Dual: vector{0, 0}}, 0,
		},
	} {
		if r := Check(c.p, c.v, Options{Epsilon: 0.01}); r.Status != Stopped || r.Bound != c.bound {
			t.Errorf("%s: got %+v, want no proof and the bound %v", name, r, c.bound)
		}
	}
}

// A simplex method leaves reduced costs of either sign, a few roundings from 0, on columns with no upper bound.
func TestNoisyOptimalPricesProveTheOptimum(t *testing.T) {
	for _, spread := range []float64{1, 1e3, 1e6} {
		// x0 + x1 = 2 and x0 = 1, at the prices spread and 1 − spread.
		p := &lp.Linear{A: dense(vector{1, 1, 1}, vector{1, 0, 1}), Goal: lp.Minimize, Cost: vector{1, spread, 2}, RowLower: vector{2, 1}, RowUpper: vector{2, 1}}
		for _, noise := range []float64{-4e-15, 0, 4e-15} {
			r := Check(p, lp.Vectors{Primal: vector{1, 1, 0}, Dual: vector{spread * (1 + noise), 1 - spread}}, Options{})
			if r.Status != Solved || r.NotVertex {
				t.Errorf("spread %v, noise %v: got %+v", spread, noise, r)
			}
		}
	}
}

func TestExcessWithinRoundingIsPaidFor(t *testing.T) {
	const over = 1 + 0.9*Rounding
	edge := lp.Graph{Vertices: 2, Source: []int32{0}, Target: []int32{1}}
	for _, p := range []lp.Problem{&lp.VertexCover{Graph: edge}, (&lp.VertexCover{Graph: edge}).Linear()} {
		if r := Check(p, lp.Vectors{Dual: vector{over}}, Options{}); !(r.Bound <= 1 && r.Bound > 1-Rounding) {
			t.Errorf("%T: the bound is %v, and the optimum 1", p, r.Bound)
		}
	}
}

func TestLongSumsLoseNothing(t *testing.T) {
	const terms = 1 << 16
	values := append(vector{1}, slices.Repeat(vector{0x1p-54}, terms)...)
	want := 1 + terms*0x1p-54
	if got := weighted(values, nil); got != want {
		t.Errorf("sum gave %v, want %v", got, want)
	}
	if got := dot(make([]int32, len(values)), values, vector{1}); math.Abs(got-want) > floatError {
		t.Errorf("dot gave %v, want %v", got, want)
	}
}
