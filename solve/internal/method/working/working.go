// Package working chooses the columns and rows that are worth iterating on. The methods share it.
package working

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/model"
)

const (
	// A row within rowMargin of a bound is kept.
	rowMargin = 0.1
	// layoutCost is the cost of laying a working set out, in iterations on it.
	layoutCost = 15
)

// Set is a choice of columns and rows. Other columns are 0, and other rows have no price.
type Set struct {
	sliced.Part
	p       *model.Model
	pool    *par.Pool
	columns par.Pieces
	// liveCols and liveRows count those that presolve left, on all ranks.
	liveCols, liveRows, ownLiveCols int

	grades  []uint8
	reserve reserve
	// activity has Ax for each half of the columns.
	activity [2][]float64
	work     int64
}

// New returns a set of every row and no column.
func New(p *model.Model, pool *par.Pool) *Set {
	w := &Set{Part: sliced.Part{A: p.A}, p: p, pool: pool, columns: par.ByNonzeros(p.A.Start), ownLiveCols: p.A.Cols()}
	w.reserve.ranks = p.Split.Group
	for _, upper := range p.Upper {
		if upper == 0 {
			w.ownLiveCols--
		}
	}
	w.Rows = w.collect(p.A.Rows, w.rowIsLive)
	w.liveCols, w.liveRows = w.count(w.ownLiveCols), w.countRows(w.Rows)
	return w
}

// count adds up a count over the ranks.
func (w *Set) count(own int) int { return int(w.p.Split.Total(int64(own))) }

// countRows counts those in the ranks' ascending lists.
func (w *Set) countRows(rows []int32) int {
	private, _ := slices.BinarySearch(rows, int32(w.p.Split.Private))
	return w.count(private) + len(rows) - private
}

func (w *Set) rowIsLive(i int) bool { return w.p.HasLower(i) || w.p.HasUpper(i) }

// TakeWork returns the nonzeros that this rank has touched since the last call.
func (w *Set) TakeWork() (work int64) {
	work, w.work = w.work, 0
	return work
}

// Size counts the columns and rows of all ranks.
func (w *Set) Size() (cols, rows int) { return w.count(len(w.Cols)), w.countRows(w.Rows) }

// Whole says that the set leaves out nothing that presolve kept.
func (w *Set) Whole() bool {
	return w.count(len(w.Cols)) == w.liveCols && w.countRows(w.Rows) == w.liveRows
}

// Review chooses anew for the point (x, y). It says whether the set has
// changed, which it does to take in what is wanted, or to save time over the remaining iterations.
func (w *Set) Review(x, y []float64, residual, remaining float64) bool {
	cols, newCols := w.chooseCols(x, y, residual)
	rows, newRows := w.chooseRows(x, y)
	next := w.costWith(cols, rows)
	if !newCols && !newRows && remaining*(w.IterationCost()-next) <= layoutCost*next {
		return false
	}
	w.Cols, w.Rows = cols, rows
	return true
}

// IterationCost guesses the work of an iteration on the set.
func (w *Set) IterationCost() float64 { return w.costWith(w.Cols, w.Rows) }

func (w *Set) costWith(cols, rows []int32) float64 {
	const perLine, perIteration = 2, 2000
	n, m := float64(w.count(len(cols))), float64(w.countRows(rows))
	share := n / float64(w.p.Cols) * m / float64(w.p.Rows)
	return 2*share*float64(w.p.Nonzeros) + perLine*(n+m) + perIteration
}

// PricingCost guesses the work of a look at every column.
func (w *Set) PricingCost() float64 {
	const perEntry, perLine = 3, 20
	if w.choosesRows() {
		return 2*perEntry*float64(w.p.Nonzeros) + perLine*float64(w.p.Cols+w.p.Rows)
	}
	return perEntry*float64(w.p.Nonzeros) + perLine*float64(w.p.Cols)
}

// choosesRows says whether there are so many rows that most of them cannot bind.
func (w *Set) choosesRows() bool { return w.liveRows >= 2*w.liveCols }

// chooseRows takes the rows that have a price or are near a bound, and says whether a violated one is new.
func (w *Set) chooseRows(x, y []float64) (rows []int32, wanted bool) {
	p := w.p
	if !w.choosesRows() {
		return w.Rows, false
	}
	w.pool.Run(len(w.activity), func(half int) {
		sums, pieces := sliced.Resize(w.activity[half], len(y)), w.columns.Count()
		clear(sums)
		for j := w.columns[half*pieces/2]; j < w.columns[(half+1)*pieces/2]; j++ {
			if x[j] > 0 {
				p.A.AddColumn(j, x[j], sums)
			}
		}
		w.activity[half] = sums
	})
	w.work += p.A.Nonzeros()
	w.pool.Each(par.Even(len(y)), func(lo, hi int) { ranks.Add(w.activity[0][lo:hi], w.activity[1][lo:hi]) })
	p.Split.SumRows(w.activity[0])
	within := func(i int, margin float64) bool {
		activity := w.activity[0][i]
		return activity < (1+margin)*p.RowLowerAt(i) || activity*(1+margin) > p.RowUpperAt(i)
	}
	rows = w.collect(len(y), func(i int) bool { return y[i] != 0 || within(i, rowMargin) })
	if float64(w.countRows(rows)) > wholeShare*float64(w.liveRows) {
		rows = w.collect(len(y), w.rowIsLive)
	}
	old := w.Rows
	for _, i := range rows {
		for len(old) > 0 && old[0] < i {
			old = old[1:]
		}
		if wanted = (len(old) == 0 || old[0] != i) && within(int(i), 0); wanted {
			break
		}
	}
	return rows, p.Split.Any(wanted)
}

// collect lists the numbers below n that are chosen.
func (w *Set) collect(n int, chosen func(k int) bool) []int32 {
	list := make([]int32, n)
	parts := par.Map(w.pool, par.Even(n), func(lo, hi int) []int32 {
		end := lo
		for k := lo; k < hi; k++ {
			list[end] = int32(k)
			end += scalar.OneIf(chosen(k))
		}
		return list[lo:end]
	})
	count := 0
	for _, part := range parts {
		count += len(part)
	}
	if count == n {
		return list
	}
	return slices.Concat(parts...)
}

// Widen adds the columns in use, the spare best of the others, and the rows that are near a bound.
// It says whether a new column wants to rise, or a new row is violated.
func (w *Set) Widen(x, y []float64, spare int) (wanted bool) {
	counts := w.price(x, y)
	for _, j := range w.Cols {
		counts[w.grades[j]]--
		counts[inUse]++
		w.grades[j] = inUse
	}
	counts.total(w.p.Split.Group)
	wanted = counts.from(tight+1) > counts[inUse]
	w.Cols = w.take(counts.cutoff(counts[inUse]+spare), y)
	if rows, violated := w.chooseRows(x, y); w.choosesRows() {
		if w.countRows(w.Rows) < w.liveRows {
			rows = slices.Concat(rows, w.Rows)
			slices.Sort(rows)
		}
		w.Rows, wanted = slices.Compact(rows), wanted || violated
	}
	return wanted
}

// Copy returns a set that can be changed without changing this one. Only one of the two may be in use at a time.
func (w *Set) Copy() *Set {
	set := *w
	set.work = 0
	return &set
}

// Narrow keeps only the columns in use and the best few others for each row, if the set is far wider than a basis.
// It says whether it did.
func (w *Set) Narrow(x, y []float64) bool {
	const sparePerRow = 5
	cols, rows := w.Size()
	if cols < 2*sparePerRow*rows {
		return false
	}
	w.Cols = nil
	w.Widen(x, y, sparePerRow*rows)
	return true
}
