package project

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
)

const (
	// A line search ends once the slope is down to flatEnough of the first, or after lineSteps.
	flatEnough, lineSteps = 0.1, 12
	// chunk is the number of lines whose products are used while they are in cache.
	chunk = 1024
)

// line holds the dual's slope and minus its second derivative along the direction.
type line struct{ slope, curvature float64 }

func (r *projector) sum(v *variables, task func(lo, hi int) line) (total line) {
	for _, part := range par.Map(r.env.Pool, v.lines.Pieces, task) {
		total = line{total.slope + part.slope, total.curvature + part.curvature}
	}
	return total
}

// total adds the other ranks' parts.
func (r *projector) total(own line) (all line) {
	all.slope, all.curvature = r.p.Split.SumBoth(own.slope, own.curvature)
	return all
}

// turn sets the direction to the scaled gradient plus beta times the last direction.
func (r *projector) turn(beta float64) line {
	s, c := &r.slacks, &r.cols
	at := r.total(r.sum(s, func(lo, hi int) (at line) {
		for k := lo; k < hi; k++ {
			r.ascent[k] = r.scaled[k] + beta*r.ascent[k]
			s.direction[k] = -r.ascent[k]
			at.slope += r.ascent[k] * r.gradient[k]
		}
		return line{at.slope, s.curvature(lo, hi)}
	}))
	if !(at.slope > 0) && beta > 0 {
		return r.turn(0)
	}
	r.shared.Spread(r.ascent)
	at.curvature += r.p.Split.Sum(r.sum(c, func(lo, hi int) (at line) {
		for ; lo < hi; lo += chunk {
			end := min(lo+chunk, hi)
			c.lines.Multiply(&r.kernels, c.direction[lo:end], lo, r.ascent)
			at.curvature += c.curvature(lo, end)
		}
		return at
	}).curvature)
	return at
}

// search finds where the slope is 0 by Newton's method, kept inside a bracket.
func (r *projector) search(beta float64) {
	at := r.turn(beta)
	first, alpha, low, high := at.slope, 0.0, 0.0, math.Inf(1)
	for range lineSteps {
		next := alpha + at.slope/at.curvature
		if math.IsInf(high, 1) {
			// A scaled gradient's natural step is 1, and a flat stretch says nothing of how long it is.
			next = min(next, 4*max(alpha, 64))
		} else if !(next > low && next < high) {
			next = (low + high) / 2
		}
		step := next - alpha
		cols := r.sum(&r.cols, func(lo, hi int) line { return r.cols.move(lo, hi, step) })
		slacks := r.sum(&r.slacks, func(lo, hi int) line {
			for k := lo; k < hi; k++ {
				r.multipliers[k] += step * r.ascent[k]
			}
			return r.slacks.move(lo, hi, step)
		})
		moved := r.total(line{cols.slope + slacks.slope, cols.curvature + slacks.curvature})
		alpha, at = next, line{at.slope + moved.slope, moved.curvature}
		if !(math.Abs(at.slope) > flatEnough*first) {
			return
		}
		if at.slope > 0 {
			low = alpha
		} else {
			high = alpha
		}
	}
}

func (v *variables) curvature(lo, hi int) (sum float64) {
	free, value, weight := v.free[lo:hi], v.value[lo:hi], v.weight[lo:hi]
	for k, d := range v.direction[lo:hi] {
		if free[k] == value[k] {
			sum += weight[k] * d * d
		}
	}
	return sum
}

func (v *variables) lowerAt(k int) float64 {
	if v.lower == nil {
		return 0
	}
	return v.lower[k]
}

// move takes a step, and returns the change in the slope and the new curvature.
func (v *variables) move(lo, hi int, step float64) (at line) {
	free, value, weight, upper := v.free[lo:hi], v.value[lo:hi], v.weight[lo:hi], v.upper[lo:hi]
	for k, d := range v.direction[lo:hi] {
		pace := weight[k] * d
		next := free[k] + step*pace
		free[k] = next
		if lower := v.lowerAt(lo + k); next < lower {
			next = lower
		} else if next > upper[k] {
			next = upper[k]
		} else {
			at.curvature += pace * d
		}
		at.slope -= d * (next - value[k])
		value[k] = next
	}
	return at
}
