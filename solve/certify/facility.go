package certify

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

func checkFacility(p *lp.FacilityLocation, v lp.Vectors, o Options) Report {
	r := blankReport()
	hasPrimal := usable(v.Primal, p.Pairs.Rows, 0)
	hasDual := usable(v.Dual, p.Pairs.Cols(), -math.MaxFloat64) && pricesAllowed(p, v)
	if !hasPrimal && hasDual && (facilityDual{p, v, 0}).provesInfeasible(&r) {
		return r
	}
	o.both(func() {
		if hasPrimal {
			measureAssignment(p, v.Primal, v.Assignment, &r)
		}
	}, func() {
		if hasDual {
			r.Bound = facilityDual{p, v, 1}.bound()
		}
	})
	r.conclude(false, o.Epsilon)
	return r
}

func mustServe(p *lp.FacilityLocation, i int) bool { return math.IsInf(p.PenaltyAt(i), 1) }

// service is what some openings and shares come to.
type service struct {
	*lp.FacilityLocation
	open      []float64
	cost      float64
	served    []float64 // by client
	load      []sum     // the demand on each facility for each unit of its opening; nil without capacities
	overshare float64   // the greatest x_ij/y_j
}

// measureService fails if the shares are out of order, or one is not a number ≥ 0 on an allowed pair.
func measureService(p *lp.FacilityLocation, open []float64, shares []lp.Share) (s service, ok bool) {
	s = service{FacilityLocation: p, open: open, served: make([]float64, p.Pairs.Cols())}
	if p.Capacity != nil {
		s.load = make([]sum, len(open))
	}
	cost := sum{high: weighted(open, p.Open)}
	for i := range s.served {
		// Shares and pairs are in the same order, so one walk matches them.
		k, end, served := p.Pairs.Start[i], p.Pairs.Start[i+1], sum{}
		for ; len(shares) > 0 && int(shares[0].Client) == i; shares, k = shares[1:], k+1 {
			j, x := shares[0].Facility, shares[0].Value
			for k < end && p.Pairs.Index[k] < j {
				k++
			}
			if k == end || p.Pairs.Index[k] != j || !(x >= 0 && x <= math.MaxFloat64) {
				return s, false
			}
			cost.raise(product3(p.WeightAt(i), p.Pairs.At(k), x))
			served.add(x)
			s.overshare = max(s.overshare, ratio(x, open[j]))
			if s.load != nil && open[j] > 0 {
				s.load[j].raise(productAbove(quotientAbove(x, open[j]), p.DemandAt(i)))
			}
		}
		s.served[i] = served.value()
		if left := (1 - served.high) - served.low; left > 0 && !mustServe(p, i) {
			cost.raise(product3(p.WeightAt(i), p.Penalty[i], left))
		}
	}
	s.cost = cost.value()
	return s, len(shares) == 0
}

// product3 multiplies numbers ≥ 0 in an order that overflows or underflows only if the product does.
func product3(a, b, c float64) float64 {
	if ab := a * b; ab >= tiny && ab <= math.MaxFloat64 {
		return ab * c
	}
	return a * c * b
}

// fullness is facility j's load over its capacity.
func (s service) fullness(j int) float64 {
	if math.IsInf(s.Capacity[j], 1) {
		return 0
	}
	return ratio(s.load[j].value(), s.Capacity[j])
}

func measureAssignment(p *lp.FacilityLocation, open []float64, shares []lp.Share, r *Report) {
	s, ok := measureService(p, open, shares)
	if !ok {
		return
	}
	low, high := math.Inf(1), s.overshare
	for i, served := range s.served {
		if mustServe(p, i) {
			low = min(low, served)
		}
	}
	for j := range s.load {
		high = max(high, s.fullness(j))
	}
	if p.MaxOpen > 0 {
		high = max(high, weighted(open, nil)/float64(p.MaxOpen))
	}
	box := outside(open, p.Lower, p.Upper)
	if p.Upper == nil {
		box = max(box, greatest(open))
	}
	r.Objective, r.Violation = s.cost, violation(1/low, high, box)
	if !math.IsInf(low, 1) {
		r.LowerRatio = low
	}
	if len(s.served) > 0 {
		r.UpperRatio = high
	}
	if violation(1/low) > 0 {
		r.countMissed(nil, len(s.served), func(i int) float64 {
			if !mustServe(p, i) {
				return 0
			}
			return ratio(1, s.served[i])
		})
	}
}
