package ranks

import (
	"slices"
	"unsafe"
)

// Up to shortVector values, one round of messages that carry everything is quicker than two that do not.
const shortVector = 1 << 10

// Sum adds the ranks' values.
func (g *Group) Sum(own float64) float64 {
	if g == nil {
		return own
	}
	return sumOf(Gather(g, own))
}

// SumBoth is two sums for the price of one.
func (g *Group) SumBoth(a, b float64) (sumA, sumB float64) {
	if g == nil {
		return a, b
	}
	both := []float64{a, b}
	g.SumEach(both)
	return both[0], both[1]
}

// Total adds the ranks' counts.
func (g *Group) Total(own int64) int64 {
	if g == nil {
		return own
	}
	return sumOf(Gather(g, own))
}

func sumOf[T int64 | float64](values []T) (sum T) {
	for _, value := range values {
		sum += value
	}
	return sum
}

// Max returns the greatest of the ranks' values, or NaN if one is.
func (g *Group) Max(own float64) float64 {
	if g == nil {
		return own
	}
	return slices.Max(Gather(g, own))
}

// Min returns the least of the ranks' values, or NaN if one is.
func (g *Group) Min(own float64) float64 { return -g.Max(-own) }

// Any reports whether own is true on some rank.
func (g *Group) Any(own bool) bool {
	if g == nil {
		return own
	}
	return slices.Contains(Gather(g, own), true)
}

// All reports whether own is true on every rank.
func (g *Group) All(own bool) bool { return !g.Any(!own) }

// SumEach replaces each value by its sum over the ranks.
func (g *Group) SumEach(values []float64) { Reduce(g, values, Add) }

// MinEach replaces each value by its least over the ranks.
func (g *Group) MinEach(values []float64) { Reduce(g, values, lower) }

// AnyEach sets each mark that some rank has set.
func (g *Group) AnyEach(marks []bool) { Reduce(g, marks, either) }

// Add is the way to combine that gives sums.
func Add[T int | float32 | float64](into, from []T) {
	for k, value := range from {
		into[k] += value
	}
}

func lower(into, from []float64) {
	for k, value := range from {
		into[k] = min(into[k], value)
	}
}

func either(into, from []bool) {
	for k, mark := range from {
		into[k] = into[k] || mark
	}
}

// Reduce combines the ranks' vectors, and leaves the result on all. A rank sends under twice a long
// vector, however many there are. T is as for Gather.
func Reduce[T comparable](g *Group, values []T, combine func(into, from []T)) {
	if g == nil {
		return
	}
	if n := len(values); n <= shortVector {
		all := gatherEqual(g, values)
		copy(values, all)
		for rank := 1; rank < g.Size(); rank++ {
			combine(values, all[rank*n:][:n])
		}
		return
	}
	Fold(g, values, combine)
	Spread(g, values)
}

// Stretch is the part of a vector of length n that Fold leaves on this rank, and Spread takes from it.
func (g *Group) Stretch(n int) (lo, hi int) {
	return g.Rank() * n / g.Size(), (g.Rank() + 1) * n / g.Size()
}

func stretches[T comparable](g *Group, values []T) [][]T {
	n, parts := len(values), make([][]T, g.Size())
	for rank := range parts {
		parts[rank] = values[rank*n/len(parts) : (rank+1)*n/len(parts)]
	}
	return parts
}

// Fold is the first half of Reduce, which completes only this rank's Stretch. The group is not nil.
func Fold[T comparable](g *Group, values []T, combine func(into, from []T)) {
	parts := stretches(g, values)
	own, inboxes := parts[g.Rank()], make([][]T, len(parts))
	g.inbox = slices.Grow(g.inbox[:0], len(parts)*len(bytesOf(own))/8+1)
	room := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(g.inbox))), len(parts)*len(own))
	for rank := range inboxes {
		inboxes[rank] = room[rank*len(own):][:len(own)]
	}
	alltoall(g, parts, inboxes)
	for rank, from := range inboxes {
		if rank != g.Rank() {
			combine(own, from)
		}
	}
}

// Spread is the second half, which copies each rank's Stretch to the others. The group is not nil.
func Spread[T comparable](g *Group, values []T) {
	parts := stretches(g, values)
	alltoall(g, slices.Repeat(parts[g.Rank():][:1], len(parts)), parts)
}
