package jobs

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestAFaultInRoundingSavesTheLPForARerun(t *testing.T) {
	t.Cleanup(func() { roundResult = solve.Round })
	for name, faulty := range map[string]func(context.Context, lp.Problem, *solve.Result, solve.RoundOptions) error{
		"an error": func(context.Context, lp.Problem, *solve.Result, solve.RoundOptions) error { return errors.New("broke") },
		"a plan that covers nothing": func(_ context.Context, p lp.Problem, r *solve.Result, _ solve.RoundOptions) error {
			r.Integer = make([]float64, p.Size().Cols)
			return nil
		},
	} {
		path := coveringJob(t, 2000, "output: out\nround: true")
		roundResult = faulty
		outcomes, err := Run(t.Context(), []string{path}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if o := outcomes[0]; o.Err == nil || fault.KindOf(o.Err) != fault.Internal || !strings.Contains(o.Err.Error(), "saved as run") || o.Certificate != nil {
			t.Fatalf("%s: got %v and the certificate %+v", name, o.Err, o.Certificate)
		}
		roundResult = solve.Round
		rerun := runAll(t.Context(), t, path, Options{}, certify.Solved)[0]
		if c := rerun.Certificate; rerun.Unchanged || c.Solver.WarmStart == nil || c.IntegerObjective.IsNull() || len(c.Warnings) > 0 {
			t.Errorf("%s: the rerun started from %+v, rounded to %v and warned %q", name, c.Solver.WarmStart, c.IntegerObjective, c.Warnings)
		}
	}
}
