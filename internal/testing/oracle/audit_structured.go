package oracle

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

func facilityObjective(p *lp.FacilityLocation, y []float64, shares []lp.Share) (float64, error) {
	if err := checkVector("primal", y, len(p.Open), 0); err != nil {
		return 0, err
	}
	unused := map[[2]int32]float64{}
	eachEntry(p.Pairs, func(j, i int, cost float64) { unused[[2]int32{int32(i), int32(j)}] = cost * p.WeightAt(i) })
	objective, served := 0.0, make([]float64, p.Pairs.Cols())
	for j, opened := range y {
		objective += opened * p.Open[j]
	}
	for _, s := range shares {
		pair := [2]int32{s.Client, s.Facility}
		cost, allowed := unused[pair]
		if !allowed || !(s.Value > 0) || over(s.Value, y[s.Facility]) {
			return 0, fmt.Errorf("share %+v is repeated, not allowed or over its facility's opening", s)
		}
		delete(unused, pair)
		objective += cost * s.Value
		served[s.Client] += s.Value
	}
	if i := slices.IndexFunc(served, func(total float64) bool { return over(1, total) }); i >= 0 {
		return 0, fmt.Errorf("client %d is served only %v", i, served[i])
	}
	return objective, nil
}

func facilityBound(p *lp.FacilityLocation, v []float64) (float64, error) {
	if err := checkVector("dual", v, p.Pairs.Cols(), 0); err != nil {
		return 0, err
	}
	bound, paid := new(big.Rat), zeros(len(p.Open))
	for _, price := range v {
		bound.Add(bound, exact(price))
	}
	eachEntry(p.Pairs, func(j, i int, cost float64) {
		if offer := less(exact(v[i]), exact(cost, p.WeightAt(i))); offer.Sign() > 0 {
			paid[j].Add(paid[j], offer)
		}
	})
	for j, total := range paid {
		if excess := less(total, exact(p.Open[j])); excess.Sign() > 0 {
			bound.Sub(bound, excess)
		}
	}
	return float(bound), nil
}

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
