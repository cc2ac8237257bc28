package oracle

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// densestObjective also confirms that x is a vertex set: equal on its members, and summing to 1.
func densestObjective(p *lp.DensestSubgraph, x []float64) (float64, error) {
	if err := checkVector("primal", x, p.Vertices, 0); err != nil {
		return 0, err
	}
	objective, mass, member := 0.0, 0.0, slices.Max(x)
	for _, value := range x {
		if value != 0 && value != member {
			return 0, errors.New("the primal is not a vertex set")
		}
		mass += value
	}
	if math.Abs(mass-1) > rounding {
		return 0, fmt.Errorf("the primal sums to %v", mass)
	}
	for e, u := range p.Source {
		objective += min(x[u], x[p.Target[e]])
	}
	return objective, nil
}

func densestBound(p *lp.DensestSubgraph, s []float64) (float64, error) {
	if err := checkVector("dual", s, len(p.Source), 0); err != nil {
		return 0, err
	}
	load := make([]float64, p.Vertices)
	for e, share := range s {
		if share > 1 {
			return 0, fmt.Errorf("edge %d gives its source %v", e, share)
		}
		load[p.Source[e]] += share
		load[p.Target[e]] += 1 - share
	}
	return slices.Max(load), nil
}
