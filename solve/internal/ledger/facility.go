package ledger

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
	"github.com/batchlp/batchlp/solve/lp"
)

// Facility keeps the best answer to a facility-location problem in which every client has a facility.
type Facility struct {
	Standing
	Open       []float64
	Assignment []lp.Share
	Dual       []float64

	p       *lp.FacilityLocation
	pool    *par.Pool
	stop    func() bool
	clients par.Pieces
	budgets *Budgets
}

// NewFacility starts a ledger for p. stop is as for NewLinear.
func NewFacility(p *lp.FacilityLocation, epsilon float64, pool *par.Pool, stop func() bool) *Facility {
	return &Facility{
		Standing: newStanding(false, epsilon), Dual: make([]float64, p.Pairs.Cols()),
		p: p, pool: pool, stop: stop, clients: par.ByNonzeros(p.Pairs.Start), budgets: NewBudgets(p, pool),
	}
}

// Strained is always false, since any y can be repaired.
func (*Facility) Strained() bool { return false }

// Offer takes a y and a v, either of which may be nil.
func (l *Facility) Offer(open, v []float64) {
	if open != nil {
		l.OfferPrimal(open)
	}
	if v != nil {
		l.OfferDual(v)
	}
}

// OfferPrimal implements stage.Ledger.
func (l *Facility) OfferPrimal(offered []float64) {
	p := l.p
	open := make([]float64, len(offered))
	for j, y := range offered {
		if p.Open[j] == 0 {
			open[j] = 1
		} else if y > 0 {
			open[j] = min(y, 1)
		}
	}
	l.openForShortClients(open)
	pieces := par.Map(l.pool, l.clients, func(lo, hi int) assigned { return l.assign(open, lo, hi) })
	l.work += 2 * p.Pairs.Nonzeros()
	if l.stop() {
		return
	}

	// A facility need be open no further than its greatest share.
	clear(open)
	objective, count := 0.0, 0
	for _, piece := range pieces {
		objective += piece.cost
		count += len(piece.shares)
		for _, s := range piece.shares {
			open[s.Facility] = max(open[s.Facility], s.Value)
		}
	}
	for j, y := range open {
		objective += p.Open[j] * y
	}
	if objective < l.objective {
		l.objective, l.Open = objective, open
		l.Assignment = slices.Grow(l.Assignment[:0], count+1)
		for _, piece := range pieces {
			l.Assignment = append(l.Assignment, piece.shares...)
		}
	}
}

// openForShortClients opens facilities until each client's add up to 1.
func (l *Facility) openForShortClients(open []float64) {
	pairs := l.p.Pairs
	lack := func(i int) float64 {
		facilities, _ := pairs.Column(i)
		lack := 1.0
		for k := 0; k < len(facilities) && lack > 0; k++ {
			lack -= open[facilities[k]]
		}
		return lack
	}
	short := par.Map(l.pool, l.clients, func(lo, hi int) (short []int32) {
		for i := lo; i < hi && !par.Poll(i-lo, l.stop); i++ {
			if lack(i) > negligible {
				short = append(short, int32(i))
			}
		}
		return short
	})
	for _, client := range slices.Concat(short...) {
		i := int(client)
		missing := lack(i)
		if missing <= negligible {
			continue
		}
		best, least := int32(0), math.Inf(1)
		for k := pairs.Start[i]; k < pairs.Start[i+1]; k++ {
			if cost := l.p.Open[pairs.Index[k]] + l.p.WeightAt(i)*pairs.At(k); cost <= least {
				best, least = pairs.Index[k], cost
			}
		}
		open[best] += missing
	}
}

type assigned struct {
	shares []lp.Share
	cost   float64
}

type option struct {
	cost, open float64
	facility   int32
}

// assign serves clients lo to hi from their nearest open facilities.
func (l *Facility) assign(open []float64, lo, hi int) (result assigned) {
	var options, scratch []option
	for i := lo; i < hi && !par.Poll(i-lo, l.stop); i++ {
		facilities, costs := l.p.Pairs.Column(i)
		options = slices.Grow(options[:0], len(facilities))[:len(facilities)]
		count := 0
		for k, j := range facilities {
			options[count] = option{scalar.Entry(costs, k), open[j], j}
			count += scalar.OneIf(open[j] > 0)
		}
		scratch = append(scratch[:0], options[:count]...)
		farthest, left := lastNeeded(scratch)
		for _, o := range options[:count] {
			share := o.open
			if o.cost == farthest && left > negligible {
				share = min(share, left)
				left -= share
			} else if o.cost >= farthest {
				continue
			}
			result.shares = append(result.shares, lp.Share{Client: int32(i), Facility: o.facility, Value: share})
			result.cost += l.p.WeightAt(i) * o.cost * share
		}
	}
	return result
}

// lastNeeded returns the cost at which the options, taken cheapest first, add up to 1, and what is
// left for those of that cost to serve. It is a weighted quickselect, and reorders options.
func lastNeeded(options []option) (cost, left float64) {
	left = 1
	for len(options) > 0 {
		cost = options[len(options)/2].cost
		below, at := 0.0, 0.0
		for _, o := range options {
			below += o.open * float64(scalar.OneIf(o.cost < cost))
			at += o.open * float64(scalar.OneIf(o.cost == cost))
		}
		lower := below >= left
		if !lower && below+at >= left {
			return cost, left - below
		}
		if !lower {
			left -= below + at
		}
		count := 0
		for _, o := range options {
			options[count] = o
			count += scalar.OneIf(o.cost != cost) & scalar.OneIf((o.cost < cost) == lower)
		}
		options = options[:count]
	}
	// All of them together fall short by a negligible.
	return math.Inf(1), 0
}

// OfferDual implements stage.Ledger. Any v gives a bound, but one that overpays no facility often a better one.
func (l *Facility) OfferDual(offered []float64) {
	v := make([]float64, len(offered))
	for i, budget := range offered {
		if budget > 0 {
			v[i] = budget
		}
	}
	for round := 0; !l.stop(); round++ {
		bound := l.budgets.Pay(v)
		l.work += l.p.Pairs.Nonzeros()
		if bound > l.bound && isFinite(bound) {
			l.bound = bound
			copy(l.Dual, v)
		}
		if round == scalingRounds || l.Done() || l.stop() {
			return
		}
		l.budgets.Scale(v)
		l.work += l.p.Pairs.Nonzeros()
	}
}
