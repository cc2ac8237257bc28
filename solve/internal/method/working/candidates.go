package working

import (
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/model"
)

// candidates cuts the places of the shortlist or, without one, all columns.
func (w *Set) candidates() par.Pieces {
	if w.shortlist != nil {
		return par.Split(len(w.shortlist), w.candidateEntries())
	}
	return w.columns
}

func (w *Set) candidate(place int) int {
	if w.shortlist != nil {
		return int(w.shortlist[place])
	}
	return place
}

// candidateEntries is a guess for a shortlist, since counting would cost a cache miss for each column.
func (w *Set) candidateEntries() int64 {
	if w.shortlist != nil {
		return int64(float64(w.p.A.Nonzeros()) * float64(len(w.shortlist)) / float64(max(w.ownLiveCols, 1)))
	}
	return w.p.A.Nonzeros()
}

// price grades and counts this rank's candidates. A column is in use if its value is above least.
func (w *Set) price(x, y []float64, least float64) (counts histogram) {
	if w.grades == nil {
		w.grades = make([]uint8, len(x))
	}
	parts := par.Map(w.pool, w.candidates(), func(lo, hi int) (h [inUse + 1]int32) {
		if w.shortlist != nil {
			for _, j := range w.shortlist[lo:hi] {
				if w.grades[j] = inUse; x[j] <= least {
					w.grades[j] = gradeOf(w.p.ReducedCost(int(j), y, true))
				}
				h[w.grades[j]]++
			}
			return h
		}
		w.gradeColumns(lo, hi, x, y, least)
		for _, grade := range w.grades[lo:hi] {
			h[grade]++
		}
		return h
	})
	w.work += w.candidateEntries()
	for k := range parts {
		for grade, count := range &parts[k] {
			counts[grade] += int(count)
		}
	}
	return counts
}

func (w *Set) gradeColumns(lo, hi int, x, y []float64, least float64) {
	var block model.ReducedCostBlock
	for first := lo; first < hi; first += model.BlockSize {
		benefit, charge := block.Measure(w.p, first, hi, y, true)
		grades, x := w.grades[first:][:len(benefit)], x[first:][:len(benefit)]
		for k := range benefit {
			if grades[k] = gradeOf(benefit[k], charge[k]); x[k] > least {
				grades[k] = inUse
			}
		}
	}
	for j := lo; j < hi && w.p.Upper != nil; j++ {
		if w.p.Upper[j] == 0 {
			w.grades[j] = out
		}
	}
}

// gradedFrom lists the candidates of grade cutoff or more.
func (w *Set) gradedFrom(cutoff uint8) []int32 {
	if w.shortlist != nil {
		cols, n := make([]int32, len(w.shortlist)), 0
		for _, j := range w.shortlist {
			cols[n] = j
			n += scalar.OneIf(w.grades[j] >= cutoff)
		}
		return cols[:n]
	}
	pieces := par.Even(len(w.grades))
	counts := par.Map(w.pool, pieces, func(lo, hi int) (count int) {
		for _, grade := range w.grades[lo:hi] {
			count += scalar.OneIf(grade >= cutoff)
		}
		return count
	})
	starts := make([]int, len(counts)+1)
	for k, count := range counts {
		starts[k+1] = starts[k] + count
	}
	cols := make([]int32, starts[len(counts)])
	w.pool.Run(len(counts), func(k int) {
		part, grades := cols[starts[k]:starts[k+1]], w.grades
		for j, n := pieces[k], 0; n < len(part); j++ {
			part[n] = int32(j)
			n += scalar.OneIf(grades[j] >= cutoff)
		}
	})
	return cols
}
