package pdhg

import "math"

const (
	// An epoch ends when its fixed-point error has fallen to sufficientDecay of the first, or to
	// necessaryDecay and is rising, or when it has taken longEpoch of all iterations.
	sufficientDecay = 0.2
	necessaryDecay  = 0.6
	longEpoch       = 0.36
	// checkEvery is the number of iterations between decisions.
	checkEvery = 10
)

// progress counts iterations and decides when to restart.
type progress struct {
	total, length         int
	first, previous, last float64
	// residual is the root mean square of the relative errors in the constraints of primal and dual.
	residual float64
}

// weight is the share of the reflected point in the next iterate. The rest is the anchor's.
func (e *progress) weight() float64 { return float64(e.length+1) / float64(e.length+2) }

func (e *progress) record(fixedPointError float64) {
	if e.length == 0 {
		e.first, e.previous = fixedPointError, math.Inf(1)
	}
	e.last = fixedPointError
	e.length++
	e.total++
}

// stuck says whether the epoch has gone on for a while and achieved next to nothing.
func (e *progress) stuck() bool { return e.length > 2*checkEvery && e.last > 0.9*e.first }

// over says whether to restart. Call it once between runs of iterations.
func (e *progress) over() bool {
	rising := e.last > e.previous
	e.previous = e.last
	return e.last <= sufficientDecay*e.first || rising && e.last <= necessaryDecay*e.first ||
		float64(e.length) >= longEpoch*float64(e.total)
}

// rebalance moves the primal weight halfway, on a log scale, to the ratio of the distances that dual and
// primal have travelled, given as squares. That ratio feeds on itself, and the steps already follow the
// sizes of x and y, so the weight may stray from 1 only as far as the iterations so far can justify.
// With free it may rise without that limit.
func (e *progress) rebalance(weight, primal, dual float64, free bool) float64 {
	const (
		mostChange        = 4
		firstLimit        = 1.5
		iterationsPerUnit = 30
		highest           = 1e9
	)
	change := math.Sqrt(math.Sqrt(dual/primal) / weight)
	if math.IsNaN(change) {
		return weight
	}
	limit := firstLimit + float64(e.total)/iterationsPerUnit
	weight = max(weight*min(max(change, 1.0/mostChange), mostChange), 1/limit)
	if free {
		return min(weight, highest)
	}
	return min(weight, limit)
}
