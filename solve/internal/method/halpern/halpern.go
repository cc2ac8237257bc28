// Package halpern is the outer loop of the primal-dual hybrid gradient method (PDHG): reflected steps, pulled
// towards an anchor by Halpern's rule and restarted as in Lu and Yang's work. Its user supplies the step.
package halpern

import "math"

const (
	// StepMargin keeps the step sizes strictly inside the safe range.
	StepMargin = 0.99
	// An epoch ends when its fixed-point error has fallen to sufficientDecay of the first, or when it has taken
	// longEpoch of all iterations.
	sufficientDecay, longEpoch = 0.2, 0.36
	// The primal weight changes by at most mostChange at a restart. It stays within the factor firstLimit
	// of 1, and one more for each iterationsPerUnit.
	mostChange, firstLimit, iterationsPerUnit = 4, 1.5, 30
)

// Step moves the iterate to weight times its reflection plus the rest of the anchor, and returns the fixed-point error.
type Step func(weight float64) float64

// Loop counts iterations, and decides when to restart and with what primal weight.
type Loop struct {
	// Total counts all iterations, and Length those of this epoch.
	Total, Length int
	// Weight divides the primal steps and multiplies the dual ones.
	Weight float64

	first, last float64
}

// Iterate makes up to so many steps, and at least one. It returns how many.
func (l *Loop) Iterate(most int, step Step, stop func() bool) (count int) {
	for ; count == 0 || count < most && !stop(); count++ {
		if l.last = step(float64(l.Length+1) / float64(l.Length+2)); l.Length == 0 {
			l.first = l.last
		}
		l.Length++
		l.Total++
	}
	return count
}

// Over says whether to restart.
func (l *Loop) Over() bool {
	return !(l.last > sufficientDecay*l.first) || float64(l.Length) >= longEpoch*float64(l.Total)
}

// Stuck says that the epoch has achieved next to nothing.
func (l *Loop) Stuck() bool { return l.last > 0.9*l.first }

// Restart begins an epoch. It moves the weight halfway, on a log scale, to the ratio of the distances that dual and
// primal have travelled, given as squares. That ratio feeds on itself, and the steps already follow the
// sizes of x and y, so the weight may stray from 1 only as far as the iterations so far can justify.
// Without costs the prices have no scale of their own, and it may rise without that limit.
func (l *Loop) Restart(primal, dual float64, costless bool) {
	l.Length = 0
	change := math.Sqrt(math.Sqrt(dual/primal) / l.Weight)
	if math.IsNaN(change) {
		return
	}
	limit := firstLimit + float64(l.Total)/iterationsPerUnit
	if l.Weight = max(l.Weight*min(max(change, 1.0/mostChange), mostChange), 1/limit); costless {
		limit = 1e9
	}
	l.Weight = min(l.Weight, limit)
}
