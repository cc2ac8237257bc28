package siting

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// A repair serves a client until it lacks only a negligible part. One that lacks a crumb counts as served in full.
	negligible, crumb = 1e-13, 1e-11
	// forgiven is the relative excess over a limit that counts as rounding. The check forgives twice as much.
	forgiven = 5e-10
)

// none ends a list of shares.
const none = -1

// share is an x_ij, in its client's list.
type share struct {
	x, cost  float64
	facility int32
	next     int32
}

// assignment is a solution under repair. It keeps the capacities and x_ij ≤ y_j, but may leave clients short.
type assignment struct {
	*Model
	y, load []float64 // by facility
	short   []float64 // by client: 1 − Σ_j x_ij
	first   []int32   // by client
	shares  []share
	unused  int32
	work    int64
}

func newAssignment(in *Model, y []float64) *assignment {
	a := &assignment{Model: in, y: y, load: make([]float64, len(y)), short: make([]float64, len(in.demand)), first: make([]int32, len(in.demand))}
	a.empty(2 * len(in.demand))
	return a
}

// empty takes every client from its facilities, and makes room for so many shares.
func (a *assignment) empty(room int) {
	clear(a.load)
	for i := range a.short {
		a.short[i], a.first[i] = 1, none
	}
	a.shares, a.unused = slices.Grow(a.shares[:0], room), none
}

// sharesOf yields the positions of client i's shares.
func (a *assignment) sharesOf(i int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for k := a.first[i]; k != none && yield(k); k = a.shares[k].next {
		}
	}
}

// shareAt returns x_ij and its position, or none.
func (a *assignment) shareAt(i, j int32) (float64, int32) {
	for k := range a.sharesOf(i) {
		if a.shares[k].facility == j {
			return a.shares[k].x, k
		}
	}
	return 0, none
}

// add raises x_ij, whose position is at or else none.
func (a *assignment) add(i, j, at int32, cost, x float64) {
	a.load[j] += x * a.demand[i]
	a.short[i] -= x
	if at != none {
		a.shares[at].x += x
		return
	}
	if at = a.unused; at == none {
		at, a.shares = int32(len(a.shares)), append(a.shares, share{})
	} else {
		a.unused = a.shares[at].next
	}
	a.shares[at], a.first[i] = share{x, cost, j, a.first[i]}, at
}

// release takes client i from all its facilities.
func (a *assignment) release(i int32) {
	for k := a.first[i]; k != none; {
		s := &a.shares[k]
		a.load[s.facility] -= s.x * a.demand[i]
		k, s.next, a.unused = s.next, a.unused, k
	}
	a.first[i], a.short[i] = none, 1
}

// spareCapacity is the demand that facility j can still take at the opening y. What rounding leaves is none.
func (a *assignment) spareCapacity(j int32, y float64) float64 {
	if a.capacity[j] == inf {
		return inf
	}
	if spare := a.capacity[j]*y - a.load[j]; spare > negligible/8*a.load[j] {
		return spare
	}
	return 0
}

// room is how much more of client i, which has x there, facility j can take at the opening y.
func (a *assignment) room(i, j int32, x, y float64) float64 {
	if a.capacity[j] == inf || a.demand[i] == 0 {
		return y - x
	}
	return min(y-x, a.spareCapacity(j, y)/a.demand[i])
}

func (a *assignment) mustServeMore(i int) bool { return a.short[i] > negligible && a.penalty[i] == inf }

func (a *assignment) complete() bool {
	for i := range a.short {
		if a.mustServeMore(i) {
			return false
		}
	}
	return true
}

// trim opens each facility no further than its shares need. It adds the loads anew, free of the rounding of their updates.
func (a *assignment) trim() {
	clear(a.load)
	most := slices.Clone(a.lower)
	for i, demand := range a.demand {
		for k := range a.sharesOf(int32(i)) {
			s := a.shares[k]
			a.load[s.facility] += s.x * demand
			most[s.facility] = max(most[s.facility], s.x)
		}
	}
	for j, load := range a.load {
		if a.y[j] = most[j]; load > 0 {
			a.y[j] = max(most[j], load/a.capacity[j])
		}
		if a.y[j] > a.upper[j] && a.y[j] <= a.upper[j]*(1+forgiven) {
			a.y[j] = a.upper[j]
		}
	}
}

// cost is the objective, or +Inf if a constraint is broken.
func (a *assignment) cost() float64 {
	var total accumulator
	for j, y := range a.y {
		if y > a.upper[j] {
			return inf
		}
		total.add(a.opening[j] * y)
	}
	for i, short := range a.short {
		for k := range a.sharesOf(int32(i)) {
			total.add(a.shares[k].cost * a.shares[k].x)
		}
		if short > forgiven || short > crumb && a.penalty[i] < inf {
			total.add(short * a.penalty[i])
		}
	}
	if sum(a.y) > a.count*(1+forgiven) {
		return inf
	}
	return total.value()
}

// export lists the shares in order.
func (a *assignment) export() []lp.Share {
	count := 0
	for i := range int32(len(a.first)) {
		for k := range a.sharesOf(i) {
			if a.shares[k].x > 0 {
				count++
			}
		}
	}
	list := make([]lp.Share, 0, count)
	for i := range int32(len(a.first)) {
		from := len(list)
		for k := range a.sharesOf(i) {
			if s := a.shares[k]; s.x > 0 {
				list = append(list, lp.Share{Client: i, Facility: s.facility, Value: s.x})
			}
		}
		slices.SortFunc(list[from:], func(a, b lp.Share) int { return cmp.Compare(a.Facility, b.Facility) })
		if a.penalty[i] < inf && a.short[i] <= crumb {
			serveInFull(list[from:])
		}
	}
	return list
}

// serveInFull makes shares that add up to about 1 reach it in any order of addition. A penalty on a
// rounding error may be more than all else, above all where the optimum is 0.
func serveInFull(shares []lp.Share) {
	const coarse = 1 << 40
	total, exact := 0.0, true
	for _, s := range shares {
		total, exact = total+s.Value, exact && s.Value*coarse == math.Floor(s.Value*coarse)
	}
	if exact && total >= 1 {
		return
	}
	factor := (1 + float64(len(shares)+1)*0x1p-52) / total
	for k := range shares {
		shares[k].Value *= factor
	}
}
