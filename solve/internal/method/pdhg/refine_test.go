package pdhg

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/internal/stage/stagetest"
	"github.com/batchlp/batchlp/solve/lp"
)

// latest keeps the last iterate, and never has enough.
type latest struct{ x, y []float64 }

func (l *latest) Offer(x, y []float64) { l.x, l.y = slices.Clone(x), slices.Clone(y) }
func (*latest) Miss() float64          { return 10 }
func (*latest) Strained() bool         { return false }

// The raw iterates, with no repair and no other method, must tend to the conditions of optimality.
func TestIteratesConverge(t *testing.T) {
	p, seen, env := gen.ValuedCovering(5000, 1), &latest{}, stagetest.Env(1e-6, nil, 8000)
	env.SpareMemory = 0
	Linear(env, seen, p, Start{Primal: make([]float64, p.A.Cols()), Dual: make([]float64, p.A.Rows)})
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

func TestAnEpochEndsOnEachOfItsRules(t *testing.T) {
	for name, c := range map[string]struct {
		length         int
		previous, last float64
		over           bool
	}{
		"sufficient decay":      {1, 1, 0.99 * sufficientDecay, true},
		"not quite":             {1, 1, 1.01 * sufficientDecay, false},
		"rising, and lower":     {1, 0, 0.99 * necessaryDecay, true},
		"rising, and too high":  {1, 0, 1.01 * necessaryDecay, false},
		"a long epoch":          {1000*longEpoch + 1, 1, 1, true},
		"not yet a long epoch ": {1000*longEpoch - 1, 1, 1, false},
	} {
		if e := (progress{total: 1000, length: c.length, first: 1, previous: c.previous, last: c.last}); e.over() != c.over {
			t.Errorf("%s: over should be %v", name, c.over)
		}
	}
}

func TestAWorkingSetTakesInWhatIsWanted(t *testing.T) {
	// One row, whose price is over the cost of the last column alone.
	const cols = 100
	a := &lp.Matrix{Rows: 1, Index: make([]int32, cols)}
	p := &lp.Linear{A: a, Goal: lp.Minimize, Cost: slices.Repeat([]float64{10}, cols), RowLower: []float64{1}}
	for j := range int64(cols + 1) {
		a.Start = append(a.Start, j)
	}
	p.Cost[cols-1] = 1
	x, y := make([]float64, cols), []float64{2}
	x[0] = 1
	for name, choose := range map[string]func(w *workingSet) bool{
		"review": func(w *workingSet) bool { return w.review(x, y, outlook{}) },
		"widen":  func(w *workingSet) bool { return w.widen(x, y, 1) },
	} {
		w := newWorkingSet(p, nil)
		if w.Cols = []int32{0}; !choose(w) || !slices.Equal(w.Cols, []int32{0, cols - 1}) || choose(w) {
			t.Errorf("%s chose %v", name, w.Cols)
		}
	}
}
