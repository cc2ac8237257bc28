package repair

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/model"
)

// waves is how many turns the near columns take, so that most find their excess gone through another's cut.
func (d *dualRepair) waves() int {
	const most = 16
	split, cols := d.p.Split, 0
	for _, near := range d.near {
		cols += len(near)
	}
	return int(min(most, 1+split.Total(int64(cols))/split.Total(int64(split.Counted(len(d.y))+1))))
}

// shift lowers the prices y until no near column has any excess. Each column's is
// taken where that costs the bound least. Scaling charges all of a column's rows, and so does far worse where
// one of them is much tighter than the rest, as a source's is in allocation.
// It returns what the columns pay through their own bounds instead.
func (d *dualRepair) shift(y []float64) (box float64) {
	rows, cuts, start, waves := par.Even(len(y)), d.worst, d.p.A.Start, d.waves()
	boxes, entries := make([]float64, len(d.near)), make([]int64, len(d.near))
	d.inner.Each(rows, func(lo, hi int) { clear(cuts[lo:hi]) })
	for wave := range waves {
		d.inner.Run(len(d.near), func(piece int) {
			box, read := boxes[piece], entries[piece]
			for n, near := wave, d.near[piece]; n < len(near) && !par.Poll(n-wave, d.stop); n += waves {
				if j := int(near[n].col); near[n].ratio > 1 {
					box, read = box+d.askCuts(cuts, y, j), read+start[j+1]-start[j]+1
				}
			}
			boxes[piece], entries[piece] = box, read
		})
		overAllRanks(d.p.Split, cuts)
		d.inner.Each(rows, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				y[i] -= cuts[i].value()
				cuts[i].set(0)
			}
		})
	}
	for piece := range boxes {
		box, d.work = box+boxes[piece], d.work+entries[piece]
	}
	return d.p.Split.Sum(box)
}

// askCuts raises the cuts in the prices to what column j needs, or returns what it pays through its bound.
func (d *dualRepair) askCuts(cuts []greatest, y []float64, j int) (box float64) {
	p, a := d.p, d.p.A
	ask := func(i int32, cut float64) { cuts[i].raise(cut, d.inner != nil) }
	benefit, charge := p.ReducedCost(j, y, true)
	excess := benefit*(1+4*lastDigits) - charge
	if excess <= 0 {
		return 0
	}
	k := d.tightest(y, j, true)
	if k < 0 {
		return excess * p.UpperAt(j)
	}
	if price := y[a.Index[k]]; price <= 0 || excess/a.At(k) <= price {
		ask(a.Index[k], excess/a.At(k))
		return 0
	}
	// A lower bound's price stops at 0, so all such prices give up a share, and an upper bound takes the rest.
	earned, _ := model.SplitDot(a, j, y)
	rows, _ := a.Column(j)
	for _, i := range rows {
		ask(i, max(0, y[i])*min(1, excess/earned))
	}
	if excess -= earned; excess <= 0 {
		return 0
	}
	if k = d.tightest(y, j, false); k < 0 {
		return excess * p.UpperAt(j)
	}
	ask(a.Index[k], max(0, y[a.Index[k]])+excess/a.At(k))
	return 0
}

// tightest returns the entry of column j whose row's bound is least beside it, and of those the one with the
// highest price. It returns −1 if the column's own bound is less still, or there is none. With lowers, a
// row that has a positive price counts by its lower bound.
func (d *dualRepair) tightest(y []float64, j int, lowers bool) int64 {
	p := d.p
	best, reach, price := int64(-1), min(p.UpperAt(j), math.MaxFloat64), math.Inf(-1)
	for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
		i := int(p.A.Index[k])
		bound := p.RowUpperAt(i)
		if lowers && y[i] > 0 {
			bound = p.RowLower[i]
		}
		if limit := bound / p.A.At(k); limit < reach || limit == reach && y[i] > price {
			best, reach, price = k, limit, y[i]
		}
	}
	return best
}
