package jobs

import (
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
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// answer is a solver's result with the measure of its whole-number plan, NaN where it has none.
type answer struct {
	*solve.Result
	integer certify.IntegerReport
	// unrounded says that the plan that the manifest asks for is still owed: time ran out, or there was a roundingFault.
	unrounded     bool
	roundingFault error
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
		j.round(work, model, start, &a)
	}
	return a, nil
}

// spareMemory is what the job's share of the memory leaves beside its estimate, or 0 where no limit is known.
func (j *job) spareMemory(model *arrowmat.Model) int64 {
	share := limits.Least(int64(j.settings.MemoryLimit), j.batch.memory/int64(j.batch.cores)*int64(j.slots))
	if share == 0 {
		return 0
	}
	return max(share-slices.Max(ranks.Gather(j.ranks, model.Memory)), 1)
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
