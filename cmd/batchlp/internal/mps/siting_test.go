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
		`x is an amount, and if you divide it`:         {"RHS serve[0] 1", "RHS serve[0] 2"},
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

// inAmounts has two clients, who want 30 and 8, and two facilities, of which one can give 35.
const inAmounts = `NAME
ROWS
 N cost
 E a
 G b
 L room
 L a1
 L a2
 G b1
COLUMNS
 xa1 cost 2 a 1
 xa1 a1 1 room 1
 xa2 cost 3 a 1
 xa2 a2 0.03333333333333333
 xb1 cost 5 b 1
 xb1 b1 -1 room 1
 unmet cost 9 b 1
 y1 cost 100 a1 -30
 y1 b1 8 room -35
 y2 cost 200 a2 -1
RHS
 rhs a 30 b 8
BOUNDS
 UP b y1 1
 UP b y2 1
 UP b xa1 30
ENDATA
`

func TestSitingInAmountsBecomesShares(t *testing.T) {
	want := &lp.FacilityLocation{
		Pairs: &lp.Matrix{Rows: 2, Start: []int64{0, 2, 3}, Index: []int32{0, 1, 0}, Value: []float64{60, 90, 40}},
		Open:  []float64{100, 200}, Capacity: []float64{35, inf}, Demand: []float64{30, 8}, Penalty: []float64{inf, 72},
	}
	boundsAsRows := strings.NewReplacer("COLUMNS", " L sign\n L most\nCOLUMNS", " xa1 a1", " xa1 sign -1 most 1\n xa1 a1",
		"BOUNDS", " rhs most 30\nBOUNDS", "UP b xa1 30", "FR b xa1").Replace(inAmounts)
	for _, text := range []string{inAmounts, boundsAsRows} {
		model := mustRead(t, text)
		if diff := cmp.Diff(want, model.Problem); diff != "" || !strings.Contains(strings.Join(model.Notes, " "), "is a share") {
			t.Error(diff, model.Notes)
		}
	}
	// Each of these has another optimum.
	for old, now := range map[string]string{"a1 -30": "a1 -1000", "xa1 30": "xa1 20", "b1 8": "b1 7"} {
		if _, err := readText(strings.Replace(inAmounts, old, now, 1)); err == nil || !strings.Contains(err.Error(), "divide") {
			t.Errorf("with %q: %v", now, err)
		}
	}
}
