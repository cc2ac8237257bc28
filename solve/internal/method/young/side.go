package young

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
)

// side is a family of constraints of one sense, each scaled to a bound of 1, with their weights:
// (1+η)^load for packing and (1−η)^load for covering.
type side struct {
	rows []row
	// price is weight times scale, so that a column's plain product with it is Pᵀp or Cᵀc.
	price []float64
	// A weight is 2^(rate·(load−base)). The base moves, since (1±η)^U does not fit a float64.
	rate, base float64
	// limit is the load at which a row retires.
	limit float64
}

type row struct {
	// scale is 1/bound, or 0 for a row that is absent or retired.
	scale float64
	load  float64
}

func coveringSide(a accuracy) side { return side{rate: math.Log2(1 - a.eta), limit: a.limit} }
func packingSide(a accuracy) side  { return side{rate: math.Log2(1 + a.eta), limit: inf} }

// with returns the side with a row for each bound. A bound of 0 or +Inf is an absent row.
func (s side) with(pool *par.Pool, bounds []float64, stretch float64) side {
	if len(bounds) == 0 {
		return s
	}
	s.rows, s.price = make([]row, len(bounds)), make([]float64, len(bounds))
	pool.Each(par.Even(len(bounds)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if scale := 1 / (bounds[i] * stretch); positiveFinite(scale) {
				s.rows[i].scale, s.price[i] = scale, scale
			}
		}
	})
	return s
}

// add raises row i's unscaled activity by amount.
func (s *side) add(i int32, amount float64) {
	r := &s.rows[i]
	if r.scale == 0 {
		return
	}
	r.load += amount * r.scale
	if r.load >= s.limit {
		r.scale = 0
	}
	s.price[i] = r.scale * exp2(s.rate*(r.load-s.base))
}

// stretch multiplies every bound by factor from now on. Loads and weights stay as they are.
func (s *side) stretch(factor float64) {
	for i := range s.rows {
		s.rows[i].scale /= factor
		s.price[i] /= factor
	}
}

// rebase gives weight 1 to the given load, and returns the factor by which all weights changed.
func (s *side) rebase(load float64) float64 {
	factor := math.Exp2(s.rate * (s.base - load))
	s.base = load
	for i := range s.rows {
		s.add(int32(i), 0)
	}
	return factor
}

// census sums up the rows that take part.
type census struct {
	weight      float64
	least, most float64 // loads
}

var emptyCensus = census{least: inf}

func (c census) plus(d census) census {
	return census{c.weight + d.weight, min(c.least, d.least), max(c.most, d.most)}
}

// rowCensus covers a side that is made of the matrix's rows, on all ranks.
func (s *system) rowCensus(of *side) census {
	return of.census(s.Pool, s.counted(len(of.rows))).over(s.Ranks)
}

func (c census) over(g *ranks.Group) census {
	total := emptyCensus
	for _, part := range ranks.Gather(g, c) {
		total = total.plus(part)
	}
	return total
}

// census covers the first n rows.
func (s *side) census(pool *par.Pool, n int) census {
	total := emptyCensus
	if n == 0 {
		return total
	}
	for _, part := range par.Map(pool, par.Even(n), func(lo, hi int) census {
		c := emptyCensus
		for k, r := range s.rows[lo:hi] {
			if r.scale == 0 {
				continue
			}
			c.weight += s.price[lo+k] / r.scale
			if r.load < c.least {
				c.least = r.load
			}
			if r.load > c.most {
				c.most = r.load
			}
		}
		return c
	}) {
		total = total.plus(part)
	}
	return total
}
