package oracle

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/batchlp/batchlp/solve/lp"
)

func isFinite(limit float64) bool { return !math.IsInf(limit, 1) }

// facilityModel is the expanded LP. It has a variable per facility, one per client for leaving it out, and one per pair.
func facilityModel(p *lp.FacilityLocation) *model {
	facilities := len(p.Open)
	next := facilities + p.Pairs.Cols()
	m := newModel(next + len(p.Pairs.Index))
	fill(m.gain, p.Open, -1)
	for i := range p.Pairs.Cols() {
		if served := m.atMost(-1); isFinite(p.PenaltyAt(i)) {
			served[facilities+i], m.gain[facilities+i] = exact(-1), exact(-p.PenaltyAt(i), p.WeightAt(i))
		}
	}
	loads := make([][]*big.Rat, facilities)
	for j := range facilities {
		if isFinite(p.CapacityAt(j)) {
			loads[j] = m.atMost(0)
			loads[j][j] = exact(-p.CapacityAt(j))
		}
		if p.LowerAt(j) > 0 {
			m.atMost(-p.LowerAt(j))[j] = exact(-1)
		}
		if isFinite(p.UpperAt(j)) {
			m.atMost(p.UpperAt(j))[j] = exact(1)
		}
	}
	if p.MaxOpen > 0 {
		fill(m.atMost(float64(p.MaxOpen)), orOnes(nil, facilities), 1)
	}
	eachEntry(p.Pairs, func(facility, client int, cost float64) {
		m.gain[next] = exact(-cost, p.WeightAt(client))
		m.rows[client][next] = exact(-1)
		link := m.atMost(0)
		link[next], link[facility] = exact(1), exact(-1)
		if loads[facility] != nil {
			loads[facility][next] = exact(p.DemandAt(client))
		}
		next++
	})
	return m
}

func facilityObjective(p *lp.FacilityLocation, y []float64, shares []lp.Share) (float64, error) {
	if err := checkVector("primal", y, len(p.Open), 0); err != nil {
		return 0, err
	}
	unused := map[[2]int32]float64{}
	eachEntry(p.Pairs, func(j, i int, cost float64) { unused[[2]int32{int32(i), int32(j)}] = cost * p.WeightAt(i) })
	objective, open, served, load := 0.0, 0.0, zeros(p.Pairs.Cols()), make([]float64, len(y))
	for _, s := range shares {
		pair := [2]int32{s.Client, s.Facility}
		cost, allowed := unused[pair]
		if !allowed || !(s.Value > 0) || over(s.Value, y[s.Facility]) {
			return 0, fmt.Errorf("share %+v is repeated, not allowed or over its facility's opening", s)
		}
		delete(unused, pair)
		objective += cost * s.Value
		served[s.Client].Add(served[s.Client], exact(s.Value))
		load[s.Facility] += s.Value * p.DemandAt(int(s.Client))
	}
	for j, opened := range y {
		if over(p.LowerAt(j), opened) || over(opened, p.UpperAt(j)) || over(load[j], p.CapacityAt(j)*opened) {
			return 0, fmt.Errorf("facility %d is open %v, with a load of %v", j, opened, load[j])
		}
		objective, open = objective+opened*p.Open[j], open+opened
	}
	if p.MaxOpen > 0 && over(open, float64(p.MaxOpen)) {
		return 0, fmt.Errorf("%v facilities are open", open)
	}
	for i, total := range served {
		if isFinite(p.PenaltyAt(i)) {
			objective += p.WeightAt(i) * p.PenaltyAt(i) * max(float(less(exact(1), total)), 0)
		} else if over(1, float(total)) {
			return 0, fmt.Errorf("client %d is served only %v", i, float(total))
		}
	}
	return objective, nil
}

// facilityBound is the Lagrangian with the costs and penalties times scale, which is 1 or 0.
func facilityBound(p *lp.FacilityLocation, prices lp.Vectors, scale float64) (float64, error) {
	v, mu, pi := prices.Dual, prices.CapacityDual, prices.OpenPrice
	if mu == nil {
		mu = make([]float64, len(p.Open))
	}
	if err := errors.Join(checkVector("dual", v, p.Pairs.Cols(), 0), checkVector("capacity dual", mu, len(p.Open), 0)); err != nil {
		return 0, err
	}
	if pi < 0 || pi > 0 && p.MaxOpen == 0 {
		return 0, fmt.Errorf("the count has the price %v", pi)
	}
	bound, reduced := exact(-pi, float64(p.MaxOpen)), zeros(len(p.Open))
	for i, price := range v {
		offer := exact(price)
		if isFinite(p.PenaltyAt(i)) && offer.Cmp(exact(scale, p.WeightAt(i), p.PenaltyAt(i))) > 0 {
			offer = exact(scale, p.WeightAt(i), p.PenaltyAt(i))
		}
		bound.Add(bound, offer)
	}
	eachEntry(p.Pairs, func(j, i int, cost float64) {
		if surplus := less(exact(v[i]), exact(scale, cost, p.WeightAt(i)), exact(mu[j], p.DemandAt(i))); surplus.Sign() > 0 {
			reduced[j].Sub(reduced[j], surplus)
		}
	})
	for j, r := range reduced {
		r.Add(r, exact(scale, p.Open[j])).Add(r, exact(pi))
		if mu[j] > 0 && !isFinite(p.CapacityAt(j)) {
			return 0, fmt.Errorf("facility %d has a price on no capacity", j)
		} else if mu[j] > 0 {
			r.Sub(r, exact(mu[j], p.CapacityAt(j)))
		}
		opening := p.LowerAt(j)
		if r.Sign() < 0 {
			opening = p.UpperAt(j)
		}
		if !isFinite(opening) {
			return 0, fmt.Errorf("facility %d may open without limit, at a profit of %v", j, -float(r))
		}
		bound.Add(bound, r.Mul(r, exact(opening)))
	}
	return float(bound), nil
}

func auditNoSiting(p *lp.FacilityLocation, prices lp.Vectors) error {
	value, err := facilityBound(p, prices, 0)
	if err == nil && value <= 0 {
		return fmt.Errorf("the prices come to %v, and prove nothing", value)
	}
	return err
}

// BestSiting returns the cost of the best whole-number plan of a tiny problem, or +Inf, by trying every assignment.
func BestSiting(p *lp.FacilityLocation) float64 {
	load, users := make([]float64, len(p.Open)), make([]int, len(p.Open))
	var best func(i int) float64
	best = func(i int) float64 {
		if i == p.Pairs.Cols() {
			return openingCost(p, load, users)
		}
		least := math.Inf(1)
		if isFinite(p.PenaltyAt(i)) {
			least = p.WeightAt(i)*p.PenaltyAt(i) + best(i+1)
		}
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			j := p.Pairs.Index[k]
			before := load[j]
			load[j], users[j] = before+p.DemandAt(i), users[j]+1
			least = min(least, p.WeightAt(i)*p.Pairs.At(k)+best(i+1))
			load[j], users[j] = before, users[j]-1
		}
		return least
	}
	return best(0)
}

// openingCost is that of the fewest whole openings that hold the loads, or +Inf.
func openingCost(p *lp.FacilityLocation, load []float64, users []int) (cost float64) {
	open := 0.0
	for j := range load {
		y := math.Ceil(max(p.LowerAt(j), float64(min(users[j], 1))))
		if load[j] > 0 {
			y = max(y, math.Ceil(load[j]/p.CapacityAt(j)*(1-rounding/4)))
		}
		if y > p.UpperAt(j) || !isFinite(y) {
			return math.Inf(1)
		}
		cost, open = cost+y*p.Open[j], open+y
	}
	if p.MaxOpen > 0 && open > float64(p.MaxOpen) {
		return math.Inf(1)
	}
	return cost
}
