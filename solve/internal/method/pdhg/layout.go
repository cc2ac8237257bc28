package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
)

// slackUsed is the share of ε by which the upper bounds of a two-sided problem are relaxed, where they may be missed.
// That gives equalities an interior, without which prices can grow without end.
const slackUsed = 0.15

// layOut takes the working set's matrix and data, and the point, and begins an epoch. It gives up and returns false once stop is true.
func (m *pdhg[F]) layOut(r *refinement, stop func() bool) bool {
	part := r.withLambda(r.set.Part)
	if r.p.Tight {
		r.inset = r.wantedInset()
	}
	if !m.matrix.Build(&part, r.Pool, stop) {
		return false
	}
	cols, rows := &m.cols, &m.rows
	cols.resize(&m.matrix.Cols)
	rows.resize(&m.matrix.Rows)
	r.Pool.Each(rows.lines.Pieces, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			rows.load(k, r.row(rows.lines.Source[k]))
		}
	})
	r.Pool.Each(cols.lines.Pieces, func(lo, hi int) {
		for n, reach := range m.products(cols, lo, hi, rows.Unit) {
			cols.load(lo+n, r.column(cols.lines.Source[lo+n], float64(reach), cols.lines.Width(lo+n)))
		}
	})
	// With no bounds and no activity, a step leaves another rank's row as it is.
	rows.shared = m.matrix.Share(&part, r.p.Split, r.Pool)
	rows.shared.ClearOthers(rows.Target, rows.Upper, rows.Unit)
	cols.count = float64(r.Ranks.Total(int64(len(cols.Next))))
	rows.count = float64(r.Ranks.Total(int64(len(rows.Next) - rows.shared.Others())))
	m.restart()
	r.work += 2 * m.passWork()
	return true
}

// export gives r the point, unless the layout has been released. Outside the working set it is 0.
func (m *pdhg[F]) export(r *refinement) {
	if m.cols.lines == nil {
		return
	}
	m.rows.shared.Spread(m.rows.newest)
	m.rows.each(r.Pool, func(i int32, price float64) { r.y[i] = price })
	m.cols.each(r.Pool, func(j int32, value float64) {
		if int(j) == len(r.x) {
			r.lambda.spare = value
		} else {
			r.x[j] = value
		}
	})
}

// row measures a row's price in units of one over its bound. As no activity is negative, a lower bound of 0 stands for none.
func (r *refinement) row(source int32) line {
	if source == sliced.None {
		return line{upper: math.Inf(1)}
	}
	i := int(source)
	l := line{value: r.y[i], target: max(r.p.RowLowerAt(i), 0), upper: r.lambda.ceiling * r.p.RowUpperAt(i)}
	switch {
	case r.p.Tight:
		l.target, l.upper = r.p.Inset(i, r.inset)
		l.target = max(l.target, 0)
	case r.p.TwoSided() && !r.p.Costless:
		l.upper *= 1 + slackUsed*r.Epsilon
	}
	if l.unit = 1 / l.upper; l.target > 0 {
		l.unit = 1 / l.target
	}
	return l
}

// column measures a column in units that take an average one of its rows to its bound.
// reach is the sum of its entries, each over its row's bound.
func (r *refinement) column(source int32, reach float64, entries int) line {
	j := int(source)
	switch {
	case source == sliced.None:
		return line{}
	case j == len(r.x):
		return r.lambda.line()
	}
	l := line{value: r.x[j], target: r.p.CostAt(j), upper: r.p.UpperAt(j)}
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
