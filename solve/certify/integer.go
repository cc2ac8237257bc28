package certify

import (
	"errors"
	"fmt"
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// IntegerReport measures a whole-number solution.
type IntegerReport struct {
	Objective float64
	// Gap is Objective/bound − 1, or bound/Objective − 1 when maximising, and never below 0.
	// It is +Inf where the divisor is not positive and the other is greater, and NaN
	// where the bound is NaN.
	Gap float64
}

// CheckInteger confirms that v.Integer, with v.IntegerAssignment for facility location, is made of
// whole numbers and meets every bound and constraint of the valid problem p. Constraints get no ε,
// only [Rounding]. It measures the solution against bound, a proven bound on the LP's optimum.
// The error names the first fault by its position.
func CheckInteger(p lp.Problem, v lp.Vectors, bound float64) (IntegerReport, error) {
	if linear := lp.AsLinear(p, nil); linear != nil {
		return checkWholeLinear(linear, v, bound)
	}
	if p, ok := p.(*lp.FacilityLocation); ok {
		return checkWholeFacilities(p, v, bound)
	}
	return IntegerReport{}, errors.New("this kind of problem has no whole-number form")
}

func checkWholeLinear(p *lp.Linear, v lp.Vectors, bound float64) (IntegerReport, error) {
	if p.Goal != lp.Minimize && p.Goal != lp.Maximize {
		return IntegerReport{}, errors.New("a problem without costs has no whole-number objective")
	}
	if len(v.IntegerAssignment) > 0 {
		return IntegerReport{}, errors.New("only facility location has a whole-number assignment")
	}
	if err := checkWholeValues(v.Integer, p.A.Cols(), p.UpperAt); err != nil {
		return IntegerReport{}, err
	}
	objective, totals := 0.0, make([]float64, p.A.Rows)
	for j, x := range v.Integer {
		if x > 0 {
			objective += p.Cost[j] * x
			p.A.AddColumn(j, x, totals)
		}
	}
	for i, total := range totals {
		if lower := p.RowLowerAt(i); total < lower*(1-Rounding) {
			return IntegerReport{}, fmt.Errorf("the whole-number solution gives row %d a total of %v, under its lower bound %v", i, total, lower)
		}
		if upper := p.RowUpperAt(i); total > upper*(1+Rounding) {
			return IntegerReport{}, fmt.Errorf("the whole-number solution gives row %d a total of %v, over its upper bound %v", i, total, upper)
		}
	}
	if p.Goal == lp.Maximize {
		return IntegerReport{objective, integerGap(bound, objective)}, nil
	}
	return IntegerReport{objective, integerGap(objective, bound)}, nil
}

func checkWholeFacilities(p *lp.FacilityLocation, v lp.Vectors, bound float64) (IntegerReport, error) {
	if err := checkWholeValues(v.Integer, p.Pairs.Rows, func(int) float64 { return 1 }); err != nil {
		return IntegerReport{}, err
	}
	if clients := p.Pairs.Cols(); len(v.IntegerAssignment) != clients {
		return IntegerReport{}, fmt.Errorf("the whole-number assignment has %d pairs and needs one for each of %d clients", len(v.IntegerAssignment), clients)
	}
	objective := 0.0
	for j, y := range v.Integer {
		objective += p.Open[j] * y
	}
	for i, share := range v.IntegerAssignment {
		if int(share.Client) != i || share.Value != 1 {
			return IntegerReport{}, fmt.Errorf("the whole-number assignment does not give client %d wholly to one facility", i)
		}
		at := p.Pairs.Start[i]
		for at < p.Pairs.Start[i+1] && p.Pairs.Index[at] != share.Facility {
			at++
		}
		if at == p.Pairs.Start[i+1] {
			return IntegerReport{}, fmt.Errorf("the whole-number assignment gives client %d to facility %d, which is not an allowed pair", i, share.Facility)
		}
		if v.Integer[share.Facility] == 0 {
			return IntegerReport{}, fmt.Errorf("the whole-number assignment gives client %d to facility %d, which is closed", i, share.Facility)
		}
		objective += p.WeightAt(i) * p.Pairs.At(at)
	}
	return IntegerReport{objective, integerGap(objective, bound)}, nil
}

func checkWholeValues(values []float64, n int, upperAt func(int) float64) error {
	if len(values) != n {
		return fmt.Errorf("the whole-number solution has %d values and needs %d", len(values), n)
	}
	for j, x := range values {
		if x < 0 || x != math.Floor(x) || math.IsInf(x, 0) {
			return fmt.Errorf("value %d of the whole-number solution is %v, which is not a whole number of 0 or more", j, x)
		}
		if x > upperAt(j) {
			return fmt.Errorf("value %d of the whole-number solution is %v, over its upper bound %v", j, x, upperAt(j))
		}
	}
	return nil
}

// integerGap is high/low − 1 for two figures that a sound bound puts in that order.
func integerGap(high, low float64) float64 {
	if high <= low {
		return 0
	}
	return high/max(low, 0) - 1
}
