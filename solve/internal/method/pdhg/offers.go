package pdhg

import "math"

// firstGapRatio is the gap that is expected for each unit of residual, until an offer measures it.
const firstGapRatio = 1.3

// offers decides when an iterate is worth repairing, which costs as much as many iterations.
// The gap tends to fall in step with the residual, so each offer predicts when the next will succeed.
type offers struct {
	// due is the residual at which the next offer should succeed.
	due float64
	// cost is that of an offer, and spent and last that of the iterations so far and up to the last offer.
	cost, spent, last float64
	count             float64
}

// worthMaking keeps offers apart, and makes one now and then in any case.
func (o *offers) worthMaking(residual float64) bool {
	const leastApart, mostApart = 0.5, 6
	since := o.sinceLast()
	return residual <= o.due && since >= leastApart || since >= max(mostApart, o.last/o.cost/2)
}

// sinceLast is the cost of the iterations since the last offer, in offers.
func (o *offers) sinceLast() float64 { return (o.spent - o.last) / o.cost }

func (o *offers) made(residual, miss float64) {
	// The first misses are too large to be in proportion to anything.
	const greatestFall = 4
	o.last, o.due = o.spent, residual/min(max(miss, 1), greatestFall)+math.SmallestNonzeroFloat64
	o.count++
}
