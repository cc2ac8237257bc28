package ranks

import "slices"

// Up to shortVector values, one round of messages that carry everything is quicker than two that do not.
const shortVector = 1 << 10

// Sum adds the ranks' values.
func (g *Group) Sum(own float64) float64 {
	if g == nil {
		return own
	}
	return sumOf(Gather(g, own))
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
func (g *Group) SumEach(values []float64) { g.reduce(values, add) }

// MaxEach replaces each value by its greatest over the ranks.
func (g *Group) MaxEach(values []float64) { g.reduce(values, raise) }

// MinEach replaces each value by its least over the ranks.
func (g *Group) MinEach(values []float64) { g.reduce(values, lower) }

func add(into, from []float64) {
	for k, value := range from {
		into[k] += value
	}
}

func raise(into, from []float64) {
	for k, value := range from {
		into[k] = max(into[k], value)
	}
}

func lower(into, from []float64) {
	for k, value := range from {
		into[k] = min(into[k], value)
	}
}

// reduce has each rank combine one stretch of a long vector and send it round, so that a rank sends
// under twice the vector however many there are.
func (g *Group) reduce(values []float64, combine func(into, from []float64)) {
	if g == nil || len(values) == 0 {
		return
	}
	n, size := len(values), g.Size()
	if n <= shortVector {
		all := gatherEqual(g, values)
		copy(values, all)
		for rank := 1; rank < size; rank++ {
			combine(values, all[rank*n:][:n])
		}
		return
	}
	stretches, inboxes := make([][]float64, size), make([][]float64, size)
	for rank := range stretches {
		stretches[rank] = values[rank*n/size : (rank+1)*n/size]
	}
	own := stretches[g.Rank()]
	g.inbox = slices.Grow(g.inbox[:0], size*len(own))
	for rank := range inboxes {
		inboxes[rank] = g.inbox[rank*len(own) : (rank+1)*len(own)]
	}
	alltoall(g, stretches, inboxes)
	for rank, from := range inboxes {
		if rank != g.Rank() {
			combine(own, from)
		}
		inboxes[rank] = own
	}
	alltoall(g, inboxes, stretches)
}
