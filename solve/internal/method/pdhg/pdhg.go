package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/method/halpern"
)

// chunk is the number of lines that are multiplied and then stepped while their products are in cache.
const chunk = 1024

// half is the columns or the rows of the working set.
type half[F kernel.Float] struct {
	kernel.Side[F]
	lines *sliced.Lines[F]
	// shared is set for rows of which other ranks have entries too.
	shared *sliced.Shared[F]
	// count is that of all ranks' lines.
	count float64
	// product receives the lines' products. The columns' then holds the reflected primal.
	product []F
	// newest is the latest plain step: Next, or Anchor just after a restart.
	newest []F
	// typical is the mean of |value|/Unit.
	typical float64
	parts   []float64
}

// line is the data of one column or row of the working set.
type line struct{ value, target, upper, unit float64 }

func (h *half[F]) load(k int, l line) {
	h.Next[k], h.Anchor[k], h.Target[k], h.Upper[k], h.Unit[k] = F(l.value), F(l.value), F(l.target), F(l.upper), F(l.unit)
}

// each visits the newest plain step of every line that is not padding.
func (h *half[F]) each(pool *par.Pool, visit func(source int32, value float64)) {
	pool.Each(h.lines.Pieces, func(lo, hi int) {
		for k, source := range h.lines.Source[lo:hi] {
			if source != sliced.None {
				visit(source, float64(h.newest[lo+k]))
			}
		}
	})
}

// share multiplies all lines at once if they are shared, so that the other ranks can complete the products.
func (m *pdhg[F]) share(h *half[F], other []F) {
	if h.shared != nil {
		m.pool.Each(h.lines.Pieces, func(lo, hi int) { h.lines.Multiply(&m.kernels, h.product[lo:hi], lo, other) })
		h.shared.Fold(h.product)
	}
}

// products returns those of lines lo to hi. Unless shared they are made here, to be used while they are in cache.
func (m *pdhg[F]) products(h *half[F], lo, hi int, other []F) []F {
	if h.shared == nil {
		h.lines.Multiply(&m.kernels, h.product[lo:hi], lo, other)
	}
	return h.product[lo:hi]
}

func (h *half[F]) resize(lines *sliced.Lines[F]) {
	h.lines = lines
	for _, v := range []*[]F{&h.Point, &h.Next, &h.Anchor, &h.Step, &h.Target, &h.Upper, &h.product, &h.Unit} {
		*v = sliced.Resize(*v, len(lines.Source))
	}
	h.parts = sliced.Resize(h.parts, lines.Pieces.Count())
}

// pdhg iterates on min cost·x, lower ≤ Ax ≤ upper, 0 ≤ x ≤ bound over the working set.
type pdhg[F kernel.Float] struct {
	pool       *par.Pool
	ranks      *ranks.Group
	kernels    kernel.Set[F]
	matrix     sliced.Matrix[F]
	cols, rows half[F]
	halpern.Loop
	// residual is the root mean square of the relative errors in the constraints of primal and dual.
	residual float64
	// costless says that there is no objective, so the prices have no scale of their own and may tend to 0.
	costless bool
	// bias multiplies the primal weight. It follows what the repair makes of the iterates.
	bias float64
	// floor is the share of the mean value that is added to every weight.
	floor float64
	// size is rᵀAs for the metric's r and s. It is on the scale of the objective.
	size float64
}

// release gives up the layout and its vectors.
func (m *pdhg[F]) release() {
	m.matrix, m.cols, m.rows = sliced.Matrix[F]{}, half[F]{typical: m.cols.typical}, half[F]{typical: m.rows.typical}
}

// passWork is the number of entries that one iteration touches.
func (m *pdhg[F]) passWork() int64 {
	return m.matrix.Cols.Entries() + m.matrix.Rows.Entries() + int64(len(m.cols.Point)+len(m.rows.Point))
}

// iterate makes up to so many iterations, and at least one. It returns how many.
func (m *pdhg[F]) iterate(most int, stop func() bool) int64 {
	weight := m.Weight * m.bias
	cols, rows := kernel.Rate[F]{Stride: F(halpern.StepMargin / weight)}, kernel.Rate[F]{Stride: F(halpern.StepMargin * weight)}
	stepCols := func(piece int) { m.step(&m.cols, piece, m.rows.Point, m.kernels.Primal, cols) }
	stepRows := func(piece int) { m.step(&m.rows, piece, m.cols.product, m.kernels.Dual, rows) }
	m.cols.newest, m.rows.newest = m.cols.Next, m.rows.Next
	return int64(m.Iterate(most, func(reflected float64) float64 {
		cols.Weight, rows.Weight = F(reflected), F(reflected)
		m.rows.shared.Spread(m.rows.Point)
		m.pool.Run(len(m.cols.parts), stepCols)
		m.share(&m.rows, m.cols.product)
		m.pool.Run(len(m.rows.parts), stepRows)
		primal, dual := m.ranks.SumBoth(total(m.cols.parts), total(m.rows.parts))
		m.residual = math.Sqrt((primal*weight + dual/weight) / m.size)
		return math.Sqrt(primal + dual)
	}, stop))
}

func (m *pdhg[F]) step(h *half[F], piece int, other []F, step func(*kernel.Side[F], int, []F, kernel.Rate[F]) F, rate kernel.Rate[F]) {
	moved := 0.0
	for lo, end := h.lines.Pieces[piece], h.lines.Pieces[piece+1]; lo < end; lo += chunk {
		moved += float64(step(&h.Side, lo, m.products(h, lo, min(lo+chunk, end), other), rate))
	}
	h.parts[piece] = moved
}

func total(parts []float64) float64 {
	sum := 0.0
	for _, part := range parts {
		sum += part
	}
	return sum
}

// restart begins an epoch at Next, with step sizes that suit it.
//
// For any positive s and r, the steps τ_j = s_j/(Aᵀr)_j and σ_i = r_i/(As)_i are safe, by Schur's test.
// With s near x and r near |y|, every value moves at a pace in proportion to its size.
func (m *pdhg[F]) restart() {
	before := m.rows.typical / m.cols.typical
	m.rows.shared.ClearOthers(m.rows.Next, m.rows.Anchor)
	m.weigh(&m.cols)
	m.weigh(&m.rows)
	m.rows.shared.Spread(m.rows.Point)
	if m.Total > 0 && m.costless {
		// The steps must not shrink just because the prices do.
		m.Weight *= before / (m.rows.typical / m.cols.typical)
	}
	primal, size := m.pace(&m.cols, m.rows.Point)
	dual, _ := m.pace(&m.rows, m.cols.Point)
	m.size = max(size, math.SmallestNonzeroFloat64)
	m.Restart(primal, dual, m.costless)
	m.cols.Point, m.cols.Next = m.cols.Next, m.cols.Point
	m.rows.Point, m.rows.Next = m.rows.Next, m.rows.Point
	m.cols.newest, m.rows.newest = m.cols.Anchor, m.rows.Anchor
}

// weigh puts the metric's weights in Point: each value's size, plus a floor that follows their mean.
func (m *pdhg[F]) weigh(h *half[F]) {
	// The mean is measured in the same pass, and is used unless it has moved by more than this factor.
	const drift = 1.25
	pass := func() float64 {
		return m.ranks.Sum(m.pool.Sum(h.lines.Pieces, func(lo, hi int) float64 {
			return float64(m.kernels.Weigh(&h.Side, lo, hi, F(m.floor*h.typical)))
		})) / h.count
	}
	mean := pass()
	if mean == 0 {
		// Every value was driven to 0, so the steps were too long.
		mean = h.typical / 16
	}
	if mean > drift*h.typical || drift*mean < h.typical {
		h.typical = mean
		pass()
	}
}

// pace sets the step sizes. It returns the last epoch's squared length in the new metric, and rᵀAs.
func (m *pdhg[F]) pace(h *half[F], other []F) (travelled, size float64) {
	type sums struct{ travelled, size F }
	m.share(h, other)
	for _, part := range par.Map(m.pool, h.lines.Pieces, func(lo, hi int) (part sums) {
		part.travelled, part.size = m.kernels.Pace(&h.Side, lo, m.products(h, lo, hi, other))
		return part
	}) {
		travelled, size = travelled+float64(part.travelled), size+float64(part.size)
	}
	return m.ranks.SumBoth(travelled, size)
}
