package kind

import (
	"slices"
	"testing"
)

func TestDescriptionsHangTogether(t *testing.T) {
	for _, k := range All() {
		if Named(k.Name) != k || (k.Form == Graph) != (len(k.Sets) == 1) {
			t.Errorf("%s has another's name, or the wrong number of sets", k.Name)
		}
		if edges := k.Tables[0]; edges.Name != "edges" || !edges.Required || edges.Fields[0].Role != ID || edges.Fields[1].Role != ID {
			t.Errorf("%s does not start with edges and their two ids", k.Name)
		}
		for _, side := range k.Tables[1:] {
			if !slices.ContainsFunc(k.Sets, func(s Set) bool { return s.Field == side.Fields[0].Name }) {
				t.Errorf("%s: %s is about none of the sets", k.Name, side.Name)
			}
			for f, field := range side.Fields {
				if from := side.Index(field.DefaultFrom); field.DefaultFrom != "" && (from < 0 || from >= f) {
					t.Errorf("%s: %s copies a field that is not before it", k.Name, field.Name)
				}
				if f > 0 && side.Fields[f-1].Later && !field.Later {
					t.Errorf("%s: %s would have another place in a text file under the first rules", k.Name, field.Name)
				}
			}
		}
		if len(k.Holding("primal")) != 1 || len(k.Holding("dual")) == 0 || (k.NoRounding == "") != (len(k.Holding("integer")) == 1) {
			t.Errorf("%s has the outputs %v", k.Name, k.Outputs)
		}
	}
}

func TestCostsCountOnlyUnderAnObjectiveThatHasThem(t *testing.T) {
	for objective, counts := range map[string]bool{"": false, Feasibility: false, Congestion: false, Minimize: true, Maximize: true} {
		cols := Named("mixed").TablesFor(objective)[2]
		if cols.Required != counts || (cols.Fields[cols.Index("cost")].Role == Number) != counts {
			t.Errorf("under %q cols is %+v", objective, cols)
		}
	}
}
