package incumbent

import (
	"math"
	"slices"
	"testing"
)

var inf = math.Inf(1)

func onePercent(floor float64) *Incumbent {
	return New(Goal{Epsilon: 0.01, Tolerance: 0.01, Earlier: inf}, floor)
}

func TestAPlanIsKeptOnlyIfBetter(t *testing.T) {
	b := onePercent(0)
	for n, c := range []struct {
		Plan
		kept bool
	}{
		{Plan{Objective: 1, Violation: 0.5}, true}, {Plan{Objective: 0, Violation: 0.6}, false}, {Plan{Objective: 9, Violation: 0.1}, true},
		{Plan{Objective: math.NaN()}, false}, {Plan{Objective: 20}, true}, {Plan{Objective: 5, Violation: 1e-9}, false}, {Plan{Objective: 20}, false},
		{Plan{Objective: 19}, true}, {Plan{Objective: 21, Vertex: true}, true}, {Plan{Objective: 1}, false},
	} {
		c.X = []float64{0, float64(n + 1)}
		b.OfferPlan(c.Plan)
		c.X[1] = -1
		if got := b.Plan([]float64{7, 7}).X; slices.Equal(got, []float64{0, float64(n + 1)}) != c.kept {
			t.Errorf("after %+v it has %v", c, got)
		}
	}
}

func TestPricesAreKeptOnlyIfTheyProveMore(t *testing.T) {
	b := onePercent(3)
	for n, c := range []struct {
		Prices
		kept bool
	}{
		{Prices{Bound: 3}, false}, {Prices{Bound: inf}, false}, {Prices{Bound: math.NaN()}, false}, {Prices{Bound: 4}, true},
		{Prices{Bound: 3.5}, false}, {Prices{Infeasible: true}, true}, {Prices{Bound: 5}, false},
	} {
		c.Y = []float64{float64(n)}
		b.OfferPrices(c.Prices)
		c.Y[0] = -1
		if got := b.Prices().Y; slices.Equal(got, []float64{float64(n)}) != c.kept {
			t.Errorf("after %+v it has %v", c, got)
		}
	}
}

func TestWhenASolveIsDone(t *testing.T) {
	for _, c := range []struct {
		objective, bound, earlier, target float64
		done, stands                      bool
	}{
		{100.9, 100, inf, 0, true, false}, {101.1, 100, inf, 0, false, false},
		{-100, -100.9, inf, 0, true, false}, {-100, -101.1, inf, 0, false, false},
		{0, 0, inf, 0, true, false}, {1e-9, 0, inf, 0, false, false}, {0, -1e-9, inf, 0, false, false}, {inf, math.Inf(-1), inf, 0, false, false},
		{100, 100, 100.9, 0, true, true}, {inf, 100, 100.9, 0, true, true}, {100, 100, 101.1, 0, true, false},
		{50, 1, inf, 50, true, false}, {51, 1, inf, 50, false, false}, {inf, 50, inf, 50, false, false}, {inf, 50.1, inf, 50, true, false},
	} {
		s := Standing{Goal: Goal{Tolerance: 0.01, Earlier: c.earlier, Target: c.target}, Objective: c.objective, Bound: c.bound}
		if s.Done() != c.done || s.EarlierStands() != c.stands {
			t.Errorf("%+v: done is %v, and the earlier plan stands %v", c, s.Done(), s.EarlierStands())
		}
	}
}
