package pdhg

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/method/project"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// slackUsed is the share of ε by which the upper bounds of a two-sided problem are relaxed.
	// That gives equalities an interior, without which prices can grow without end.
	slackUsed = 0.15
	// A warm start is wrong in a few places only, which a mean residual understates by about this factor.
	warmUnderstatement = 2.5
)

// Linear refines a start on a presolved problem until env.Spend returns false, or the numbers overflow.
func Linear(env stage.Env, incumbent Incumbent, p *lp.Linear, start Start) {
	r := &linear{loop: newLoop(env, incumbent, start.Warm), p: p, x: start.Primal, y: start.Dual, interiorBelow: math.Inf(1)}
	if r.ranks = p.Split.Group; p.Goal == lp.Congestion && !r.prepareCongestion() {
		return
	}
	if r.cleanStart(); start.Warm {
		r.offers.due /= warmUnderstatement
	} else {
		r.calibrate()
	}
	r.set = newWorkingSet(r.p, env.Pool)
	r.set.chooseFirst(r.x, r.y, start.Warm)
	r.costless, r.colScale, r.rowScale = p.Goal == lp.Feasibility, 1, r.priceScale()
	if ledger.KeepsLimits(p) {
		r.limits = newLimits(incumbent, p, env.Epsilon)
		r.incumbent = r.limits
	}
	if r.congestion == nil {
		r.atRestart = r.considerInterior
	}
	r.run(linearIn[float32]{r}, linearIn[float64]{r})
}

// linear is the state of refinement that outlasts a working set and a precision.
type linear struct {
	*loop
	p    *lp.Linear
	x, y []float64
	set  *workingSet
	// congestion is set for a congestion problem.
	congestion *congestionSlack
	// limits is set for a two-sided problem whose limits are to be kept.
	limits *limits
	// The interior-point method is considered only with a budget for an iteration of interiorFrom, and a residual under interiorBelow.
	interiorFrom, interiorBelow float64
}

func (r *linear) offer() {
	r.set.shortlist = nil
	if r.congestion != nil {
		r.incumbent.Offer(r.x, r.congestion.merge(r.y))
		return
	}
	r.incumbent.Offer(r.x, r.y)
	if ledger.KeepsLimits(r.p) && r.spend() {
		r.keepLimits()
	} else if r.limits != nil {
		r.incumbent = r.limits.Incumbent
	}
}

func (r *linear) costs() costs {
	return costs{iteration: r.set.iterationCost(), pricing: r.set.pricingCost(), review: r.set.reviewCost(), whole: r.set.isWhole() && r.congestion == nil && r.limits == nil}
}

func (r *linear) review(o outlook) bool {
	changed := r.set.review(r.x, r.y, o)
	r.work, r.set.work = r.work+r.set.work, 0
	return changed || r.limits != nil && r.wantedInset() < r.limits.inset/insetDrift || r.congestion != nil && r.congestion.outdated(r.Objective())
}

type linearIn[F kernel.Float] struct{ *linear }

func (r linearIn[F]) layOut(m *pdhg[F]) bool {
	part := r.set.Part
	if r.limits != nil {
		r.limits.inset, r.limits.release = r.wantedInset(), m.release
	}
	if r.congestion != nil {
		r.congestion.reset(r.Objective())
	}
	if r.congestion != nil && r.ranks.First() {
		part.Cols, part.Extra = append(slices.Clip(part.Cols), int32(len(r.x))), r.congestion.column
	}
	if !m.matrix.Build(&part, r.Pool, r.Hurried) {
		return false
	}
	cols, rows := &m.cols, &m.rows
	cols.resize(&m.matrix.Cols)
	rows.resize(&m.matrix.Rows)
	for _, h := range []*half[F]{cols, rows} {
		h.respond = func(out []F, lo int, other []F) { h.lines.Multiply(&m.kernels, out, lo, other) }
		h.couple = h.respond
	}
	r.Pool.Each(rows.lines.Pieces, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			rows.load(k, r.row(rows.lines.Source[k]))
		}
	})
	r.Pool.Each(cols.lines.Pieces, func(lo, hi int) {
		cols.couple(cols.product[lo:hi], lo, rows.Unit)
		for k := lo; k < hi; k++ {
			cols.load(k, r.column(cols.lines.Source[k], float64(cols.product[k]), cols.lines.Width(k)))
		}
	})
	// With no bounds and no activity, a step leaves another rank's row as it is.
	rows.shared = m.matrix.Share(&part, r.p.Split, r.Pool)
	rows.shared.ClearOthers(rows.Target, rows.Upper, rows.Unit)
	return true
}

func (r linearIn[F]) export(m *pdhg[F]) {
	m.rows.shared.Spread(m.rows.newest)
	m.rows.each(r.Pool, func(i int32, price float64) { r.y[i] = price })
	m.cols.each(r.Pool, func(j int32, value float64) {
		if int(j) == len(r.x) {
			r.congestion.value = value
		} else {
			r.x[j] = value
		}
	})
}

// row measures a row's price in units of one over its bound.
func (r *linear) row(source int32) line {
	if source == sliced.None {
		return line{upper: math.Inf(1)}
	}
	i := int(source)
	l := line{value: r.y[i], target: r.p.RowLowerAt(i), upper: r.p.RowUpperAt(i)}
	if r.congestion != nil {
		l.upper *= r.congestion.ceiling
	} else if ledger.KeepsLimits(r.p) {
		l.target, l.upper = project.Inset(l.target, l.upper, r.limits.inset)
	} else if r.p.RowLower != nil && r.p.Goal != lp.Feasibility {
		l.upper *= 1 + slackUsed*r.Epsilon
	}
	if l.unit = 1 / l.upper; l.target > 0 {
		l.unit = 1 / l.target
	}
	return l
}

// column measures a column in units that take an average one of its rows to its bound.
// reach is the sum of its entries, each over its row's bound.
func (r *linear) column(source int32, reach float64, entries int) line {
	j := int(source)
	var l line
	switch {
	case source == sliced.None:
		return l
	case j == len(r.x):
		return r.congestion.line()
	case r.p.Goal == lp.Maximize:
		l.target = -r.p.Cost[j]
	default:
		l.target = r.p.CostAt(j)
	}
	l.value, l.upper = r.x[j], r.p.UpperAt(j)
	if reach > 0 {
		l.unit = min(float64(entries)/reach, l.upper)
		return l
	}
	// None of its rows is in the working set.
	for k := r.p.A.Start[j]; k < r.p.A.Start[j+1] && reach == 0; k++ {
		reach = r.p.A.At(k) * r.row(r.p.A.Index[k]).unit
	}
	l.unit = min(1/reach, l.upper)
	return l
}
