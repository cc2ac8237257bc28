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
)

// The reasons for which Factor gives up.
var (
	ErrMemory  = errors.New("the factors of the basis would pass the memory limit")
	ErrStopped = errors.New("factoring was stopped")
)

const (
	// entryBytes is what a sparse entry of the factors takes, by row and by column, with room to grow.
	entryBytes = 48
	// maxUpdates bounds the rounding error that updates can gather, and the slots that they need.
	maxUpdates = 4096
)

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
	// Work grows by about one for each nanosecond's worth of arithmetic. The caller may reset it.
	Work int64

	size int
	// lower and upper are by column, without their diagonals or what lies in the dense block.
	lower, lowerRows, upper, upperRows Matrix
	// inverse is 1 over each slot's diagonal in upper: 1 in the dense block, and 0 once retired.
	inverse []float64
	dense   denseBlock
	// etas has a line for each update: the combination of slots that makes its new one.
	etas    Matrix
	retired []int32

	slotOfRow, rowOfSlot, slotOfPosition, positionOfSlot []int32

	scratch
	// spike and eta are the halves of the next update, left by SolveColumn and SolveRow.
	spike, eta Matrix
	// factorWork is what factoring took, and updateWork what updates have added to solves since.
	factorWork, updateWork int64

	singletons
	nucleus nucleus
}

// New returns factors with tolerances that suit a matrix whose entries are near 1.
func New() *Factors {
	return &Factors{Threshold: 0.1, Singular: 1e-10, Drop: 1e-14, MaxBytes: math.MaxInt64}
}

// Deficiency lists the positions and the rows that got no pivot. Unit columns on those rows,
// in place of those positions, make a basis that is not singular.
type Deficiency struct {
	Positions, Rows []int32
}

// Factor factors the matrix of so many rows whose column at position k is column basis[k] of a.
// The factors are of use only if the Deficiency is empty. With more or fewer columns than rows,
// it still tells which are independent.
func (f *Factors) Factor(a *Matrix, rows int, basis []int32) (Deficiency, error) {
	f.size, f.factorWork, f.updateWork = rows, 0, 0
	f.slotOfRow, f.slotOfPosition = filled(f.slotOfRow, rows, -1), filled(f.slotOfPosition, len(basis), -1)
	f.rowOfSlot, f.positionOfSlot, f.inverse, f.retired = f.rowOfSlot[:0], f.positionOfSlot[:0], f.inverse[:0], f.retired[:0]
	f.lower.Reset()
	f.upperRows.Reset()
	f.etas.Reset()
	f.dense.size = 0

	f.pivotSingletons(a, basis)
	if err := f.pivotNucleus(a, basis); err != nil {
		return Deficiency{}, err
	}
	if len(f.rowOfSlot) < max(rows, len(basis)) {
		return Deficiency{unpivoted(f.slotOfPosition), unpivoted(f.slotOfRow)}, nil
	}
	for e, i := range f.lower.Index {
		f.lower.Index[e] = f.slotOfRow[i]
	}
	for e, position := range f.upperRows.Index {
		f.upperRows.Index[e] = f.slotOfPosition[position]
	}
	f.lowerRows.Transpose(&f.lower, rows)
	f.upper.Transpose(&f.upperRows, rows)
	f.scratch.resize(rows + maxUpdates)
	return Deficiency{}, f.spendFactoring(8*(len(f.lower.Index)+len(f.upper.Index))+20*rows, 0)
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

// Update replaces the column at a position. Since the last change, SolveColumn must have been
// given the new column and SolveRow the position. pivot is the solved column's value there.
func (f *Factors) Update(position int32, pivot float64) {
	old := f.slotOfPosition[position]
	for e, slot := range f.spike.Index {
		if slot != old {
			f.upper.Add(slot, f.spike.Value[e])
		}
	}
	f.upper.EndLine()
	f.etas.Index, f.etas.Value = append(f.etas.Index, f.eta.Index...), append(f.etas.Value, f.eta.Value...)
	f.etas.EndLine()
	f.dense.retire(int(old) - (f.size - f.dense.size))
	f.inverse[old], f.slotOfPosition[position] = 0, int32(len(f.inverse))
	f.inverse, f.positionOfSlot, f.retired = append(f.inverse, 1/pivot), append(f.positionOfSlot, position), append(f.retired, old)
	f.Work += int64(2*len(f.spike.Index) + len(f.eta.Index))
}

// Updates counts those since Factor.
func (f *Factors) Updates() int { return len(f.retired) }

// Worn says that it is time to factor again: updates have cost the solves more than that would,
// or there is no room for another.
func (f *Factors) Worn() bool {
	return f.updateWork > f.factorWork || f.Updates() == maxUpdates || f.bytes()+entryBytes/2*int64(f.updateEntries()) > f.MaxBytes
}

func (f *Factors) updateEntries() int {
	return len(f.etas.Index) + len(f.upper.Index) - len(f.upperRows.Index)
}
