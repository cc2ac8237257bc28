package radix

import (
	"math/bits"
	"slices"
	"sync"
)

// split moves the entries under about the median key before the others, on two threads, and returns
// their number. It is far quicker than a partition, which only one thread can work on.
func (e Entries[V]) split() int {
	const samples = 255
	n := len(e.Major)
	var keys [samples]uint64
	for k := range keys {
		at := k * (n / samples)
		keys[k] = pack(e.Major[at], e.Minor[at], 32)
	}
	slices.Sort(keys[:])
	var lows [2]int
	both(func(half int) { lows[half] = e.Slice(half*n/2, (half+1)*n/2).moveLowFirst(keys[samples/2]) })

	// The first half's high entries and the second half's low ones now lie in each other's way.
	count := min(n/2-lows[0], lows[1])
	high, low := lows[0], n/2+lows[1]-count
	both(func(half int) {
		for k := half * count / 2; k < (half+1)*count/2; k++ {
			e.swap(high+k, low+k)
		}
	})
	return lows[0] + lows[1]
}

// moveLowFirst swaps every entry, so that no branch depends on a key.
func (e Entries[V]) moveLowFirst(pivot uint64) (lows int) {
	for i := range e.Major {
		_, under := bits.Sub64(pack(e.Major[i], e.Minor[i], 32), pivot, 0)
		e.swap(i, lows)
		lows += int(under)
	}
	return lows
}

func (e *Entries[V]) swap(i, j int) {
	e.Major[i], e.Major[j] = e.Major[j], e.Major[i]
	e.Minor[i], e.Minor[j] = e.Minor[j], e.Minor[i]
	if e.Values != nil {
		e.Values[i], e.Values[j] = e.Values[j], e.Values[i]
	}
}

func both(task func(half int)) {
	var other sync.WaitGroup
	other.Go(func() { task(1) })
	task(0)
	other.Wait()
}
