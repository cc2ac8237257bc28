// Package radix sorts parallel slices in place, with a fixed amount of scratch space for each thread.
package radix

import (
	"math"
	"math/bits"
	"sync"

	"golang.org/x/sync/errgroup"
)

const (
	// Runs of up to cacheRun entries are sorted through scratch space that fits in a core's cache.
	cacheRun     = 1 << 16
	insertionRun = 32
	maxDigitBits = 11
)

// Entries are sorted by Major and then Minor, both taken as unsigned. Values, unless nil, move with them.
// Equal keys end in no particular order.
type Entries[V any] struct {
	Major, Minor []int32
	Values       []V
}

// Slice returns entries lo to hi.
func (e Entries[V]) Slice(lo, hi int) Entries[V] {
	part := Entries[V]{Major: e.Major[lo:hi], Minor: e.Minor[lo:hi]}
	if e.Values != nil {
		part.Values = e.Values[lo:hi]
	}
	return part
}

// Sorter keeps scratch space between sorts. It is safe for concurrent use.
type Sorter[V any] struct {
	// Once Stop, if set, returns an error, sorts end early and leave their entries in any order.
	Stop    func() error
	scratch sync.Pool
}

func (s *Sorter[V]) stopped() bool { return s.Stop != nil && s.Stop() != nil }

type scratch[V any] struct {
	keys   [2][]uint64
	values []V
}

// Sort sorts e on up to that many threads.
func (s *Sorter[V]) Sort(e Entries[V], threads int) {
	if len(e.Major) <= insertionRun {
		e.insertionSort()
		return
	}
	if s.stopped() {
		return
	}
	keys, sorted := e.survey()
	if sorted {
		return
	}
	if len(e.Major) <= cacheRun {
		s.sortInCache(e, keys)
		return
	}
	if n := len(e.Major); threads > 1 {
		// Many equal keys can leave one side with too little to be worth a thread.
		if low := e.split(); min(low, n-low) > n/4 {
			ends := [...]int{0, low, n}
			both(func(half int) { s.Sort(e.Slice(ends[half], ends[half+1]), (threads+half)/2) })
			return
		}
	}
	var group errgroup.Group
	group.SetLimit(max(threads, 1))
	start := 0
	for _, end := range e.partition(keys, s.stopped) {
		bucket := e.Slice(start, end)
		start = end
		// A bucket that has most of the entries gets most of the threads.
		share := threads * len(bucket.Major) / len(e.Major)
		if threads <= 1 || len(bucket.Major) <= insertionRun {
			s.Sort(bucket, 1)
			continue
		}
		group.Go(func() error {
			s.Sort(bucket, share+min(share, 1))
			return nil
		})
	}
	_ = group.Wait() // The tasks return no errors.
}

// keyRange packs the keys of a run into as few bits as it can.
type keyRange struct {
	least           uint64
	minorBits, bits uint
}

func pack(major, minor int32, minorBits uint) uint64 {
	return uint64(uint32(major))<<(minorBits&63) | uint64(uint32(minor))
}

func (e Entries[V]) survey() (keys keyRange, sorted bool) {
	var (
		least, most, previous uint64 = math.MaxUint64, 0, 0
		minors, descents      uint64
	)
	for i, major := range e.Major {
		key := pack(major, e.Minor[i], 32)
		_, descent := bits.Sub64(key, previous, 0)
		least, most, previous, minors, descents = min(least, key), max(most, key), key, minors|key, descents|descent
	}
	keys.minorBits = uint(bits.Len32(uint32(minors)))
	keys.least = pack(int32(least>>32), int32(least), keys.minorBits)
	keys.bits = uint(bits.Len64(pack(int32(most>>32), int32(most), keys.minorBits) - keys.least))
	return keys, descents == 0
}

// partition moves the entries into buckets by their leading bits, and returns where each bucket ends.
// It returns nil if it is stopped.
func (e Entries[V]) partition(keys keyRange, stopped func() bool) []int {
	digitBits := min(keys.bits, maxDigitBits, uint(bits.Len(uint(len(e.Major)/(cacheRun/8)))))
	shift := (keys.bits - digitBits) & 63
	major, minor, values := e.Major, e.Minor, e.Values
	next, ends := make([]int, 1<<digitBits), make([]int, 1<<digitBits)
	for i := range major {
		ends[(pack(major[i], minor[i], keys.minorBits)-keys.least)>>shift]++
	}
	for b := 1; b < len(ends); b++ {
		next[b] = ends[b-1]
		ends[b] += ends[b-1]
	}
	// Each swap settles one entry and leaves the one that it displaces for a later round. Unlike
	// following a cycle, that lets the processor wait for many cache misses at once.
	for unsettled := true; unsettled; {
		unsettled = false
		for b, end := range ends {
			if next[b] < end && stopped() {
				return nil
			}
			for i := next[b]; i < end; i++ {
				home := (pack(major[i], minor[i], keys.minorBits) - keys.least) >> shift
				j := next[home]
				next[home]++
				major[i], major[j] = major[j], major[i]
				minor[i], minor[j] = minor[j], minor[i]
				if values != nil {
					values[i], values[j] = values[j], values[i]
				}
			}
			unsettled = unsettled || next[b] < end
		}
	}
	return ends
}

// sortInCache sorts by one digit after another, starting with the last.
func (s *Sorter[V]) sortInCache(e Entries[V], keys keyRange) {
	n := len(e.Major)
	space, _ := s.scratch.Get().(*scratch[V])
	if space == nil || len(space.values) < n {
		size := min(2*n, cacheRun)
		space = &scratch[V]{[2][]uint64{make([]uint64, size), make([]uint64, size)}, make([]V, size)}
	}
	defer s.scratch.Put(space)
	from, to := space.keys[0][:n], space.keys[1][:n]
	fromValues, toValues := e.Values, space.values[:n]
	for i := range from {
		from[i] = pack(e.Major[i], e.Minor[i], keys.minorBits) - keys.least
	}
	widest := min(maxDigitBits, uint(bits.Len(uint(n))))
	passes := (keys.bits + widest - 1) / widest
	digitBits := (keys.bits + passes - 1) / passes
	for shift := uint(0); shift < keys.bits; shift += digitBits {
		distribute(to, from, toValues, fromValues, shift, digitBits)
		if from, to = to, from; e.Values != nil {
			fromValues, toValues = toValues, fromValues
		}
	}
	for i, key := range from {
		key += keys.least
		e.Major[i], e.Minor[i] = int32(key>>(keys.minorBits&63)), int32(key&(1<<(keys.minorBits&63)-1))
	}
	copy(e.Values, fromValues)
}

func distribute[V any](to, from []uint64, toValues, fromValues []V, shift, digitBits uint) {
	var next [1 << maxDigitBits]int32
	mask := uint64(1<<digitBits-1) & (1<<maxDigitBits - 1)
	shift &= 63
	for _, key := range from {
		next[key>>shift&mask]++
	}
	sum := int32(0)
	for digit, count := range next[:mask+1] {
		next[digit], sum = sum, sum+count
	}
	for i, key := range from {
		at := next[key>>shift&mask]
		next[key>>shift&mask]++
		to[at] = key
		if fromValues != nil {
			toValues[at] = fromValues[i]
		}
	}
}

func (e Entries[V]) insertionSort() {
	for i := 1; i < len(e.Major); i++ {
		for j := i; j > 0 && pack(e.Major[j], e.Minor[j], 32) < pack(e.Major[j-1], e.Minor[j-1], 32); j-- {
			e.Major[j], e.Major[j-1] = e.Major[j-1], e.Major[j]
			e.Minor[j], e.Minor[j-1] = e.Minor[j-1], e.Minor[j]
			if e.Values != nil {
				e.Values[j], e.Values[j-1] = e.Values[j-1], e.Values[j]
			}
		}
	}
}
