package jobs

import (
	"cmp"
	"context"
	"fmt"
	"time"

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
	outOfTime := c.Reason == certify.Time
	if j.isSameJob(j.committed) && outOfTime && (len(vectors) == 0 || !j.batch.options.Force && isBehind(c, j.committed)) {
		j.outcome.OutOfTime = true
		return j.keepCommitted(ctx)
	}
	if j.saved != nil && outOfTime && isBehind(c, j.saved) {
		return fmt.Errorf("%w after %s, before the job had caught up with the saved run %s, and nothing was written; raise it",
			errTimeLimit, j.settings.TimeLimit, j.saved.Run)
	}
	writing, cancel := withGrace(ctx)
	defer cancel()
	standing, err := j.output.Publish(writing, c, vectors)
	if standing != nil && standing.Run != c.Run {
		j.outcome.Unchanged, j.outcome.OutOfTime = true, true
		j.warn("this attempt ran out of %s, so the finished run %s stays", cmp.Or(c.Reason, certify.Time), standing.Run)
	}
	j.outcome.Certificate = standing
	if err != nil && j.hasEnded(writing) && j.batch.isInterrupted(ctx) {
		return interrupted(ctx, "writing did not finish in time")
	}
	j.prune(ctx) // After a failure too, which may be for lack of the space that old runs take.
	return err
}

// keepCommitted ends a job with the result that is there, finishing what a killed run may have left undone.
func (j *job) keepCommitted(ctx context.Context) error {
	j.outcome.Certificate, j.outcome.Unchanged, j.outcome.Warnings = j.committed, true, j.committed.Warnings
	err := j.output.Mend(ctx)
	if err != nil && j.batch.isInterrupted(ctx) {
		return interrupted(ctx, "the result stands")
	}
	if j.prune(ctx); err != nil {
		return fmt.Errorf("the result is up to date, but its copy in latest/ could not be checked: %w", err)
	}
	return nil
}

func (j *job) prune(ctx context.Context) {
	if _, err := j.output.Prune(ctx, j.settings.Keep); err != nil && !j.hasEnded(ctx) {
		j.warn("old runs were not pruned: %v", err)
	}
}
