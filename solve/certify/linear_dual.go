package certify

import (
	"math"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// dualPieces is fixed so that sums are added in the same order on any number of threads.
const dualPieces = 31

// linearDual is the prices sign·y on the problem of minimising costSign·cost.
type linearDual struct {
	*lp.Linear
	y              []float64
	sign, costSign float64
}

// dualTerms are the sums, each of terms ≥ 0, of the dual objective gain − loss + atLower − atUpper.
//
// Rounding is accounted for backwards. Shrink the positive prices and stretch the negative ones by a
// share θ, and each column's weight falls by θ times its mass, Σ|a·y|, at a cost of θ·(gain + loss).
// With θ = floatError the true weights are then at most the computed ones, and a little more
// removes the excess of the columns that have no upper bound.
type dualTerms struct {
	gain, loss, atLower, atUpper sum
	excess                       float64 // the greatest excess/mass of a column with no upper bound
	underflows                   bool    // a column's reduced cost may have the wrong sign, whatever θ
	invalid                      bool    // a term needs a bound that is absent
	rows, cols                   int
}

func merged(parts []dualTerms) (t dualTerms) {
	for _, part := range parts {
		t.gain.merge(part.gain)
		t.loss.merge(part.loss)
		t.atLower.merge(part.atLower)
		t.atUpper.merge(part.atUpper)
		t.excess = max(t.excess, part.excess)
		t.underflows, t.invalid = t.underflows || part.underflows, t.invalid || part.invalid
		t.rows, t.cols = t.rows+part.rows, t.cols+part.cols
	}
	return t
}

// measure adds up the terms, and runs beside on another thread.
func (d linearDual) measure(o Options, beside func()) dualTerms {
	var parts [dualPieces]dualTerms
	o.run(dualPieces+1, func(piece int) {
		if piece == 0 {
			beside()
			return
		}
		var t dualTerms
		k, rows, cols := piece-1, d.Split.Counted(d.A.Rows), d.A.Cols()
		d.addRows(&t, k*rows/dualPieces, piece*rows/dualPieces)
		d.addColumns(&t, k*cols/dualPieces, piece*cols/dualPieces)
		parts[k] = t
	})
	t := merged(ranks.Gather(d.Split.Group, merged(parts[:])))
	t.invalid = t.invalid || !(t.gain.value()+t.loss.value()+t.atLower.value()+t.atUpper.value() <= math.MaxFloat64)
	return t
}

// addRows leaves an infinite loss where a price stands on an absent upper bound.
func (d linearDual) addRows(t *dualTerms, lo, hi int) {
	t.rows = hi - lo
	for i := lo; i < hi; i++ {
		if price := d.sign * d.y[i]; price > 0 {
			t.gain.raise(price * d.RowLowerAt(i))
		} else if price < 0 {
			t.loss.raise(-price * d.RowUpperAt(i))
		}
	}
}

func (d linearDual) addColumns(t *dualTerms, lo, hi int) {
	t.cols = hi - lo
	for j := lo; j < hi; j++ {
		cost := d.costSign * d.CostAt(j)
		rows, values := d.A.Column(j)
		reduced := cost - d.sign*dot(rows, values, d.y)
		if size := math.Abs(reduced); !(size <= math.MaxFloat64) {
			t.invalid = true
		} else if size < tiny && values != nil && math.Abs(cost) < tiny {
			mass, priced := d.mass(j)
			t.underflows = t.underflows || priced && mass < tiny
		}
		if reduced >= 0 {
			if d.Lower != nil {
				t.atLower.raise(reduced * d.Lower[j])
			}
		} else if upper := d.UpperAt(j); !math.IsInf(upper, 1) {
			t.atUpper.raise(-reduced * upper)
		} else if mass, _ := d.mass(j); -reduced <= Rounding*(mass+math.Abs(cost)) && mass <= math.MaxFloat64 {
			t.excess = max(t.excess, -reduced/mass)
		} else {
			t.invalid = true
		}
	}
}

// mass is Σ|a·y| over column j. priced says that it is not 0 in exact arithmetic.
func (d linearDual) mass(j int) (mass float64, priced bool) {
	for k := d.A.Start[j]; k < d.A.Start[j+1]; k++ {
		a, price := d.A.At(k), d.y[d.A.Index[k]]
		mass += a * math.Abs(price)
		priced = priced || a != 0 && price != 0
	}
	return mass, priced
}

// estimate is the dual objective with the loss taken lossWeight times.
func (d linearDual) estimate(t dualTerms, lossWeight float64) estimate {
	gain, loss, atLower, atUpper := t.gain.value(), lossWeight*t.loss.value(), t.atLower.value(), t.atUpper.value()
	e := estimate{value: gain - loss + atLower - atUpper, doubt: math.Inf(1)}
	if !t.underflows {
		e.doubt = 1.01*t.excess*(gain+loss) + 2*sumError(max(t.rows, t.cols))*(gain+loss+atLower+atUpper) + tiny
	}
	return e
}

// exactly is the dual objective of valid terms, with the loss apart. The excess of the columns with no upper
// bound is charged at their implied bounds or removed by scaling, whichever costs less.
func (d linearDual) exactly(t dualTerms) (rest, loss exact) {
	gain, loss := product(0), product(0)
	for i, y := range d.y[:d.Split.Counted(len(d.y))] {
		if price := d.sign * y; price > 0 {
			gain.plus(product(price, d.RowLowerAt(i)))
		} else if price < 0 {
			loss.plus(product(-price, d.RowUpperAt(i)))
		}
	}
	rest, charge, theta := product(0).plus(gain), product(0), 0.0
	for j := range d.A.Cols() {
		cost, lower := d.costSign*d.CostAt(j), d.LowerAt(j)
		rows, values := d.A.Column(j)
		mass, _ := d.mass(j)
		if lower == 0 && cost-d.sign*dot(rows, values, d.y) > 2*floatError*mass+tiny {
			continue
		}
		reduced := product(cost)
		for k := d.A.Start[j]; k < d.A.Start[j+1]; k++ {
			if y := d.y[d.A.Index[k]]; y != 0 {
				reduced.minus(product(d.sign*y, d.A.At(k)))
			}
		}
		switch upper := d.UpperAt(j); {
		case reduced.Sign() >= 0:
			rest.plus(reduced.times(lower))
		case !math.IsInf(upper, 1):
			rest.plus(reduced.times(min(upper, d.impliedUpper(j))))
		default:
			if theta = max(theta, 1.01*quotientAbove(-reduced.below(), mass)); mass < tiny || mass > math.MaxFloat64 {
				theta = math.Inf(1)
			}
			charge.minus(reduced.times(d.impliedUpper(j)))
		}
	}
	g := d.Split.Group
	gain, loss, rest, charge, theta = gain.total(g), loss.total(g), rest.total(g), charge.total(g), g.Max(theta)
	if theta < 1 && product(0).plus(gain).plus(loss).times(theta).Cmp(charge.Float) < 0 {
		return rest.minus(gain.times(theta)), loss.plus(product(0).plus(loss).times(theta))
	}
	return rest.minus(charge), loss
}

// impliedUpper is a bound on column j that some optimal solution keeps, if there is any solution. No column
// can pass a row's upper bound, and one that earns nothing need not do more than fill each of its rows alone.
func (d linearDual) impliedUpper(j int) float64 {
	fits, needed := math.Inf(1), d.LowerAt(j)
	for k := d.A.Start[j]; k < d.A.Start[j+1]; k++ {
		if a, i := d.A.At(k), int(d.A.Index[k]); a > 0 {
			needed = max(needed, quotientAbove(d.RowLowerAt(i), a))
			if upper := d.RowUpperAt(i); d.Goal != lp.Congestion || upper == 0 {
				fits = min(fits, quotientAbove(upper, a))
			}
		}
	}
	if d.costSign*d.CostAt(j) < 0 {
		return fits
	}
	return min(fits, needed)
}

// bound is what the terms prove of the optimum, or NaN.
func (d linearDual) bound(t dualTerms) float64 {
	if t.invalid {
		return math.NaN()
	}
	if d.Goal == lp.Congestion {
		return max(ForcedCongestion(d.Linear), d.congestion(t))
	}
	e := d.estimate(t, 1)
	if d.Goal == lp.Minimize && e.value <= 0 {
		return e.value // No cost is negative.
	}
	bound := e.bound(func() exact {
		rest, loss := d.exactly(t)
		return rest.minus(loss)
	})
	if d.Goal == lp.Minimize {
		return max(bound, 0)
	}
	return 0 - bound // Unlike −bound, this is never −0.
}

func (d linearDual) congestion(t dualTerms) float64 {
	loss, e := t.loss.value(), d.estimate(t, 0)
	if loss == 0 || e.value <= 0 {
		return 0
	}
	e = estimate{e.value / loss, (e.doubt + e.value*(1.01*t.excess+2*floatError+tiny/loss)) / loss}
	if !e.finite() {
		return 0
	}
	return e.bound(func() exact {
		rest, loss := d.exactly(t)
		return rest.over(loss)
	})
}

// provesInfeasible is for a dual with costSign 0.
func (d linearDual) provesInfeasible(o Options) bool {
	if d.Goal == lp.Congestion {
		for i, y := range d.y {
			if y < 0 && d.RowUpperAt(i) > 0 {
				return false
			}
		}
	}
	t := d.measure(o, func() {})
	return !t.invalid && d.estimate(t, 1).exceeds(ProofMargin*(t.gain.value()+t.atLower.value()), func() exact {
		rest, loss := d.exactly(t)
		return rest.minus(loss)
	})
}
