package jobs

import (
	"context"
	"errors"
	"math"
	"strings"
	"time"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// roundResult is a variable so that a test can make it fail.
var roundResult = solve.Round

// round adds a whole-number plan to a. Where there is none, the LP's answer stands with a warning.
//
// People have acted on the plan of a warm start. So if it still keeps every limit, it stays while it is
// within ε of the bound, and after that until the search has a better one.
func (j *job) round(ctx context.Context, model *arrowmat.Model, start lp.Vectors, a *answer) {
	j.enter(Rounding)
	j.batch.heap.Settle(model.Memory)
	started := time.Now()
	earlier, usable := earlierPlan(model.Problem, start, a)
	hasNoObjective := math.IsNaN(earlier.Objective)
	stays := usable && (hasNoObjective || earlier.Gap <= j.settings.Epsilon)
	if !stays {
		err := roundResult(ctx, model.Problem, a.Result, solve.RoundOptions{Seed: j.settings.Seed, Threads: j.threads, SpareMemory: j.spareMemory(model)})
		if err == nil {
			a.integer, err = certify.CheckInteger(model.Problem, a.Vectors, a.Bound)
		}
		foundNone := errors.Is(err, solve.ErrNoPlanFound) || errors.Is(err, solve.ErrNoTimeToRound)
		stays = usable && (foundNone || err == nil && (earlier.Gap < a.integer.Gap || earlier.Objective == a.integer.Objective))
		if err != nil && !stays {
			j.withoutPlan(model, a, err)
			return
		}
	}
	if stays {
		a.Integer, a.IntegerAssignment, a.integer = start.Integer, start.IntegerAssignment, earlier
	}
	if a.SearchCutShort && !errors.Is(ctx.Err(), context.Canceled) {
		j.warn("time_limit cut the search for a whole-number solution short; with more time and --force it may improve")
	}
	a.Stages = append(a.Stages, solve.Stage{Name: string(Rounding), Elapsed: time.Since(started)})
}

// earlierPlan measures the start's whole-number plan against today's problem and bound.
func earlierPlan(problem lp.Problem, start lp.Vectors, a *answer) (report certify.IntegerReport, usable bool) {
	if start.Integer == nil || a.Status == certify.Infeasible || a.Status == certify.Unbounded {
		return report, false
	}
	report, err := certify.CheckInteger(problem, start, a.Bound)
	return report, err == nil
}

// withoutPlan makes a warning of each reason to have no plan.
func (j *job) withoutPlan(model *arrowmat.Model, a *answer, err error) {
	outOfTime := errors.Is(err, solve.ErrNoTimeToRound)
	a.unrounded = outOfTime && !mayHaveNoPlan(model.Problem)
	switch short, isShort := errors.AsType[*solve.NoPlanError](err); {
	case isShort:
		row := model.DualID(short.Row)
		if len(j.settings.Kind().Holding(string(arrowmat.Dual))) == 1 { // or else the id says what it is
			row = "row " + row
		}
		j.warn("there is no whole-number solution: %s needs %v, and whole values within the upper bounds reach only %v", row, short.Lower, short.Reach)
	case outOfTime && !a.unrounded:
		j.warn("no whole-number solution was found within time_limit, though one may exist; more time and --force may find one")
	case a.unrounded, errors.Is(err, solve.ErrNothingToRound), errors.Is(err, solve.ErrNoPlanFound):
		j.warn("nothing was rounded: %v", err)
	default:
		a.unrounded, a.roundingFault = true, err
		a.Integer, a.IntegerAssignment, a.integer = nil, nil, certify.IntegerReport{Objective: math.NaN(), Gap: math.NaN()}
		summary, _, _ := strings.Cut(err.Error(), "\n")
		j.warn("nothing was rounded, because of an internal fault: %s", summary)
	}
}

// faultInRounding is the error of a job whose solved LP was saved as that run, for want of its plan.
func faultInRounding(run string, cause error) error {
	return fault.Internal.Errorf("the LP is solved and saved as run %s, but nothing was published, because rounding it failed. "+
		"A rerun starts from that run and rounds again. With another `seed` or `round: false` the job solves anew, and may avoid the fault. "+
		"Please report this: %w", run, cause)
}

// mayHaveNoPlan is true where limits press from both sides. No amount of time is then sure to give
// a plan, so the LP's answer must not wait for one.
func mayHaveNoPlan(problem lp.Problem) bool {
	switch p := problem.(type) {
	case *lp.Linear:
		return p.RowLower != nil && p.RowUpper != nil
	case *lp.FacilityLocation:
		return p.Capacity != nil || p.MaxOpen > 0
	}
	return false
}
