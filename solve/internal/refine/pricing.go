package refine

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/scalar"
)

const (
	// The first set has firstPerRow columns for each row, or all columns if that is over firstShare of them.
	firstPerRow, firstShare = 1.6, 0.6
	// A warm start's shortlist has shortlistFactor times the first set's columns, and at most shortlistShare of all.
	shortlistFactor, shortlistShare = 6, 0.2
	// An opening that uses over denseShare of the columns says little about any.
	denseShare = 0.25
	// sparePerPrice is the least number of spare columns for each row that has a price.
	sparePerPrice = 2
)

// price grades every candidate. A column is in use if its value is above least.
func (w *workingSet) price(x, y []float64, least float64) (counts histogram) {
	p := w.p
	if w.grades == nil {
		w.grades = make([]uint8, len(x))
	}
	gradeAll := func(lo, hi int) (h [inUse + 1]int32) {
		var block ledger.ForceBlock
		for first := lo; first < hi; first += ledger.BlockSize {
			pull, drag := block.Measure(p, first, hi, y, true)
			grades, x := w.grades[first:][:len(pull)], x[first:][:len(pull)]
			for k := range pull {
				if grades[k] = gradeOf(pull[k], drag[k]); x[k] > least {
					grades[k] = inUse
				}
			}
		}
		for j := lo; j < hi && p.Upper != nil; j++ {
			if p.Upper[j] == 0 {
				w.grades[j] = out
			}
		}
		for _, grade := range w.grades[lo:hi] {
			h[grade]++
		}
		return h
	}
	gradeListed := func(lo, hi int) (h [inUse + 1]int32) {
		for _, j := range w.shortlist[lo:hi] {
			if w.grades[j] = inUse; x[j] <= least {
				w.grades[j] = gradeOf(ledger.Forces(p, int(j), y, true))
			}
			h[w.grades[j]]++
		}
		return h
	}
	grade := gradeAll
	if w.shortlist != nil {
		grade = gradeListed
	}
	parts := par.Map(w.pool, w.candidates(), grade)
	w.work += w.candidateEntries()
	for k := range parts {
		for grade, count := range &parts[k] {
			counts[grade] += int(count)
		}
	}
	return counts
}

// candidates cuts the places of the shortlist or, without one, all columns.
func (w *workingSet) candidates() par.Pieces {
	if w.shortlist != nil {
		return par.Split(len(w.shortlist), w.shortlistEntries)
	}
	return w.columns
}

func (w *workingSet) candidate(place int) int {
	if w.shortlist != nil {
		return int(w.shortlist[place])
	}
	return place
}

func (w *workingSet) candidateEntries() int64 {
	if w.shortlist != nil {
		return w.shortlistEntries
	}
	return w.p.A.Nonzeros()
}

// chooseFirst takes a few columns for each row, since a basic solution needs no more than one,
// and sets x to 0 on the others.
func (w *workingSet) chooseFirst(x, y []float64, warm bool) {
	rows, cols := float64(w.liveRows), float64(w.liveCols)
	quota, support := firstPerRow*rows, 0
	if quota > firstShare*cols {
		w.Cols = w.collect(len(x), func(j int) bool { return w.p.UpperAt(j) > 0 })
		return
	}
	for _, value := range x {
		support += scalar.OneIf(value > 0)
	}
	least := 0.0
	if !warm && float64(support) > max(denseShare*cols, quota) {
		least = math.Inf(1)
	} else {
		quota = max(quota, (1+sparePerUsed)*float64(support))
	}
	counts := w.price(x, y, least)
	w.Cols = w.take(counts.cutoff(int(quota)), y)
	if listed := min(shortlistFactor*quota, shortlistShare*cols); warm && listed > quota {
		w.shortlist = w.gradedFrom(counts.cutoff(int(listed)))
		// Counting the entries would cost a cache miss for each column.
		w.shortlistEntries = int64(float64(w.p.A.Nonzeros()) * float64(len(w.shortlist)) / cols)
	}
	if least > 0 {
		from := 0
		for _, j := range w.Cols {
			clear(x[from:j])
			from = int(j) + 1
		}
		clear(x[from:])
	}
}

// chooseCols takes the columns in use and the best of the others, and says whether a new one is wanted.
func (w *workingSet) chooseCols(x, y []float64, residual float64) (cols []int32, wanted bool) {
	counts := w.price(x, y, 0)
	priced := 0
	for _, price := range y {
		priced += scalar.OneIf(price != 0)
	}
	spare := max(sparePerUsed*float64(counts[inUse]), sparePerPrice*float64(priced))
	cutoff, wanted := w.reserve.choose(&counts, w.grades, w.Cols, spare, residual)
	return w.take(cutoff, y), wanted
}

// take lists the columns of grade cutoff or more, and one more for each row that would have none.
func (w *workingSet) take(cutoff uint8, y []float64) []int32 {
	cols := w.gradedFrom(cutoff)
	if cutoff > 1 && w.feedStarvedRows(cols, cutoff, y) {
		cols = w.gradedFrom(cutoff)
	}
	return cols
}

// gradedFrom lists the candidates of grade cutoff or more.
func (w *workingSet) gradedFrom(cutoff uint8) []int32 {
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

// feedStarvedRows promotes a column for each row that has a lower bound and none of cols: the one
// that would be first to become tight as the row's price rose. Otherwise that price would rise without end.
func (w *workingSet) feedStarvedRows(cols []int32, grade uint8, y []float64) bool {
	p := w.p
	if p.RowLower == nil {
		return false
	}
	fed, starved := make([]bool, p.A.Rows), 0
	for i, lower := range p.RowLower {
		if fed[i] = lower == 0; !fed[i] {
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
	if starved == 0 {
		return false
	}
	type offer struct {
		row, col int32
		rise     float64
	}
	parts := par.Map(w.pool, w.candidates(), func(lo, hi int) (offers []offer) {
		for place := lo; place < hi; place++ {
			j := w.candidate(place)
			for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
				if i := p.A.Index[k]; !fed[i] && w.grades[j] != out && p.A.At(k) > 0 {
					pull, drag := ledger.Forces(p, j, y, true)
					offers = append(offers, offer{i, int32(j), (drag - pull) / p.A.At(k)})
				}
			}
		}
		return offers
	})
	w.work += w.candidateEntries()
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
