package mps

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/solve/lp"
)

// fullSiting uses every field but Weight, which a file folds into the costs.
func fullSiting() *lp.FacilityLocation {
	return &lp.FacilityLocation{
		Pairs: &lp.Matrix{Rows: 4, Start: []int64{0, 3, 5}, Index: []int32{0, 1, 2, 0, 1}, Value: []float64{3, 1, 4, 2, 0}},
		Open:  []float64{7, 8, 0, 2}, Capacity: []float64{4, 6, 0, inf}, Lower: []float64{0, 1, 0, 0}, Upper: []float64{1, 1, 0, 1},
		Demand: []float64{2, 3}, Penalty: []float64{inf, 9}, MaxOpen: 2,
	}
}

func editedSiting(t *testing.T, pairs ...string) string {
	t.Helper()
	text := written(t, fullSiting(), Options{})
	edited := strings.NewReplacer(pairs...).Replace(text)
	if edited == text {
		t.Fatalf("%q changes nothing", pairs)
	}
	return edited
}

func TestSpellingsOfSiting(t *testing.T) {
	free := func(p *lp.FacilityLocation) { p.Open = make([]float64, 4) }
	for name, c := range map[string]struct {
		edits  []string
		change func(*lp.FacilityLocation)
	}{
		"equalities":      {edits: []string{"G serve", "E serve"}},
		"a negated link":  {edits: []string{"L open[0,0]", "G open[0,0]", "open[0,0] -1", "open[0,0] 1", "open[0,0] 1", "open[0,0] -1"}},
		"open by a row":   {edits: []string{" LO BOUND y[1] 1\n", "", "COLUMNS", " E pin\nCOLUMNS", "y[1] objective 8", "y[1] objective 8 pin 1", "RHS\n", "RHS\n RHS pin 1\n"}},
		"a gain, negated": {edits: []string{"ROWS", "OBJSENSE MAX\nROWS", "objective ", "objective -"}},
		"a fixed rebate":  {edits: []string{"RHS\n", " one objective -4\nRHS\n", "ENDATA", " FX BOUND one 1\nENDATA"}},
		"no upper bound":  {[]string{" UP BOUND y[0] 1\n", ""}, func(p *lp.FacilityLocation) { p.Upper[0] = 2 }},
		"exactly p, free": {[]string{"L max_open", "E max_open", "y[0] objective 7", "y[0] objective 0", "y[1] objective 8", "y[1] objective 0", "y[3] objective 2", "y[3] objective 0"}, free},
	} {
		t.Run(name, func(t *testing.T) {
			want := fullSiting()
			if c.change != nil {
				c.change(want)
			}
			if diff := cmp.Diff(want, mustRead(t, editedSiting(t, c.edits...)).Problem); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestNearlySitingIsToldWhy(t *testing.T) {
	for want, edits := range map[string][]string{
		`row "serve[0]" asks for 2`:                    {"RHS serve[0] 1", "RHS serve[0] 2"},
		`row "serve[1]" shares column "x[0,0]"`:        {"x[0,0] serve[0] 1", "x[0,0] serve[0] 1 serve[1] 1"},
		`column "x[0,0]" is held under column "y[0]"`:  {"G serve[0]", "L serve[0]"},
		`row "open[0,0]" is none of`:                   {"L open[0,0]", "E open[0,0]"},
		`row "open[1,0]" limits column "x[1,0]"`:       {"y[0] open[1,0] -1", "y[0] open[1,0] -2"},
		`row "capacity[0]" is none of`:                 {" y[0] capacity[0] -4\n", "", "RHS\n", "RHS\n RHS capacity[0] 5\n"},
		`row "capacity[1]" gives client "serve[1]"`:    {"x[1,1] capacity[1] 3", "x[1,1] capacity[1] 4"},
		`row "capacity[1]" gives client "serve[0]"`:    {" x[0,1] capacity[1] 2\n", ""},
		`row "capacity[0]" holds column "x[1,1]"`:      {"x[1,1] capacity[1] 3", "x[1,1] capacity[1] 3 capacity[0] 3"},
		`row "max_open" does not count every facility`: {"y[0] max_open 1", "y[0] max_open 3"},
		`row "max_open" asks for at least 2`:           {"L max_open", "E max_open"},
		`row "max_open" must limit the facilities`:     {"RHS max_open 2", "RHS max_open 2.5"},
		`column "y[0]" has -7 in row "objective"`:      {"y[0] objective 7", "y[0] objective -7"},
		`column "x[0,0]" has the upper bound 0.5`:      {"ENDATA", " UP BOUND x[0,0] 0.5\nENDATA"},
		`column "x[0,0]" has the lower bound 0.5`:      {"ENDATA", " LO BOUND x[0,0] 0.5\nENDATA"},
	} {
		if _, err := readText(editedSiting(t, edits...)); err == nil || !strings.Contains(err.Error(), "facility location but for this: "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
