package lu

// Solve replaces v, which is by row, with B⁻¹v, which is by position.
func (f *Factors) Solve(v *Vector) { f.solve(v, nil) }

// SolveColumn is Solve for a column that Update may then bring in.
func (f *Factors) SolveColumn(v *Vector) { f.solve(v, &f.spike) }

// SolveTransposed replaces v, which is by position, with B⁻ᵀv, which is by row.
func (f *Factors) SolveTransposed(v *Vector) {
	f.begin(len(f.inverse), f.Drop)
	f.scatter(v, f.slotOfPosition)
	f.solveUpperTransposed()
	f.solveLowerTransposed(v)
}

// SolveRow sets v to the row of B⁻¹ at a position, which Update may then replace.
func (f *Factors) SolveRow(position int32, v *Vector) {
	v.Clear()
	f.solveEta(position)
	f.solveLowerTransposed(v)
}

// PrepareUpdate is the part of SolveRow that Update needs.
func (f *Factors) PrepareUpdate(position int32) {
	f.solveEta(position)
	f.discard()
	f.Work += int64(f.work)
}

func (f *Factors) solve(v *Vector, spike *Matrix) {
	f.begin(len(f.inverse), f.Drop)
	f.scatter(v, f.slotOfRow)
	f.forward(&f.lower, nil, f.size-f.dense.size)
	if x := f.densePart(); x != nil {
		f.dense.forward(x, 0, len(x))
	}
	f.solveAdded(&f.lowerRows, &f.etaColumns, nil, true)
	if spike != nil {
		f.copyTo(spike)
	}
	f.backward(&f.upper, f.inverse, f.size, f.slots)
	if x := f.densePart(); x != nil {
		f.dense.solveUpper(x)
	}
	f.backward(&f.upper, f.inverse, 0, f.size)
	f.gather(v, f.positionOfSlot)
	f.Work += int64(f.work)
}

func (f *Factors) solveEta(position int32) {
	f.begin(len(f.inverse), f.Drop)
	f.set(int(f.slotOfPosition[position]), 1)
	f.solveUpperTransposed()
	f.copyTo(&f.eta)
}

func (f *Factors) solveUpperTransposed() {
	f.forward(&f.upperRows, f.inverse, f.size-f.dense.size)
	if x := f.densePart(); x != nil {
		f.dense.solveUpperTransposed(x)
	}
	f.solveAdded(&f.upper, &f.spikeRows, f.inverse, false)
}

func (f *Factors) solveLowerTransposed(v *Vector) {
	f.backward(&f.lowerRows, nil, f.size, f.slots)
	for k := f.nextMarked(f.size); k >= 0; k = f.nextMarked(k + 1) {
		f.values[k] = 0
	}
	if x := f.densePart(); x != nil {
		f.dense.solveLowerTransposed(x)
	}
	f.backward(&f.lowerRows, nil, 0, f.size)
	f.gather(v, f.rowOfSlot)
	f.Work += int64(f.work)
}

// densePart returns the scratch values in the dense block, and marks them. It is nil if they are all 0.
func (f *Factors) densePart() []float64 {
	first := f.size - f.dense.size
	x := f.values[first:f.size]
	for _, value := range x {
		if value != 0 {
			f.markAll(first, f.size)
			f.work += len(x) * (len(x)/denseSpeed + 8)
			return x
		}
	}
	return nil
}
