package young

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// openingPasses is the work that an opening's run may do, in passes over the matrix.
	openingPasses = 2
	// patchShare discounts what a short row asks of its best column, since other rows' columns cover it too.
	patchShare = 0.5
)

// opening is so coarse that a run is little more than a parallel greedy algorithm.
var opening = accuracy{eta: 0.7, limit: 2, band: 1.7, climb: 1.7, stride: 1}

// Open lends a rough primal and rough prices from a short run of Alg. 3, or what a warm start has of them.
// It offers them only if no later method will have the time to.
func Open(env *method.Env, p *model.Model) method.State {
	start := env.From()
	x, y := open(env, p)
	if start.Primal != nil {
		x = start.Primal
	}
	if start.Dual != nil {
		y = start.Dual
	}
	env.Lend = func() method.Iterate { return method.Iterate{Vectors: lp.Vectors{Primal: x, Dual: y}} }
	if !env.Spend(0, 0) && !env.Late() {
		env.Offer(x, y)
	}
	return method.Done
}

// open looks, under a cost or a profit, only at the rows that work against it. It applies the bounds on x only at the end.
func open(env *method.Env, p *model.Model) (x, y []float64) {
	relaxed := *p
	if p.Pays() {
		relaxed.RowUpper = nil
	} else if p.Earns() {
		relaxed.RowLower = nil
	}
	s := newUnboxedSystem(env, &relaxed)
	if s.form == mixed {
		s.target = s.firstTarget()
	}
	s.budget = s.work + openingPasses*s.pass
	o := &opener{run: s.newRun(opening), y: make([]float64, p.A.Rows)}
	alg3 := newParallel(s)
	for o.phase(alg3, o.note) {
	}
	if s.form == packing || o.covers.weight > 0 {
		o.skipAhead(alg3.product.sums, alg3.product.listed)
	}
	if s.form == mixed {
		addScaled(s.Pool, o.y, -1/o.packs.weight, o.pack.price)
	}
	s.Pool.Each(par.Even(len(o.x)), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			o.x[j] = min(o.x[j]/o.limit, p.UpperAt(j))
		}
	})
	for _, v := range [][]float64{o.x, o.y} {
		if s.Ranks.Any(slices.ContainsFunc(v, notFinite)) {
			clear(v)
		}
	}
	return o.x, o.y
}

// opener reads a start for refinement off a run that may be cut short.
type opener struct {
	*run
	y []float64
}

// note keeps the most that each covering row has been worth, which is the price at which it was covered.
func (o *opener) note(lambda float64) {
	if o.form != covering {
		return
	}
	o.Pool.Each(par.Even(len(o.y)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if price := lambda * o.cover.price[i]; price > o.y[i] {
				o.y[i] = price
			}
		}
	})
}

// skipAhead goes straight to where each row's best column would enter J: that λ₀ prices the row, and
// that column takes up what the row lacks. Without it a run that is cut short would know only the
// cheapest part of the problem. amount and best are scratch space with an entry per row.
func (o *opener) skipAhead(amount []float64, best []int32) {
	if o.findBestColumns(amount, best); o.Late() {
		return
	}
	o.compareRanks(amount[o.Split.Private:], best[o.Split.Private:])
	o.Pool.Each(par.Even(len(amount)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			amount[i] = o.settleRow(i, amount[i], int(best[i]))
		}
	})
	for i, wanted := range amount {
		if wanted > 0 && wanted > o.x[best[i]] {
			o.x[best[i]] = wanted
		}
	}
}

// findBestColumns finds each row's first column of least ratio, as last computed. As in a product,
// threads take blocks of columns where the rows are few, and bands of rows otherwise.
func (o *opener) findBestColumns(least []float64, best []int32) {
	threads, pieces := min(o.Pool.Threads(), o.columns.Count()), o.columns.Count()
	blocks := blockCount(o.A.Nonzeros(), len(least), threads)
	leasts, bests := [][]float64{least}, [][]int32{best}
	for len(leasts) < blocks {
		leasts, bests = append(leasts, make([]float64, len(least))), append(bests, make([]int32, len(least)))
	}
	bands := max(1, threads/blocks)
	o.Pool.Run(blocks*bands, func(task int) {
		block, band := task/bands, task%bands
		least, best := leasts[block], bests[block]
		lo, hi := band*len(least)/bands, (band+1)*len(least)/bands
		for i := lo; i < hi; i++ {
			least[i] = inf
		}
		for j := o.columns[block*pieces/blocks]; j < o.columns[(block+1)*pieces/blocks] && !par.Poll(j, o.Late); j++ {
			rows, _ := o.A.Column(j)
			ratio := o.ratio[j]
			for _, i := range rows[firstFrom(rows, lo):firstFrom(rows, hi)] {
				if ratio < least[i] {
					least[i], best[i] = ratio, int32(j)
				}
			}
		}
	})
	o.Pool.Each(par.Even(len(least)), func(lo, hi int) {
		for block := 1; block < blocks; block++ {
			for i := lo; i < hi; i++ {
				if leasts[block][i] < least[i] {
					least[i], best[i] = leasts[block][i], bests[block][i]
				}
			}
		}
	})
	o.spend(o.A.Nonzeros(), 1)
}

// elsewhere stands for a row's best column where another rank has it.
const elsewhere = -1

// compareRanks leaves each shared row's least ratio on all ranks, and its best column on the first that has one.
func (o *opener) compareRanks(least []float64, best []int32) {
	if o.Ranks == nil {
		return
	}
	own := slices.Clone(least)
	o.Ranks.MinEach(least)
	holder, rank := own, float64(o.Ranks.Rank())
	for i, ratio := range own {
		if holder[i] = rank; ratio > least[i] {
			holder[i] = inf
		}
	}
	o.Ranks.MinEach(holder)
	for i, first := range holder {
		if first != rank {
			best[i] = elsewhere
		}
	}
}

// settleRow prices row i by its best column j, and returns the value of xⱼ that it asks for.
func (o *opener) settleRow(i int, ratio float64, j int) float64 {
	if ratio == inf {
		return 0
	}
	side := &o.cover
	switch o.form {
	case packing:
		side, o.y[i] = &o.pack, -o.pack.price[i]/ratio
	case covering:
		o.y[i] = max(o.y[i], ratio*o.cover.price[i])
	case mixed:
		o.y[i] = ratio * o.cover.price[i] / o.packs.weight
	}
	if j == elsewhere {
		return 0
	}
	rows, values := o.A.Column(j)
	coefficient := side.rows[i].scale
	if values != nil {
		coefficient *= values[firstFrom(rows, i)]
	}
	if coefficient == 0 {
		return 0
	}
	return o.x[j] + patchShare*(o.limit-side.rows[i].load)/coefficient
}
