package lu

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
)

// panel is how many columns are eliminated before the rest hear of them. They should fit a core's cache.
const panel = 32

// denseBlock holds the factors of the last slots by column: L below the diagonal, and U above it.
type denseBlock struct {
	size    int
	entries []float64
	inverse []float64 // of the diagonal, and 0 once retired
}

func (d *denseBlock) column(k int) []float64 { return d.entries[k*d.size:][:d.size] }

// retire takes any slot, counted from the block's first.
func (d *denseBlock) retire(k int) {
	if k >= 0 && k < d.size {
		d.inverse[k] = 0
	}
}

// pivotDense finishes the nucleus by Gaussian elimination with partial pivoting.
func (f *Factors) pivotDense() error {
	n, d := &f.nucleus, &f.dense
	var rows, cols []int32
	for i, pattern := range n.pattern {
		if len(pattern) > 0 {
			n.local[i], rows = int32(len(rows)), append(rows, n.rowOf[i])
		} else if f.slotOfRow[n.rowOf[i]] < 0 {
			f.pivotUnit(n.rowOf[i], -1)
		}
	}
	for j, index := range n.index {
		if len(index) > 0 {
			cols = append(cols, int32(j))
		}
	}
	size := len(rows)
	f.Pending = int64(size) * int64(size) * int64(min(size, len(cols))) / (3 * denseSpeed)
	if err := f.spendFactoring(size*len(cols), 8*int64(size)*int64(size)); err != nil {
		return err
	}
	d.size, d.entries, d.inverse = size, resized(d.entries, size*size), d.inverse[:0]
	// Columns are taken a panel at a time, so that one without a pivot can simply be left out.
	var swaps []int
	for len(cols) > 0 && len(swaps) < size {
		first := len(swaps)
		batch := cols[:min(panel, len(cols), size-first)]
		cols = cols[len(batch):]
		for k, j := range batch {
			d.load(first+k, n, j, swaps)
		}
		d.catchUp(first, len(batch), f.Pool)
		for k, j := range batch {
			slot := len(swaps)
			x := d.column(slot)
			copy(x, d.column(first+k))
			d.forward(x, first, slot)
			best := slot + largestAt(x[slot:])
			if math.Abs(x[best]) <= f.Singular {
				continue
			}
			d.pivot(slot, best, first+len(batch))
			swaps, rows[slot], rows[best] = append(swaps, best), rows[best], rows[slot]
			f.endPivot(rows[slot], n.positionOf[j], 1)
		}
		work := len(batch) * (len(swaps)*(size-first/2)/denseSpeed + 8*size)
		f.Pending = max(f.Pending-int64(work), 0)
		if err := f.spendFactoring(work, 0); err != nil {
			return err
		}
	}
	for slot := len(swaps); slot < size; slot++ {
		clear(d.column(slot))
		d.inverse = append(d.inverse, -1)
		f.pivotUnit(rows[slot], 1)
	}
	return nil
}

// catchUp applies the columns of L before first to so many from first on.
func (d *denseBlock) catchUp(first, count int, pool *par.Pool) {
	const worthSharing, leastEach = 1 << 16, 4
	apply := func(lo, hi int) {
		for from := 0; from < first; from += panel {
			for k := lo; k < hi; k++ {
				d.forward(d.column(first+k), from, min(from+panel, first))
			}
		}
	}
	if pool == nil || first*d.size < worthSharing {
		apply(0, count)
		return
	}
	pieces := min(pool.Threads(), panel/leastEach)
	pool.Run(pieces, func(piece int) { apply(piece*count/pieces, (piece+1)*count/pieces) })
}

// load makes column k that of the nucleus, with the rows swapped as they have been so far.
func (d *denseBlock) load(k int, n *nucleus, j int32, swaps []int) {
	x := d.column(k)
	clear(x)
	for e, i := range n.index[j] {
		x[n.local[i]] = n.value[j][e]
	}
	for a, b := range swaps {
		x[a], x[b] = x[b], x[a]
	}
}

// pivot swaps a row into a slot's place in the loaded columns, and turns that slot's column into L.
func (d *denseBlock) pivot(slot, row, loaded int) {
	if row != slot {
		for k := range loaded {
			x := d.column(k)
			x[slot], x[row] = x[row], x[slot]
		}
	}
	x := d.column(slot)
	inverse := 1 / x[slot]
	for i := slot + 1; i < len(x); i++ {
		x[i] *= inverse
	}
	d.inverse = append(d.inverse, inverse)
}

func largestAt(x []float64) int {
	at, largest := 0, 0.0
	for i, v := range x {
		if v = math.Abs(v); v > largest {
			at, largest = i, v
		}
	}
	return at
}

// forward applies the columns of L from k to end.
func (d *denseBlock) forward(x []float64, k, end int) {
	for ; k+4 <= end; k += 4 {
		a, b, c := d.column(k), d.column(k+1), d.column(k+2)
		x[k+1] -= x[k] * a[k+1]
		x[k+2] -= x[k]*a[k+2] + x[k+1]*b[k+2]
		x[k+3] -= x[k]*a[k+3] + x[k+1]*b[k+3] + x[k+2]*c[k+3]
		if by := (*[4]float64)(x[k:]); *by != [4]float64{} {
			subtractFour(x[k+4:], d.entries[k*d.size+k+4:], d.size, by)
		}
	}
	for ; k < end; k++ {
		subtract(x[k+1:], d.column(k)[k+1:], x[k])
	}
}

func (d *denseBlock) solveUpper(x []float64) {
	k := d.size - 4
	for ; k >= 0; k -= 4 {
		b, c, e := d.column(k+1), d.column(k+2), d.column(k+3)
		x[k+3] *= d.inverse[k+3]
		x[k+2] = (x[k+2] - x[k+3]*e[k+2]) * d.inverse[k+2]
		x[k+1] = (x[k+1] - x[k+3]*e[k+1] - x[k+2]*c[k+1]) * d.inverse[k+1]
		x[k] = (x[k] - x[k+3]*e[k] - x[k+2]*c[k] - x[k+1]*b[k]) * d.inverse[k]
		if by := (*[4]float64)(x[k:]); *by != [4]float64{} {
			subtractFour(x[:k], d.entries[k*d.size:], d.size, by)
		}
	}
	for k += 3; k >= 0; k-- {
		x[k] *= d.inverse[k]
		subtract(x[:k], d.column(k), x[k])
	}
}

func (d *denseBlock) solveUpperTransposed(x []float64) {
	first := 0
	for first < len(x) && x[first] == 0 {
		first++
	}
	for k := first; k < len(x); k++ {
		x[k] = (x[k] - dot(x[first:k], d.column(k)[first:])) * d.inverse[k]
	}
}

func (d *denseBlock) solveLowerTransposed(x []float64) {
	for k := len(x) - 2; k >= 0; k-- {
		x[k] -= dot(x[k+1:], d.column(k)[k+1:])
	}
}

func subtract(x, column []float64, by float64) {
	for i := range x {
		x[i] -= by * column[i]
	}
}
