package lu

// Solve replaces v, which is by row, with B⁻¹v, which is by position.
func (f *Factors) Solve(v *Vector) { f.solve(v, nil) }

// SolveColumn is Solve for a column that Update may then bring in.
func (f *Factors) SolveColumn(v *Vector) { f.solve(v, &f.spike) }

// SolveTransposed replaces v, which is by position, with B⁻ᵀv, which is by row.
func (f *Factors) SolveTransposed(v *Vector) { f.solveTransposed(v, nil) }

// SolveRow sets v to the row of B⁻¹ at a position, which Update may then replace.
func (f *Factors) SolveRow(position int32, v *Vector) {
	v.Clear()
	v.Add(position, 1)
	f.solveTransposed(v, &f.eta)
}

func (f *Factors) solve(v *Vector, spike *Matrix) {
	f.scatter(v, f.slotOfRow, len(f.inverse), f.Drop)
	f.forward(&f.lower, nil, f.size-f.dense.size)
	if x := f.densePart(); x != nil {
		f.dense.forward(x, 0, len(x))
	}
	w := f.values
	for k, old := range f.retired {
		if x := f.etas.Dot(k, w); x != 0 {
			f.set(f.size+k, x)
		}
		w[old] = 0
	}
	if spike != nil {
		f.copyTo(spike)
	}
	f.backward(&f.upper, f.inverse, f.size, len(f.inverse))
	if x := f.densePart(); x != nil {
		f.dense.solveUpper(x)
	}
	f.backward(&f.upper, f.inverse, 0, f.size)
	f.gather(v, f.positionOfSlot)
	f.spendSolving(len(f.etas.Index))
}

func (f *Factors) solveTransposed(v *Vector, eta *Matrix) {
	f.scatter(v, f.slotOfPosition, len(f.inverse), f.Drop)
	f.forward(&f.upperRows, f.inverse, f.size-f.dense.size)
	if x := f.densePart(); x != nil {
		f.dense.solveUpperTransposed(x)
	}
	w := f.values
	for k := f.size; k < len(f.inverse); k++ {
		if f.inverse[k] == 0 {
			continue
		}
		if x := w[k] - f.upper.Dot(k, w); x != 0 || w[k] != 0 {
			f.set(k, x*f.inverse[k])
		}
	}
	if eta != nil {
		f.copyTo(eta)
	}
	for k := len(f.retired) - 1; k >= 0; k-- {
		if x := w[f.size+k]; x != 0 {
			if w[f.size+k] = 0; x > f.Drop || x < -f.Drop {
				f.subtractLine(&f.etas, k, -x)
			}
		}
	}
	if x := f.densePart(); x != nil {
		f.dense.solveLowerTransposed(x)
	}
	f.backward(&f.lowerRows, nil, 0, f.size)
	f.gather(v, f.rowOfSlot)
	f.spendSolving(len(f.upper.Index) - len(f.upperRows.Index))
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

// spendSolving counts a solve that took products with so many entries of updates.
func (f *Factors) spendSolving(entries int) {
	updates := entries + 4*f.Updates()
	f.updateWork += int64(updates + updates/2)
	f.Work += int64(f.work + updates + f.size/16)
}
