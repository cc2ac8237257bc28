package siting

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// item is a candidate in a continuous knapsack.
type item struct{ ratio, weight float64 }

// criticalRatio returns the ratio of the first item that does not fit whole, best first, or 0 if all fit.
// That is the price of the knapsack's capacity. It is a weighted quickselect, and reorders items.
func criticalRatio(items []item, capacity float64) float64 {
	for len(items) > 0 {
		pivot, above, at := items[len(items)/2].ratio, 0.0, 0.0
		for _, it := range items {
			above += it.weight * float64(scalar.OneIf(it.ratio > pivot))
			at += it.weight * float64(scalar.OneIf(it.ratio == pivot))
		}
		higher := above > capacity
		if !higher && above+at > capacity {
			return pivot
		}
		if !higher {
			capacity -= above + at
		}
		count := 0
		for _, it := range items {
			items[count] = it
			count += scalar.OneIf(higher && it.ratio > pivot) | scalar.OneIf(!higher && it.ratio < pivot)
		}
		items = items[:count]
	}
	return 0
}

// A bound is a difference of sums as large as the prices, so boundRounding of those is taken off it.
const boundRounding = 1e-15

// lagrangian is the relaxation of the clients' constraints at some prices v, with the best μ and π for them.
type lagrangian struct {
	v []float64
	// income is the most that each facility, fully open, can collect from the surpluses v_i − c_ij within its capacity.
	income, mu []float64
	pi, bound  float64
}

func (in *Model) newLagrangian() *lagrangian {
	return &lagrangian{v: make([]float64, len(in.demand)), income: make([]float64, len(in.opening)), mu: make([]float64, len(in.opening))}
}

// lagrangianAt takes any prices, and brings them within their bounds.
func (in *Model) lagrangianAt(v []float64) *lagrangian {
	l := in.newLagrangian()
	for i, price := range v {
		if price > 0 {
			l.v[i] = min(price, in.penalty[i], maxPrice)
		}
	}
	return l
}

// payer is a client with a positive surplus at some facility.
type payer struct {
	surplus float64
	client  int32
}

// evaluate fills l from l.v, which must be within the penalties.
func (in *Model) evaluate(l *lagrangian, pool *par.Pool) {
	in.collect(l, pool)
	in.total(l, in.countPrice(l.income))
}

// collect sets the incomes and μ.
func (in *Model) collect(l *lagrangian, pool *par.Pool) {
	pool.Each(in.facilities, func(lo, hi int) {
		var payers []payer
		var items []item
		for j := lo; j < hi; j++ {
			payers = in.payersOf(j, l.v, payers)
			l.mu[j], l.income[j] = 0, 0
			if in.capacity[j] == inf {
				l.income[j] = totalSurplus(payers)
				continue
			}
			items = items[:0]
			for _, p := range payers {
				if demand := in.demand[p.client]; demand > 0 {
					// Rounding up leaves the critical client no surplus, which may dwarf the income if its demand is large.
					items = append(items, item{(p.surplus + boundRounding*l.v[p.client]) / demand, demand})
				}
			}
			mu := criticalRatio(items, in.capacity[j])
			income := mu * in.capacity[j]
			for _, p := range payers {
				income += max(p.surplus-mu*in.demand[p.client], 0)
			}
			l.mu[j], l.income[j] = mu, income
		}
	})
}

func totalSurplus(payers []payer) (total float64) {
	for _, p := range payers {
		total += p.surplus
	}
	return total
}

func (in *Model) payersOf(j int, v []float64, buffer []payer) []payer {
	clients, costs := in.clientsOf(j)
	buffer, costs = slices.Grow(buffer[:0], len(clients))[:len(clients)], costs[:len(clients)]
	count, scale := 0, in.costScale
	for k, i := range clients {
		surplus := v[i] - scale*costs[k]
		buffer[count] = payer{surplus, i}
		count += scalar.OneIf(surplus > 0)
	}
	return buffer[:count]
}

// countPrice returns the π that gives the best bound with these incomes.
func (in *Model) countPrice(incomes []float64) float64 {
	if in.count == inf {
		return 0
	}
	var profits []item
	for j, income := range incomes {
		if profit := income - in.opening[j]; profit > 0 {
			profits = append(profits, item{profit, in.upper[j] - in.lower[j]})
		}
	}
	return criticalRatio(profits, max(in.count-sum(in.lower), 0))
}

// total sets π, and the bound from the incomes.
func (in *Model) total(l *lagrangian, pi float64) {
	total := accumulator{high: sum(l.v)}
	if l.pi = pi; pi > 0 {
		total.add(-pi * in.count)
	}
	for j, income := range l.income {
		if reduced := in.opening[j] + l.pi - income; reduced >= 0 {
			total.add(reduced * in.lower[j])
		} else {
			total.add(reduced * in.upper[j])
		}
	}
	l.bound = total.value()
}

// rescale moves the prices towards where each facility's income just meets its cost.
func (in *Model) rescale(l *lagrangian, pool *par.Pool) {
	// mostGrowth keeps a lone small payer from taking all that a facility lacks.
	const mostGrowth = 4
	factor := tabulate(len(l.income), func(j int) float64 {
		if cost := in.opening[j] + l.pi; cost < mostGrowth*l.income[j] {
			return cost / l.income[j]
		}
		return mostGrowth
	})
	in.scaleSurpluses(l.v, factor, pool, func(i int, scaled float64) float64 { return min(scaled, in.penalty[i], maxPrice) })
}

// scaleSurpluses finds for each client the greatest price at which no facility gets more than its factor times
// the present surplus. It sets the price to what limit makes of that.
func (in *Model) scaleSurpluses(v, factor []float64, pool *par.Pool, limit func(i int, scaled float64) float64) {
	pool.Each(in.clients, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			facilities, costs := in.p.Pairs.Column(i)
			price, least, weight := v[i], inf, in.weight(i)
			for k, j := range facilities {
				// The sum is twice the positive part, with no branch to mispredict.
				cost := weight * scalar.Entry(costs, k)
				if scaled := cost + (price-cost+math.Abs(price-cost))/2*factor[j]; scaled < least {
					least = scaled
				}
			}
			v[i] = limit(i, least)
		}
	})
}

// roundingMargin is how far prices are lowered, so that rounding leaves no excess at a facility that may open without limit.
const roundingMargin = 1e-13

// dropExcess lowers the prices until no facility makes a profit whose upper bound the instance has
// tightened, so that the bound holds for the problem as given. It says whether it took a pass to do so.
func (in *Model) dropExcess(l *lagrangian, pool *par.Pool) bool {
	factor, loose := make([]float64, len(l.income)), false
	for j, income := range l.income {
		factor[j] = 1
		if in.p.UpperAt(j) > in.upper[j] {
			loose = true
			if cost := in.opening[j] + l.pi; income > cost {
				factor[j] = cost / income
			}
		}
	}
	if !loose {
		return false
	}
	in.scaleSurpluses(l.v, factor, pool, func(i int, scaled float64) float64 { return min(scaled, l.v[i]) * (1 - roundingMargin) })
	pi := l.pi
	in.collect(l, pool)
	in.total(l, pi)
	return true
}
