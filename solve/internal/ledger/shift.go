package ledger

import "math"

// shift lowers prices in y until no near column whose ratio is over least has any excess. Each column's is
// taken where that costs the bound least. Scaling charges all of a column's rows, and so does far worse where
// one of them is much tighter than the rest, as a source's is in allocation.
// It returns what the columns pay through their own bounds instead, and whether any was looked at.
func (d *dualRepair) shift(y []float64, least float64) (box float64, found bool) {
	p := d.p
	for near := range d.nearPieces {
		for _, c := range near {
			if c.ratio > least {
				box, found = box+d.shiftColumn(y, int(c.col)), true
			}
		}
	}
	// The lowest price of a row is low enough for every rank's columns.
	if found = p.Split.Any(found); found {
		p.Split.MinEach(y[p.Split.Private:])
	}
	return p.Split.Sum(box), found
}

func (d *dualRepair) shiftColumn(y []float64, j int) (box float64) {
	// A lower bound's price stops at 0. After so many of those, the rest are taken as they come.
	const choices = 4
	p := d.p
	benefit, charge := ReducedCost(p, j, y, true)
	excess := benefit*(1+4*lastDigits) - charge
	take := func(k int64) {
		i, a := p.A.Index[k], p.A.At(k)
		if y[i] > 0 && excess > y[i]*a {
			excess, y[i] = excess-y[i]*a, 0
		} else {
			excess, y[i] = 0, y[i]-excess/a
		}
	}
	d.work += p.A.Start[j+1] - p.A.Start[j]
	for choice := 1; excess > 0; choice++ {
		tightest := d.tightest(y, j)
		if tightest < 0 {
			return excess * p.UpperAt(j)
		}
		take(tightest)
		for k := p.A.Start[j]; choice == choices && k < p.A.Start[j+1] && excess > 0; k++ {
			if y[p.A.Index[k]] > 0 && p.A.At(k) > 0 {
				take(k)
			}
		}
	}
	return 0
}

// tightest returns the entry of column j whose row's priced bound is least beside it, and of those the one
// with the highest price. It returns −1 if the column's own bound is less still, or there is none.
func (d *dualRepair) tightest(y []float64, j int) int64 {
	p := d.p
	best, reach, price := int64(-1), min(p.UpperAt(j), math.MaxFloat64), math.Inf(-1)
	for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
		i := int(p.A.Index[k])
		bound := p.RowUpperAt(i)
		if y[i] > 0 {
			bound = p.RowLower[i]
		}
		if limit := bound / p.A.At(k); limit < reach || limit == reach && y[i] > price {
			best, reach, price = k, limit, y[i]
		}
	}
	return best
}
