package whole

import (
	"math"
	"math/rand/v2"
)

const (
	// nearlyWhole is the fraction from which a dive rounds up without ranking.
	nearlyWhole = 0.97
	// The share of the LP's fractions that one step of a dive settles lies between these.
	slowestDive, fastestDive = 0.02, 0.3
	// diveNoise is how far chance may move a fraction in the ranking.
	diveNoise = 0.1
	// divePasses is the work of a step beside its LP, in passes over the problem.
	divePasses = 4
)

// dive finishes a draft from the core's columns. It settles those that the LP favours most, solves the
// LP of what remains, and repeats. If the work runs out, the last LP's values are simply rounded.
func (g *guide) dive(start *draft, core []float64, rng *rand.Rand, m *meter) plan {
	p := start.restrict(core)
	values, origin := start.x, p.cols
	x, y := gather(g.x, p.cols), gather(g.y, p.rows)
	for k, j := range origin {
		x[k] = max(x[k]-values[j], 0)
	}
	pace := min(max(2*float64(p.epochWork())/float64(m.left+1), slowestDive), fastestDive)
	for len(x) > 0 && m.spend(divePasses*p.size()+setupWork) {
		p.relax(x, y, m)
		d := p.newDraft()
		d.settle(x, pace, rng)
		for k, units := range d.x {
			values[origin[k]] += units
			x[k] = max(x[k]-units, 0)
		}
		p = d.restrict(p.room)
		x, y, origin = gather(x, p.cols), gather(y, p.rows), gather(origin, p.cols)
	}
	for k, j := range origin {
		values[j] += x[k]
	}
	return g.complete(values)
}

// settle takes x's whole parts and rounds up its largest fractions: about pace times their sum.
func (d *draft) settle(x []float64, pace float64, rng *rand.Rand) {
	var fractions []ranked
	sum := 0.0
	for j, v := range x {
		whole := math.Floor(v + 1 - nearlyWhole)
		d.raise(j, whole)
		if v > whole {
			sum += v - whole
			fractions = append(fractions, ranked{(whole - v) * (1 + diveNoise*rng.Float64()), j})
		}
	}
	// Columns that share a row may be alternatives, of which the next LP should choose.
	met := make([]bool, len(d.bound))
	quota := max(pace*sum, 1)
	for _, f := range sortRanked(fractions) {
		rows, _ := d.a.Column(f.col)
		if anyOf(met, rows) || d.raise(f.col, 1) == 0 {
			continue
		}
		if quota--; quota < 1 {
			return
		}
		for _, i := range rows {
			met[i] = !d.short(i)
		}
	}
}

func anyOf(marked []bool, at []int32) bool {
	for _, i := range at {
		if marked[i] {
			return true
		}
	}
	return false
}
