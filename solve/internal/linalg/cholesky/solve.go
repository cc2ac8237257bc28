package cholesky

// Solve replaces x by M⁻¹x. A row that depends on others is taken to hold, and gets 0.
func (f *Factor) Solve(x []float64) {
	v := f.permuted
	for k, i := range f.order {
		v[k] = x[i]
	}
	for n := range f.panels {
		f.forward(&f.panels[n], v)
	}
	for n := len(f.panels) - 1; n >= 0; n-- {
		f.backward(&f.panels[n], v)
	}
	for k, i := range f.order {
		x[i] = v[k]
	}
}

// forward and backward count on the zeros that a panel holds on and above its diagonal.

func (f *Factor) forward(p *panel, v []float64) {
	own := v[p.first:][:p.width]
	if p.width == 1 {
		own[0] *= f.inverse[p.first]
		for n, i := range p.rows {
			v[i] -= p.values[n] * own[0]
		}
		return
	}
	for lo := 0; lo < len(p.rows); lo += lanes {
		block, known := p.values[lo*p.width:][:lanes*p.width], min(lo, p.width)
		var a, b, c, d, e, g, h, k float64
		for col, x := range own[:known] {
			l := (*[lanes]float64)(block[col*lanes:])
			a, b, c, d, e, g, h, k = a+l[0]*x, b+l[1]*x, c+l[2]*x, d+l[3]*x, e+l[4]*x, g+l[5]*x, h+l[6]*x, k+l[7]*x
		}
		sums := [lanes]float64{a, b, c, d, e, g, h, k}
		for lane, i := range p.rows[lo:min(lo+lanes, len(p.rows))] {
			for col := known; col < min(lo+lane, p.width); col++ {
				sums[lane] += block[col*lanes+lane] * own[col]
			}
			if v[i] -= sums[lane]; lo+lane < p.width {
				v[i] *= f.inverse[i]
			}
		}
	}
}

func (f *Factor) backward(p *panel, v []float64) {
	own := v[p.first:][:p.width]
	if p.width == 1 {
		sum := own[0]
		for n, i := range p.rows {
			sum -= p.values[n] * v[i]
		}
		own[0] = sum * f.inverse[p.first]
		return
	}
	for lo := (p.blocks() - 1) * lanes; lo >= 0; lo -= lanes {
		block := p.values[lo*p.width:][:lanes*p.width]
		var x [lanes]float64
		for lane, i := range p.rows[lo:min(lo+lanes, len(p.rows))] {
			x[lane] = v[i]
		}
		for col := min(lo+lanes, p.width) - 1; col >= 0; col-- {
			l := (*[lanes]float64)(block[col*lanes:])
			own[col] -= (l[0]*x[0] + l[1]*x[1] + (l[2]*x[2] + l[3]*x[3])) + (l[4]*x[4] + l[5]*x[5] + (l[6]*x[6] + l[7]*x[7]))
			if col >= lo {
				own[col] *= f.inverse[p.first+col]
				x[col-lo] = own[col]
			}
		}
	}
}
