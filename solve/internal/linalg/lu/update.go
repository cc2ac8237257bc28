package lu

// maxUpdates bounds the rounding error that updates can gather, and the slots that they need.
func (f *Factors) maxUpdates() int { return 1000 + f.size/8 }

// updates is the state of Forrest and Tomlin's method. Each adds a line to upper, the spike, and a line to
// lowerRows, the eta: less the combination of slots that makes the new one.
type updates struct {
	retired []int32
	// spike and eta are the halves of the next update, left by SolveColumn and SolveRow.
	spike, eta Matrix
	// spikeRows and etaColumns are the transposes of the added lines, for sparse solves.
	spikeRows, etaColumns links
	// updateWork is what updates have added to solves.
	updateWork int64
}

// Update replaces the column at a position. Since the last change, SolveColumn must have been
// given the new column, and SolveRow or PrepareUpdate the position. pivot is the solved column's value there.
func (f *Factors) Update(position int32, pivot float64) {
	old := f.slotOfPosition[position]
	f.upper.Reserve(1, len(f.spike.Index))
	f.lowerRows.Reserve(1, len(f.eta.Index))
	for e, slot := range f.spike.Index {
		if slot != old {
			f.upper.Add(slot, f.spike.Value[e])
		}
	}
	f.upper.EndLine()
	for e, slot := range f.eta.Index {
		f.lowerRows.Add(slot, -f.eta.Value[e])
	}
	f.lowerRows.EndLine()
	f.dense.retire(int(old) - (f.size - f.dense.size))
	f.inverse[old], f.slotOfPosition[position] = 0, int32(len(f.inverse))
	f.inverse, f.positionOfSlot, f.retired = append(f.inverse, 1/pivot), append(f.positionOfSlot, position), append(f.retired, old)
	f.Work += int64(2 * (len(f.spike.Index) + len(f.eta.Index)))
}

// Updates counts those since Factor.
func (f *Factors) Updates() int { return len(f.retired) }

// Worn says that it is time to factor again: updates have cost the solves more than that would,
// or there is no room for another.
func (f *Factors) Worn() bool {
	added := int64(f.addedEntries(&f.upper) + f.addedEntries(&f.lowerRows))
	return f.updateWork > f.factorWork || f.Updates() == f.maxUpdates() || f.bytes()+entryBytes*added > f.MaxBytes
}

func (f *Factors) addedEntries(t *Matrix) int { return len(t.Index) - int(t.Start[f.size]) }

// solveAdded is a forward solve with the lines that updates have added to t. A dense vector takes a
// product with each. A sparse one goes through their transpose, and never meets most of them.
// With retire, the retired slots end at 0.
func (f *Factors) solveAdded(t *Matrix, transpose *links, inverse []float64, retire bool) {
	w, work := f.values, f.addedEntries(t)+4*f.Updates()
	if f.work < f.slots && work > f.slots/64 && !f.full {
		work = transpose.extend(t, f.size, f.size+f.maxUpdates())
		for k := f.nextMarked(0); k >= 0; k = f.nextMarked(k + 1) {
			if k >= f.size && inverse != nil {
				w[k] *= inverse[k]
			}
			for e := transpose.head[k]; e > 0 && w[k] != 0; e = transpose.entries[e-1].next {
				link := transpose.entries[e-1]
				f.set(int(link.line), w[link.line]-w[k]*link.value)
				work += 4
			}
			if work += 4; retire && f.inverse[k] == 0 {
				w[k] = 0
			}
		}
	} else {
		for k := f.size; k < f.slots; k++ {
			x := w[k] - t.Dot(k, w)
			if inverse != nil {
				x *= inverse[k]
			}
			if x != w[k] {
				f.set(k, x)
			}
			if retire {
				w[f.retired[k-f.size]] = 0
			}
		}
	}
	// The added lines are met once more, as part of the other triangle.
	f.updateWork += int64(work + work/2)
	f.work += work
}

// links lists, for each slot, its entries in some lines. Lists are chained by 1 more than an index into entries.
type links struct {
	head    []int32
	entries []link
	lines   int
}

type link struct {
	line, next int32
	value      float64
}

func (l *links) reset() { l.head, l.entries, l.lines = l.head[:0], l.entries[:0], 0 }

// extend takes in the lines of t from first on that it does not have yet, and returns its work.
func (l *links) extend(t *Matrix, first, slots int) int {
	if len(l.head) == 0 {
		l.head = filled(l.head, slots, 0)
	}
	before := len(l.entries)
	l.entries = grown(l.entries, len(t.Index)-int(t.Start[first+l.lines]))
	for ; first+l.lines < t.Lines(); l.lines++ {
		index, value := t.Line(first + l.lines)
		for e, slot := range index {
			l.entries = append(l.entries, link{int32(first + l.lines), l.head[slot], value[e]})
			l.head[slot] = int32(len(l.entries))
		}
	}
	return 4 * (len(l.entries) - before)
}
