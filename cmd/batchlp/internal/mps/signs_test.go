package mps

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/solve/lp"
)

func TestARowMayGiveAFreeColumnItsSign(t *testing.T) {
	const file = "NAME\nROWS\n N cost\n G need\n %s sign\nCOLUMNS\n x cost 3 need 2\n x sign %g\n y cost 1 need 1\nRHS\n rhs need 4 sign %g\nBOUNDS\n %s\nENDATA\n"
	alone := &lp.Linear{
		Goal: lp.Minimize, Cost: []float64{3, 1}, RowLower: []float64{4},
		A: &lp.Matrix{Rows: 1, Start: []int64{0, 1, 2}, Index: []int32{0, 0}, Value: []float64{2, 1}},
	}
	for _, text := range []string{
		fmt.Sprintf(file, "L", -1.0, 0.0, "FR b x"), fmt.Sprintf(file, "G", 2.5, 0.0, "MI b x"), fmt.Sprintf(file, "G", 1.0, 0.0, "LO b x -7"),
	} {
		if model := mustRead(t, text); !cmp.Equal(alone, model.Problem) || !strings.Contains(strings.Join(model.Notes, " "), `"sign"`) {
			t.Errorf("%s\n%s%q", text, cmp.Diff(alone, model.Problem), model.Notes)
		}
	}
	if p := mustRead(t, fmt.Sprintf(file, "L", -2.0, -3.0, "FR b x")).Problem.(*lp.Linear); !slices.Equal(p.RowLower, []float64{4, 3}) || p.Lower != nil {
		t.Errorf("a row that asks for more than the sign must stay: %+v", p)
	}
	if model := mustRead(t, fmt.Sprintf(file, "L", -1.0, 0.0, "LO b x 0")); len(model.Rows) != 2 {
		t.Errorf("a model that is positive as it stands must keep its rows: %q", model.Rows)
	}
	for _, text := range []string{fmt.Sprintf(file, "L", 1.0, 0.0, "FR b x"), fmt.Sprintf(file, "G", 1.0, -1.0, "FR b x")} {
		if _, err := readText(text); err == nil || !strings.Contains(err.Error(), "must be at least 0") {
			t.Errorf("x may be negative in\n%sgot %v", text, err)
		}
	}
}
