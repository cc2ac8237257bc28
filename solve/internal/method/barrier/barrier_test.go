package barrier

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/methodtest"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

func whole(env *method.Env, p *lp.Linear, most float64) *Solver {
	s, _ := New(env, model.New(p, 0), methodtest.Upto(p.A.Cols()), methodtest.Upto(p.A.Rows), most)
	return s
}

// bounded gives every column a bound, so that any prices prove something.
func bounded(p *lp.Linear) *lp.Linear {
	if p.Slack = lp.SlackNone; p.Upper == nil {
		p.Upper = slices.Repeat([]float64{100}, p.A.Cols())
	}
	return p
}

func TestConvergesToAProvenOptimum(t *testing.T) {
	for seed := range uint64(3) {
		for name, p := range map[string]*lp.Linear{
			"covering":   gen.ValuedCovering(2000, seed),
			"packing":    gen.Packing(2000, seed),
			"mixed":      gen.Mixed(2000, lp.Maximize, seed),
			"equalities": gen.Allocation(2000, seed),
			"tall":       gen.VertexCover(2000, seed).Linear(),
		} {
			s, x, y := whole(methodtest.Env(0, method.Iterate{}, methodtest.Rounds(1e6)), bounded(p), math.Inf(1)), make([]float64, p.A.Cols()), make([]float64, p.A.Rows)
			if s.byColumn != (name == "tall") {
				t.Errorf("%s: byColumn is %v", name, s.byColumn)
			}
			s.Start(slices.Repeat([]float64{1}, len(x)), y, 1)
			for iteration := 0; ; iteration++ {
				if at := s.Measure(); at.Miss < 1e-10 && at.Gap < 1e-8*math.Abs(at.Objective) {
					break
				}
				if s.Step(seed == 0) == 0 || iteration == 50 {
					t.Fatalf("%s, seed %d: at %+v after %d iterations", name, seed, s.Measure(), iteration)
				}
			}
			s.Export(x, y)
			for i := range y {
				if y[i] > 0 && p.RowLowerAt(i) == 0 || y[i] < 0 && math.IsInf(p.RowUpperAt(i), 1) {
					y[i] = 0
				}
				if p.Goal == lp.Maximize {
					y[i] = -y[i]
				}
			}
			if r := certify.Check(p, lp.Vectors{Primal: x, Dual: y}, certify.Options{Epsilon: 1e-7}); r.Status != certify.Solved {
				t.Errorf("%s, seed %d: %+v", name, seed, r)
			}
		}
	}
}

func TestKeepsToItsCostAndMemory(t *testing.T) {
	p, env := gen.Covering(20_000, 1), methodtest.Env(0, method.Iterate{}, methodtest.Rounds(1e6))
	cost := whole(env, p, math.Inf(1)).IterationCost()
	if whole(env, p, 1.01*cost) == nil || whole(env, p, 0.99*cost) != nil {
		t.Errorf("the limit on an iteration is not at its cost, %g", cost)
	}
	if env.SpareMemory = 2 << 20; whole(env, p, math.Inf(1)) != nil {
		t.Error("a run was prepared that does not fit the memory")
	}
}
