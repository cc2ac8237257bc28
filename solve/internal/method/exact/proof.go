package exact

import (
	"cmp"
	"math"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/lp"
)

// priceNoise is the share of its terms up to which a reduced cost counts as 0. certify forgives far more.
const priceNoise = 1e-12

func (s *search) check(v lp.Vectors) certify.Report {
	s.work += 3*s.A.Nonzeros() + 10*int64(s.A.Rows+s.A.Cols())
	return certify.Check(s.Stated, v, certify.Options{Run: s.Pool.Run})
}

// givesOptimum hands over the vertex if the check accepts it. It may change y by its rounding errors.
func (s *search) givesOptimum(x, y []float64) bool {
	s.removeExcess(y, 1)
	objective, proven := s.checkOptimum(x, y)
	if !proven {
		shade(y)
		objective, proven = s.checkOptimum(x, y)
	}
	if proven {
		s.Give(&incumbent.Plan{X: x, Objective: objective, Vertex: true}, &incumbent.Prices{Y: y, Bound: objective})
	}
	return proven
}

// shade lowers every price by a little more than rounding. Otherwise a column whose upper bound is
// far above its value may be charged that bound times a rounding error.
func shade(y []float64) {
	for i, price := range y {
		y[i] -= 10 * priceNoise * math.Abs(price)
	}
}

func (s *search) checkOptimum(x, y []float64) (objective float64, proven bool) {
	sign, stated := cmp.Or(s.Sign, 1), make([]float64, len(y))
	for i, price := range y {
		stated[i] = sign * price
	}
	report := s.check(lp.Vectors{Primal: x, Dual: stated})
	if objective = s.Offset; !s.Costless {
		objective += sign * report.Objective
	}
	return objective, report.Status == certify.Solved && !report.NotVertex
}

// provesInfeasible may change y by its rounding errors.
func (s *search) provesInfeasible(y []float64) bool {
	s.unpriceLambda(y)
	s.removeExcess(y, 0)
	shade(y)
	return s.check(lp.Vectors{Dual: y}).Status == certify.Infeasible
}

// removeExcess lowers prices until no column without an upper bound has a negative reduced cost, at so many
// times its cost. Such a column voids a proof, though its prices be mere noise. No entry is negative,
// so mending one column spoils no other.
func (s *search) removeExcess(y []float64, costs float64) {
	for _, column := range s.columns {
		j := int(column)
		reduced, mass := s.reducedCost(j, costs, y)
		if reduced >= -priceNoise*mass || !math.IsInf(s.UpperAt(j), 1) {
			continue
		}
		positive, cheapest, leastRate := 0.0, int64(-1), math.Inf(1)
		for k := s.A.Start[j]; k < s.A.Start[j+1]; k++ {
			i := s.A.Index[k]
			positive += s.A.At(k) * max(y[i], 0)
			if rate := s.RowUpperAt(int(i)) / s.A.At(k); rate < leastRate {
				cheapest, leastRate = k, rate
			}
		}
		for _, i := range s.A.Index[s.A.Start[j]:s.A.Start[j+1]] {
			if y[i] > 0 && positive > 0 {
				y[i] *= max(0, 1+reduced/positive-priceNoise)
			}
		}
		if reduced, _ = s.reducedCost(j, costs, y); reduced < 0 && cheapest >= 0 {
			y[s.A.Index[cheapest]] += reduced / s.A.At(cheapest)
		}
	}
}
