package solve_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// grid is nearly as dense everywhere, so loads must travel far to even out.
func grid(side int32, rng *rand.Rand) lp.Graph {
	g := lp.Graph{Vertices: int(side * side)}
	for u := range side * side {
		for _, v := range []int32{u + 1, u + side, u + side + 1} {
			if v < side*side && rng.IntN(10) > 0 {
				g.Source, g.Target = append(g.Source, u), append(g.Target, v)
			}
		}
	}
	return g
}

func exactDensity(t *testing.T, p lp.Problem) float64 {
	t.Helper()
	result, err := solve.Solve(t.Context(), p, solve.Options{Exact: true})
	if err != nil {
		t.Fatal(err)
	}
	if r := certify.Check(p, result.Vectors, certify.Options{}); r.Status != certify.Solved || r.Gap > 1e-13 {
		t.Fatalf("got %+v", r)
	}
	return result.Objective
}

func TestExactDensestSubgraph(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		p := oracle.Random(rng, oracle.DensestSubgraph, oracle.Plain, 9)
		if _, want := oracle.Solve(p); math.Abs(exactDensity(t, p)-want) > 1e-12 {
			t.Fatalf("want %v for %s", want, oracle.Describe(p))
		}
	}
	for seed := range uint64(6) {
		exactDensity(t, &lp.DensestSubgraph{Graph: gen.Graph(20_000, seed)})
		exactDensity(t, &lp.DensestSubgraph{Graph: grid(50, rng)})
	}
}
