package young

import (
	"math"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// trial is one way to run a linear problem under the referee.
type trial struct {
	sequential bool
	eta        float64
	// tamper, if set, changes the algorithm before it starts.
	tamper func(r *run, m raiser)
}

func (tr trial) judge(p *lp.Linear) *referee {
	s := newSystem(idleFor(p, 1e7).env(tr.eta), model.New(p, 0))
	s.target = s.firstTarget()
	m, lag := raiser(newParallel(s)), 0.0
	if tr.sequential {
		m = s.sequentialMethod()
	}
	if _, sampled := m.(*sequential); sampled {
		lag = 1
	}
	r := s.newRun(newAccuracy(tr.eta, s.constraints()))
	f := newReferee(r, tr.eta, lag)
	if tr.tamper != nil {
		tr.tamper(r, m)
	}
	for r.phase(m, func(float64) {}) {
	}
	f.finish()
	return f
}

// eachFeasible calls check on random problems that meet the lemmas' hypothesis.
func eachFeasible(shapes []oracle.Shape, count int, check func(name string, p *lp.Linear)) {
	for _, kind := range linearKinds {
		for _, shape := range shapes {
			for name, problem := range presolved(kind, shape, count) {
				p := problem.(*lp.Linear)
				if verdict, optimum := oracle.Solve(p); verdict == oracle.Optimal && (optimum > 0 || p.Goal != lp.Maximize) {
					check(name, p)
				}
			}
		}
	}
}

func TestEveryStepIsAnOperationOfTheGenericAlgorithm(t *testing.T) {
	for name, sequential := range map[string]bool{"parallel": false, "sequential": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			increments, scalings, rebased := map[form]int{}, map[form]int{}, 0
			judge := func(eta float64) func(string, *lp.Linear) {
				return func(name string, p *lp.Linear) {
					f := trial{sequential: sequential, eta: eta}.judge(p)
					f.report(t, name)
					increments[f.r.form] += f.increments
					scalings[f.r.form] += f.scalings
					rebased += under(0, math.Max(f.r.cover.base, f.r.pack.base))
				}
			}
			eachFeasible(oracle.Shapes, 10, judge(0.2))
			eachFeasible([]oracle.Shape{oracle.Plain}, 3, judge(0.04))
			for _, form := range []form{mixed, covering, packing} {
				if increments[form] == 0 || scalings[form] == 0 {
					t.Errorf("form %d had %d increments and %d scalings", form, increments[form], scalings[form])
				}
			}
			if rebased == 0 {
				t.Error("no run moved its weights' offset")
			}
		})
	}
}

func TestRefereeCatchesEachBrokenRule(t *testing.T) {
	for _, c := range []struct {
		name           string
		breaks         rule
		sequentialOnly bool
		tamper         func(r *run, m raiser)
	}{
		{"a wide band", cheapColumns, false, func(r *run, _ raiser) { r.band *= 2 }},
		{"long steps", stepSize, false, func(r *run, _ raiser) { r.stride = 2.1 }},
		{"short steps", stepSize, false, func(r *run, _ raiser) { r.stride = 0.45 }},
		{"early scaling", scaling, false, func(r *run, _ raiser) { r.climb *= r.climb }},
		{"runaway scaling", lambdaBound, false, func(r *run, _ raiser) { r.climb = math.Pow(r.climb, 8) }},
		{"timid scaling", phaseCount, false, func(r *run, _ raiser) { r.band, r.climb, r.stride = 1.01, 1.01, 0.05 }},
		{"no choice of columns", guarantee, false, func(r *run, _ raiser) { r.band = 1e100 }},
		{"rare sampling", estimates, true, func(_ *run, m raiser) {
			if q, ok := m.(*sequential); ok {
				q.onPack.period, q.onCover.period = 1.5, 1.5
			}
		}},
	} {
		for _, sequential := range []bool{true, false} {
			caught := c.sequentialOnly && !sequential
			eachFeasible([]oracle.Shape{oracle.Plain}, 4, func(_ string, p *lp.Linear) {
				if !caught {
					f := trial{sequential: sequential, eta: 0.2, tamper: c.tamper}.judge(p)
					caught = f.breaches[c.breaks] != ""
				}
			})
			if !caught {
				t.Errorf("with %s (sequential: %t) nothing broke %q", c.name, sequential, c.breaks)
			}
		}
	}
}

// A column with one large entry and many small ones takes many short steps. Sampling must not touch the small ones each time.
func TestSamplingSkipsSmallEntries(t *testing.T) {
	const rows = 200
	entries := []lp.Entry{{Row: 0, Value: 1}}
	upper := []float64{1}
	for i := 1; i < rows; i++ {
		entries, upper = append(entries, lp.Entry{Row: i, Value: 1e-6}), append(upper, 1)
	}
	a, err := lp.NewMatrix(rows, 1, entries)
	if err != nil {
		t.Fatal(err)
	}
	workPerStep := func(period float64) float64 {
		p := &lp.Linear{A: a, Goal: lp.Maximize, Cost: []float64{1}, RowUpper: upper}
		ledger := idleFor(p, 1e9)
		s := newSystem(ledger.env(0.1), model.New(p, 0))
		q := newSequential(s)
		q.onPack.period = period
		q.raise(s.newRun(newAccuracy(0.1, rows)), 1e15)
		s.spend(0, 0)
		return float64(ledger.work) / float64(ledger.rounds)
	}
	if sampled, exact := workPerStep(samplingPeriod), workPerStep(0); sampled > 5 || exact < rows/2 {
		t.Errorf("a step touches %.1f entries with sampling and %.1f without", sampled, exact)
	}
}
