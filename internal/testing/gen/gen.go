// Package gen generates seeded problems of about a requested number of nonzeros, from a thousand
// to billions. The same size and seed always give the same problem.
package gen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/batchlp/batchlp/solve/lp"
)

// minNonzeros is the least size at which every family's shape makes sense.
const minNonzeros = 200

var families = []struct {
	name string
	make func(nonzeros int64, seed uint64) lp.Problem
}{
	{"covering", func(n int64, s uint64) lp.Problem { return Covering(n, s) }},
	{"covering-long", func(n int64, s uint64) lp.Problem { return longCovering(n, s) }},
	{"covering-valued", func(n int64, s uint64) lp.Problem { return ValuedCovering(n, s) }},
	{"packing", func(n int64, s uint64) lp.Problem { return Packing(n, s) }},
	{"mixed", func(n int64, s uint64) lp.Problem { return Mixed(n, lp.Minimize, s) }},
	{"mixed-maximize", func(n int64, s uint64) lp.Problem { return Mixed(n, lp.Maximize, s) }},
	{"mixed-feasibility", func(n int64, s uint64) lp.Problem { return Mixed(n, lp.Feasibility, s) }},
	{"mixed-congestion", func(n int64, s uint64) lp.Problem { return Mixed(n, lp.Congestion, s) }},
	{"linear-system", func(n int64, s uint64) lp.Problem { return LinearSystem(n, s) }},
	{"allocation", func(n int64, s uint64) lp.Problem { return Allocation(n, s) }},
	{"facility-location", func(n int64, s uint64) lp.Problem { return FacilityLocation(n, s) }},
	{"vertex-cover", func(n int64, s uint64) lp.Problem { return VertexCover(n, s) }},
	{"dominating-set", func(n int64, s uint64) lp.Problem { return DominatingSet(n, s) }},
	{"matching", func(n int64, s uint64) lp.Problem { return Matching(n, s) }},
	{"densest-subgraph", func(n int64, s uint64) lp.Problem { return &lp.DensestSubgraph{Graph: Graph(n, s)} }},
}

// Families lists the names of the families that every algorithm solves.
func Families() []string {
	names := make([]string, len(families))
	for k, f := range families {
		names[k] = f.name
	}
	return names
}

// Named generates a problem of one of the Families, or of "siting".
func Named(family string, nonzeros int64, seed uint64) (lp.Problem, error) {
	if family == "siting" {
		return Siting(nonzeros, seed), nil
	}
	for _, f := range families {
		if f.name == family {
			return f.make(nonzeros, seed), nil
		}
	}
	return nil, fmt.Errorf("no family %q: choose from %s or siting", family, strings.Join(Families(), ", "))
}

type source struct{ *rand.Rand }

func newSource(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))} }

func (s source) between(lo, hi float64) float64 { return lo + float64((hi-lo)*s.Float64()) }

// whole returns n whole numbers from lo to hi.
func (s source) whole(n, lo, hi int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = float64(lo + s.IntN(hi-lo+1))
	}
	return values
}

// shuffled returns 0 to n−1 in random order. Relabelling by it keeps positions from giving away structure.
func (s source) shuffled(n int) []int32 {
	order := make([]int32, n)
	for k := range order {
		at := s.IntN(k + 1)
		order[k] = order[at]
		order[at] = int32(k)
	}
	return order
}

func hundredths(v float64) float64 { return math.Round(100*v) / 100 }
