package repair

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/internal/model"
)

const (
	// A column whose benefit is under nearTight times its charge is not looked at again. No price
	// then moves in the unsafe direction by more than that factor.
	nearTight = 0.9
	// scalingRounds is how often prices are rescaled. The first round makes them valid, later ones better.
	scalingRounds = 2
	// A column this near its upper bound pays for its excess through that bound.
	atBound = 0.9
	// lastDigits is the relative error that a column's sum may have when it is added in another order.
	lastDigits = 1e-14
)

// dualTerms are the three sums of the dual objective, gain − loss − box.
type dualTerms struct{ gain, loss, box float64 }

// dualRepair makes prices valid, which they are when each column's benefit is at most its charge (see ReducedCost),
// or the column has an upper bound to pay for the excess.
type dualRepair struct {
	p *model.Model
	// pool is for loading, and inner, which is nil where the primal's repair runs beside this one, for the rest.
	pool, inner *par.Pool
	columns     par.Pieces
	stop        func() bool

	withCost   bool
	y, shifted []float64
	// stale says that y has changed since the ratios in near were measured.
	stale bool
	// near lists the columns that are close to tight, piece by piece.
	near [][]nearColumn
	// worst is each row's greatest benefit/charge, and moved the factor by which its price has been scaled.
	worst []greatest
	moved []float64
	work  int64
}

type nearColumn struct {
	col   int32
	ratio float64 // benefit/charge
}

func newDualRepair(p *model.Model, pool, inner *par.Pool, stop func() bool) *dualRepair {
	columns := par.ByNonzeros(p.A.Start)
	rows := p.A.Rows
	return &dualRepair{
		p: p, pool: pool, inner: inner, stop: stop, columns: columns, near: make([][]nearColumn, columns.Count()),
		y: make([]float64, rows), worst: make([]greatest, rows), moved: make([]float64, rows),
	}
}

// load takes the prices that stand on real bounds, and finds the columns that matter to them.
func (d *dualRepair) load(y []float64, withCost bool) {
	p := d.p
	d.withCost = withCost
	d.pool.Each(par.Even(len(y)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			d.y[i], d.moved[i] = 0, 1
			if v := y[i]; isFinite(v) && p.Allows(i, v) {
				d.y[i] = v
			}
		}
	})
	d.pool.Run(d.columns.Count(), func(piece int) {
		d.near[piece] = d.appendNear(d.near[piece][:0], d.columns[piece], d.columns[piece+1])
	})
	d.work += p.A.Nonzeros()
}

func (d *dualRepair) appendNear(near []nearColumn, lo, hi int) []nearColumn {
	var block model.ReducedCostBlock
	var found [model.BlockSize]int32
	for first := lo; first < hi && !par.Poll(first-lo, d.stop); first += model.BlockSize {
		benefit, charge := block.Measure(d.p, first, hi, d.y, d.withCost)
		count := 0
		for k := range benefit {
			found[count] = int32(k)
			count += scalar.OneIf(!(benefit[k] <= nearTight*charge[k]))
		}
		for _, k := range found[:count] {
			if j := first + int(k); d.p.UpperAt(j) > 0 {
				near = append(near, nearColumn{int32(j), benefit[k] / charge[k]})
			}
		}
	}
	return near
}

// improve is one round of repair on the loaded prices. It hands each valid set that it meets to keep.
// The hint, which may be nil, is a primal that shows which columns are at their bounds.
func (d *dualRepair) improve(round int, hint []float64, keep func(y []float64, t dualTerms)) {
	raiseCharge := d.withCost && d.p.Earns()
	// With no bounds to pay through, lowering prices gives a valid set, and only the rows need adding up.
	selfEvident := d.p.Upper == nil && !raiseCharge
	offer := func(y []float64, t dualTerms) float64 {
		if !isFinite(t.gain + t.loss + t.box) {
			return math.Inf(-1)
		}
		keep(y, t)
		return t.gain - t.loss - t.box
	}
	shifted := math.Inf(-1)
	if round == 0 && d.withCost && d.p.Sign != 0 {
		d.shifted = append(d.shifted[:0], d.y...)
		shifted = offer(d.shifted, d.rowTerms(d.shifted, d.shift(d.shifted)))
	} else if round == 0 && d.p.Upper != nil || round > 0 && d.stale {
		offer(d.y, d.measure())
	}
	d.scale(hint, raiseCharge)
	var t dualTerms
	if d.stale = selfEvident; selfEvident {
		t = d.rowTerms(d.y, 0)
	} else {
		t = d.measure()
	}
	// The next round goes on from the better.
	if offer(d.y, t) < shifted {
		d.y, d.shifted, d.stale = d.shifted, d.y, true
		for i := range d.moved {
			d.moved[i] = 1
		}
	}
}

func (d *dualRepair) paysThroughBound(j int, hint []float64) bool {
	return hint != nil && hint[j] >= atBound*d.p.UpperAt(j)
}

// scale divides each lower bound's price by the greatest benefit/charge in its row or,
// with raiseCharge, multiplies each upper bound's price by it.
func (d *dualRepair) scale(hint []float64, raiseCharge bool) {
	a := d.p.A
	rows := par.Even(len(d.y))
	d.inner.Each(rows, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			d.worst[i].set(nearTight / d.moved[i])
		}
	})
	d.inner.Run(len(d.near), func(piece int) {
		if d.stop() {
			return
		}
		for _, c := range d.near[piece] {
			ratio := c.ratio
			if ratio > 1 && d.paysThroughBound(int(c.col), hint) {
				ratio = 1
			}
			if !(ratio > 0) {
				continue
			}
			rows, values := a.Column(int(c.col))
			for k, i := range rows {
				if values == nil || values[k] > 0 {
					d.worst[i].raise(ratio, d.inner != nil)
				}
			}
		}
	})
	overAllRanks(d.p.Split, d.worst)
	d.inner.Each(rows, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			switch worst := d.worst[i].value() * (1 + 4*lastDigits); {
			case d.y[i] > 0 && !raiseCharge:
				d.y[i] /= worst
			case d.y[i] < 0 && raiseCharge:
				d.y[i] *= worst
			}
			d.moved[i] *= d.worst[i].value()
		}
	})
}

// measure evaluates the prices, and refreshes the ratios of the near columns.
func (d *dualRepair) measure() dualTerms {
	boxes, entries := make([]float64, len(d.near)), make([]int64, len(d.near))
	d.inner.Run(len(d.near), func(piece int) {
		if !d.stop() {
			boxes[piece], entries[piece] = d.measureColumns(d.near[piece])
		}
	})
	box := 0.0
	for piece := range boxes {
		box, d.work = box+boxes[piece], d.work+2*entries[piece]
	}
	return d.rowTerms(d.y, d.p.Split.Sum(box))
}

// measureColumns returns what the columns' excess costs at their upper bounds, which is +Inf if one has none.
func (d *dualRepair) measureColumns(near []nearColumn) (box float64, entries int64) {
	p := d.p
	for n := range near {
		j := int(near[n].col)
		benefit, charge := p.ReducedCost(j, d.y, d.withCost)
		entries += p.A.Start[j+1] - p.A.Start[j]
		if near[n].ratio = 0; benefit > 0 {
			near[n].ratio = benefit / charge
		}
		excess := benefit*(1+lastDigits) - charge
		if excess <= 0 {
			continue
		}
		if upper := p.UpperAt(j); isFinite(upper) {
			box += excess * upper
		} else if !(benefit <= charge*(1+certify.Rounding/1000)) {
			box = math.Inf(1)
		}
	}
	return box, entries
}

func (d *dualRepair) rowTerms(y []float64, box float64) (t dualTerms) {
	split := d.p.Split
	for _, part := range par.Map(d.inner, par.Even(split.Counted(len(y))), func(lo, hi int) (t dualTerms) {
		for i := lo; i < hi; i++ {
			if price := y[i]; price > 0 {
				t.gain += price * d.p.RowLower[i]
			} else if price != 0 {
				t.loss -= price * d.p.RowUpperAt(i)
			}
		}
		return t
	}) {
		t.gain, t.loss = t.gain+part.gain, t.loss+part.loss
	}
	return dualTerms{split.Sum(t.gain), split.Sum(t.loss), box}
}
