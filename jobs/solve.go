package jobs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// answer is a solver's result with the measure of its whole-number plan, NaN where it has none.
type answer struct {
	*solve.Result
	integer certify.IntegerReport
	// unrounded says that time ran out before the plan that the manifest asks for.
	unrounded bool
}

// roundingShare is the part of the remaining time that the LP must leave for rounding.
const roundingShare = 0.1

func (j *job) solve(ctx, work context.Context, model *arrowmat.Model, start lp.Vectors) (answer, error) {
	forLP := work
	if deadline, limited := work.Deadline(); limited && j.settings.Round {
		var cancel context.CancelFunc
		forLP, cancel = context.WithTimeout(work, time.Duration((1-roundingShare)*float64(time.Until(deadline))))
		defer cancel()
	}
	j.enter(Solving)
	result, err := solve.Solve(forLP, model.Problem, solve.Options{
		Epsilon: j.settings.Epsilon, Exact: j.settings.Epsilon == 0, Algorithm: solve.Algorithm(j.settings.Algorithm), Threads: j.threads, Start: start,
		SpareMemory: j.spareMemory(model),
		Progress: func(best solve.Progress) {
			j.progress.Best = best
			j.batch.report(j.progress)
		},
	})
	if err != nil && solve.Algorithm(j.settings.Algorithm) != solve.Auto {
		// A loaded problem is valid, so it has what the algorithm does not cover and only its rows could show.
		return answer{}, fault.Usage.Errorf("%s: %w", j.settings.Source, err)
	} else if err != nil {
		return answer{}, fmt.Errorf("solving: %w", err)
	}
	a := answer{Result: result, integer: certify.IntegerReport{Objective: math.NaN(), Gap: math.NaN()}}
	if j.settings.Round && ctx.Err() == nil {
		err = j.round(work, model, &a)
	}
	return a, err
}

// spareMemory is what the job's share of the memory leaves beside its estimate, or 0 where no limit is known.
func (j *job) spareMemory(model *arrowmat.Model) int64 {
	share := limits.Least(int64(j.settings.MemoryLimit), j.batch.memory/int64(j.batch.cores)*int64(j.slots))
	if share == 0 {
		return 0
	}
	return max(share-model.Memory, 1)
}

// checkAlgorithm refuses, before anything is loaded, what the paper's algorithms do not cover.
func checkAlgorithm(m *manifest.Manifest, plan *arrowmat.Plan) error {
	uncovered := plan.NeedsAuto()
	if m.Epsilon == 0 {
		uncovered = append(uncovered, "epsilon 0")
	}
	if len(uncovered) == 0 || solve.Algorithm(m.Algorithm) == solve.Auto {
		return nil
	}
	return fault.Usage.Errorf("%s: the algorithm %s does not cover %s; use `algorithm: auto`", m.Source, m.Algorithm, text.List(uncovered, "or"))
}

// round adds a whole-number plan to a. Where none exists, the LP's answer stands with a warning.
func (j *job) round(ctx context.Context, model *arrowmat.Model, a *answer) error {
	j.enter(Rounding)
	j.batch.heap.Settle(model.Memory)
	started := time.Now()
	err := solve.Round(ctx, model.Problem, a.Result, solve.RoundOptions{Seed: j.settings.Seed, Threads: j.threads})
	if short, ok := errors.AsType[*solve.NoPlanError](err); ok {
		j.warn("there is no whole-number solution: row %s needs %v, and whole values within the upper bounds reach only %v",
			model.DualID(short.Row), short.Lower, short.Reach)
		return nil
	}
	if a.unrounded = errors.Is(err, solve.ErrNoTimeToRound); a.unrounded || errors.Is(err, solve.ErrNothingToRound) || errors.Is(err, solve.ErrNoPlanFound) {
		j.warn("nothing was rounded: %v", err)
		return nil
	}
	if err == nil {
		a.integer, err = certify.CheckInteger(model.Problem, a.Vectors, a.Bound)
	}
	if err != nil {
		return fmt.Errorf("rounding: %w", err)
	}
	if a.SearchCutShort && !errors.Is(ctx.Err(), context.Canceled) {
		j.warn("time_limit cut the search for a whole-number solution short; with more time and --force it may improve")
	}
	a.Stages = append(a.Stages, solve.Stage{Name: string(Rounding), Elapsed: time.Since(started)})
	return nil
}
