package oracle

import (
	"fmt"
	"strings"

	"github.com/batchlp/batchlp/solve/lp"
)

// Describe writes a problem as a Go expression, to paste into a regression test.
func Describe(problem lp.Problem) string {
	text := fmt.Sprintf("%#v", problem)
	var m *lp.Matrix
	switch p := problem.(type) {
	case *lp.Linear:
		m = p.A
	case *lp.FacilityLocation:
		m = p.Pairs
	}
	text = strings.Replace(text, fmt.Sprintf("(*lp.Matrix)(%p)", m), fmt.Sprintf("%#v", m), 1)
	return strings.NewReplacer("+Inf", "math.Inf(1)", "[]float64(nil)", "nil").Replace(text)
}
