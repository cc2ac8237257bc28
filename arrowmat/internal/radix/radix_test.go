package radix

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortMatchesTheLibrarys(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	shapes := map[string]func(i int) uint64{
		"all bits":     func(int) uint64 { return random.Uint64() },
		"few keys":     func(int) uint64 { return random.Uint64N(3)<<32 | random.Uint64N(2) },
		"one major":    func(int) uint64 { return 7<<32 | random.Uint64N(1000) },
		"no minor":     func(int) uint64 { return random.Uint64N(5000) << 32 },
		"descending":   func(i int) uint64 { return uint64(1<<20-i) << 20 },
		"skewed":       func(int) uint64 { return random.Uint64() >> random.IntN(64) },
		"one far away": func(i int) uint64 { return random.Uint64N(99) + 1<<60>>(min(i, 1)*61) },
	}
	var sorter Sorter[uint64]
	for name, shape := range shapes {
		for _, n := range []int{0, 1, insertionRun, insertionRun + 1, 1000, cacheRun, 2 * cacheRun, 2*cacheRun + 1, 2*cacheRun + 2} {
			keys, e := make([]uint64, n), Entries[uint64]{Major: make([]int32, n), Minor: make([]int32, n)}
			for i := range keys {
				keys[i] = shape(i)
				e.Major[i], e.Minor[i] = int32(keys[i]>>32), int32(keys[i])
			}
			e.Values = slices.Clone(keys)
			sorter.Sort(e, 1+n%3)
			slices.Sort(keys)
			for i, key := range keys {
				if pack(e.Major[i], e.Minor[i], 32) != key || e.Values[i] != key {
					t.Fatalf("%s, %d entries: entry %d is wrong", name, n, i)
				}
			}
		}
	}
}

func TestAStoppedSortKeepsItsEntries(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const n = 4 * cacheRun
	for _, asks := range []int{0, 1, 5, 40} {
		e := Entries[int32]{Major: make([]int32, n), Minor: make([]int32, n), Values: make([]int32, n)}
		for i, key := range random.Perm(n) {
			e.Major[i], e.Values[i] = int32(key), int32(key)
		}
		sorter := Sorter[int32]{Stop: func() error {
			if asks--; asks < 0 {
				return context.Canceled
			}
			return nil
		}}
		sorter.Sort(e, 1)
		if slices.IsSorted(e.Major) || !slices.Equal(e.Major, e.Values) || len(slices.Compact(slices.Sorted(slices.Values(e.Major)))) != n {
			t.Error("the sort went on to its end, or lost entries")
		}
	}
}
