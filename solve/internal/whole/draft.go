package whole

import (
	"cmp"
	"math"
	"slices"
)

// draft is a plan under construction. A covering draft rises until it is feasible, and a packing
// draft is feasible at all times.
type draft struct {
	*program
	x []float64
	// left is each row's bound less its total. No column counts for more than the whole bound, which
	// keeps a huge term from wiping out the others' digits.
	left []float64
}

func (p *program) newDraft() *draft {
	return &draft{p, make([]float64, len(p.cost)), slices.Clone(p.bound)}
}

func (d *draft) short(i int32) bool { return d.left[i] > noise*d.bound[i] }

func (d *draft) set(j int, value float64) {
	for k := d.a.Start[j]; k < d.a.Start[j+1]; k++ {
		i, a := d.a.Index[k], d.a.At(k)
		d.left[i] -= clamp(a*value, d.bound[i]) - clamp(a*d.x[j], d.bound[i])
	}
	d.x[j] = value
}

// wanted returns how many more units of column j would help to cover, or would fit.
func (d *draft) wanted(j int) float64 {
	room := d.room[j] - d.x[j]
	rows, _ := d.a.Column(j)
	if d.covering() {
		units := 0.0
		for k, i := range rows {
			if a := d.a.At(d.a.Start[j] + int64(k)); a > 0 && d.short(i) {
				units = max(units, d.left[i]/a, 1)
			}
		}
		return min(math.Ceil(units), room)
	}
	for k, i := range rows {
		if a := d.a.At(d.a.Start[j] + int64(k)); a > 0 {
			if d.left[i] < a {
				return 0
			}
			room = min(room, d.left[i]/a)
		}
	}
	return math.Floor(room)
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

// ranked is a column with a key to sort it by.
type ranked struct {
	key float64
	col int
}

func sortRanked(columns []ranked) []ranked {
	slices.SortFunc(columns, func(a, b ranked) int {
		if order := cmp.Compare(a.key, b.key); order != 0 {
			return order
		}
		return a.col - b.col
	})
	return columns
}

// complete makes a feasible plan out of any x ≥ 0. It takes x's whole parts, then its fractions from
// the largest down, then whatever else is still wanted, and last gives back what a cover can spare.
func (p *program) complete(x []float64) plan {
	d := p.newDraft()
	var fractions []ranked
	for j, v := range x {
		d.raise(j, math.Floor(v))
		if !isWhole(v) {
			fractions = append(fractions, ranked{math.Floor(v) - v, j})
		}
	}
	for _, f := range sortRanked(fractions) {
		d.raise(f.col, 1)
	}
	d.fill()
	if p.covering() {
		d.trim(x)
	}
	return p.plan(d.x)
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
			if i := d.a.Index[k]; d.short(i) {
				share += min(d.a.At(k)*units, d.left[i]) / d.bound[i]
			}
		}
		offers = append(offers, ranked{d.sign * d.cost[j] * units / share, j})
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
			if without := d.left[i] + clamp(a*d.x[j], d.bound[i]); a > 0 && without > noise*d.bound[i] {
				needed = max(needed, math.Ceil(without/a), 1)
			}
		}
		if needed < d.x[j] {
			d.set(j, needed)
		}
	}
}
