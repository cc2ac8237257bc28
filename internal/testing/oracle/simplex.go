package oracle

import "math/big"

// dictionary is the simplex dictionary of max c·x, Ax ≤ b, x ≥ 0, in whole numbers over one common
// denominator, so that a pivot needs exact divisions but no greatest common divisors.
//
// Row i reads denominator·basic[i] = cell[i][n] − Σ_j cell[i][j]·nonbasic[j]. The last row is the objective's.
type dictionary struct {
	cell            [][]big.Int
	denominator     big.Int
	basic, nonbasic []int
}

// maximize solves max c·x, Ax ≤ b, x ≥ 0 exactly. Each of rows is a row of A followed by its b.
func maximize(c []*big.Rat, rows [][]*big.Rat) (Verdict, *big.Rat) {
	d := &dictionary{}
	d.denominator.SetInt64(1)
	for j := range c {
		d.nonbasic = append(d.nonbasic, j)
	}
	for i, row := range rows {
		whole, _ := clearDenominators(row)
		d.cell, d.basic = append(d.cell, whole), append(d.basic, len(c)+i)
	}
	objective, scale := clearDenominators(append(c[:len(c):len(c)], new(big.Rat)))
	for j := range objective {
		objective[j].Neg(&objective[j])
	}
	d.cell = append(d.cell, objective)

	if !d.reachFeasibility() {
		return Infeasible, nil
	}
	if !d.reachOptimum() {
		return Unbounded, nil
	}
	return Optimal, new(big.Rat).SetFrac(&objective[len(c)], scale.Mul(scale, &d.denominator))
}

// reachFeasibility is the dual simplex method with zero costs, under Bland's rule.
func (d *dictionary) reachFeasibility() bool {
	n := len(d.nonbasic)
	for {
		r := leastLabel(d.basic, func(i int) bool { return d.cell[i][n].Sign() < 0 })
		if r < 0 {
			return true
		}
		s := leastLabel(d.nonbasic, func(j int) bool { return d.cell[r][j].Sign() < 0 })
		if s < 0 {
			return false
		}
		d.pivot(r, s)
	}
}

// reachOptimum is the primal simplex method under Bland's rule.
func (d *dictionary) reachOptimum() bool {
	m, n := len(d.basic), len(d.nonbasic)
	var left, right big.Int
	for {
		s := leastLabel(d.nonbasic, func(j int) bool { return d.cell[m][j].Sign() < 0 })
		if s < 0 {
			return true
		}
		r := -1
		for i, row := range d.cell[:m] {
			if row[s].Sign() <= 0 {
				continue
			}
			if r >= 0 {
				order := left.Mul(&row[n], &d.cell[r][s]).Cmp(right.Mul(&d.cell[r][n], &row[s]))
				if order > 0 || order == 0 && d.basic[i] > d.basic[r] {
					continue
				}
			}
			r = i
		}
		if r < 0 {
			return false
		}
		d.pivot(r, s)
	}
}

func (d *dictionary) pivot(r, s int) {
	var pivot, product big.Int
	pivot.Set(&d.cell[r][s])
	for i, row := range d.cell {
		if i == r {
			continue
		}
		for j := range row {
			if j != s {
				row[j].Mul(&row[j], &pivot)
				row[j].Sub(&row[j], product.Mul(&row[s], &d.cell[r][j]))
				row[j].Quo(&row[j], &d.denominator)
			}
		}
		row[s].Neg(&row[s])
	}
	d.cell[r][s].Set(&d.denominator)
	d.denominator.Abs(&pivot)
	d.basic[r], d.nonbasic[s] = d.nonbasic[s], d.basic[r]
	if pivot.Sign() < 0 {
		for _, row := range d.cell {
			for j := range row {
				row[j].Neg(&row[j])
			}
		}
	}
}

// leastLabel returns the eligible position with the least label, or −1.
func leastLabel(labels []int, eligible func(position int) bool) int {
	best := -1
	for k, label := range labels {
		if eligible(k) && (best < 0 || label < labels[best]) {
			best = k
		}
	}
	return best
}

// clearDenominators multiplies a row by the least scale that makes it whole.
func clearDenominators(row []*big.Rat) (whole []big.Int, scale *big.Int) {
	scale = big.NewInt(1)
	for _, v := range row {
		common := new(big.Int).GCD(nil, nil, scale, v.Denom())
		scale.Quo(scale.Mul(scale, v.Denom()), common)
	}
	whole = make([]big.Int, len(row))
	for j, v := range row {
		whole[j].Quo(whole[j].Mul(v.Num(), scale), v.Denom())
	}
	return whole, scale
}
