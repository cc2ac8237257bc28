package certify

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// The graph problems are measured on the edge list itself, so a mistake in the matrices that
// the solvers build from it cannot pass unseen.
// No sum here cancels, so each is as good as its terms.

// withRows adds to a graph problem's report the figures that are seldom needed, from its matrix.
func withRows(r Report, p lp.Problem, v lp.Vectors, o Options) Report {
	if r.Violation > 0 || r.Violation == 0 && o.Epsilon == 0 {
		var rows Report
		measurePrimal(lp.AsLinear(p, o.Run), v.Primal, o.Epsilon, &rows)
		r.RowsMissed, r.WorstRows, r.NotVertex = rows.RowsMissed, rows.WorstRows, rows.NotVertex
	}
	return r
}

func checkVertexCover(p *lp.VertexCover, v lp.Vectors, o Options) Report {
	r := blankReport()
	o.both(func() {
		if x := v.Primal; usable(x, p.Vertices, 0) {
			low := math.Inf(1)
			for e, u := range p.Source {
				if cover := x[u] + x[p.Target[e]]; cover < low {
					low = cover
				}
			}
			r.setCover(weighted(x, p.Cost), low)
		}
	}, func() {
		if usable(v.Dual, len(p.Source), 0) {
			r.Bound = coverBound(v.Dual, edgeLoads(&p.Graph, v.Dual), p.Cost)
		}
	})
	r.conclude(false, o.Epsilon)
	return r
}

func checkDominatingSet(p *lp.DominatingSet, v lp.Vectors, o Options) Report {
	r := blankReport()
	o.both(func() {
		if usable(v.Primal, p.Vertices, 0) {
			low := math.Inf(1)
			for _, cover := range neighbourhoodSums(&p.Graph, v.Primal) {
				low = min(low, cover.value())
			}
			r.setCover(weighted(v.Primal, p.Cost), low)
		}
	}, func() {
		if usable(v.Dual, p.Vertices, 0) {
			r.Bound = coverBound(v.Dual, neighbourhoodSums(&p.Graph, v.Dual), p.Cost)
		}
	})
	r.conclude(false, o.Epsilon)
	return r
}

func checkMatching(p *lp.Matching, v lp.Vectors, o Options) Report {
	r := blankReport()
	o.both(func() {
		if x := v.Primal; usable(x, len(p.Source), 0) {
			high, box := worstRatio(edgeLoads(&p.Graph, x), p.Capacity), greatest(x)
			r.Objective, r.UpperRatio, r.Violation = weighted(x, p.Weight), high, violation(high, box)
		}
	}, func() {
		if y := v.Dual; usable(y, p.Vertices, 0) {
			r.Bound = matchingBound(p, y)
		}
	})
	r.conclude(true, o.Epsilon)
	return r
}

// matchingBound is exact for weights that differ from the true ones by a rounding, and so does their optimum.
func matchingBound(p *lp.Matching, y []float64) float64 {
	var bound sum
	for u, price := range y {
		bound.raise(productAbove(price, oneOr(p.Capacity, u)))
	}
	for e, u := range p.Source {
		if unpaid := oneOr(p.Weight, e) - (y[u] + y[p.Target[e]]); unpaid > 0 {
			bound.raise(unpaid)
		}
	}
	return bound.value()
}

func checkDensest(p *lp.DensestSubgraph, v lp.Vectors, o Options) Report {
	r := blankReport()
	o.both(func() {
		x := v.Primal
		if !usable(x, p.Vertices, 0) {
			return
		}
		objective, mass := sum{}, weighted(x, nil)
		for e, u := range p.Source {
			if x[u] > 0 {
				objective.raise(min(x[u], x[p.Target[e]]))
			}
		}
		for _, value := range x {
			if value > 0 {
				r.Members++
			}
		}
		r.Objective, r.Violation = objective.value(), violation(mass, 1/mass)
	}, func() {
		if !usable(v.Dual, len(p.Source), 0) || greatest(v.Dual) > 1 {
			return
		}
		load := make([]sum, p.Vertices)
		for e, share := range v.Dual {
			load[p.Source[e]].raise(share)
			load[p.Target[e]].raise(1 - share)
		}
		r.Bound = worstRatio(load, nil)
	})
	r.conclude(true, o.Epsilon)
	return r
}

// setCover records a covering primal whose least covered row has low, or +Inf if there are no rows.
func (r *Report) setCover(objective, low float64) {
	r.Objective, r.Violation = objective, violation(1/low)
	if !math.IsInf(low, 1) {
		r.LowerRatio = low
	}
}

// coverBound is Σy, scaled down where the loads pass the costs by a rounding, and NaN where they do so by more.
func coverBound(y []float64, loads []sum, cost []float64) float64 {
	total, worst := weighted(y, nil), worstRatio(loads, cost)
	switch {
	case worst > 1+Rounding || math.IsInf(total, 1):
		return math.NaN()
	case worst > 1+boundTolerance/2:
		return total / worst
	}
	return total
}

func edgeLoads(g *lp.Graph, onEdges []float64) []sum {
	load := make([]sum, g.Vertices)
	for e, value := range onEdges {
		if value != 0 {
			load[g.Source[e]].raise(value)
			load[g.Target[e]].raise(value)
		}
	}
	return load
}

func neighbourhoodSums(g *lp.Graph, onVertices []float64) []sum {
	sums := make([]sum, len(onVertices))
	for u, value := range onVertices {
		sums[u].high = value
	}
	for e, u := range g.Source {
		v := g.Target[e]
		sums[u].raise(onVertices[v])
		sums[v].raise(onVertices[u])
	}
	return sums
}

func worstRatio(loads []sum, limits []float64) float64 {
	worst := 0.0
	for i, load := range loads {
		if over := ratio(load.value(), oneOr(limits, i)); over > worst {
			worst = over
		}
	}
	return worst
}

func greatest(values []float64) float64 {
	most := 0.0
	for _, value := range values {
		if value > most {
			most = value
		}
	}
	return most
}

func weighted(values, weights []float64) float64 {
	var total sum
	for i, value := range values {
		total.raise(value * oneOr(weights, i))
	}
	return total.value()
}

func oneOr(values []float64, i int) float64 {
	if values == nil {
		return 1
	}
	return values[i]
}
