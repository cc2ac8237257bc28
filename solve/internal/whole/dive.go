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

// rebuilding takes random columns out of the best plan of a covering or packing model and dives on the hole, again and again.
type rebuilding struct{ *guide }

func (g rebuilding) take(t turn) bool {
	const leastFreed, mostFreed, passes = 0.1, 0.7, 8
	core, _ := g.core(t.best, usualDepth)
	t.attempt(func(at attempt) plan {
		best := at.best
		for !at.floor.reached(best.value) && at.spend(passes*g.size()+setupWork) {
			freed := leastFreed + (mostFreed-leastFreed)*at.rng.Float64()
			d := g.newDraft(nil)
			for j, v := range best.x {
				if v > 0 && at.rng.Float64() > freed {
					d.set(j, v)
				}
			}
			best = g.merge(best, g.dive(d, core, at.rng, at.meter))
		}
		return best
	})
	return true
}

// dive finishes a draft from the core's columns. It settles those that the LP favours most, solves the
// LP of what remains, and repeats. If the work runs out, the last LP's values are simply rounded.
func (g *guide) dive(start *draft, core []float64, rng *rand.Rand, m *meter) plan {
	r := start.remainder(core)
	values, origin := start.x, r.cols
	x, y := r.narrow(g.x), gather(g.y, r.rows)
	pace := min(max(2*float64(r.epochWork())/float64(m.left+1), slowestDive), fastestDive)
	for len(y) > 0 && m.spend(divePasses*r.size()+setupWork) {
		r.relax(x, y, 1, m)
		d := r.newDraft(nil)
		d.settle(x, pace, rng)
		for k, units := range d.x {
			values[origin[k]] += units
		}
		r = d.remainder(r.room)
		x, y, origin = r.narrow(x), gather(y, r.rows), gather(origin, r.cols)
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
	met := make([]bool, len(d.total))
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
			met[i] = d.left(i) == 0
		}
	}
}
