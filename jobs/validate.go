package jobs

import (
	"cmp"
	"context"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/store"
)

// Check is what Validate found out about one job.
type Check struct {
	Job
	Problem string
	// Plan is nil if the inputs could not be listed or their schemas are wrong.
	Plan *arrowmat.Plan
	// MemoryLimit is what the plan's estimate was held against, and 0 if there is none.
	MemoryLimit int64
	// Ranks is the fewest that hold the job with RankMemory bytes each: 1 if one machine will do, and 0 if no
	// number will. RankMemory is the limit that was asked for, even past this machine's, or else MemoryLimit.
	Ranks      int
	RankMemory int64
	// UpToDate means that Run would find nothing to do.
	UpToDate bool
	Warnings []string
	Err      error
}

// Validate checks the jobs that Run would take, without solving or leaving anything in their outputs:
// manifests, access, schemas and memory. With load, it reads every row as well, as Run would.
func Validate(ctx context.Context, manifests []string, options Options, load bool) ([]Check, error) {
	entries, err := gatherOnFirst(ctx, manifests, options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	b := newBatch(entries, options, cancel)
	checks := make([]Check, len(entries))
	for i, e := range entries {
		checks[i] = Check{Job: e.Job, Err: e.err}
		if e.err == nil {
			checks[i].Err = b.newJob(e, b.cores).validate(ctx, &checks[i], load)
		}
		if b.isInterrupted(ctx) {
			return nil, context.Cause(ctx)
		}
	}
	return checks, nil
}

func (j *job) validate(ctx context.Context, check *Check, load bool) (err error) {
	check.Problem, check.MemoryLimit = j.settings.Problem, j.memoryLimit()
	check.UpToDate, err = j.prepare(ctx)
	if check.Plan = j.plan; err != nil {
		return err
	}
	check.Warnings = j.plan.Warnings
	j.plan.Measure(ctx)
	check.RankMemory = cmp.Or(limits.Least(int64(j.settings.MemoryLimit), j.batch.options.MemoryLimit), check.MemoryLimit)
	if check.Ranks = j.plan.RanksNeeded(check.RankMemory); check.Ranks > 1 && checkDivisible(j.settings) != nil {
		check.Ranks = 0
	}
	if err := j.plan.Fits(); err != nil {
		return err
	}
	if load {
		defer j.batch.heap.Admit(j.plan.Memory)()
		model, err := j.plan.Load(ctx)
		if err != nil {
			return err
		}
		need := max(j.plan.Memory, model.Memory)
		check.Warnings, j.plan.Memory, j.plan.MostMemory = model.Warnings, need, need
	}
	if j.settings.Output == "" {
		check.Warnings = append(check.Warnings, "the manifest has no output, so run will need --output")
		return nil
	}
	err = j.checkWritable(ctx)
	if err != nil && !store.IsS3(j.settings.Output) {
		// A manifest is often checked on one machine, or in a read-only checkout, and run on another.
		check.Warnings, err = append(check.Warnings, err.Error()), nil
	}
	return err
}
