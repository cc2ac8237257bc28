package siting

import (
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// flow serves short clients by moving others, along the augmenting paths of Dinic's method. Its unit is demand.
// A path ends at a facility with spare capacity, or at a client that may be left out.
type flow struct {
	*assignment
	// open is how far each facility may open.
	open []float64
	// The levels are distances from the short clients. They are 0 for what is out of reach, or leads nowhere.
	clientLevel, facilityLevel []int32
	// users lists each facility's shares, from userStart on.
	users     []user
	userStart []int64
	// nextPair and nextUser are the arcs that a phase has yet to try.
	nextPair, nextUser []int64
}

type user struct{ client, share int32 }

// augment runs until no client is short, none can be helped, or stop says so. In the second case it returns true.
func (a *assignment) augment(open []float64, stop func() bool) (f *flow, stuck bool) {
	f = &flow{assignment: a, open: open, clientLevel: make([]int32, len(a.short)), facilityLevel: make([]int32, len(open))}
	for !a.complete() && !stop() {
		f.listUsers()
		f.search()
		f.nextPair, f.nextUser = append(f.nextPair[:0], a.p.Pairs.Start...), append(f.nextUser[:0], f.userStart...)
		moved := false
		for i := range a.short {
			if a.mustServeMore(i) && a.demand[i] > 0 && f.pushFromClient(int32(i), a.short[i]*a.demand[i]) > 0 {
				moved = true
			}
		}
		if !moved {
			f.search()
			return f, true
		}
	}
	return f, false
}

func (f *flow) listUsers() {
	start := make([]int64, len(f.open)+2)
	each := func(visit func(i, k int32)) {
		for i := range int32(len(f.short)) {
			for k := range f.sharesOf(i) {
				if f.shares[k].x > 0 && f.demand[i] > 0 {
					visit(i, k)
				}
			}
		}
	}
	each(func(_, k int32) { start[f.shares[k].facility+2]++ })
	for j := range f.open {
		start[j+2] += start[j+1]
	}
	f.users = slices.Grow(f.users[:0], int(start[len(f.open)+1]))[:start[len(f.open)+1]]
	each(func(i, k int32) {
		at := &start[f.shares[k].facility+1]
		f.users[*at] = user{i, k}
		*at++
	})
	f.userStart = start[:len(f.open)+1]
	f.work += 2 * int64(len(f.users))
}

// search sets the levels.
func (f *flow) search() {
	clear(f.clientLevel)
	clear(f.facilityLevel)
	var queue []int32
	for i := range f.short {
		if f.mustServeMore(i) && f.demand[i] > 0 {
			queue, f.clientLevel[i] = append(queue, int32(i)), 1
		}
	}
	for head := 0; head < len(queue); head++ {
		i := queue[head]
		if f.penalty[i] < inf {
			continue
		}
		facilities, _ := f.p.Pairs.Column(int(i))
		f.work += int64(len(facilities))
		for _, j := range facilities {
			if f.facilityLevel[j] > 0 || f.open[j] == 0 {
				continue
			}
			if x, _ := f.shareAt(i, j); f.open[j]-x <= negligible/4 {
				continue
			}
			f.facilityLevel[j] = f.clientLevel[i]
			for _, u := range f.users[f.userStart[j]:f.userStart[j+1]] {
				if f.clientLevel[u.client] == 0 && f.shares[u.share].x > 0 {
					queue, f.clientLevel[u.client] = append(queue, u.client), f.clientLevel[i]+1
				}
			}
		}
	}
}

// pushFromClient places up to amount of client i's demand at other facilities, and returns how much.
func (f *flow) pushFromClient(i int32, amount float64) float64 {
	if f.penalty[i] < inf {
		return amount
	}
	pairs, demand, pushed := f.p.Pairs, f.demand[i], 0.0
	for k := &f.nextPair[i]; *k < pairs.Start[i+1]; *k++ {
		j := pairs.Index[*k]
		if f.facilityLevel[j] != f.clientLevel[i] {
			continue
		}
		x, at := f.shareAt(i, j)
		if f.open[j]-x <= negligible/4 {
			continue
		}
		if taken := f.pushToFacility(j, min(amount-pushed, (f.open[j]-x)*demand)); taken > 0 {
			f.add(i, j, at, f.weight(int(i))*pairs.At(*k), taken/demand)
			if pushed += taken; pushed >= amount*(1-0x1p-50) {
				break
			}
		}
	}
	f.work++
	return pushed
}

// pushToFacility makes room for up to amount at facility j, and returns how much.
func (f *flow) pushToFacility(j int32, amount float64) float64 {
	room := f.spareCapacity(j, f.open[j])
	for k := &f.nextUser[j]; room < amount*(1-0x1p-50) && *k < f.userStart[j+1]; {
		u := f.users[*k]
		demand := f.demand[u.client]
		held, wanted, moved := f.shares[u.share].x*demand, amount-room, 0.0
		if held > 0 && f.clientLevel[u.client] == f.facilityLevel[j]+1 {
			moved = f.pushFromClient(u.client, min(wanted, held))
			x := f.shares[u.share].x
			if moved < held {
				x = min(x, moved/demand)
			}
			f.add(u.client, j, u.share, 0, -x)
		}
		room += moved
		*k += int64(scalar.OneIf(moved < wanted*(1-0x1p-50)))
		f.work++
	}
	return min(room, amount)
}

// minimumCut prices what a flow that is stuck can reach. Those clients need more than those facilities
// hold and the others may give them.
func (f *flow) minimumCut() lp.Vectors {
	proof := lp.Vectors{Dual: make([]float64, len(f.short)), CapacityDual: make([]float64, len(f.open))}
	for i, level := range f.clientLevel {
		if level > 0 && f.penalty[i] == inf {
			proof.Dual[i] = f.demand[i]
		}
	}
	for j := range f.open {
		// A facility that may open without limit is in reach only with no capacity at all.
		if f.facilityLevel[j] > 0 && f.capacity[j] < inf {
			proof.CapacityDual[j] = 1
		}
	}
	return proof
}
