// Package lu keeps the LU factors of a simplex basis: it computes them, solves with them, and updates
// them when a column is replaced.
//
// Factoring takes singletons first, then pivots by Markowitz's rule with a threshold, and treats what is
// left as a dense matrix once it has filled in. Updates are Forrest and Tomlin's.
//
// A column of the basis has a position, and a pivot has a slot, which is its place in the order of
// elimination. The factors are triangular in slots. An update retires one slot and opens a new last one,
// so nothing is ever moved or deleted: what lands in a retired slot is multiplied by 0.
package lu

import (
	"errors"
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
)

// The reasons for which Factor gives up.
var (
	ErrMemory  = errors.New("the factors of the basis would pass the memory limit")
	ErrStopped = errors.New("factoring was stopped")
)

// entryBytes is what a sparse entry of the factors takes, by row and by column, with room to grow.
const entryBytes = 48

// Factors are those of one square basis B. Use New.
type Factors struct {
	// Threshold is the least share of its column's largest entry that a pivot may be.
	Threshold float64
	// Singular is the size up to which an entry is no pivot, and Drop that up to which it counts as 0.
	Singular, Drop float64
	// MaxBytes caps the memory of the factors.
	MaxBytes int64
	// Continue, unless nil, is asked now and then while factoring, which stops if it says false.
	Continue func() bool
	// Pool, unless nil, shares out dense elimination. No result depends on it.
	Pool *par.Pool
	// Work grows by about one for each nanosecond's worth of arithmetic. The caller may reset it.
	Work int64
	// Pending is the work that the present factoring is known to have left.
	Pending int64

	size int
	// lower and upper are by column, without their diagonals or what lies in the dense block.
	lower, lowerRows, upper, upperRows Matrix
	// inverse is 1 over each slot's diagonal in upper: 1 in the dense block, and 0 once retired.
	inverse []float64
	dense   denseBlock

	slotOfRow, rowOfSlot, slotOfPosition, positionOfSlot []int32
	unitRows                                             []int32

	scratch
	updates
	factorWork int64

	singletons
	nucleus nucleus
}

// New returns factors with tolerances that suit a matrix whose entries are near 1.
func New() *Factors {
	return &Factors{Threshold: 0.1, Singular: 1e-10, Drop: 1e-14, MaxBytes: math.MaxInt64}
}

// Deficiency lists the positions and the rows that got no pivot.
type Deficiency struct {
	Positions, Rows []int32
}

// Factor factors the matrix of so many rows whose column at position k is column basis[k] of a.
// It may be singular, or not square. The factors are then those of what is left without the Deficiency's
// positions, followed by a column with a single −1 for each of its rows.
func (f *Factors) Factor(a *Matrix, rows int, basis []int32) (Deficiency, error) {
	f.size, f.factorWork, f.updateWork = rows, 0, 0
	slots := rows + f.maxUpdates()
	f.slotOfRow, f.slotOfPosition = filled(f.slotOfRow, rows, -1), filled(f.slotOfPosition, len(basis), -1)
	f.rowOfSlot, f.positionOfSlot, f.inverse, f.retired = grown(f.rowOfSlot[:0], rows), grown(f.positionOfSlot[:0], slots), grown(f.inverse[:0], slots), f.retired[:0]
	f.lower.Reset()
	f.upperRows.Reset()
	f.spikeRows.reset()
	f.etaColumns.reset()
	f.dense.size, f.unitRows = 0, nil

	f.pivotSingletons(a, basis)
	err := f.pivotNucleus(a, basis)
	if f.Pending = 0; err != nil {
		return Deficiency{}, err
	}
	for i, slot := range f.slotOfRow {
		if slot < 0 {
			f.pivotUnit(int32(i), -1)
		}
	}
	missing := Deficiency{unpivoted(f.slotOfPosition[:len(basis)]), f.unitRows}
	for e, i := range f.lower.Index {
		f.lower.Index[e] = f.slotOfRow[i]
	}
	for e, position := range f.upperRows.Index {
		f.upperRows.Index[e] = f.slotOfPosition[position]
	}
	if missing.Positions != nil {
		f.closeGaps()
	}
	f.lowerRows.Transpose(&f.lower, rows)
	f.upper.Transpose(&f.upperRows, rows)
	f.resize(slots)
	return missing, f.spendFactoring(8*(len(f.lower.Index)+len(f.upper.Index))+20*rows, 0)
}

// endPivot gives the next slot to a pivot, whose entries have been added to lower and upperRows.
func (f *Factors) endPivot(row, position int32, pivot float64) {
	slot := int32(len(f.rowOfSlot))
	f.slotOfRow[row], f.slotOfPosition[position] = slot, slot
	f.rowOfSlot, f.positionOfSlot = append(f.rowOfSlot, row), append(f.positionOfSlot, position)
	f.inverse = append(f.inverse, 1/pivot)
	f.lower.EndLine()
	f.upperRows.EndLine()
}

// pivotUnit gives a row a new position, for a column with a single −1. In the dense block, pivot is 1.
func (f *Factors) pivotUnit(row int32, pivot float64) {
	f.unitRows, f.slotOfPosition = append(f.unitRows, row), append(f.slotOfPosition, -1)
	f.endPivot(row, int32(len(f.slotOfPosition)-1), pivot)
}

// closeGaps removes the positions that got no pivot, and their entries in U.
func (f *Factors) closeGaps() {
	f.slotOfPosition = slices.DeleteFunc(f.slotOfPosition, func(slot int32) bool { return slot < 0 })
	for position, slot := range f.slotOfPosition {
		f.positionOfSlot[slot] = int32(position)
	}
	u, from, kept := &f.upperRows, 0, 0
	for k, to := range u.Start[1:] {
		for ; from < int(to); from++ {
			if u.Index[from] >= 0 {
				u.Index[kept], u.Value[kept] = u.Index[from], u.Value[from]
				kept++
			}
		}
		u.Start[k+1] = int64(kept)
	}
	u.Index, u.Value = u.Index[:kept], u.Value[:kept]
}

// spendFactoring counts work, and checks that so many bytes fit beside the sparse factors.
func (f *Factors) spendFactoring(work int, bytes int64) error {
	f.Work += int64(work)
	f.factorWork += int64(work)
	if f.bytes()+bytes > f.MaxBytes {
		return ErrMemory
	}
	if f.Continue != nil && !f.Continue() {
		return ErrStopped
	}
	return nil
}

func (f *Factors) bytes() int64 {
	return entryBytes*int64(len(f.lower.Index)+len(f.upperRows.Index)) + 8*int64(f.dense.size)*int64(f.dense.size)
}

func unpivoted(slots []int32) (missing []int32) {
	for k, slot := range slots {
		if slot < 0 {
			missing = append(missing, int32(k))
		}
	}
	return missing
}
