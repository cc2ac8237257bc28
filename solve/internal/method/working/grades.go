package working

import (
	"math"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// A column's grade runs from 1, for no benefit at all, up to tight, where benefit equals charge, and on for
// columns that want to rise. A column that presolve settled is out, and one with x > 0 is inUse.
const (
	out   = 0
	tight = 160
	inUse = 255
)

// A working set of over wholeShare of the lines saves too little to be worth its reviews.
const wholeShare = 0.8

// gradeOf spaces the grades finely around benefit = charge, where the choice is made.
func gradeOf(benefit, charge float64) uint8 {
	if benefit > charge {
		return uint8(tight + 1 + (inUse-tight-2)*math.Sqrt(1-charge/benefit))
	}
	if !(charge > 0 && charge <= math.MaxFloat64) {
		return 1
	}
	return uint8(tight - (tight-1)*math.Sqrt(1-benefit/charge))
}

// histogram counts columns by grade.
type histogram [inUse + 1]int

// total adds the other ranks' counts.
func (h *histogram) total(g *ranks.Group) { ranks.Reduce(g, h[:], ranks.Add) }

// from counts the columns of the given grade or more.
func (h *histogram) from(grade uint8) (count int) {
	for _, n := range h[grade:] {
		count += n
	}
	return count
}

// cutoff returns the highest grade that lets in quota columns, or all if that would be most of them.
func (h *histogram) cutoff(quota int) uint8 {
	grade, chosen := uint8(inUse), h[inUse]
	for grade > 1 && chosen < quota {
		grade--
		chosen += h[grade]
	}
	if float64(chosen) > wholeShare*float64(h.from(1)) {
		return 1
	}
	return grade
}

const (
	// There are at least sparePerUsed spare columns for each one in use, and spareKept of those there were.
	sparePerUsed, spareKept = 0.5, 0.6
	// No review adds more than mostGrowth times the last set.
	mostGrowth = 4
	// A spare column has at least leastBenefit times its charge.
	leastBenefit = 0.8
	// A column is wanted when its benefit is over its charge by more than notable residuals.
	notable = 3
	// A set was far too small if the columns wanted outside it number over farTooSmall of its own.
	// No later one is then under floorFactor times its size.
	farTooSmall, floorFactor = 0.3, 1.5
)

// reserve decides how many columns a working set keeps beyond those in use. The more have turned up
// outside the last set, the less the prices can be trusted, and the more are kept.
type reserve struct {
	ranks *ranks.Group
	spare float64
	// floor is above the size of every set that proved far too small, so the choice cannot cycle.
	floor int
}

// choose returns the least grade to take after the set last, and whether a column outside that set
// wants to rise by more than the residual explains.
func (r *reserve) choose(counts *histogram, grades []uint8, last []int32, leastSpare, residual float64) (cutoff uint8, wanted bool) {
	keen := max(tight+1, gradeOf(1+notable*residual, 1))
	inside := 0
	for _, j := range last {
		inside += scalar.OneIf(grades[j] >= keen)
	}
	size, outside := int(r.ranks.Total(int64(len(last)))), counts.from(keen)-int(r.ranks.Total(int64(inside)))
	if float64(outside) > farTooSmall*float64(size) {
		r.floor = max(r.floor, int(floorFactor*float64(size)))
	}
	r.spare = max(leastSpare, spareKept*r.spare, float64(min(outside, mostGrowth*size)))
	quota := min(counts[inUse]+1+int(r.spare), counts.from(gradeOf(leastBenefit, 1)))
	return counts.cutoff(max(quota, r.floor)), outside > 0
}
