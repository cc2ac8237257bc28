package young

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/lp"
)

// prices are the weights in the problem's own units. With a λ that no column's ratio is under,
// λ·cover − pack is a dual solution.
type prices struct {
	cover, pack, box []float64
	// spend and gain price the objective, as a packing row and as a covering row.
	spend, gain float64
	// covered, packed and boxed are the sums of price times bound.
	covered, packed, boxed float64
}

// terms returns Pⱼᵀp and Cⱼᵀc.
func (s *system) terms(p *prices, j int) (charge, worth float64) {
	switch {
	case p.pack == nil && p.cover == nil:
	case p.pack == nil:
		worth = s.A.Dot(j, p.cover)
	case p.cover == nil:
		charge = s.A.Dot(j, p.pack)
	default:
		charge, worth = dotBoth(s.A, j, p.pack, p.cover)
	}
	if p.box != nil {
		charge += p.box[j]
	}
	cost := s.WeightAt(j)
	return charge + p.spend*cost, worth + p.gain*cost
}

func dotBoth(a *lp.Matrix, j int, y, z []float64) (withY, withZ float64) {
	rows, values := a.Column(j)
	if values == nil {
		for _, i := range rows {
			withY += y[i]
			withZ += z[i]
		}
		return withY, withZ
	}
	for k, i := range rows {
		withY += values[k] * y[i]
		withZ += values[k] * z[i]
	}
	return withY, withZ
}

// ratioOf is λ(x,j) given its terms. A column with nothing left to cover is never worth raising.
func ratioOf(charge, worth float64) float64 {
	if ratio := charge / worth; ratio < inf {
		return ratio
	}
	return inf
}

// leastRatio returns λ* under the given prices.
func (s *system) leastRatio(p *prices) float64 {
	return s.leastOverColumns(func(j int) float64 { return ratioOf(s.terms(p, j)) })
}

func (s *system) leastOverColumns(value func(j int) float64) float64 {
	s.spend(s.A.Nonzeros(), 1)
	return s.Ranks.Min(slices.Min(par.Map(s.Pool, s.columns, func(lo, hi int) float64 {
		least := inf
		for j := lo; j < hi; j++ {
			if s.UpperAt(j) == 0 {
				continue
			}
			if v := value(j); v < least {
				least = v
			}
		}
		return least
	})))
}

// dual returns the vector behind proven, or nil if it does not fit in floating point.
func (s *system) dual(p *prices, lambda float64) []float64 {
	y := make([]float64, s.A.Rows)
	addScaled(s.Pool, y, lambda, p.cover)
	addScaled(s.Pool, y, -1, p.pack)
	unit := p.spend + lambda*p.gain
	if unit == 0 {
		unit = p.packed + p.boxed
	}
	if !s.scaleFinite(y, 1/unit) {
		return nil
	}
	return y
}

// blank returns zero prices of p's shape.
func (p *prices) blank() prices {
	zeros := func(v []float64) []float64 {
		if v == nil {
			return nil
		}
		return make([]float64, len(v))
	}
	return prices{cover: zeros(p.cover), pack: zeros(p.pack), box: zeros(p.box)}
}

func (p *prices) clear() {
	clear(p.cover)
	clear(p.pack)
	clear(p.box)
	*p = prices{cover: p.cover, pack: p.pack, box: p.box}
}

// add adds q's covering prices times cover and its packing prices times pack.
func (p *prices) add(pool *par.Pool, q *prices, cover, pack float64) {
	addScaled(pool, p.cover, cover, q.cover)
	p.gain += cover * q.gain
	p.covered += cover * q.covered
	addScaled(pool, p.pack, pack, q.pack)
	addScaled(pool, p.box, pack, q.box)
	p.spend += pack * q.spend
	p.packed += pack * q.packed
	p.boxed += pack * q.boxed
}

func addScaled(pool *par.Pool, sum []float64, factor float64, v []float64) {
	if len(v) == 0 {
		return
	}
	pool.Each(par.Even(len(v)), func(lo, hi int) {
		part := sum[lo:hi]
		for k, e := range v[lo:hi] {
			part[k] += factor * e
		}
	})
}
