package gen

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// Allocation returns a budgeted allocation with two nonzeros a pair. Each source must be placed in full
// among up to 50 targets, of which the cheap ones have too little room. Rows are the sources, then the targets.
func Allocation(nonzeros int64, seed uint64) *lp.Linear {
	s, pairs := newSource(seed), int(max(nonzeros, minNonzeros)/2)
	perSource := min(50, max(4, pairs/100))
	sources, targets := pairs/perSource, perSource*int(1+math.Sqrt(float64(pairs))/100)
	a := &lp.Matrix{Rows: sources + targets, Start: make([]int64, 1, pairs+1), Index: make([]int32, 0, 2*pairs)}
	p := &lp.Linear{A: a, Goal: lp.Minimize, Cost: make([]float64, 0, pairs), RowLower: append(s.whole(sources, 1, 9), make([]float64, targets)...)}
	p.RowUpper = slices.Clone(p.RowLower)
	dearness, choices := s.whole(targets, 0, 30), targets/perSource
	for i := range sources {
		for k := range perSource {
			target := k*choices + s.IntN(choices)
			a.Index = append(a.Index, int32(i), int32(sources+target))
			a.Start, p.Cost = append(a.Start, a.Nonzeros()), append(p.Cost, dearness[target]+float64(1+s.IntN(100)))
			// An even split is feasible, with a fifth to spare.
			p.RowUpper[sources+target] += 1.2 * p.RowLower[i] / float64(perSource)
		}
	}
	for i := sources; i < a.Rows; i++ {
		p.RowUpper[i] = math.Ceil(p.RowUpper[i])
	}
	return p
}
