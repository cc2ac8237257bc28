package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

// Relax moves x and y, in the minimising sign, towards p's optimum by epochs of so many iterations.
// It is for a search that needs many rough, warm solves of a fixed cost, and no certificate.
// It works on the whole of p, and asks spend after each epoch whether to go on.
func Relax(p *lp.Linear, x, y []float64, epochs, iterations int, spend func(work int64) bool) {
	whole := *p
	whole.Slack = lp.SlackPacking
	r := &linear{loop: &loop{balance: 1, colScale: 1}, p: &whole, x: x, y: y, set: newWorkingSet(p, nil)}
	r.cleanStart()
	r.set.Cols = r.set.collect(len(x), func(j int) bool { return p.UpperAt(j) > 0 })
	r.rowScale = r.priceScale()
	if !relaxIn(linearIn[float32]{r}, kernel.Fastest(), epochs, iterations, singleOverflow, spend) {
		relaxIn(linearIn[float64]{r}, kernel.Plain[float64](), epochs, iterations, math.MaxFloat64, spend)
	}
}

// relaxIn returns false, and leaves the point as it was, if the residual passes most.
func relaxIn[F kernel.Float](r linearIn[F], kernels kernel.Set[F], epochs, iterations int, most float64, spend func(int64) bool) bool {
	m := &pdhg[F]{kernels: kernels, balance: 1, bias: 1, floor: 1}
	m.cols.typical, m.rows.typical = r.colScale, r.rowScale
	r.Ledger = unhurried{}
	layOut(r.loop, r, m)
	for going := true; going && epochs > 0; epochs-- {
		if m.total > 0 {
			m.restart()
		}
		going = spend(m.iterate(int64(iterations), r.Hurried)*m.passWork() + r.work)
		if r.work = 0; !(m.residual <= most) {
			return false
		}
	}
	r.export(m)
	return true
}

type unhurried struct{ stage.Ledger }

func (unhurried) Hurried() bool { return false }
