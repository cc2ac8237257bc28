package whole

import (
	"slices"
	"testing"
)

func TestTheSearchesForEachModel(t *testing.T) {
	oneSided, bothSides := []method{weightingMethod, rebuildingMethod}, []method{treesMethod, chainsMethod, neighbourhoodsMethod}
	for _, c := range []struct {
		shape     shape
		network   bool
		first     method
		unlimited bool
		rest      []method
	}{
		{covering, false, pricingMethod, false, oneSided},
		{packing, false, pricingMethod, false, oneSided},
		{packing, true, vertexMethod, true, oneSided},
		{twoSided, false, vertexMethod, false, bothSides},
		{twoSided, true, vertexMethod, true, bothSides},
		{plainSites, false, annealingMethod, false, nil},
		{limitedSites, false, annealingMethod, false, nil},
	} {
		searches, _ := choose(traits{c.shape, c.network, 1000, 1})
		var rest []method
		for _, s := range searches[1:] {
			rest = append(rest, s.method)
		}
		if first := searches[0]; first.method != c.first || (first.work == unlimited) != c.unlimited || !slices.Equal(rest, c.rest) {
			t.Errorf("%+v: got %v", c, searches)
		}
	}
}

func TestTheWorkForEachSize(t *testing.T) {
	for _, c := range []struct {
		traits
		work, turns int64
	}{
		{traits{covering, false, 1000, 1}, 3e6, 9},
		{traits{covering, false, 39_999, 1}, 119_997e3, 9},
		{traits{covering, false, 40_001, 1}, 120e6, 9},
		{traits{covering, false, 3e6, 1}, 120e6, 9},
		{traits{covering, false, 3e6 + 1, 1}, 120e6 + 40, 8},
		{traits{covering, false, 1e10, 1}, 4e11, 6},
		{traits{plainSites, false, 1e6, 1}, 60e6, 9},
		{traits{limitedSites, false, 1e6, 1}, 120e6, 9},
		{traits{twoSided, false, 1e6, 1}, 960e6, 9},
		{traits{twoSided, false, 1e6, 8}, 120e6, 9},
		{traits{twoSided, false, 0, 8}, 2, 9},
	} {
		searches, budget := choose(c.traits)
		if work := searches[len(searches)-1].work; work != c.work || budget != c.turns*work {
			t.Errorf("%+v: got turns of %d in a budget of %d", c, work, budget)
		}
	}
}
