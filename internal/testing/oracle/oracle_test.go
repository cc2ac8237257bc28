package oracle

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

var triangle = lp.Graph{Vertices: 3, Source: []int32{0, 0, 1}, Target: []int32{1, 2, 2}}

func TestKnownOptima(t *testing.T) {
	machines := matrix(3, 2, []lp.Entry{one(0, 0), one(0, 1), one(1, 0), one(2, 1)})
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		problem lp.Problem
		optimum float64
	}{
		"vertex cover":   {&lp.VertexCover{Graph: triangle}, 1.5},
		"dominating set": {&lp.DominatingSet{Graph: triangle, Cost: []float64{5, 2, 3}}, 2},
		"matching":       {&lp.Matching{Graph: triangle, Capacity: []float64{9, 9, 1}}, 2},
		"densest":        {&lp.DensestSubgraph{Graph: triangle}, 1},
		"congestion":     {&lp.Linear{A: machines, Goal: lp.Congestion, RowLower: []float64{2, 0, 0}, RowUpper: []float64{inf, 1, 3}}, 0.5},
		"facilities":     {&lp.FacilityLocation{Pairs: machines, Open: []float64{7, 1, 2}, Weight: []float64{10, 20}}, 33},
	} {
		if verdict, optimum := Solve(c.problem); verdict != Optimal || optimum != c.optimum {
			t.Errorf("%s is %s %v, want %v", name, verdict, optimum, c.optimum)
		}
	}
}

func TestSimplexAgreesWithItsDual(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		m := linearModel(Random(rng, Kinds[rng.IntN(6)], Shapes[rng.IntN(len(Shapes))], 5).(*lp.Linear))
		n := len(m.gain)
		negated := func(j int) (column []*big.Rat) {
			for _, row := range m.rows {
				column = append(column, new(big.Rat).Neg(row[j]))
			}
			return column
		}
		var rows [][]*big.Rat
		for j, gain := range m.gain {
			rows = append(rows, append(negated(j), new(big.Rat).Neg(gain)))
		}
		verdict, value := maximize(m.gain, m.rows)
		dualVerdict, dualValue := maximize(negated(n), rows)
		if (verdict == Optimal) != (dualVerdict == Optimal) || verdict == Unbounded && dualVerdict != Infeasible ||
			verdict == Optimal && value.Add(value, dualValue).Sign() != 0 {
			t.Fatalf("the primal is %s %v and the dual %s %v", verdict, value, dualVerdict, dualValue)
		}
	}
}

func TestRandomProblemsAreValidAndVaried(t *testing.T) {
	for _, kind := range Kinds {
		seen := map[Verdict]int{}
		for seed := range 200 {
			p := Random(rand.New(rand.NewPCG(uint64(seed), 0)), kind, Shapes[seed%len(Shapes)], 5)
			if err := p.Validate(); err != nil {
				t.Fatalf("%s: %v", Describe(p), err)
			}
			verdict, _ := Solve(p)
			seen[verdict]++
		}
		alwaysFeasible := slices.Contains([]Kind{VertexCover, DominatingSet, Matching, DensestSubgraph}, kind)
		if seen[Optimal] < 80 || (seen[Infeasible] == 0) != alwaysFeasible || (seen[Unbounded] > 0) != (kind == Packing || kind == Maximize) {
			t.Errorf("%s gave %v", kind, seen)
		}
	}
}

func TestAuditRejectsEachBrokenPromise(t *testing.T) {
	for want, spoil := range map[string]func(*Claim){
		"":                   func(*Claim) {},
		"wrong status":       func(c *Claim) { c.Status = "infeasible" },
		"outside its bounds": func(c *Claim) { c.Primal[0] -= 1e-8 },
		"out of range":       func(c *Claim) { c.Primal[0] = math.NaN() },
		"primal's objective": func(c *Claim) { c.Objective = 1.501 },
		"dual's bound":       func(c *Claim) { c.Bound = 1.499 },
		"column 0 lacks":     func(c *Claim) { c.Dual[0] += 1e-7 },
		"gap is over":        func(c *Claim) { c.Primal[0], c.Objective = 0.6, 1.6 },
	} {
		claim := Claim{Status: "solved", Objective: 1.5, Bound: 1.5, Epsilon: 0.01}
		claim.Primal, claim.Dual = []float64{0.5, 0.5, 0.5}, []float64{0.5, 0.5, 0.5}
		spoil(&claim)
		err := Audit(&lp.VertexCover{Graph: triangle}, claim)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
