package siting

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// reassign serves each client anew from its cheapest open facilities that have room, up to the price limit(i).
func (r *repair) reassign(limit func(i int) float64) {
	if r.work += r.pairCount(); !r.capacitated {
		r.reassignApart(limit)
		return
	}
	var c chooser
	for i := 0; i < len(r.short) && !par.Poll(i, r.stop); i++ {
		r.release(int32(i))
		for _, s := range c.choose(r, i, limit(i)) {
			r.add(int32(i), s.facility, none, s.cost, s.x)
		}
	}
}

// reassignApart is for when no client's choice takes room from another, so that threads can share them.
func (r *repair) reassignApart(limit func(i int) float64) {
	parts, count := par.Map(r.pool, r.clients, func(lo, hi int) []share {
		var c chooser
		shares := make([]share, 0, 2*(hi-lo))
		for i := lo; i < hi && !par.Poll(i-lo, r.stop); i++ {
			shares = append(shares, c.choose(r, i, limit(i))...)
		}
		return shares
	}), 0
	for _, part := range parts {
		count += len(part)
	}
	r.empty(count + len(r.short))
	for _, part := range parts {
		for _, s := range part {
			r.add(s.next, s.facility, none, s.cost, s.x)
		}
	}
}

// chooser holds one thread's scratch space.
type chooser struct {
	shares        []share
	items, ranked []item
}

// choose returns client i's shares, last facility first, with i in place of their links. They last until the next call.
func (c *chooser) choose(r *repair, i int, limit float64) []share {
	facilities, costs := r.p.Pairs.Column(i)
	shares, count := slices.Grow(c.shares[:0], len(facilities))[:len(facilities)], 0
	weight, demand, penalty := r.weight(i), r.demand[i], r.penalty[i]
	for k, j := range slices.Backward(facilities) {
		cost := weight * scalar.Entry(costs, k)
		shares[count] = share{r.y[j], cost, j, int32(i)}
		count += scalar.OneIf(r.y[j] > 0) & scalar.OneIf(cost+r.mu[j]*demand <= limit) & scalar.OneIf(cost < penalty)
	}
	c.shares, c.items = shares, c.items[:0]
	for k := range shares[:count] {
		s := &shares[k]
		if r.capacitated {
			s.x = r.room(s.next, s.facility, 0, s.x)
		}
		// A facility's price includes that of the capacity used.
		c.items = append(c.items, item{-(s.cost + r.mu[s.facility]*demand), s.x})
	}
	c.ranked = append(append(c.ranked[:0], c.items...), item{-inf, 2})
	critical, left := criticalRatio(c.ranked, 1-negligible), 1.0
	for _, it := range c.items {
		left -= it.weight * float64(scalar.OneIf(it.ratio > critical))
	}
	count = 0
	for k, it := range c.items {
		if shares[count] = shares[k]; it.ratio == critical {
			shares[count].x = min(it.weight, left*float64(scalar.OneIf(left > negligible)))
			left -= shares[count].x
		}
		count += scalar.OneIf(it.ratio >= critical) & scalar.OneIf(shares[count].x > 0)
	}
	return shares[:count]
}
