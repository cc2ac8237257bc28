package certify

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// ProofMargin is the share of its positive terms by which a proof of infeasibility must be positive.
const ProofMargin = 2.5 * Rounding

// dualPieces is fixed so that sums are added in the same order on any number of threads.
const dualPieces = 31

func checkLinear(p *lp.Linear, v lp.Vectors, o Options) Report {
	r := blankReport()
	hasPrimal := usable(v.Primal, p.A.Cols(), 0)
	hasDual := usable(v.Dual, p.A.Rows, -math.MaxFloat64)
	if !hasPrimal && hasDual && provesInfeasible(p, v.Dual, o, &r) {
		return r
	}
	sign, costSign := 1.0, 1.0
	if p.Goal == lp.Maximize {
		sign, costSign = -1, -1
	}
	terms := measureDual(p, v.Dual, hasDual && p.Goal != lp.Feasibility, sign, costSign, o, func() {
		if hasPrimal {
			measurePrimal(p, v.Primal, o.Epsilon, &r)
		}
	})
	switch {
	case p.Goal == lp.Feasibility:
		if r.Violation == 0 {
			r.Status = Solved
		}
		return r
	case p.Goal == lp.Maximize && r.Violation == 0 && isRay(p, v.Ray):
		r.Status, r.Objective = Unbounded, math.NaN()
		r.BlamedCols = heaviest(len(v.Ray), func(j int) float64 { return v.Ray[j] * p.Cost[j] })
		return r
	case terms.valid && p.Goal == lp.Congestion:
		r.Bound = ForcedCongestion(p)
		if terms.loss > 0 {
			r.Bound = max(r.Bound, (terms.gain-terms.box)/terms.loss)
		}
	case terms.valid:
		r.Bound = sign*(terms.gain-terms.loss-terms.box) + 0 // Adding 0 turns −0 into 0.
	}
	r.conclude(p.Goal == lp.Maximize, o.Epsilon)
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

func measurePrimal(p *lp.Linear, x []float64, epsilon float64, r *Report) {
	activity := make([]float64, p.A.Rows)
	objective, box := 0.0, 0.0
	for j, value := range x {
		if value > 0 {
			p.A.AddColumn(j, value, activity)
			objective += p.CostAt(j) * value
			if upper := p.UpperAt(j); value > upper {
				box = max(box, value/upper)
			}
		}
	}
	low, high, hasLower, hasUpper, overZero := math.Inf(1), 0.0, false, false, false
	for i, lower := range p.RowLower {
		if lower > 0 {
			low, hasLower = min(low, activity[i]/lower), true
		}
	}
	for i, upper := range p.RowUpper {
		if !math.IsInf(upper, 1) {
			high, hasUpper = max(high, ratio(activity[i], upper)), true
			overZero = overZero || upper == 0 && activity[i] > 0
		}
	}
	if hasLower {
		r.LowerRatio = low
	}
	if hasUpper {
		r.UpperRatio = high
	}
	short, over := 1/low, high
	switch {
	case p.Goal == lp.Congestion:
		objective = high
		if !overZero {
			over = 0
		}
	case hasLower && hasUpper && p.Slack == lp.SlackCovering:
		short /= 1 + epsilon
	case hasLower && hasUpper:
		over /= 1 + epsilon
	}
	r.Violation = violation(box, short, over)
	if p.Goal != lp.Feasibility {
		r.Objective = objective
	}
}

// dualTerms are the three sums of the dual objective, gain − loss − box.
type dualTerms struct {
	gain, loss, box float64
	valid           bool // no term leans on a bound that is absent
}

// measureDual evaluates sign·y against costSign·cost, if wanted, and runs beside on another thread.
func measureDual(p *lp.Linear, y []float64, wanted bool, sign, costSign float64, o Options, beside func()) dualTerms {
	if !wanted {
		beside()
		return dualTerms{}
	}
	var parts [dualPieces]dualTerms
	o.run(dualPieces+1, func(piece int) {
		if piece == 0 {
			beside()
			return
		}
		k, rows, cols := piece-1, p.A.Rows, p.A.Cols()
		part := rowTerms(p, y, sign, k*rows/dualPieces, piece*rows/dualPieces)
		for j := k * cols / dualPieces; j < piece*cols/dualPieces; j++ {
			cost := costSign * p.CostAt(j)
			excess := sign*p.A.Dot(j, y) - cost
			if excess <= 0 {
				continue
			}
			if upper := p.UpperAt(j); !math.IsInf(upper, 1) {
				part.box += excess * upper
			} else if !(excess <= Rounding*(mass(p.A, j, y)+math.Abs(cost))) || math.IsInf(excess, 1) {
				part.valid = false
			}
		}
		parts[k] = part
	})
	total := dualTerms{valid: true}
	for _, part := range parts {
		total = dualTerms{total.gain + part.gain, total.loss + part.loss, total.box + part.box, total.valid && part.valid}
	}
	total.valid = total.valid && total.gain+total.loss+total.box <= math.MaxFloat64
	return total
}

// rowTerms leaves an infinite loss where a price stands on an absent upper bound.
func rowTerms(p *lp.Linear, y []float64, sign float64, lo, hi int) dualTerms {
	t := dualTerms{valid: true}
	for i := lo; i < hi; i++ {
		if price := sign * y[i]; price > 0 {
			t.gain += price * p.RowLowerAt(i)
		} else if price < 0 {
			t.loss -= price * p.RowUpperAt(i)
		}
	}
	return t
}

// mass is Σ |a_ij·y_i|, the size against which a column's rounding is judged.
func mass(a *lp.Matrix, j int, y []float64) float64 {
	sum := 0.0
	for k := a.Start[j]; k < a.Start[j+1]; k++ {
		sum += a.At(k) * math.Abs(y[a.Index[k]])
	}
	return sum
}

func provesInfeasible(p *lp.Linear, y []float64, o Options, r *Report) bool {
	// Congestion allows a row with lower > 0 = upper. One signed price cannot stand on both bounds,
	// so naming the row is the proof.
	for i, upper := range p.RowUpper {
		if upper == 0 && y[i] > 0 && p.RowLowerAt(i) > 0 {
			r.Status, r.BlamedRows = Infeasible, []int{i}
			return true
		}
	}
	t := measureDual(p, y, true, 1, 0, o, func() {})
	if !t.valid || t.gain-t.loss-t.box <= ProofMargin*t.gain || p.Goal == lp.Congestion && t.loss > 0 {
		return false
	}
	r.Status = Infeasible
	r.BlamedRows = blameRows(p, y)
	r.BlamedCols = heaviest(p.A.Cols(), func(j int) float64 {
		if pull, upper := p.A.Dot(j, y), p.UpperAt(j); pull > 0 && !math.IsInf(upper, 1) {
			return max(pull*upper, math.SmallestNonzeroFloat64)
		}
		return 0
	})
	return true
}

// blameRows weighs each row by its term in the proof. A zero bound has no term but is part of the clash.
func blameRows(p *lp.Linear, y []float64) []int {
	return heaviest(len(y), func(i int) float64 {
		if y[i] < 0 {
			return max(-y[i]*p.RowUpperAt(i), math.SmallestNonzeroFloat64)
		}
		return y[i] * p.RowLowerAt(i)
	})
}

// isRay says whether the objective grows along ray while no upper bound comes nearer.
func isRay(p *lp.Linear, ray []float64) bool {
	if !usable(ray, p.A.Cols(), 0) {
		return false
	}
	grows := false
	for j, step := range ray {
		if step == 0 {
			continue
		}
		if !math.IsInf(p.UpperAt(j), 1) {
			return false
		}
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			if p.A.At(k) > 0 && !math.IsInf(p.RowUpperAt(int(p.A.Index[k])), 1) {
				return false
			}
		}
		grows = grows || p.Cost[j] > 0
	}
	return grows
}
