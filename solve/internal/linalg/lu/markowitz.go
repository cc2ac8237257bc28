package lu

import (
	"math"
	"slices"
)

const (
	// searchLines is how many rows and columns are searched for a pivot once there is one (Zlatev's rule).
	searchLines = 4
	// denseShare is the share of nonzeros from which dense arithmetic is the quicker.
	denseShare = 0.2
)

// nucleus is what singletons leave, as elimination changes it. Its rows and columns have numbers of
// their own. Values are kept by column, and rows have only their pattern.
type nucleus struct {
	rowOf, positionOf   []int32
	index               [][]int32
	value               [][]float64
	pattern             [][]int32
	indices             arena[int32]
	values              arena[float64]
	largest             []float64 // of each column, or 0 where it is not known
	byRow, byColumn     countLists
	rows, cols, entries int

	// For the rows of the pivot's column: the multiplier, and the last column that was seen to have an entry.
	multiplier []float64
	seenIn     []int32
	local      []int32
	work       int
}

func (f *Factors) pivotNucleus(a *Matrix, basis []int32) error {
	n := &f.nucleus
	n.load(f, a, basis)
	for n.entries > 0 {
		if err := f.spendFactoring(n.work, entryBytes*int64(n.entries)); err != nil {
			return err
		}
		n.work = 0
		n.dropEmptyLines()
		if float64(n.entries) >= denseShare*float64(n.rows)*float64(max(n.rows, n.cols)) {
			return f.pivotDense()
		}
		i, j := n.choosePivot(f.Threshold, f.Singular)
		if i < 0 {
			break
		}
		n.eliminate(f, i, j)
	}
	return nil
}

func (n *nucleus) load(f *Factors, a *Matrix, basis []int32) {
	n.rowOf, n.positionOf, n.local = n.rowOf[:0], n.positionOf[:0], resized(n.local, f.size)
	for i, slot := range f.slotOfRow {
		if slot < 0 && f.rowCount[i] > 0 {
			n.local[i], n.rowOf = int32(len(n.rowOf)), append(n.rowOf, int32(i))
		} else if slot < 0 {
			f.pivotUnit(int32(i), -1)
		}
	}
	for position, slot := range f.slotOfPosition {
		if slot < 0 {
			n.positionOf = append(n.positionOf, int32(position))
		}
	}
	n.rows, n.cols, n.entries = len(n.rowOf), len(n.positionOf), 0
	n.index, n.value, n.pattern = resized(n.index, n.cols), resized(n.value, n.cols), resized(n.pattern, n.rows)
	n.indices.reset()
	n.values.reset()
	for i, row := range n.rowOf {
		n.pattern[i] = n.indices.grown(nil, int(f.rowCount[row]))
	}
	n.largest, n.multiplier, n.seenIn = filled(n.largest, n.cols, 0), filled(n.multiplier, n.rows, 0), filled(n.seenIn, n.rows, -1)
	n.byColumn.reset(n.cols, n.rows)
	n.byRow.reset(n.rows, n.cols)
	for j, position := range n.positionOf {
		index, value := a.Line(int(basis[position]))
		count := int(f.columnCount[position])
		n.index[j], n.value[j] = n.indices.grown(nil, count), n.values.grown(nil, count)
		for e, row := range index {
			if i := n.local[row]; f.slotOfRow[row] < 0 {
				n.index[j], n.value[j], n.pattern[i] = append(n.index[j], i), append(n.value[j], value[e]), append(n.pattern[i], int32(j))
			}
		}
		n.entries += len(n.index[j])
		n.byColumn.insert(int32(j), len(n.index[j]))
	}
	for i, pattern := range n.pattern {
		n.byRow.insert(int32(i), len(pattern))
	}
	n.work = 12*n.entries + 2*f.size
}

// dropEmptyLines stops counting the rows and columns that can no longer have a pivot.
func (n *nucleus) dropEmptyLines() {
	for i := n.byRow.first(0); i >= 0; i = n.byRow.first(0) {
		n.byRow.remove(i)
		n.rows--
	}
	for j := n.byColumn.first(0); j >= 0; j = n.byColumn.first(0) {
		n.byColumn.remove(j)
		n.cols--
	}
}

func (n *nucleus) largestIn(j int32) float64 {
	if n.largest[j] == 0 {
		largest := 0.0
		for _, v := range n.value[j] {
			if v = math.Abs(v); v > largest {
				largest = v
			}
		}
		n.largest[j] = largest
		n.work += len(n.value[j])
	}
	return n.largest[j]
}

// choosePivot searches the shortest lines for the entry that can cause the least fill, and of those
// the largest against its column. It returns −1 if no entry will do.
func (n *nucleus) choosePivot(threshold, singular float64) (row, col int32) {
	row, col = -1, -1
	leastFill, bestShare, searched := math.MaxInt, 0.0, 0
	consider := func(i, j int32, fill int, size float64) {
		if share := size / n.largestIn(j); size > singular && share >= threshold && (fill < leastFill || share > bestShare) {
			row, col, leastFill, bestShare = i, j, fill, share
		}
	}
	for count := 1; count <= max(n.rows, n.cols); count++ {
		for j := n.byColumn.first(count); j >= 0; j = n.byColumn.next[j] {
			for e, i := range n.index[j] {
				if fill := (count - 1) * (len(n.pattern[i]) - 1); fill <= leastFill {
					consider(i, j, fill, math.Abs(n.value[j][e]))
				}
			}
			n.work += 4 * count
			if searched++; row >= 0 && (searched >= searchLines || leastFill <= (count-1)*(count-1)) {
				return row, col
			}
		}
		for i := n.byRow.first(count); i >= 0; i = n.byRow.next[i] {
			for _, j := range n.pattern[i] {
				if fill := (count - 1) * (len(n.index[j]) - 1); fill <= leastFill {
					consider(i, j, fill, math.Abs(n.value[j][slices.Index(n.index[j], i)]))
					n.work += len(n.index[j])
				}
			}
			n.work += 4 * count
			if searched++; row >= 0 && (searched >= searchLines || leastFill <= count*(count-1)) {
				return row, col
			}
		}
	}
	return row, col
}

func (n *nucleus) eliminate(f *Factors, row, col int32) {
	n.byRow.remove(row)
	n.byColumn.remove(col)
	pivot := n.take(row, col)
	below := n.index[col]
	f.lower.Reserve(1, len(below))
	f.upperRows.Reserve(1, len(n.pattern[row]))
	for e, i := range below {
		n.multiplier[i], n.seenIn[i] = n.value[col][e]/pivot, col
		f.lower.Add(n.rowOf[i], n.multiplier[i])
		n.unlist(i, col)
	}
	for _, j := range n.pattern[row] {
		if j == col {
			continue
		}
		u := n.take(row, j)
		f.upperRows.Add(n.positionOf[j], u)
		if len(below) > 0 {
			n.subtract(j, u, below, f.Drop)
		}
		n.largest[j] = 0
		n.byColumn.move(j, len(n.index[j]))
	}
	for _, i := range below {
		n.multiplier[i] = 0
		n.byRow.move(i, len(n.pattern[i]))
	}
	n.entries -= len(below)
	n.work += 100 + 20*(len(below)+len(n.pattern[row]))
	n.index[col], n.pattern[row] = below[:0], n.pattern[row][:0]
	n.rows, n.cols = n.rows-1, n.cols-1
	f.endPivot(n.rowOf[row], n.positionOf[col], pivot)
}

// subtract takes u times the multipliers, which stand on the rows below, from column j.
func (n *nucleus) subtract(j int32, u float64, below []int32, drop float64) {
	index, value, multiplier, seenIn := n.index[j], n.value[j], n.multiplier, n.seenIn
	before, kept := len(index), 0
	for e, i := range index {
		v := value[e] - u*multiplier[i]
		seenIn[i] = j
		if math.Abs(v) <= drop {
			n.unlist(i, j)
			continue
		}
		index[kept], value[kept] = i, v
		kept++
	}
	index, value = index[:kept], value[:kept]
	for _, i := range below {
		if seenIn[i] != j {
			if len(index) == cap(index) {
				index, value = n.indices.grown(index, len(below)), n.values.grown(value, len(below))
			}
			if len(n.pattern[i]) == cap(n.pattern[i]) {
				n.pattern[i] = n.indices.grown(n.pattern[i], 1)
			}
			index, value, n.pattern[i] = append(index, i), append(value, -u*multiplier[i]), append(n.pattern[i], j)
		}
	}
	n.index[j], n.value[j] = index, value
	n.entries += len(index) - before
	n.work += 2*(before+len(below)) + 6*(len(index)-kept)
}

// take removes an entry from its column, but not from its row's pattern, and returns it.
func (n *nucleus) take(i, j int32) float64 {
	index, value := n.index[j], n.value[j]
	at, last := slices.Index(index, i), len(index)-1
	v := value[at]
	index[at], value[at] = index[last], value[last]
	n.index[j], n.value[j] = index[:last], value[:last]
	n.entries--
	n.work += at / 2
	return v
}

func (n *nucleus) unlist(i, j int32) {
	pattern := n.pattern[i]
	at, last := slices.Index(pattern, j), len(pattern)-1
	pattern[at], n.pattern[i] = pattern[last], pattern[:last]
	n.work += at / 2
}
