package lu

import "math"

// singletons is the memory of pivotSingletons.
type singletons struct {
	columns, rows         Matrix // the basis, without the columns that have one entry
	columnCount, rowCount []int32
	queue                 []int32
}

// pivotSingletons takes the pivots that are alone in their column, and then those alone in their row.
// Neither kind changes another entry, and in most bases they are nearly all.
func (f *Factors) pivotSingletons(a *Matrix, basis []int32) {
	entries := 0
	for _, j := range basis {
		entries += a.Length(int(j))
	}
	f.columns.Reset()
	f.columns.Reserve(len(basis), entries)
	f.upperRows.Reserve(f.size, entries-min(len(basis), entries))
	f.lower.Reserve(f.size, 0)
	f.columnCount, f.queue = resized(f.columnCount, len(basis)), grown(f.queue[:0], max(len(basis), f.size))
	for position, j := range basis {
		index, value := a.Line(int(j))
		if len(index) != 1 {
			f.columns.Index, f.columns.Value = append(f.columns.Index, index...), append(f.columns.Value, value...)
		}
		f.columns.EndLine()
		if f.columnCount[position] = int32(len(index)); len(index) == 1 {
			f.queue = append(f.queue, int32(position))
		}
	}
	f.rows.Transpose(&f.columns, f.size)
	for next := 0; next < len(f.queue); next++ {
		f.pivotColumnSingleton(a, basis, f.queue[next])
	}

	f.rowCount, f.queue = resized(f.rowCount, f.size), f.queue[:0]
	for i, slot := range f.slotOfRow {
		// A column that was a singleton had no other row left, so these rows have lost nothing.
		if f.rowCount[i] = int32(f.rows.Length(i)); slot < 0 && f.rowCount[i] == 1 {
			f.queue = append(f.queue, int32(i))
		}
	}
	for next := 0; next < len(f.queue); next++ {
		f.pivotRowSingleton(f.queue[next])
	}
	work := int64(15*len(f.columns.Index) + 60*len(basis))
	f.Work, f.factorWork = f.Work+work, f.factorWork+work
}

func (f *Factors) pivotColumnSingleton(a *Matrix, basis []int32, position int32) {
	index, value := a.Line(int(basis[position]))
	at := firstUnpivoted(index, f.slotOfRow)
	if at < 0 || math.Abs(value[at]) <= f.Singular {
		return
	}
	others, entries := f.rows.Line(int(index[at]))
	for e, other := range others {
		if other == position {
			continue
		}
		f.upperRows.Add(other, entries[e])
		if f.columnCount[other]--; f.columnCount[other] == 1 {
			f.queue = append(f.queue, other)
		}
	}
	f.endPivot(index[at], position, value[at])
}

func (f *Factors) pivotRowSingleton(row int32) {
	positions, value := f.rows.Line(int(row))
	at := firstUnpivoted(positions, f.slotOfPosition)
	if at < 0 || math.Abs(value[at]) <= f.Singular {
		return
	}
	others, entries := f.columns.Line(int(positions[at]))
	f.lower.Reserve(1, len(others))
	for e, other := range others {
		if other == row || f.slotOfRow[other] >= 0 {
			continue
		}
		f.lower.Add(other, entries[e]/value[at])
		if f.rowCount[other]--; f.rowCount[other] == 1 {
			f.queue = append(f.queue, other)
		}
	}
	f.endPivot(row, positions[at], value[at])
}

func firstUnpivoted(index, slots []int32) int {
	for e, i := range index {
		if slots[i] < 0 {
			return e
		}
	}
	return -1
}
