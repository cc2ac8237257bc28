package jobs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// writeGrace is how long writing may go on after an interruption. Kubernetes allows 30 s in all.
const writeGrace = 25 * time.Second

// withGrace returns a context that ends writeGrace after ctx does.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	graced, cancel := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		select {
		case <-ctx.Done():
			time.AfterFunc(writeGrace, cancel)
		case <-graced.Done():
		}
	}()
	return graced, cancel
}

func (j *job) publish(ctx context.Context, c *results.Certificate, vectors []results.Vector) error {
	// An attempt that had too little time to take up the earlier work must not replace it.
	if j.isSameJob(j.committed) && c.Status == certify.Stopped && (len(vectors) == 0 || !j.batch.options.Force && isBehind(c, j.committed)) {
		j.outcome.OutOfTime = true
		return j.keepCommitted(ctx)
	}
	if j.saved != nil && isBehind(c, j.saved) {
		return fmt.Errorf("%w after %s, before the job had caught up with the saved run %s, and nothing was written; raise it",
			errTimeLimit, j.settings.TimeLimit, j.saved.Run)
	}
	writing, cancel := withGrace(ctx)
	defer cancel()
	standing, err := j.output.Publish(writing, c, vectors)
	if standing != nil && standing.Run != c.Run {
		j.outcome.Unchanged, j.outcome.OutOfTime = true, true
		j.warn("this attempt ran out of time, so the finished run %s stays", standing.Run)
	}
	j.outcome.Certificate = standing
	if err != nil && writing.Err() != nil {
		return interrupted(ctx, "writing did not finish in time")
	}
	if err == nil {
		j.prune(ctx)
	}
	return err
}

// isBehind says whether c is unfinished and further from an answer than an earlier result of the same job.
func isBehind(c, earlier *results.Certificate) bool {
	known := func(f results.Figure) float64 {
		if f.IsNull() {
			return math.Inf(1)
		}
		return float64(f)
	}
	return c.Status == certify.Stopped &&
		cmp.Or(cmp.Compare(known(c.Violation), known(earlier.Violation)), cmp.Compare(known(c.Gap), known(earlier.Gap))) > 0
}

// keepCommitted ends a job with the result that is there, finishing what a killed run may have left undone.
func (j *job) keepCommitted(ctx context.Context) error {
	j.outcome.Certificate, j.outcome.Unchanged, j.outcome.Warnings = j.committed, true, j.committed.Warnings
	if err := j.output.Mend(ctx); ctx.Err() != nil && err != nil {
		return interrupted(ctx, "the result stands")
	} else if err != nil {
		return fmt.Errorf("the result is up to date, but its copy in latest/ could not be checked: %w", err)
	}
	j.prune(ctx)
	return nil
}

func (j *job) prune(ctx context.Context) {
	if _, err := j.output.Prune(ctx, j.settings.Keep); err != nil && ctx.Err() == nil {
		j.warn("old runs were not pruned: %v", err)
	}
}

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
	writing, cancel := withGrace(ctx)
	defer cancel()
	if err := j.output.SaveCheckpoint(writing, c, vectors); err != nil {
		return interrupted(ctx, "the vectors could not be saved: "+err.Error())
	}
	return interrupted(ctx, fmt.Sprintf("the best vectors are saved as run %s, and the next attempt starts from them", c.Run))
}

// saveUnrounded keeps a solved LP that lacks its plan as a checkpoint. Committed, it would pass for finished,
// and no rerun would round it. It always returns an error.
func (j *job) saveUnrounded(ctx context.Context, c *results.Certificate, vectors []results.Vector) error {
	writing, cancel := withGrace(ctx)
	defer cancel()
	if err := j.output.SaveCheckpoint(writing, c, vectors); err != nil {
		return err
	}
	return fmt.Errorf("%w after %s, with the LP solved but not rounded; its vectors are saved as run %s, and the next attempt starts from them",
		errTimeLimit, j.settings.TimeLimit, c.Run)
}
