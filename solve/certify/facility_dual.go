package certify

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// facilityDual is the prices v, μ and π on the problem with its costs and penalties times scale, 1 or 0.
type facilityDual struct {
	*lp.FacilityLocation
	prices lp.Vectors
	scale  float64
}

// pricesAllowed says whether μ and π are numbers ≥ 0 that stand only on limits that exist.
func pricesAllowed(p *lp.FacilityLocation, v lp.Vectors) bool {
	if v.CapacityDual != nil && !usable(v.CapacityDual, p.Pairs.Rows, 0) {
		return false
	}
	for j, price := range v.CapacityDual {
		if price > 0 && math.IsInf(p.CapacityAt(j), 1) {
			return false
		}
	}
	return v.OpenPrice == 0 || v.OpenPrice > 0 && v.OpenPrice <= math.MaxFloat64 && p.MaxOpen > 0
}

func (d facilityDual) bound() float64 {
	e, _ := d.estimate()
	switch {
	case !e.finite():
		return math.NaN()
	case e.value <= 0:
		return e.value // No cost is negative.
	}
	return max(e.bound(d.exactly), 0)
}

func (d facilityDual) provesInfeasible(r *Report) bool {
	v, size := d.prices.Dual, 0.0
	for _, offer := range v {
		size += math.Abs(offer)
	}
	e, income := d.estimate()
	if !e.exceeds(ProofMargin*size, d.exactly) {
		return false
	}
	r.Status = Infeasible
	r.BlamedRows = heaviest(nil, len(v), func(i int) float64 {
		if !mustServe(d.FacilityLocation, i) {
			return 0
		}
		return v[i]
	})
	// A facility that is shut has no term but is part of the clash.
	r.BlamedCols = heaviest(nil, len(income), func(j int) float64 {
		if earned := income[j].value(); earned > 0 {
			return max(earned*min(d.UpperAt(j), 1), math.SmallestNonzeroFloat64)
		}
		return d.prices.OpenPrice * d.LowerAt(j)
	})
	return true
}

// estimate also returns each facility's income: μ_j·capacity_j + Σ_i (v_i − w_i·c_ij − μ_j·demand_i)₊.
//
// Rounding is accounted for backwards: with v and μ smaller by a few roundings, the true incomes are at
// most the computed ones, and the bound falls by as many roundings of its terms.
func (d facilityDual) estimate() (e estimate, income []sum) {
	income = make([]sum, d.Pairs.Rows)
	mu, size := d.prices.CapacityDual, 0.0
	var total sum
	add := func(term float64) {
		total.add(term)
		size += math.Abs(term)
	}
	for i, offer := range d.prices.Dual {
		weight, demand := d.scale*d.WeightAt(i), d.DemandAt(i)
		if mustServe(d.FacilityLocation, i) {
			add(offer)
		} else {
			add(min(offer, weight*d.Penalty[i]))
		}
		facilities, costs := d.Pairs.Column(i)
		for k, j := range facilities {
			paid := offer - weight*oneOr(costs, k)
			if paid > 0 && mu != nil {
				paid -= mu[j] * demand
			}
			if paid > 0 {
				income[j].raise(paid)
			}
		}
	}
	add(-d.prices.OpenPrice * float64(d.MaxOpen))
	underflow, demand := 1.0, d.totalDemand()
	for j := range income {
		if mu != nil && mu[j] > 0 {
			income[j].raise(mu[j] * d.Capacity[j])
		}
		upper := d.upper(j, demand)
		if reduced := d.scale*d.Open[j] + d.prices.OpenPrice - income[j].value(); reduced >= 0 {
			add(reduced * d.LowerAt(j))
		} else {
			add(reduced * upper)
		}
		underflow += upper
	}
	return estimate{total.value(), 4*sumError(d.Pairs.Rows+d.Pairs.Cols())*size + tiny*underflow}, income
}

// totalDemand is a little over the sum of the demands, where upper needs it.
func (d facilityDual) totalDemand() float64 {
	if d.Upper == nil || d.Capacity == nil {
		return 0
	}
	var total sum
	for i := range d.Pairs.Cols() {
		total.add(d.DemandAt(i))
	}
	return total.value() * (1 + sumError(d.Pairs.Cols()))
}

// upper is facility j's upper bound or, without one, an opening that is enough to serve every client.
func (d facilityDual) upper(j int, totalDemand float64) float64 {
	if upper := d.UpperAt(j); !math.IsInf(upper, 1) {
		return upper
	}
	enough := max(d.LowerAt(j), 1)
	if capacity := d.CapacityAt(j); capacity > 0 && totalDemand > capacity {
		return max(enough, quotientAbove(totalDemand, capacity))
	}
	return enough
}

func (d facilityDual) exactly() exact {
	mu, pi := d.prices.CapacityDual, d.prices.OpenPrice
	reduced := make([]exact, d.Pairs.Rows)
	for j := range reduced {
		reduced[j] = product(d.scale * d.Open[j]).plus(product(pi))
		if mu != nil && mu[j] > 0 {
			reduced[j].minus(product(mu[j], d.Capacity[j]))
		}
	}
	total := product(-pi, float64(d.MaxOpen))
	for i, offer := range d.prices.Dual {
		weight, offered := d.scale*d.WeightAt(i), product(offer)
		if !mustServe(d.FacilityLocation, i) {
			if penalty := product(weight, d.Penalty[i]); penalty.Cmp(offered.Float) < 0 {
				offered = penalty
			}
		}
		total.plus(offered)
		facilities, costs := d.Pairs.Column(i)
		for k, j := range facilities {
			if weight*oneOr(costs, k) > offer { // Rounding keeps order, so this holds exactly too.
				continue
			}
			paid := product(offer).minus(product(weight, oneOr(costs, k)))
			if mu != nil {
				paid.minus(product(mu[j], d.DemandAt(i)))
			}
			if paid.Sign() > 0 {
				reduced[j].minus(paid)
			}
		}
	}
	demand := d.totalDemand()
	for j, r := range reduced {
		if r.Sign() >= 0 {
			total.plus(r.times(d.LowerAt(j)))
		} else {
			total.plus(r.times(d.upper(j, demand)))
		}
	}
	return total
}
