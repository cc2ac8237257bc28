package certify

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

type vector = []float64

var none = math.Inf(1)

// pairUp has the rows x0 + x1 and x0 + 2·x1.
func pairUp(goal lp.Goal, lower, upper, box vector) *lp.Linear {
	a := &lp.Matrix{Rows: 2, Start: []int64{0, 2, 4}, Index: []int32{0, 1, 0, 1}, Value: vector{1, 1, 1, 2}}
	return &lp.Linear{A: a, Goal: goal, Cost: vector{2, 3}, RowLower: lower, RowUpper: upper, Upper: box}
}

// TestThresholds holds each condition of each status from both sides, at ε = 0.1.
func TestThresholds(t *testing.T) {
	covering := pairUp(lp.Minimize, vector{1, 0}, nil, nil)
	boxed := pairUp(lp.Minimize, vector{1, 0}, nil, vector{0.5, none})
	packing := pairUp(lp.Maximize, nil, vector{1, none}, nil)
	twoSided := pairUp(lp.Feasibility, vector{1, 0}, vector{none, 1}, nil)
	shortSide := pairUp(lp.Feasibility, vector{1, 0}, vector{none, 1}, nil)
	shortSide.Slack = lp.SlackCovering
	clash := pairUp(lp.Feasibility, vector{2, 0}, vector{none, 1}, nil)
	congestion := pairUp(lp.Congestion, vector{2, 0}, vector{none, 1}, nil)
	free := pairUp(lp.Maximize, vector{1, 0}, nil, vector{1, none})
	sites := &lp.FacilityLocation{
		Pairs: &lp.Matrix{Rows: 2, Start: []int64{0, 2, 3}, Index: []int32{0, 1, 1}, Value: vector{1, 2, 3}},
		Open:  vector{10, 4}, Weight: vector{1, 2},
	}
	stranded := &lp.FacilityLocation{Pairs: &lp.Matrix{Rows: 1, Start: []int64{0, 1, 1}, Index: []int32{0}}, Open: vector{1}}
	served := func(facility int32, second float64) []lp.Share {
		return []lp.Share{{Client: 0, Facility: 1, Value: 1}, {Client: 1, Facility: facility, Value: second}}
	}
	triangle := lp.Graph{Vertices: 3, Source: []int32{0, 0, 1}, Target: []int32{1, 2, 2}}
	halves, thirds := vector{0.5, 0.5, 0.5}, vector{1. / 3, 1. / 3, 1. / 3}
	pd := func(x, y vector) lp.Vectors { return lp.Vectors{Primal: x, Dual: y} }

	for _, c := range []struct {
		name string
		p    lp.Problem
		v    lp.Vectors
		want Status
	}{
		{"gap inside", covering, pd(vector{1.099, 0}, vector{2, 0}), Solved},
		{"gap outside", covering, pd(vector{1.101, 0}, vector{2, 0}), Stopped},
		{"short by rounding", covering, pd(vector{1 - 5e-10, 0}, vector{2, 0}), Solved},
		{"short by more", covering, pd(vector{1 - 2e-9, 0}, vector{2, 0}), Stopped},
		{"price over cost", covering, pd(vector{1, 0}, vector{2 + 1e-7, 0}), Stopped},
		{"price on an absent bound", covering, pd(vector{1, 0}, vector{2.1, -0.1}), Stopped},
		{"negative value", covering, pd(vector{1.05, -0.01}, vector{2, 0}), Stopped},
		{"NaN", covering, pd(vector{1, math.NaN()}, vector{2, 0}), Stopped},
		{"wrong length", covering, pd(vector{1}, vector{2, 0}), Stopped},
		{"no dual", covering, pd(vector{1, 0}, nil), Stopped},
		{"box pays", boxed, pd(vector{0.5, 0.5}, vector{3, 0}), Solved},
		{"over the box", boxed, pd(vector{0.501, 0.5}, vector{3, 0}), Stopped},
		{"packed", packing, pd(vector{0, 1}, vector{3.2, 0}), Solved},
		{"one side has no slack", packing, pd(vector{0, 1.001}, vector{3.2, 0}), Stopped},
		{"price under profit", packing, pd(vector{0, 1}, vector{2.99, 0}), Stopped},
		{"upper slack inside", twoSided, pd(vector{1.099, 0}, nil), Solved},
		{"upper slack outside", twoSided, pd(vector{1.101, 0}, nil), Stopped},
		{"lower is strict", twoSided, pd(vector{0.99, 0}, nil), Stopped},
		{"lower slack inside", shortSide, pd(vector{0.91, 0}, nil), Solved},
		{"lower slack outside", shortSide, pd(vector{0.909, 0}, nil), Stopped},
		{"upper is strict", shortSide, pd(vector{1.01, 0}, nil), Stopped},
		{"proof", clash, pd(nil, vector{1, -1}), Infeasible},
		{"proof that adds to 0", twoSided, pd(nil, vector{1, -1}), Stopped},
		{"proof that a column breaks", clash, pd(nil, vector{1, -0.9}), Stopped},
		{"congested", congestion, pd(vector{2, 0}, vector{1, -1}), Solved},
		{"too congested", congestion, pd(vector{1.7, 0.3}, vector{1, -1}), Stopped},
		{"congestion stretches", congestion, pd(nil, vector{1, -1}), Stopped},
		{"ray", free, lp.Vectors{Primal: vector{1, 0}, Ray: vector{0, 1}}, Unbounded},
		{"ray into a box", free, lp.Vectors{Primal: vector{1, 0}, Ray: vector{1, 1}}, Stopped},
		{"ray into a row", packing, lp.Vectors{Primal: vector{1, 0}, Ray: vector{0, 1}}, Stopped},
		{"ray from outside", free, lp.Vectors{Primal: vector{0, 0}, Ray: vector{0, 1}}, Stopped},
		{"sited", sites, lp.Vectors{Primal: vector{0, 1}, Dual: vector{4, 8}, Assignment: served(1, 1)}, Solved},
		{"overpaid", sites, lp.Vectors{Primal: vector{0, 1}, Dual: vector{14, 8}, Assignment: served(1, 1)}, Stopped},
		{"half served", sites, lp.Vectors{Primal: vector{0, 1}, Dual: vector{4, 8}, Assignment: served(1, 0.99)}, Stopped},
		{"not open", sites, lp.Vectors{Primal: vector{0, 0.99}, Dual: vector{4, 8}, Assignment: served(1, 1)}, Stopped},
		{"not a pair", sites, lp.Vectors{Primal: vector{1, 1}, Dual: vector{4, 8}, Assignment: served(0, 1)}, Stopped},
		{"stranded", stranded, pd(nil, vector{0, 1}), Infeasible},
		{"not stranded", stranded, pd(nil, vector{1, 0}), Stopped},
		{"cover", &lp.VertexCover{Graph: triangle}, pd(halves, halves), Solved},
		{"edge uncovered", &lp.VertexCover{Graph: triangle}, pd(vector{0.5, 0.5, 0.49}, halves), Stopped},
		{"vertex overpaid", &lp.VertexCover{Graph: triangle}, pd(halves, vector{0.5, 0.5, 0.51}), Stopped},
		{"dominated", &lp.DominatingSet{Graph: triangle}, pd(vector{0, 0, 1}, thirds), Solved},
		{"not dominated", &lp.DominatingSet{Graph: triangle}, pd(vector{0, 0, 0.99}, thirds), Stopped},
		{"neighbourhood overpaid", &lp.DominatingSet{Graph: triangle}, pd(vector{0, 0, 1}, halves), Stopped},
		{"matched", &lp.Matching{Graph: triangle}, pd(halves, halves), Solved},
		{"over capacity", &lp.Matching{Graph: triangle}, pd(vector{0.5, 0.5, 0.51}, halves), Stopped},
		{"edges unpaid", &lp.Matching{Graph: triangle}, pd(halves, thirds), Stopped},
		{"dense", &lp.DensestSubgraph{Graph: triangle}, pd(thirds, halves), Solved},
		{"mass over 1", &lp.DensestSubgraph{Graph: triangle}, pd(halves, halves), Stopped},
		{"uneven loads", &lp.DensestSubgraph{Graph: triangle}, pd(thirds, vector{1, 1, 1}), Stopped},
	} {
		if err := c.p.Validate(); err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got := Check(c.p, c.v, Options{Epsilon: 0.1}); got.Status != c.want {
			t.Errorf("%s: got %+v, want %s", c.name, got, c.want)
		}
	}
}

func TestFigures(t *testing.T) {
	p := pairUp(lp.Minimize, vector{1, 0}, vector{none, 1}, vector{0.5, none})
	r := Check(p, lp.Vectors{Primal: vector{0.5, 1}, Dual: vector{3, 0}}, Options{Epsilon: 0.25})
	got := vector{r.Objective, r.Bound, r.Gap, r.LowerRatio, r.UpperRatio, r.Violation}
	if want := (vector{4, 2.5, 4/2.5 - 1, 1.5, 2.5, 1}); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBlameIsHeaviestFirst(t *testing.T) {
	p := pairUp(lp.Minimize, vector{4, 9}, nil, vector{1, 1})
	r := Check(p, lp.Vectors{Dual: vector{1, 1}}, Options{Epsilon: 0.1})
	if r.Status != Infeasible || !slices.Equal(r.BlamedRows, []int{1, 0}) || !slices.Equal(r.BlamedCols, []int{1, 0}) {
		t.Errorf("got %+v", r)
	}
}
