package exact

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// form states a problem as a minimisation with ranged constraints.
//
// Constraint i is row i. Under congestion it has only the row's lower bound, constraint Rows+i is
// Ax − λ·upper ≤ 0, and λ is the one column with a cost.
type form struct {
	*lp.Linear
	constraints int
	costSign    float64
}

func newForm(p *lp.Linear) *form {
	f := &form{Linear: p, constraints: p.A.Rows, costSign: 1}
	switch p.Goal {
	case lp.Maximize:
		f.costSign = -1
	case lp.Congestion:
		f.constraints *= 2
	}
	return f
}

func (f *form) cost(j int) float64 { return f.costSign * f.CostAt(j) }

// source returns the row of a constraint.
func (f *form) source(r int32) int {
	if int(r) < f.A.Rows {
		return int(r)
	}
	return int(r) - f.A.Rows
}

// bounds are those of a constraint. A lower bound of 0 is none, as no activity is negative.
func (f *form) bounds(r int32) (lower, upper float64) {
	i := f.source(r)
	lower, upper = f.RowLowerAt(i), f.RowUpperAt(i)
	switch {
	case f.Goal != lp.Congestion:
	case i == int(r):
		upper = math.Inf(1)
	case math.IsInf(upper, 1):
		lower = 0
	default:
		lower, upper = 0, 0
	}
	if lower == 0 {
		lower = math.Inf(-1)
	}
	return lower, upper
}

// tightness returns for each constraint the greater of lower/Ax and Ax/upper, which is 1 where it is
// tight and 0 where it is free. It also returns λ, or 1 without congestion.
func (f *form) tightness(x []float64) (tight []float64, lambda float64, work int64) {
	activity := make([]float64, f.A.Rows)
	for j, value := range x {
		if value > 0 {
			f.A.AddColumn(j, value, activity)
			work += f.A.Start[j+1] - f.A.Start[j]
		}
	}
	tight = make([]float64, f.constraints)
	over := tight[f.constraints-f.A.Rows:]
	for i, upper := range f.RowUpper {
		over[i] = activity[i] / upper
		lambda = max(lambda, over[i])
	}
	if f.Goal != lp.Congestion || lambda == 0 {
		lambda = 1
	}
	for i := range over {
		over[i] /= lambda
	}
	for i, lower := range f.RowLower {
		if lower > 0 {
			tight[i] = max(tight[i], lower/activity[i])
		}
	}
	return tight, lambda, work + int64(len(x)+5*f.constraints)
}

// reducedCost returns that of column j at so many times its cost, and the sum of the sizes of its terms.
func (f *form) reducedCost(j int, costs float64, y []float64) (reduced, mass float64) {
	reduced = costs * f.cost(j)
	mass = math.Abs(reduced)
	rows, values := f.A.Column(j)
	if values == nil {
		for _, i := range rows {
			reduced, mass = reduced-y[i], mass+math.Abs(y[i])
		}
		return reduced, mass
	}
	for e, i := range rows {
		term := values[e] * y[i]
		reduced, mass = reduced-term, mass+math.Abs(term)
	}
	return reduced, mass
}

// priceOf returns the part of a row's price that stands on a constraint.
func (f *form) priceOf(r int32, y []float64) float64 {
	price := y[f.source(r)]
	if lower, upper := f.bounds(r); math.IsInf(lower, 0) && price > 0 || math.IsInf(upper, 0) && price < 0 {
		return 0
	}
	return price
}

func (f *form) isFree(r int32) bool {
	lower, upper := f.bounds(r)
	return math.IsInf(lower, 0) && math.IsInf(upper, 0)
}
