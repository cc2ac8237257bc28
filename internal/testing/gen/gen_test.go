package gen

import (
	"reflect"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

func TestFamiliesAreValidSizedAndSeeded(t *testing.T) {
	for _, family := range Families() {
		for _, size := range []int64{1, 1000, 30000} {
			p, err := Named(family, size, 1)
			if err != nil {
				t.Fatal(err)
			}
			if err := p.Validate(); err != nil {
				t.Errorf("%s of %d: %v", family, size, err)
			}
			if got := p.Size().Nonzeros; size >= 1000 && (got < size*8/10 || got > size*12/10) {
				t.Errorf("%s of %d has %d nonzeros", family, size, got)
			}
			same, _ := Named(family, size, 1)
			other, _ := Named(family, size, 2)
			if !reflect.DeepEqual(p, same) || reflect.DeepEqual(p, other) {
				t.Errorf("%s of %d does not follow its seed", family, size)
			}
		}
	}
}

func TestUnknownFamily(t *testing.T) {
	if _, err := Named("knapsack", 1000, 1); err == nil {
		t.Error("an unknown family was accepted")
	}
}

func TestMixedHoldsItsPlantedSolution(t *testing.T) {
	p := Mixed(5000, lp.Feasibility, 3)
	s := newSource(3)
	a := s.valued(5000)
	for i, level := range product(a, s.planted(a)) {
		if level <= 0 || level < p.RowLower[i] || level > p.RowUpper[i] {
			t.Fatalf("row %d is %g, outside [%g, %g]", i, level, p.RowLower[i], p.RowUpper[i])
		}
	}
}

func TestGridFindsTheNearestPoints(t *testing.T) {
	s := newSource(1)
	g := s.scatter(400)
	for range 100 {
		p := s.pointIn(g.side)
		found := g.nearestTo(p, nil)
		farthest := 0.0
		for _, n := range found {
			farthest = max(farthest, n.squared)
		}
		all := g.within(p, float64(2*g.side), nil)
		closer := slices.DeleteFunc(all, func(n neighbour) bool { return n.squared > farthest })
		if len(closer) != nearest || len(found) != nearest {
			t.Fatalf("%d points are as near to %v as the %d found", len(closer), p, len(found))
		}
	}
}
