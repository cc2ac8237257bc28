package jobs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// checkpoint saves an interrupted job's vectors beside the committed result. It always returns an error.
func (j *job) checkpoint(ctx context.Context, c *results.Certificate, vectors []results.Vector) error {
	for _, earlier := range []*results.Certificate{j.saved, j.committed} {
		if j.isSameJob(earlier) && earlier.Status == certify.Stopped && isBehind(c, earlier) {
			return interrupted(ctx, fmt.Sprintf("run %s still has the best vectors", earlier.Run))
		}
	}
	if !slices.ContainsFunc(vectors, func(v results.Vector) bool { return v.Name == string(arrowmat.Primal) }) {
		return interrupted(ctx, "there were no vectors to save yet")
	}
	if err := j.save(ctx, c, vectors); err != nil {
		return interrupted(ctx, "the vectors could not be saved: "+err.Error())
	}
	return interrupted(ctx, fmt.Sprintf("the best vectors are saved as run %s, and the next attempt starts from them", c.Run))
}

// saveUnrounded keeps a solved LP that lacks its plan as a checkpoint. Committed, it would pass for finished,
// and no rerun would round it. It always returns an error.
func (j *job) saveUnrounded(ctx context.Context, c *results.Certificate, vectors []results.Vector, roundingFault error) error {
	if err := j.save(ctx, c, vectors); err != nil {
		return err
	}
	if roundingFault != nil {
		return faultInRounding(c.Run, roundingFault)
	}
	return fmt.Errorf("%w after %s, with the LP solved but not rounded; its vectors are saved as run %s, and the next attempt starts from them",
		errTimeLimit, j.settings.TimeLimit, c.Run)
}

func (j *job) save(ctx context.Context, c *results.Certificate, vectors []results.Vector) error {
	writing, cancel := withGrace(ctx)
	defer cancel()
	return j.output.SaveCheckpoint(writing, c, vectors)
}

// isBehind says whether c is unfinished and further from an answer than an earlier result of the same job.
func isBehind(c, earlier *results.Certificate) bool {
	known := func(f results.Figure) float64 {
		if f.IsNull() {
			return math.Inf(1)
		}
		return float64(f)
	}
	// A plan that misses rows by less than ε has no violation, and its gap says little.
	missed := func(c *results.Certificate) float64 {
		if c.RowsMissed > 0 {
			return max(1/known(c.LowerRatio), 1/known(1/c.UpperRatio))
		}
		return 0
	}
	return c.Status == certify.Stopped && cmp.Or(
		cmp.Compare(known(c.Violation), known(earlier.Violation)), cmp.Compare(missed(c), missed(earlier)), cmp.Compare(known(c.Gap), known(earlier.Gap))) > 0
}
