package whole

import (
	"cmp"
	"math"

	"github.com/batchlp/batchlp/solve/internal/method/exact"
	"github.com/batchlp/batchlp/solve/internal/stage"
	"github.com/batchlp/batchlp/solve/lp"
)

// solveExactly finds an optimal vertex of p from the point (x, y), within the meter's work and so many bytes, or any with 0.
func solveExactly(p *lp.Linear, x, y []float64, memory int64, m *meter) exact.Result {
	return exact.Linear(stage.Env{SpareMemory: cmp.Or(memory, math.MaxInt64), Ledger: meterLedger{m}}, p, x, y)
}

// meterLedger is a stage.Ledger that only counts work.
type meterLedger struct{ *meter }

func (l meterLedger) Spend(work, _ int64) bool { return l.spend(work) }
func (l meterLedger) Hurried() bool            { return l.ctx.Err() != nil }
func (l meterLedger) Late() bool               { return l.Hurried() }
func (meterLedger) OfferPrimal([]float64)      {}
func (meterLedger) OfferDual([]float64)        {}
func (meterLedger) Objective() float64         { return math.Inf(1) }
func (meterLedger) Bound() float64             { return 0 }
