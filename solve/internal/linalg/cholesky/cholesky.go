// Package cholesky factors M = B·D·Bᵀ + E, for a sparse B and diagonal D and E that change from one
// factorisation to the next. It is a left-looking supernodal method (Ng and Peyton) in an approximate
// minimum degree order (Amestoy, Davis and Duff). The result does not depend on the number of threads.
package cholesky

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	lanes = kernel.Lanes
	// widest is the most columns in a panel, so that two blocks of rows fit the first cache.
	widest = 128
)

// What the parts of a factorisation cost, in passes of a first-order method over one nonzero.
const (
	PerProduct, PerEntry = 0.2, 12
	// PerPair is for each product that forms M, PerCopied for each nonzero of B, and PerScanned for each entry that the ordering scans.
	PerPair, PerCopied, PerScanned = 3, 30, 4
)

// Cost is what one factorisation takes.
type Cost struct {
	// Products counts the multiplications of the elimination, and Entries the numbers that L stores.
	Products, Entries float64
}

// Passes is the cost of the elimination.
func (c Cost) Passes() float64 { return PerProduct*c.Products + PerEntry*c.Entries }

// panel is a run of columns of L that have the same rows. Its values lie in blocks of kernel.Lanes
// rows, each block column by column, which is what kernel.Tile reads.
type panel struct {
	first, width int
	// rows ascend, and begin with the panel's own columns.
	rows    []int32
	values  []float64
	updates []update
}

// update says that the rows from lo to hi of an earlier panel are columns of this one.
type update struct{ from, lo, hi int32 }

func (p *panel) offset(row int) int { return row/lanes*lanes*p.width + row%lanes }

func (p *panel) blocks() int { return (len(p.rows) + lanes - 1) / lanes }

// Factor holds L, with L·Lᵀ = M in the order of elimination.
type Factor struct {
	Cost
	pool *par.Pool
	// order lists B's rows as they are eliminated. b is B in that order, and byRow finds its entries.
	order  []int32
	b      *lp.Matrix
	byRow  rowEntries
	panels []panel
	// inverse has one over each pivot, or 0 for a row that depends on earlier ones.
	inverse, diagonal, permuted []float64
	// offsets gives, for each row of the panel being made, where its first value lies.
	offsets []int
}

// rowEntries lists each row's entries as a column and a place in the matrix.
type rowEntries struct {
	start, place []int64
	col          []int32
}

// Analyse orders the rows of b, whose transpose is bt, and finds the pattern of L. It returns nil
// if a factorisation would cost more than most, or once spend, which hears of the entries scanned, says false.
func Analyse(b, bt *lp.Matrix, most Cost, pool *par.Pool, spend func(scanned int) bool) *Factor {
	if expands(b, bt, most) {
		return nil
	}
	order := minimumDegree(b, bt, most, spend)
	if order == nil {
		return nil
	}
	f := &Factor{pool: pool, order: postorder(bt, order)}
	f.permute(bt)
	if f.findPanels(); f.Products > most.Products || f.Entries > most.Entries {
		return nil
	}
	return f
}

// permute fills b and byRow from bt.
func (f *Factor) permute(bt *lp.Matrix) {
	row := func(_, k int) ([]int32, []float64) { return bt.Column(int(f.order[k])) }
	f.b = new(lp.Matrix)
	linalg.Lines{Width: bt.Rows, Valued: bt.Value != nil, Blocks: par.Pieces{0, len(f.order)}, Line: row}.Transpose(f.b, nil)
	e, next := &f.byRow, slices.Clone(f.b.Start)
	*e = rowEntries{make([]int64, 1, len(f.order)+1), make([]int64, 0, bt.Nonzeros()), make([]int32, 0, bt.Nonzeros())}
	for k := range f.order {
		cols, _ := row(0, k)
		for _, j := range cols {
			e.place = append(e.place, next[j])
			next[j]++
		}
		e.col, e.start = append(e.col, cols...), append(e.start, int64(len(e.place)))
	}
}
