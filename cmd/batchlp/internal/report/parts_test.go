package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestFormats(t *testing.T) {
	objective, bound := distinct(1.0000012, 1.0000003)
	for _, c := range [][2]string{
		{number(17156454.48), "17,156,454"}, {number(0.012345678), "0.01235"}, {number(-1234.56), "-1,235"},
		{number(1e-9), "1e-09"}, {number(3e300), "3e+300"}, {number(math.Copysign(0, -1)), "0"}, {number(none), absent},
		{objective, "1.000001"}, {bound, "1"},
		{percentAtMost(0.00861), "0.87%"}, {percentAtMost(0.01), "1%"}, {percentAtMost(12.341), "1,235%"}, {percentAtMost(0), "0%"},
		{percentAtMost(7.71e-7), "0.000078%"},
		{percentOfNeed(0.9999912), "99.999%"}, {tolerance(0.00125), "0.125%"},
		{duration(0.0123), "12 ms"}, {duration(90), "90 s"}, {duration(150), "2.5 min"}, {duration(36000), "10 h"},
		{shortNumber(1.25e7), "12.5M"}, {plain(""), `""`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestRankingEqualsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 60 {
		var r ranking
		var all []entry
		for i := range n {
			all = append(all, entry{position: i, weight: float64(random.IntN(5)), tie: float64(random.IntN(3))})
			r.add(all[i])
		}
		slices.SortStableFunc(all, heavierFirst)
		if !slices.Equal(r.top, all[:min(n, listed)]) || r.seen != int64(n) {
			t.Fatalf("of %v it kept %v", all, r)
		}
	}
}

func TestLinesAreStepsOnTheirAxes(t *testing.T) {
	c := newChart("", axis{0, 4})
	c.plot("", "", []point{{0, 1e9}, {1, 15}, {4, 12}}, axis{0, 4}, axis{10, 20})
	if diff := cmp.Diff(line{Path: "M0 -10H25V50H100V80", End: &point{100, 80}}, c.Lines[0]); diff != "" {
		t.Error(diff)
	}
	if want := []tick{{0, "0 s"}, {25, "1 s"}, {50, "2 s"}, {75, "3 s"}, {100, "4 s"}}; !slices.Equal(c.XTicks, want) {
		t.Errorf("the ticks are %v", c.XTicks)
	}
}

func TestValueAxisHoldsTheFinalValuesAtAnyScale(t *testing.T) {
	for _, final := range [][2]float64{{0, 0}, {1, 1}, {101, 100}, {5, -3}, {1e-300, 1e-300}, {1e300, 1}} {
		y := valueAxis([]point{{0, 100 * final[0]}, {1, final[0]}}, []point{{1, final[1]}})
		if top, bottom := y.fromTop(final[0]), y.fromTop(final[1]); !(0 <= top && top <= bottom && bottom <= 100) || len(y.marks()) < 2 {
			t.Errorf("%v is drawn at %v and %v, with marks %v", final, top, bottom, y.marks())
		}
	}
}

func TestAGapOfZeroIsDrawnAtZero(t *testing.T) {
	for _, epsilon := range []float64{0.01, 0} {
		c := gapChart([]point{{0, 0.5}, {1, 0}}, epsilon, axis{0, 1})
		if zero := c.YTicks[0]; zero.Label != "0%" || c.Lines[0].End.Y != zero.At {
			t.Errorf("at ε = %v the gap ends at %v, among %v", epsilon, c.Lines[0].End, c.YTicks)
		}
	}
}
