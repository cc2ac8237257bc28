package project

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
)

const (
	// weightFloor is the share of a typical value that every column's weight has beside its own value.
	weightFloor = 0.5
	// slackWeight is how much more readily a row's slack moves than its activity.
	slackWeight = 10
	// holdBack keeps a column at its bound until the push on it is this many times its relative reduced cost.
	holdBack = 0.5
)

func (r *projector) layOut(cols, rows []int32, x, y []float64) bool {
	env := r.env
	part := &sliced.Part{A: r.p.A, Cols: cols, Rows: rows}
	if !r.matrix.Build(part, env.Pool, env.Hurried) {
		return false
	}
	r.shared = r.matrix.Share(part, r.p.Split, env.Pool)
	r.cols.resize(&r.matrix.Cols)
	r.slacks.resize(&r.matrix.Rows)
	for _, v := range []*[]float64{&r.diagonal, &r.gradient, &r.scaled, &r.ascent, &r.multipliers, &r.rowLower, &r.rowUpper, &r.slacks.lower} {
		*v = make([]float64, len(r.slacks.free))
	}
	r.loadColumns(x, y)
	r.loadRows()
	return env.Spend(4*r.matrix.Cols.Entries(), 4)
}

func (v *variables) resize(lines *sliced.Lines[float64]) {
	v.lines = lines
	for _, values := range []*[]float64{&v.free, &v.value, &v.weight, &v.upper, &v.direction} {
		*values = make([]float64, len(lines.Source))
	}
}

// each visits the lines that are not padding.
func (v *variables) each(pool *par.Pool, visit func(k, source int)) {
	pool.Each(v.lines.Pieces, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if source := v.lines.Source[k]; source != sliced.None {
				visit(k, int(source))
			}
		}
	})
}

// reducedCost is relative to the terms that it is the difference of, and so between −1 and 1.
func (r *projector) reducedCost(j int, y []float64) float64 {
	benefit, charge := r.p.ReducedCost(j, y, true)
	if benefit == charge {
		return 0
	}
	return (charge - benefit) / max(benefit, charge)
}

// loadColumns weighs each column by its value, so that all move by about the same share. The floor
// is measured in units that take an average one of the column's rows to its bound.
func (r *projector) loadColumns(x, y []float64) {
	p, pool, c := r.p, r.env.Pool, &r.cols
	perBound := r.scaled
	r.slacks.each(pool, func(k, i int) { perBound[k] = 1 / p.RowScale(i) })
	unit := c.weight
	pool.Each(c.lines.Pieces, func(lo, hi int) { c.lines.Multiply(&r.kernels, unit[lo:hi], lo, perBound) })
	clear(perBound)
	c.each(pool, func(k, j int) {
		c.upper[k] = p.UpperAt(j)
		if c.value[k] = min(x[j], c.upper[k]); unit[k] > 0 {
			unit[k] = min(float64(c.lines.Width(k))/unit[k], c.upper[k])
		}
	})
	mass, used := 0.0, 0.0
	for k, value := range c.value {
		if value > 0 && unit[k] > 0 {
			mass, used = mass+value/unit[k], used+1
		}
	}
	floor := weightFloor
	if mass, used = p.Split.SumBoth(mass, used); used > 0 {
		floor *= mass / used
	}
	c.each(pool, func(k, j int) {
		c.weight[k], c.free[k] = c.value[k]+floor*unit[k], c.value[k]
		switch c.value[k] {
		case 0:
			c.free[k] -= c.weight[k] * holdBack * max(0, r.reducedCost(j, y))
		case c.upper[k]:
			c.free[k] -= c.weight[k] * holdBack * min(0, r.reducedCost(j, y))
		}
	})
}

func (r *projector) loadRows() {
	p, pool, s, c := r.p, r.env.Pool, &r.slacks, &r.cols
	// A column that is held at a bound counts for little, and keeps a row that has no other from dividing by zero.
	const heldShare = 0.01
	moving := c.direction
	c.each(pool, func(k, _ int) {
		if moving[k] = c.weight[k]; c.free[k] != c.value[k] {
			moving[k] *= heldShare
		}
	})
	pool.Each(s.lines.Pieces, func(lo, hi int) {
		s.lines.MultiplySquares(r.diagonal[lo:hi], lo, moving)
		s.lines.Multiply(&r.kernels, s.free[lo:hi], lo, c.value)
	})
	r.shared.Fold(r.diagonal)
	r.shared.Fold(s.free)
	pool.Each(s.lines.Pieces, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			r.rowUpper[k] = math.Inf(1)
			if r.diagonal[k] == 0 {
				r.diagonal[k] = 1
			}
		}
	})
	s.each(pool, func(k, i int) {
		lower, upper := p.RowLowerAt(i), p.RowUpperAt(i)
		r.rowLower[k], r.rowUpper[k] = lower, upper
		s.lower[k], s.upper[k] = p.Inset(i, r.inset)
		if lower < upper {
			s.weight[k] = slackWeight * r.diagonal[k]
		}
		s.value[k] = min(max(s.free[k], s.lower[k]), s.upper[k])
		// A slack that is clipped starts just outside its bound, and so counts as held there.
		s.free[k] = s.value[k] + (s.free[k]-s.value[k])*1e-6
	})
	r.shared.ClearOthers(r.rowLower, r.rowUpper, s.lower, s.upper, s.weight, s.value, s.free)
}

// dropInset gives the inequalities their true bounds, as the LP may have no room inside them.
// It says whether that changed any.
func (r *projector) dropInset() (changed bool) {
	s := &r.slacks
	for k, i := range s.lines.Source {
		if i != sliced.None && (s.lower[k] > r.rowLower[k] || s.upper[k] < r.rowUpper[k]) {
			s.lower[k], s.upper[k], changed = min(s.lower[k], r.rowLower[k]), r.rowUpper[k], true
			s.value[k] = min(max(s.free[k], s.lower[k]), s.upper[k])
		}
	}
	return r.p.Split.Any(changed)
}
