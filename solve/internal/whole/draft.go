package whole

import (
	"math"
	"slices"
)

// draft is a plan under construction, in a model with no negative entry. It keeps the upper bounds at all
// times, and rises towards the lower ones.
type draft struct {
	*model
	x []float64
	// In total no column counts for more than the row's bound, which keeps a huge term from wiping out the others' digits.
	total []float64
}

// newDraft starts at the values x, or at 0 if there are none.
func (m *model) newDraft(x []float64) *draft {
	d := &draft{m, make([]float64, len(m.cost)), make([]float64, len(m.lower))}
	for j, v := range x {
		if v > 0 {
			d.set(j, v)
		}
	}
	return d
}

// bound is the greatest total that matters in row i.
func (d *draft) bound(i int32) float64 {
	if upper := d.upper[i]; upper <= math.MaxFloat64 {
		return upper
	}
	return clamp(d.lower[i], math.MaxFloat64)
}

// left is how far row i is from that bound.
func (d *draft) left(i int32) float64 {
	if bound := d.bound(i); bound-d.total[i] > noise*bound {
		return bound - d.total[i]
	}
	return 0
}

func (d *draft) set(j int, value float64) {
	for k := d.a.Start[j]; k < d.a.Start[j+1]; k++ {
		i, a := d.a.Index[k], d.a.At(k)
		d.total[i] += clamp(a*value, d.bound(i)) - clamp(a*d.x[j], d.bound(i))
	}
	d.x[j] = value
}

// wanted returns how many more units of column j fit its rows and, unless it earns, can help to fill them.
func (d *draft) wanted(j int) float64 {
	fit, help := d.room[j]-d.x[j], 0.0
	for k := d.a.Start[j]; k < d.a.Start[j+1]; k++ {
		i, a := d.a.Index[k], d.a.At(k)
		if a == 0 {
			continue
		}
		if spare := d.upper[i] - d.total[i]; spare < a {
			return 0
		} else if spare < a*fit {
			fit = min(fit, spare/a)
		}
		if short := d.lower[i] - d.total[i]; short > noise*d.lower[i] && short > a*help {
			help = max(short/a, 1)
		}
	}
	if d.cost[j] < 0 {
		return math.Floor(fit)
	}
	return min(math.Floor(fit), math.Ceil(help))
}

// raise adds as many as most units of column j, if they are wanted, and returns how many.
func (d *draft) raise(j int, most float64) float64 {
	if most <= 0 {
		return 0
	}
	units := min(most, d.wanted(j))
	if units > 0 {
		d.set(j, d.x[j]+units)
	}
	return units
}

// remainder is the region in which each column j rises by as much of extra[j] as is wanted.
func (d *draft) remainder(extra []float64) *region {
	extra = slices.Clone(extra)
	for j, most := range extra {
		if most > 0 {
			extra[j] = min(most, d.wanted(j))
		}
	}
	return d.region(d.x, extra)
}

// complete rounds any x ≥ 0. It takes x's whole parts, and then its fractions from the largest down. A covering
// or packing model also gets whatever else is still wanted, which always makes a feasible plan.
func (m *model) complete(x []float64) plan {
	d := m.newDraft(nil)
	var fractions []ranked
	for j, v := range x {
		whole := math.Floor(v + wholeTolerance)
		if d.raise(j, whole); v > whole {
			fractions = append(fractions, ranked{whole - v, j})
		}
	}
	for _, f := range sortRanked(fractions) {
		d.raise(f.col, 1)
	}
	if m.shape != twoSided {
		d.fill()
	}
	if m.shape == covering {
		d.trim(x)
	}
	return m.plan(d.x)
}

// fill raises every column that is wanted, in order of cost for the share of the bounds that it takes.
func (d *draft) fill() {
	var offers []ranked
	for j := range d.x {
		units := d.wanted(j)
		if units == 0 {
			continue
		}
		share := 0.0
		for k := d.a.Start[j]; k < d.a.Start[j+1]; k++ {
			if i := d.a.Index[k]; d.left(i) > 0 {
				share += min(d.a.At(k)*units, d.left(i)) / d.bound(i)
			}
		}
		offers = append(offers, ranked{d.cost[j] * units / share, j})
	}
	for _, offer := range sortRanked(offers) {
		d.raise(offer.col, math.Inf(1))
	}
}

// trim lowers each column of a cover as far as it can go, first those whose cost the guide backs least.
func (d *draft) trim(guide []float64) {
	var bought []ranked
	for j, v := range d.x {
		if v > 0 {
			bought = append(bought, ranked{-d.cost[j] * (v - min(v, guide[j])/2), j})
		}
	}
	for _, b := range sortRanked(bought) {
		j, needed := b.col, 0.0
		for k := d.a.Start[j]; k < d.a.Start[j+1] && needed < d.x[j]; k++ {
			i, a := d.a.Index[k], d.a.At(k)
			if without := d.lower[i] - d.total[i] + clamp(a*d.x[j], d.bound(i)); a > 0 && without > noise*d.lower[i] {
				needed = max(needed, math.Ceil(without/a), 1)
			}
		}
		if needed < d.x[j] {
			d.set(j, needed)
		}
	}
}
