package working

import (
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/model"
)

// price grades and counts this rank's columns.
func (w *Set) price(x, y []float64) (counts histogram) {
	if w.grades == nil {
		w.grades = make([]uint8, len(x))
	}
	parts := par.Map(w.pool, w.columns, func(lo, hi int) (h [inUse + 1]int32) {
		w.gradeColumns(lo, hi, x, y)
		for _, grade := range w.grades[lo:hi] {
			h[grade]++
		}
		return h
	})
	w.work += w.p.A.Nonzeros()
	for k := range parts {
		for grade, count := range &parts[k] {
			counts[grade] += int(count)
		}
	}
	return counts
}

func (w *Set) gradeColumns(lo, hi int, x, y []float64) {
	var block model.ReducedCostBlock
	for first := lo; first < hi; first += model.BlockSize {
		benefit, charge := block.Measure(w.p, first, hi, y, true)
		grades, x := w.grades[first:][:len(benefit)], x[first:][:len(benefit)]
		for k := range benefit {
			if grades[k] = gradeOf(benefit[k], charge[k]); x[k] > 0 {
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

// gradedFrom lists the columns of grade cutoff or more.
func (w *Set) gradedFrom(cutoff uint8) []int32 {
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
