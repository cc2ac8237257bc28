package ids

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sort"
)

// An integer's sort key is one of these classes and then its bits, so that signed and unsigned ones compare.
const (
	negativeClass byte = iota
	smallClass
	unsignedClass
)

// sortKey returns a string that sorts as a row's id does.
func (c *Column) sortKey(row int) string {
	if c.strings != nil {
		return string(c.stringAt(row))
	}
	id, class := c.integers[row], smallClass
	if id>>63 == 1 && c.signed {
		class = negativeClass
	} else if id>>63 == 1 {
		class = unsignedClass
	}
	return string(binary.BigEndian.AppendUint64([]byte{class}, id))
}

// Ranges cuts all possible ids into a run for each rank.
type Ranges struct {
	// firsts has the sort key at which each rank after the first begins. It is empty if the first has all.
	firsts []string
	// signed and unsigned have where the ranks begin among the integers of a column of that type, from
	// the first rank's 0 on. A signed integer has its top bit flipped.
	signed, unsigned []uint64
}

// Cut returns count ranges that hold about equal parts of some sort keys, and how many of those each has.
func Cut(keys []string, count int, strings bool) (r *Ranges, held []int) {
	slices.Sort(keys)
	r, held = &Ranges{signed: []uint64{0}, unsigned: []uint64{0}}, make([]int, count)
	begin := 0
	for rank := 1; rank < count && len(keys) > 0; rank++ {
		// An id's keys stay together, on the side that has more of them.
		even := rank * len(keys) / count
		cut := sort.SearchStrings(keys, keys[even])
		if after := sort.Search(len(keys), func(i int) bool { return keys[i] > keys[even] }); after < len(keys) && after-even < even-cut {
			cut = after
		}
		held[rank-1], begin = cut-begin, cut
		if r.firsts = append(r.firsts, keys[cut]); !strings {
			r.beginAt(keys[cut][0], binary.BigEndian.Uint64([]byte(keys[cut][1:])))
		}
	}
	held[len(r.firsts)] = len(keys) - begin
	return r, held
}

func (r *Ranges) beginAt(class byte, id uint64) {
	if class != unsignedClass {
		r.signed = append(r.signed, id^1<<63)
	}
	if class == negativeClass {
		id = 0
	}
	r.unsigned = append(r.unsigned, id)
}

// Owner returns the rank whose range has a row's id.
func (r *Ranges) Owner(c *Column, row int) int {
	if c.strings != nil {
		id := c.stringAt(row)
		return sort.Search(len(r.firsts), func(i int) bool { return r.firsts[i] > string(id) })
	}
	begins, flip := r.integers(c)
	return lastAtMost(begins, c.integers[row]^flip)
}

func (r *Ranges) integers(c *Column) (begins []uint64, flip uint64) {
	if c.signed {
		return r.signed, 1 << 63
	}
	return r.unsigned, 0
}

// lastAtMost has no branch for shuffled ids to mispredict.
func lastAtMost(sorted []uint64, key uint64) (at int) {
	for left := len(sorted); left > 1; left -= left / 2 {
		_, below := bits.Sub64(key, sorted[at+left/2], 0)
		at += left / 2 &^ -int(below)
	}
	return at
}

// Deal lists the first n rows of a column by their owners, in the storage that owned has.
func (r *Ranges) Deal(c *Column, n int, owned [][]int32) {
	for rank := range owned {
		owned[rank] = owned[rank][:0]
	}
	if c.strings != nil {
		for row := range n {
			owner := r.Owner(c, row)
			owned[owner] = append(owned[owner], int32(row))
		}
		return
	}
	begins, flip := r.integers(c)
	for row, id := range c.integers[:n] {
		owner := lastAtMost(begins, id^flip)
		owned[owner] = append(owned[owner], int32(row))
	}
}
