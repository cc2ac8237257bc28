package halpern

import (
	"math"
	"slices"
	"testing"
)

func TestAnEpochEndsOnEachOfItsRules(t *testing.T) {
	for name, c := range map[string]struct {
		length int
		last   float64
		over   bool
	}{
		"sufficient decay":      {1, 0.99 * sufficientDecay, true},
		"not quite":             {1, 1.01 * sufficientDecay, false},
		"a long epoch":          {1000*longEpoch + 1, 1, true},
		"not yet a long epoch ": {1000*longEpoch - 1, 1, false},
	} {
		if e := (Loop{Total: 1000, Length: c.length, first: 1, last: c.last}); e.Over() != c.over {
			t.Errorf("%s: over should be %v", name, c.over)
		}
	}
}

func TestStepsLeanEverLessOnTheAnchor(t *testing.T) {
	var l Loop
	var weights []float64
	step := func(weight float64) float64 {
		weights = append(weights, weight)
		return 1
	}
	l.Iterate(3, step, func() bool { return false })
	l.Restart(1, 1, false)
	if l.Iterate(3, step, func() bool { return true }); !slices.Equal(weights, []float64{1. / 2, 2. / 3, 3. / 4, 1. / 2}) || l.Total != 4 {
		t.Errorf("%d steps had the weights %v", l.Total, weights)
	}
}

func TestTheWeightFollowsTheTravelWithinItsLimits(t *testing.T) {
	for _, c := range []struct {
		total      int
		dual, want float64
		costless   bool
	}{
		{3000, 16, 2, false}, {3000, 1.0 / 16, 0.5, false}, {3000, 1e12, mostChange, false}, {3000, math.NaN(), 1, false},
		{0, 1e12, firstLimit, false}, {0, 0, 1 / firstLimit, true}, {0, 1e12, mostChange, true},
	} {
		l := Loop{Total: c.total, Weight: 1}
		if l.Restart(1, c.dual, c.costless); l.Weight != c.want {
			t.Errorf("%+v: got %v", c, l.Weight)
		}
	}
}
