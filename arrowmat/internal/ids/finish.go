package ids

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/arrowmat/internal/radix"
)

// Finish replaces every code in lists by its id's position, and returns the ids in that order.
// The lists must hold all the codes that were given out. The interner cannot be used again.
func (set *Interner) Finish(ctx context.Context, threads int, lists ...[]int32) (*Dictionary, error) {
	if set.negative.Load() && set.unsigned.Load() {
		return nil, ErrSigns
	}
	n := numbering{set: set, threads: threads, dictionary: &Dictionary{unsigned: set.unsigned.Load()}}
	n.sorter.Stop = ctx.Err
	if err := cmp.Or(n.sortHashed(), ctx.Err()); err != nil {
		return nil, err
	}
	if !set.strings {
		if err := n.markDirect(lists); err != nil {
			return nil, err
		}
	}
	if err := n.number(); err != nil {
		return nil, err
	}
	for _, codes := range lists {
		radix.Each(len(codes), threads, func(lo, hi int) {
			if ctx.Err() == nil {
				n.renumber(codes[lo:hi])
			}
		})
	}
	budget.Free(set.budget, &n.positions)
	budget.Free(set.budget, &n.direct)
	budget.Free(set.budget, &n.before)
	return n.dictionary, ctx.Err()
}

// numbering puts the negative ids first, then those that are their own codes, then the rest.
type numbering struct {
	set        *Interner
	threads    int
	dictionary *Dictionary

	// hashed has the code of each id in the shards, under a key that sorts as the id does.
	hashed radix.Entries[int32]
	sorter radix.Sorter[int32]
	// positions has the position of each of those ids. Each shard has a run of it, from its entry in starts.
	positions []int32
	starts    [shards]int

	// direct has a bit for each id that is its own code, and before the position of each word's first.
	direct      []uint64
	before      []int32
	directCount int
	// unbroken is set if those ids have no gaps, and then shift turns each into its position.
	unbroken bool
	shift    int32
}

func (n *numbering) key(i int) uint64 {
	return uint64(uint32(n.hashed.Major[i]))<<32 | uint64(uint32(n.hashed.Minor[i]))
}

func setKey(e radix.Entries[int32], i int, key uint64) {
	e.Major[i], e.Minor[i] = int32(key>>32), int32(key)
}

func (n *numbering) sortHashed() error {
	b, total := n.set.budget, 0
	for number := range n.set.shards {
		s := &n.set.shards[number]
		n.starts[number], total = total, total+s.count
		budget.Free(b, &s.hashes)
	}
	var errs [3]error
	n.hashed.Major, errs[0] = budget.Make[int32](b, total)
	n.hashed.Minor, errs[1] = budget.Make[int32](b, total)
	n.hashed.Values, errs[2] = budget.Make[int32](b, total)
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	for number := range n.set.shards {
		s := &n.set.shards[number]
		for index := range s.count {
			n.hashed.Values[n.starts[number]+index] = codeOf(number, uint32(index+1))
		}
		for _, slot := range s.integers {
			if slot.count > 0 {
				setKey(n.hashed, n.starts[number]+int(slot.count-1), n.dictionary.key(slot.id()))
			}
		}
		budget.Free(b, &s.integers)
		b.Collect()
		if n.set.strings {
			n.dictionary.text = append(n.dictionary.text, s.text)
		}
	}
	if n.set.strings {
		n.sortStrings(n.hashed, 0, n.threads)
	} else {
		n.sorter.Sort(n.hashed, n.threads)
	}
	return nil
}

// sortStrings orders strings that agree in their first depth bytes. A key is the next seven bytes and
// then how many there are, up to eight, so only strings that go on beyond it can have the same key.
func (n *numbering) sortStrings(e radix.Entries[int32], depth, threads int) {
	const step = 7
	if n.sorter.Stop() != nil {
		return
	}
	radix.Each(len(e.Values), threads, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			var key [step + 1]byte
			key[step] = byte(copy(key[:], n.dictionary.stringOf(e.Values[i])[depth:]))
			setKey(e, i, binary.BigEndian.Uint64(key[:]))
		}
	})
	n.sorter.Sort(e, threads)
	var (
		running sync.WaitGroup
		turns   chan struct{}
	)
	if threads > 1 {
		turns = make(chan struct{}, threads)
	}
	var hi int
	for lo := 0; lo < len(e.Values); lo = hi {
		for hi = lo + 1; hi < len(e.Values) && e.Major[hi] == e.Major[lo] && e.Minor[hi] == e.Minor[lo]; {
			hi++
		}
		switch ties := e.Slice(lo, hi); {
		case hi-lo == 1:
		case 2*(hi-lo) > len(e.Values):
			n.sortStrings(ties, depth+step, threads)
		case threads <= 1 || hi-lo < 1000:
			n.sortStrings(ties, depth+step, 1)
		default:
			turns <- struct{}{}
			running.Go(func() {
				n.sortStrings(ties, depth+step, 1)
				<-turns
			})
		}
	}
	running.Wait()
}

func (n *numbering) markDirect(lists [][]int32) (err error) {
	var (
		mu      sync.Mutex
		largest = int32(-1)
	)
	for _, codes := range lists {
		radix.Each(len(codes), n.threads, func(lo, hi int) {
			own := slices.Max(codes[lo:hi])
			mu.Lock()
			defer mu.Unlock()
			largest = max(largest, own)
		})
	}
	if n.direct, err = budget.Make[uint64](n.set.budget, (int(largest)+64)/64); err != nil || largest < 0 {
		return err
	}
	for _, codes := range lists {
		radix.Each(len(codes), n.threads, func(lo, hi int) {
			for _, code := range codes[lo:hi] {
				if bit := uint64(1) << (code & 63); code >= 0 && atomic.LoadUint64(&n.direct[code>>6])&bit == 0 {
					atomic.OrUint64(&n.direct[code>>6], bit)
				}
			}
		})
	}
	return nil
}

// number works out every position and completes the dictionary.
func (n *numbering) number() (err error) {
	b, d, hashed := n.set.budget, n.dictionary, len(n.hashed.Values)
	negatives := 0
	if !n.set.strings {
		negatives = sort.Search(hashed, func(i int) bool { return n.key(i) >= d.key(0) })
	}
	if n.before, err = budget.Make[int32](b, len(n.direct)); err != nil {
		return err
	}
	for w, word := range n.direct {
		n.before[w] = int32(negatives + n.directCount)
		n.directCount += bits.OnesCount64(word)
	}
	if d.count = hashed + n.directCount; d.count > math.MaxInt32 {
		return ErrTooMany
	}
	if !n.set.strings {
		if err := n.listIntegers(negatives); err != nil {
			return err
		}
	}
	budget.Free(b, &n.hashed.Major)
	budget.Free(b, &n.hashed.Minor)
	if n.positions, err = budget.Make[int32](b, hashed); err != nil {
		return err
	}
	for position, code := range n.hashed.Values {
		if position >= negatives {
			position += n.directCount
		}
		shard, index := splitCode(code)
		n.positions[n.starts[shard]+index] = int32(position)
	}
	if n.set.strings {
		d.codes = n.hashed.Values
	} else {
		budget.Free(b, &n.hashed.Values)
	}
	return nil
}

// listIntegers gives the dictionary its keys, unless they have no gaps and the first says it all.
func (n *numbering) listIntegers(negatives int) (err error) {
	d := n.dictionary
	keys := func(yield func(uint64)) {
		for i := range negatives {
			yield(n.key(i))
		}
		for w, word := range n.direct {
			for ; word != 0; word &= word - 1 {
				yield(d.key(uint64(64*w + bits.TrailingZeros64(word))))
			}
		}
		for i := negatives; i < len(n.hashed.Values); i++ {
			yield(n.key(i))
		}
	}
	first, last := uint64(math.MaxUint64), uint64(0)
	keys(func(key uint64) { first, last = min(first, key), key })
	if d.first = first; d.count == 0 || last-first == uint64(d.count-1) {
		n.unbroken, n.shift = true, int32(-d.key(first))
		return nil
	}
	if d.keys, err = budget.Make[uint64](n.set.budget, d.count); err != nil {
		return err
	}
	d.keys = d.keys[:0]
	keys(func(key uint64) { d.keys = append(d.keys, key) })
	return nil
}

func (n *numbering) renumber(codes []int32) {
	for i, code := range codes {
		switch {
		case code < 0:
			shard, index := splitCode(code)
			codes[i] = n.positions[n.starts[shard]+index]
		case n.unbroken:
			codes[i] = code + n.shift
		default:
			codes[i] = n.before[code>>6] + int32(bits.OnesCount64(n.direct[code>>6]&(1<<(code&63)-1)))
		}
	}
}

// Renumber replaces each position by its entry in moved.
func Renumber(positions, moved []int32, threads int) {
	radix.Each(len(positions), threads, func(lo, hi int) {
		for i, position := range positions[lo:hi] {
			positions[lo+i] = moved[position]
		}
	})
}
