package whole

import "math"

const (
	// noise is the part of a sum that may be due to rounding errors alone.
	noise = 1e-14
	// tie is the relative difference under which two values count as equal.
	tie = 1e-10
	// closeEnough is the relative gap that is not worth more work.
	closeEnough = 1e-6
	// wholeTolerance is how near an LP's value must be to a whole number to count as one.
	wholeTolerance = 1e-6
)

// plan is a whole-number point. Less value is better. One that breaks some limits has the value +Inf.
type plan struct {
	x      []float64
	value  float64
	broken int
}

// better favours b in a tie, so that a search can drift across a plateau.
func better(a, b plan) plan {
	if a.broken < b.broken || a.broken == b.broken && a.value < b.value {
		return a
	}
	return b
}

// floor is what no plan's value can go below. Its bound is +Inf once there is known to be no plan.
type floor struct {
	bound float64
	// step divides every plan's value. It is 0 where no such number is known.
	step float64
}

func (f floor) reached(value float64) bool {
	return value-closeEnough*math.Abs(value) <= f.bound || value-f.step < f.bound-tie*math.Abs(value)
}

// under returns what a value must be below to better the given one.
func (f floor) under(value float64) float64 {
	if math.IsInf(value, 1) {
		return value
	}
	return value - max(0.99*f.step, tie*math.Abs(value))
}

// divisor finds a number that divides a series of costs: their one value, or the greatest common
// divisor of whole numbers. Otherwise step ends as 0.
type divisor struct {
	step float64
	none bool
}

func (d *divisor) add(cost float64) {
	switch {
	case d.none || cost == 0 || cost == d.step:
	case d.step == 0:
		d.step = cost
	case !isWhole(cost) || !isWhole(d.step) || math.IsInf(cost+d.step, 1):
		*d = divisor{none: true}
	case d.step != 1:
		for cost != 0 {
			d.step, cost = cost, math.Mod(d.step, cost)
		}
	}
}
