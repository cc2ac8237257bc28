package working

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

const (
	// The first set has firstPerRow columns for each row, or all columns if that is over firstShare of them.
	firstPerRow, firstShare = 1.6, 0.6
	// sparePerPrice is the least number of spare columns for each row that has a price.
	sparePerPrice = 2
)

// TakeAll takes every column that presolve kept.
func (w *Set) TakeAll() {
	w.Cols = w.collect(w.A.Cols(), func(j int) bool { return w.p.UpperAt(j) > 0 })
}

// ChooseFirst takes a few columns for each row, since a basic solution needs no more than one.
func (w *Set) ChooseFirst(x, y []float64) {
	rows, cols := float64(w.liveRows), float64(w.liveCols)
	quota := firstPerRow * rows
	if quota > firstShare*cols {
		w.TakeAll()
		return
	}
	counts := w.price(x, y)
	counts.total(w.p.Split.Group)
	quota = max(quota, (1+sparePerUsed)*float64(counts[inUse]))
	w.Cols = w.take(counts.cutoff(int(quota)), y)
}

// ClearOthers sets x to 0 outside the set.
func (w *Set) ClearOthers(x []float64) {
	from := 0
	for _, j := range w.Cols {
		clear(x[from:j])
		from = int(j) + 1
	}
	clear(x[from:])
}

// chooseCols takes the columns in use and the best of the others, and says whether a new one is wanted.
func (w *Set) chooseCols(x, y []float64, residual float64) (cols []int32, wanted bool) {
	counts := w.price(x, y)
	counts.total(w.p.Split.Group)
	priced := 0
	for _, price := range y[:w.p.Split.Counted(len(y))] {
		priced += scalar.OneIf(price != 0)
	}
	spare := max(sparePerUsed*float64(counts[inUse]), sparePerPrice*float64(w.count(priced)))
	cutoff, wanted := w.reserve.choose(&counts, w.grades, w.Cols, spare, residual)
	return w.take(cutoff, y), wanted
}

// take lists the columns of grade cutoff or more, and one more for each row that would have none.
func (w *Set) take(cutoff uint8, y []float64) []int32 {
	cols := w.gradedFrom(cutoff)
	if cutoff > 1 && w.feedStarvedRows(cols, cutoff, y) {
		cols = w.gradedFrom(cutoff)
	}
	return cols
}

// feedStarvedRows promotes a column for each row that has a lower bound and none of cols: the one
// that would be first to become tight as the row's price rose. Otherwise that price would rise without end.
// Each rank promotes its own best.
func (w *Set) feedStarvedRows(cols []int32, grade uint8, y []float64) bool {
	p := w.p
	if p.RowLower == nil {
		return false
	}
	fed, starved := make([]bool, p.A.Rows), 0
	for i := range fed {
		if fed[i] = !p.HasLower(i); !fed[i] {
			starved++
		}
	}
	for n := 0; n < len(cols) && starved > 0; n++ {
		rows, _ := p.A.Column(int(cols[n]))
		for _, i := range rows {
			starved -= scalar.OneIf(!fed[i])
			fed[i] = true
		}
	}
	if p.Split.AnyEach(fed[p.Split.Private:]); starved == 0 || !slices.Contains(fed, false) {
		return false
	}
	type offer struct {
		row, col int32
		rise     float64
	}
	parts := par.Map(w.pool, w.columns, func(lo, hi int) (offers []offer) {
		for j := lo; j < hi; j++ {
			for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
				if i := p.A.Index[k]; !fed[i] && w.grades[j] != out && p.A.At(k) > 0 {
					benefit, charge := p.ReducedCost(j, y, true)
					offers = append(offers, offer{i, int32(j), (charge - benefit) / p.A.At(k)})
				}
			}
		}
		return offers
	})
	w.work += p.A.Nonzeros()
	best := make(map[int32]offer, starved)
	for _, offers := range parts {
		for _, o := range offers {
			if old, seen := best[o.row]; !seen || o.rise < old.rise {
				best[o.row] = o
			}
		}
	}
	for _, o := range best {
		w.grades[o.col] = grade
	}
	return true
}
