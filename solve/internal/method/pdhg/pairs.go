package pdhg

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
)

type pair struct {
	cost     float64
	facility int32
}

// pairsOf lists client i's pairs with chosen facilities that cost no more than its limit.
// It also returns the least cost of its other pairs with chosen facilities, or else alone.
func (s *pairSet) pairsOf(i int, cutoff uint8, buffer []pair) (within []pair, beyond float64) {
	facilities, costs := s.p.Pairs.Column(i)
	buffer = slices.Grow(buffer[:0], len(facilities))[:len(facilities)]
	count, weight, c := 0, s.p.WeightAt(i), s.clients[i]
	beyond = c.alone
	for k, j := range facilities {
		cost := weight
		if costs != nil {
			cost *= costs[k]
		}
		buffer[count] = pair{cost - c.cheapest, j}
		chosen, near := scalar.OneIf(s.grades[j] >= cutoff), scalar.OneIf(cost <= c.nextLimit)
		count += chosen & near
		if chosen&^near&scalar.OneIf(cost < beyond) == 1 {
			beyond = cost
		}
	}
	return buffer[:count], beyond
}

// countPairs returns the number of pairs that gatherPairs would take.
func (s *pairSet) countPairs(cutoff uint8) float64 {
	return s.pool.Sum(s.pieces, func(lo, hi int) float64 {
		var pairs []pair
		total := 0
		for i := lo; i < hi; i++ {
			pairs, _ = s.pairsOf(i, cutoff, pairs)
			s.clients[i].nextCount = int32(len(pairs))
			total += len(pairs)
		}
		return float64(total)
	})
}

// gatherPairs fills Part.A with the pairs that countPairs found, and moves each limit out to the next pair.
// It gives up and returns false once stop is true.
func (s *pairSet) gatherPairs(stop func() bool) bool {
	a := s.A
	for i, c := range s.clients {
		a.Start[i+1] = a.Start[i] + int64(c.nextCount)
	}
	total := int(a.Start[len(s.clients)])
	a.Index, a.Value = sliced.Resize(a.Index, total), sliced.Resize(a.Value, total)
	s.pool.Each(s.pieces, func(lo, hi int) {
		var pairs []pair
		for i := lo; i < hi && !par.Poll(i-lo, stop); i++ {
			pairs, s.clients[i].limit = s.pairsOf(i, s.cutoff, pairs)
			facilities, costs := a.Column(i)
			sortInto(pairs, facilities, costs)
		}
	})
	return !stop()
}

// sortInto writes pairs in order of cost. A short list is dealt into buckets by cost, after which
// an insertion sort has little left to do.
func sortInto(pairs []pair, facilities []int32, costs []float64) {
	const buckets = 128
	if len(pairs) > buckets {
		slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.cost, b.cost) })
		for k, p := range pairs {
			facilities[k], costs[k] = p.facility, p.cost
		}
		return
	}
	most := 0.0
	for _, p := range pairs {
		if p.cost > most {
			most = p.cost
		}
	}
	scale := float64(len(pairs)-1) / most
	if !(scale*most <= math.MaxFloat64) {
		scale = 0
	}
	var next [buckets + 1]uint8
	bucket := func(p pair) uint { return uint(int(p.cost*scale)) % buckets }
	for _, p := range pairs {
		next[bucket(p)+1]++
	}
	for b := 1; b < len(pairs); b++ {
		next[b] += next[b-1]
	}
	for _, p := range pairs {
		at := next[bucket(p)]
		next[bucket(p)]++
		facilities[at], costs[at] = p.facility, p.cost
	}
	for sorted := 1; sorted < len(costs); sorted++ {
		for k := sorted; k > 0 && costs[k-1] > costs[k]; k-- {
			costs[k-1], costs[k] = costs[k], costs[k-1]
			facilities[k-1], facilities[k] = facilities[k], facilities[k-1]
		}
	}
}
