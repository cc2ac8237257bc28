package certify

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// ProofMargin is the share of its positive terms by which a proof of infeasibility must be positive.
const ProofMargin = 2.5 * Rounding

func checkLinear(p *lp.Linear, v lp.Vectors, o Options) Report {
	r := blankReport()
	hasPrimal := p.Split.All(usable(v.Primal, p.A.Cols(), 0))
	hasDual := p.Split.All(usable(v.Dual, p.A.Rows, -math.MaxFloat64))
	if !hasPrimal && hasDual && provesInfeasible(p, v.Dual, o, &r) {
		return r
	}
	primal := func() {
		if hasPrimal {
			measurePrimal(p, v.Primal, o.Epsilon, &r)
		}
	}
	if hasDual && p.Goal != lp.Feasibility {
		dual := linearDual{p, v.Dual, 1, 1}
		if p.Goal == lp.Maximize {
			dual.sign, dual.costSign = -1, -1
		}
		r.Bound = dual.bound(dual.measure(o, primal))
	} else {
		primal()
	}
	switch {
	case p.Goal == lp.Feasibility:
		if r.Violation == 0 {
			r.Status = Solved
		}
	case p.Goal == lp.Maximize && r.Violation == 0 && isRay(p, v.Ray):
		r.Status, r.Objective, r.Bound = Unbounded, math.NaN(), math.NaN()
		r.BlamedCols = heaviest(p.Split.Group, len(v.Ray), func(j int) float64 { return v.Ray[j] * p.Cost[j] })
	default:
		r.conclude(p.Goal == lp.Maximize, o.Epsilon)
	}
	return r
}

// ForcedCongestion returns the least λ that the rows' own bounds allow: the greatest lower/upper.
func ForcedCongestion(p *lp.Linear) float64 {
	forced := 0.0
	for i, upper := range p.RowUpper {
		if upper > 0 {
			forced = max(forced, p.RowLowerAt(i)/upper)
		}
	}
	return forced
}

func provesInfeasible(p *lp.Linear, y []float64, o Options, r *Report) bool {
	// Congestion allows a row with lower > 0 = upper. One signed price cannot stand on both bounds,
	// so naming the row is the proof.
	for i, upper := range p.RowUpper {
		if upper == 0 && y[i] > 0 && p.RowLowerAt(i) > 0 {
			if r.Status, r.BlamedRows = Infeasible, []int{i}; !p.Split.First() {
				r.BlamedRows[0] = -1
			}
			return true
		}
	}
	if !(linearDual{p, y, 1, 0}).provesInfeasible(o) {
		return false
	}
	r.Status = Infeasible
	r.BlamedRows = blameRows(p, y)
	r.BlamedCols = heaviest(p.Split.Group, p.A.Cols(), func(j int) float64 {
		weight, upper := p.A.Dot(j, y), p.UpperAt(j)
		if weight > 0 && !math.IsInf(upper, 1) {
			return max(weight*upper, math.SmallestNonzeroFloat64)
		}
		return -weight * p.LowerAt(j)
	})
	return true
}

// blameRows weighs each row by its term in the proof. A zero bound has no term but is part of the clash.
func blameRows(p *lp.Linear, y []float64) []int {
	return heaviest(p.Split.Group, p.Split.Counted(len(y)), func(i int) float64 {
		if y[i] < 0 {
			return max(-y[i]*p.RowUpperAt(i), math.SmallestNonzeroFloat64)
		}
		return y[i] * p.RowLowerAt(i)
	})
}

// isRay says whether the objective grows along ray while no upper bound comes nearer.
func isRay(p *lp.Linear, ray []float64) bool {
	free, grows := followRay(p, ray)
	return p.Split.All(free) && p.Split.Any(grows)
}

func followRay(p *lp.Linear, ray []float64) (free, grows bool) {
	if !usable(ray, p.A.Cols(), 0) {
		return false, false
	}
	for j, step := range ray {
		if step == 0 {
			continue
		}
		if !math.IsInf(p.UpperAt(j), 1) {
			return false, false
		}
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			if p.A.At(k) > 0 && !math.IsInf(p.RowUpperAt(int(p.A.Index[k])), 1) {
				return false, false
			}
		}
		grows = grows || p.Cost[j] > 0
	}
	return true, grows
}
