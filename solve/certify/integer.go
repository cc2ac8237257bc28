package certify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// IntegerReport measures a whole-number solution.
type IntegerReport struct {
	// Objective is the cost, or λ under lp.Congestion. Under lp.Feasibility it is NaN, and so is Gap.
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
	if len(v.IntegerAssignment) > 0 {
		return IntegerReport{}, errors.New("only facility location has a whole-number assignment")
	}
	if err := checkWholeValues(v.Integer, p.A.Cols(), p.LowerAt, p.UpperAt); err != nil {
		return IntegerReport{}, err
	}
	a := measureActivity(p, v.Integer)
	congestion := 0.0
	for i := range p.A.Rows {
		if a.short(i) > 1+Rounding {
			return IntegerReport{}, fmt.Errorf("the whole-number solution gives row %d a total of %v, under its lower bound %v", i, a.least(i), p.RowLowerAt(i))
		}
		if a.over(i) > 1+Rounding && !a.stretches(i) {
			return IntegerReport{}, fmt.Errorf("the whole-number solution gives row %d a total of %v, over its upper bound %v", i, a.most(i), p.RowUpperAt(i))
		}
		congestion = max(congestion, a.over(i))
	}
	switch p.Goal {
	case lp.Minimize:
		return IntegerReport{a.cost, integerGap(a.cost, bound)}, nil
	case lp.Maximize:
		return IntegerReport{a.cost, integerGap(bound, a.cost)}, nil
	case lp.Congestion:
		return IntegerReport{congestion, integerGap(congestion, bound)}, nil
	}
	return IntegerReport{math.NaN(), math.NaN()}, nil
}

func checkWholeFacilities(p *lp.FacilityLocation, v lp.Vectors, bound float64) (IntegerReport, error) {
	if err := checkWholeValues(v.Integer, p.Pairs.Rows, p.LowerAt, p.UpperAt); err != nil {
		return IntegerReport{}, err
	}
	if err := checkWholeShares(p, v.Integer, v.IntegerAssignment); err != nil {
		return IntegerReport{}, err
	}
	s, _ := measureService(p, v.Integer, v.IntegerAssignment)
	for i, served := range s.served {
		if served == 0 && mustServe(p, i) {
			return IntegerReport{}, fmt.Errorf("the whole-number assignment leaves out client %d, and each of %d clients needs a facility or a penalty", i, len(s.served))
		}
	}
	for j := range s.load {
		if s.fullness(j) > 1+Rounding {
			return IntegerReport{}, fmt.Errorf("the whole-number assignment gives facility %d a demand of %v, over its capacity %v", j, s.load[j].value()*v.Integer[j], p.Capacity[j]*v.Integer[j])
		}
	}
	if opened := weighted(v.Integer, nil); p.MaxOpen > 0 && opened > float64(p.MaxOpen) {
		return IntegerReport{}, fmt.Errorf("the whole-number solution opens %v facilities, and at most %d may be open", opened, p.MaxOpen)
	}
	return IntegerReport{s.cost, integerGap(s.cost, bound)}, nil
}

func checkWholeShares(p *lp.FacilityLocation, open []float64, shares []lp.Share) error {
	previous := int32(-1)
	for _, share := range shares {
		i, j := share.Client, share.Facility
		if i <= previous || int(i) >= p.Pairs.Cols() {
			return fmt.Errorf("the whole-number assignment names client %d out of turn, and so does not give client %d wholly to one facility", i, previous+1)
		}
		if share.Value != 1 {
			return fmt.Errorf("the whole-number assignment does not give client %d wholly to one facility", i)
		}
		if allowed, _ := p.Pairs.Column(int(i)); !slices.Contains(allowed, j) {
			return fmt.Errorf("the whole-number assignment gives client %d to facility %d, which is not an allowed pair", i, j)
		}
		if open[j] == 0 {
			return fmt.Errorf("the whole-number assignment gives client %d to facility %d, which is closed", i, j)
		}
		previous = i
	}
	return nil
}

func checkWholeValues(values []float64, n int, lowerAt, upperAt func(int) float64) error {
	if len(values) != n {
		return fmt.Errorf("the whole-number solution has %d values and needs %d", len(values), n)
	}
	for j, x := range values {
		switch {
		case x < 0 || x != math.Floor(x) || math.IsInf(x, 0):
			return fmt.Errorf("value %d of the whole-number solution is %v, which is not a whole number of 0 or more", j, x)
		case x < lowerAt(j):
			return fmt.Errorf("value %d of the whole-number solution is %v, under its lower bound %v", j, x, lowerAt(j))
		case x > upperAt(j):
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
