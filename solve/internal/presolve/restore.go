package presolve

import (
	"cmp"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/lp"
)

// Restore turns a plan and prices of Model, or a vertex of ForVertex, into an answer to the original.
// Either may lack its vector. It changes them in place.
func (r *Reduction) Restore(plan incumbent.Plan, prices incumbent.Prices) lp.Vectors {
	y := r.mergePrices(prices)
	if prices.Infeasible {
		return r.restoreProof(y)
	}
	if y == nil && !r.Model.Earns() {
		y = make([]float64, r.shifted.A.Rows)
	}
	if !plan.Vertex || r.ForVertex == r.Model {
		place(r.covering, plan.X)
	}
	return r.unshift(r.restoreSettled(plan.X, y))
}

func place(fixed []fixedColumn, x []float64) {
	if x != nil {
		for _, f := range fixed {
			x[f.col] = f.value
		}
	}
}

func (r *Reduction) restoreSettled(x, y []float64) lp.Vectors {
	p := r.shifted
	place(r.earning, x)
	v := lp.Vectors{Primal: x}
	if r.Unbounded() {
		v.Ray = make([]float64, p.A.Cols())
		for _, j := range r.rays {
			v.Ray[j] = 1
		}
		return v
	}
	if p.Goal == lp.Feasibility {
		return v
	}
	if r.Model.Costless {
		clear(y)
	}
	if y == nil {
		return v
	}
	if p.Goal == lp.Maximize {
		r.priceClosedColumns(y, -1)
		for i := range y {
			y[i] = 0 - y[i] // Unlike −y, this never gives −0.
		}
	} else {
		r.priceClosedColumns(y, 1)
	}
	v.Dual = y
	return v
}

// restoreProof turns a proof that the reduced problem is infeasible into one for the original.
func (r *Reduction) restoreProof(y []float64) lp.Vectors {
	r.priceClosedColumns(y, 0)
	return r.unshift(lp.Vectors{Dual: y})
}

// Proof proves that the problem is Infeasible. Rows that nothing reaches weigh most.
func (r *Reduction) Proof() lp.Vectors {
	p := r.shifted
	y := make([]float64, p.A.Rows)
	for _, i := range r.overfullRows {
		y[i] = -1 / cmp.Or(r.given.RowUpper[i], 1)
	}
	if r.split.Any(len(r.overfullRows) > 0) {
		return lp.Vectors{Dual: y}
	}
	missing := func(i int) float64 { return 1 - r.reduced.RowLower[i]/p.RowLower[i] }
	proved := false
	for _, i := range r.shortRows {
		if p.RowUpperAt(i) > 0 {
			y[i], proved = missing(i)/p.RowLower[i], true
		}
	}
	if !r.split.Any(proved) {
		// Only congestion allows lower > 0 = upper. Such a row clashes with itself, and naming it is the proof.
		y[r.shortRows[0]] = 1
		return r.unshift(lp.Vectors{Dual: y})
	}
	return r.restoreProof(y)
}

// priceClosedColumns prices the rows whose upper bound is 0, which costs nothing, so high that
// none of their columns is attractive.
func (r *Reduction) priceClosedColumns(y []float64, costSign float64) {
	// The margin keeps the column unattractive whatever order its sum is added in.
	const margin = 1 + 1e-6
	p := r.shifted
	for _, j := range r.closed {
		pull, best := max(0, -costSign*p.CostAt(j)), int64(-1)
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			i := p.A.Index[k]
			pull += p.A.At(k) * max(0, y[i])
			if p.RowUpper[i] == 0 && (best < 0 || p.A.At(k) > p.A.At(best)) {
				best = k
			}
		}
		if i := p.A.Index[best]; pull > 0 {
			y[i] = min(y[i], -margin*pull/p.A.At(best))
		}
	}
	if r.split.Any(len(r.closed) > 0) {
		r.split.MinEach(y[r.split.Private:])
	}
}
