package jobs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
)

// job is one attempt at one job. On several ranks all take the same path through it, so each branch rests
// on what they have agreed: an error of a collective call, a certificate, or a context's end on any rank.
type job struct {
	batch          *batch
	ranks          *ranks.Group
	settings       *manifest.Manifest
	store          store.Store
	slots, threads int
	started        time.Time
	progress       Progress
	outcome        Outcome

	// Planning sets these. committed is nil if the output has no readable result.
	output      *results.Output
	plan        *arrowmat.Plan
	fingerprint string
	committed   *results.Certificate
	// saved is this very job's checkpoint, if it has one.
	saved *results.Certificate
	// inherited has the runs that are this job's under earlier rules.
	inherited []string
}

func (b *batch) newJob(e entry, slots int) *job {
	unknown := math.NaN()
	return &job{
		batch: b, ranks: b.ranks, settings: e.Settings, store: b.storeFor(e.Settings),
		slots: slots, threads: min(slots, cmp.Or(e.Settings.Threads, slots)),
		started: time.Now(), outcome: Outcome{Job: e.Job},
		progress: Progress{Job: e.Job, Epsilon: e.Settings.Epsilon, Best: solve.Progress{Objective: unknown, Bound: unknown, Gap: unknown}},
	}
}

// run writes nothing until there is an answer, so a job that fails leaves its output as it was.
// The time limit ends the work but not the writing; the end of ctx does both, after a grace period.
func (j *job) run(ctx context.Context) error {
	if j.settings.Output == "" {
		return fault.Usage.Errorf("%s: the key \"output\" is missing; add `output: FOLDER`, or pass --output", j.settings.Source)
	}
	work, cancel := j.withinTimeLimit(ctx)
	defer cancel()

	j.enter(Planning)
	upToDate, err := j.prepare(work)
	if err != nil {
		return j.cutShort(ctx, work, err)
	}
	if upToDate && !j.batch.options.Force {
		return j.keepCommitted(ctx)
	}
	if j.plan.Fits() != nil {
		j.plan.Measure(work) // so that the refusal names a size that is enough
	}
	if err := j.plan.Fits(); err != nil {
		return err
	}
	if need := j.batch.slotsFor(j.plan.MostMemory); need > j.slots {
		return needsSlots(need)
	}
	defer j.batch.heap.Admit(j.plan.Memory)()
	return j.loadAndSolve(ctx, work)
}

func (j *job) loadAndSolve(ctx, work context.Context) error {
	j.enter(Loading)
	checkpoint, checkpointErr := j.output.Checkpoint(work)
	model, err := j.plan.Load(work)
	if err == nil {
		err = j.checkWritable(work)
	}
	if err != nil {
		return j.cutShort(ctx, work, err)
	}
	if j.inherit(work, model, j.committed) && j.committed.Status != certify.Stopped && !j.batch.options.Force {
		err := j.keepCommitted(ctx)
		j.addWarnings(model.Warnings) // today's rules may have more to say of the same problem
		return err
	}
	if checkpointErr == nil && (j.isSameJob(checkpoint) || j.inherit(work, model, checkpoint)) {
		j.saved = checkpoint
	}
	j.outcome.Warnings = slices.Clone(model.Warnings)
	start := j.startingPoint(work, model)
	loosen := j.batch.heap.Tighten(model.Memory)

	loaded, sentBefore := time.Now(), j.ranks.Sent()
	result, err := j.solve(ctx, work, model, start.vectors)
	loosen()
	if err != nil {
		return err
	}
	seconds := results.Seconds{Load: loaded.Sub(j.started).Seconds(), Solve: time.Since(loaded).Seconds()}
	sent := j.ranks.Sent() - sentBefore
	wasInterrupted := j.batch.isInterrupted(ctx)

	j.enter(Writing)
	j.batch.heap.Settle(model.Memory)
	certificate := j.certificate(model, result)
	certificate.Seconds, certificate.Solver.WarmStart, certificate.Solver.BytesSent = seconds, start.origin, sent
	vectors := results.Vectors(model, &result.Vectors)
	if wasInterrupted {
		return j.checkpoint(ctx, certificate, vectors)
	}
	if result.unrounded && result.Status == certify.Solved {
		return j.saveUnrounded(ctx, certificate, vectors, result.roundingFault)
	}
	return j.publish(ctx, certificate, vectors)
}

func (j *job) withinTimeLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	if j.settings.TimeLimit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, j.started.Add(time.Duration(j.settings.TimeLimit)))
}

// cutShort explains an error from before the solve by the interruption or time limit that caused it.
func (j *job) cutShort(ctx, work context.Context, err error) error {
	switch {
	case j.batch.isInterrupted(ctx):
		return interrupted(ctx, "the inputs were not yet loaded, and nothing was written")
	case j.hasEnded(work):
		return fmt.Errorf("%w after %s, before the inputs were loaded, and nothing was written; raise it", errTimeLimit, j.settings.TimeLimit)
	}
	return err
}

// hasEnded reports whether ctx has ended on any rank.
func (j *job) hasEnded(ctx context.Context) bool { return j.ranks.Any(ctx.Err() != nil) }

// prepare pins the inputs, and reports whether the output already has a whole and finished result for them.
func (j *job) prepare(ctx context.Context) (upToDate bool, err error) {
	if err := checkDivisible(j.settings); err != nil && j.ranks != nil {
		return false, err
	}
	spec := j.settings.Spec()
	spec.Threads, spec.MemoryLimit, spec.Ranks, spec.Round = j.threads, j.memoryLimit(), j.ranks, j.settings.Round
	spec.Progress = func(p arrowmat.Progress) {
		j.progress.Rows, j.progress.Bytes, j.progress.TotalBytes = p.Rows, p.Bytes, p.TotalBytes
		j.batch.report(j.progress)
	}
	if j.plan, err = arrowmat.NewPlan(ctx, j.store, spec); err != nil {
		return false, j.explainUnshared(ctx, spec, err)
	}
	if err := checkAlgorithm(j.settings, j.plan); err != nil || j.settings.Output == "" {
		return false, err
	}
	j.fingerprint = fingerprint(j.settings, j.plan, results.LatestRules())
	if j.output, err = results.OpenOn(j.ranks, j.store, j.settings.Output); err != nil {
		return false, err
	}
	j.committed, err = j.output.Committed(ctx)
	if err == nil && j.isSameJob(j.committed) && j.committed.Status != certify.Stopped {
		err = j.output.Intact(ctx, j.committed)
		upToDate = err == nil
	}
	if isAbsentOrBroken(err) {
		j.committed, err = nil, nil
	}
	return upToDate, err
}

func (j *job) memoryLimit() int64 { return limits.Least(int64(j.settings.MemoryLimit), j.batch.memory) }

func (j *job) isSameJob(c *results.Certificate) bool {
	return c != nil && (c.Fingerprint == j.fingerprint || slices.Contains(j.inherited, c.Run))
}

func isAbsentOrBroken(err error) bool {
	kind := fault.KindOf(err)
	return kind == fault.Missing || kind == fault.Data
}

func (j *job) enter(phase Phase) {
	j.progress.Phase = phase
	j.batch.report(j.progress)
}

func (j *job) warn(format string, args ...any) {
	j.outcome.Warnings = append(j.outcome.Warnings, fmt.Sprintf(format, args...))
}

func (j *job) addWarnings(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(j.outcome.Warnings, warning) {
			j.outcome.Warnings = append(slices.Clip(j.outcome.Warnings), warning)
		}
	}
}
