package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

// Facility refines a start until env.Spend returns false, or the numbers overflow.
//
// It seeks a saddle point of Σ f_j·y_j + Σ v_i − Σ y_j·max(0, v_i − c_ij), so the x_ij never appear.
// Facilities take the place of columns, pulled by what the clients pay towards them. Clients take
// the place of rows, and their step is exact: a walk along their facilities in order of cost.
func Facility(env stage.Env, incumbent Incumbent, p *lp.FacilityLocation, start Start) {
	f := &facility{loop: newLoop(env, incumbent, start.Warm), p: p, open: start.Primal, budgets: start.Dual}
	for j, y := range f.open {
		f.open[j] = min(y, 1)
	}
	f.set = newPairSet(p, env.Pool, f.budgets)
	f.review(outlook{})
	f.colScale, f.rowScale = min(1, f.set.likelyOpen/float64(len(f.set.Rows)+1)), f.set.meanSpare
	f.run(facilityIn[float32]{f}, facilityIn[float64]{f})
}

type facility struct {
	*loop
	p             *lp.FacilityLocation
	open, budgets []float64
	set           *pairSet
}

func (f *facility) offer() { f.incumbent.Offer(f.open, f.budgets) }

func (f *facility) costs() costs {
	const perPair, perLine, perIteration = 12, 4, 2000
	lines := float64(len(f.set.Rows) + len(f.set.Cols))
	iteration := 2*float64(f.set.A.Nonzeros()) + perLine*lines + perIteration
	pricing := perPair * float64(f.p.Pairs.Nonzeros())
	return costs{iteration: iteration, pricing: pricing, review: pricing}
}

func (f *facility) review(o outlook) bool {
	f.work += 3 * f.p.Pairs.Nonzeros()
	return f.set.review(f.open, f.budgets, o)
}

type facilityIn[F kernel.Float] struct{ *facility }

// layOut measures each budget and cost from the client's cheapest pair, below which no budget need go.
func (f facilityIn[F]) layOut(m *pdhg[F]) bool {
	f.set.gathered = f.set.gathered || f.set.gatherPairs(f.Hurried)
	if !f.set.gathered || !m.matrix.Build(&f.set.Part, f.Pool, f.Hurried) {
		return false
	}
	sites, clients := &m.cols, &m.rows
	sites.resize(&m.matrix.Rows)
	clients.resize(&m.matrix.Cols)
	limits := make([]F, len(clients.Point))
	f.Pool.Each(sites.lines.Pieces, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			var l line
			if j := sites.lines.Source[k]; j != sliced.None {
				l = line{value: f.open[j], target: f.p.Open[j], upper: 1, unit: 1}
			}
			sites.load(k, l)
		}
	})
	f.Pool.Each(clients.lines.Pieces, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			l := line{upper: math.Inf(1)}
			if i := clients.lines.Source[k]; i != sliced.None {
				c := &f.set.clients[i]
				l.value, l.target, l.unit = max(0, f.budgets[i]-c.cheapest), 1, 1
				limits[k] = F(c.limit - c.cheapest)
			}
			clients.load(k, l)
		}
	})
	for _, h := range []*half[F]{sites, clients} {
		h.couple = func(out []F, lo int, other []F) { h.lines.Count(&m.kernels, out, lo, other) }
	}
	sites.respond = func(paid []F, lo int, budgets []F) { sites.lines.Pay(&m.kernels, paid, lo, budgets) }
	clients.respond = func(served []F, lo int, open []F) {
		var least [chunk]F
		stride, budgets, steps, limits := m.rowStride(), clients.Point[lo:], clients.Step[lo:], limits[lo:]
		for k := range served {
			served[k] = 1 / (steps[k] * stride)
			// At its limit a budget meets, in effect, a facility that is always open.
			least[k] = F((budgets[k]-limits[k])*served[k]) + 1
		}
		clients.lines.Serve(&m.kernels, served, lo, open, clients.Point)
		for k, share := range served {
			if share < least[k] {
				served[k] = least[k]
			}
		}
	}
	return true
}

func (f facilityIn[F]) export(m *pdhg[F]) {
	m.cols.each(f.Pool, func(j int32, y float64) { f.open[j] = y })
	m.rows.each(f.Pool, func(i int32, spare float64) { f.budgets[i] = f.set.clients[i].cheapest + spare })
}
