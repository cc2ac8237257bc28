package pdhg

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/methodtest"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// The raw iterates, with no repair and no other method, must tend to the conditions of optimality.
func TestIteratesConverge(t *testing.T) {
	var seen struct{ x, y []float64 }
	p, going := gen.ValuedCovering(5000, 1), methodtest.Rounds(8000)
	from := method.Iterate{Vectors: lp.Vectors{Primal: make([]float64, p.A.Cols()), Dual: make([]float64, p.A.Rows)}}
	Refine(methodtest.Env(1e-6, from, func(r method.Report) bool {
		if r.X != nil {
			seen.x, seen.y = slices.Clone(r.X), slices.Clone(r.Y)
		}
		return going(r)
	}), model.New(p, 0))
	activity, primal, dual, worst := make([]float64, p.A.Rows), 0.0, 0.0, 0.0
	for j, value := range seen.x {
		p.A.AddColumn(j, value, activity)
		primal, worst = primal+p.Cost[j]*value, max(worst, p.A.Dot(j, seen.y)/p.Cost[j]-1)
	}
	for i, lower := range p.RowLower {
		dual, worst = dual+lower*seen.y[i], max(worst, 1-activity[i]/lower)
	}
	if !(worst < 1e-3 && math.Abs(primal/dual-1) < 1e-4) {
		t.Errorf("the objectives are %g and %g, and a constraint is off by %g", primal, dual, worst)
	}
}

func TestOffersComeWhenDueAndNowAndThenInAnyCase(t *testing.T) {
	o := offers{due: 0.01, cost: 100, spent: 60}
	if o.worthMaking(0.011) || !o.worthMaking(0.009) {
		t.Error("the first offer is not made at the residual that is due")
	}
	if o.made(0.009, 3); math.Abs(o.due-0.003) > 1e-12 || o.worthMaking(0) {
		t.Errorf("after a miss by 3, the next is due at %v, or comes at once", o.due)
	}
	if o.spent += 5 * o.cost; o.worthMaking(1) {
		t.Error("a poor iterate was offered early")
	}
	if o.spent += 2 * o.cost; !o.worthMaking(1) {
		t.Error("a poor iterate is never offered")
	}
}

func TestLambdaKeepsItsValueAsTheCeilingMoves(t *testing.T) {
	l := lambda{ceiling: 10, spare: 8, moves: true}
	if l.outdated(4) || !l.outdated(3) {
		t.Error("the ceiling is not outdated from twice its headroom")
	}
	if l.reset(3); l.ceiling != 3*headroom || l.ceiling-l.spare != 2 {
		t.Errorf("got %+v", l)
	}
}

func TestRelaxNearsTheOptimumInEitherPrecision(t *testing.T) {
	a, _ := lp.NewMatrix(1, 2, []lp.Entry{{Col: 0, Value: 1}, {Col: 1, Value: 1}})
	for _, scale := range []float64{1, 1e60} {
		p := &lp.Linear{A: a, Goal: lp.Minimize, Cost: []float64{2 * scale, 3 * scale}, RowLower: []float64{4}}
		x, y := []float64{1, 1}, []float64{scale}
		Relax(p, x, y, 10, 40, func(int64) bool { return true })
		if math.Abs(x[0]-4) > 1e-3 || x[1] > 1e-3 || math.Abs(y[0]/scale-2) > 1e-3 {
			t.Errorf("costs of %g: got %v at the price %v", scale, x, y)
		}
	}
}
