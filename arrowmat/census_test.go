package arrowmat_test

import (
	"fmt"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
)

func TestTheMeasuredSizeIsEnoughAndNotMuchMore(t *testing.T) {
	specs := map[string]arrowmat.Spec{
		"text":       tables{"edges": chain(200_000)}.spec(t, arrowmat.Covering),
		"text graph": tables{"edges": chain(200_000)}.spec(t, arrowmat.Matching),
	}
	for i, family := range gen.Families() {
		problem, err := gen.Named(family, 100_000, 1)
		check(t, err)
		dir, ids := t.TempDir(), []jobgen.IDs{jobgen.Positions, jobgen.Sparse, jobgen.Strings}[i%3]
		check(t, jobgen.Write(dir, problem, jobgen.Options{IDs: ids}))
		specs[fmt.Sprint(family, " ", ids)] = specOf(t, local, dir)
	}
	for name, spec := range specs {
		t.Run(name, func(t *testing.T) {
			need := load(t, spec).Memory
			plan, err := arrowmat.NewPlan(t.Context(), local, spec)
			check(t, err)
			most := plan.MostMemory
			plan.Measure(t.Context())
			if most < need || plan.Memory < need || plan.Memory > need*5/4 || plan.MostMemory != plan.Memory {
				t.Errorf("guessed at most %d bytes, measured %d to %d, and needed %d", most, plan.Memory, plan.MostMemory, need)
			}
			spec.MemoryLimit = plan.Memory
			load(t, spec)
		})
	}
}
