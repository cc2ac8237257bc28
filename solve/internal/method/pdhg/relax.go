package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/working"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// Relax moves x and y, in the minimising sign, towards p's optimum by epochs of so many iterations.
// It is for a search that needs many rough, warm solves of a fixed cost, and no certificate.
// It works on the whole of p, and asks spend after each epoch whether to go on.
func Relax(p *lp.Linear, x, y []float64, epochs, iterations int, spend func(work int64) bool) {
	m := model.New(p, 0).WithSlack(lp.SlackPacking)
	r := &refinement{Env: method.NewEnv(method.Setting{Clock: method.Unhurried{}}, method.Turn{}, nil), p: m, x: x, y: y, set: working.New(m, nil)}
	r.lambda.ceiling = 1
	r.cleanStart()
	r.set.TakeAll()
	r.rowScale = r.priceScale()
	if !newPDHG(r, kernel.Fastest(), 1).relax(r, epochs, iterations, singleOverflow, spend) {
		newPDHG(r, kernel.Plain[float64](), 1).relax(r, epochs, iterations, math.MaxFloat64, spend)
	}
}

// relax returns false, and leaves the point as it was, if the residual passes most.
func (m *pdhg[F]) relax(r *refinement, epochs, iterations int, most float64, spend func(int64) bool) bool {
	m.layOut(r, r.Hurried)
	for going := true; going && epochs > 0; epochs-- {
		if m.Total > 0 {
			m.restart()
		}
		going = spend(m.iterate(iterations, r.Hurried)*m.passWork() + r.work)
		if r.work = 0; !(m.residual <= most) {
			return false
		}
	}
	m.export(r)
	return true
}
