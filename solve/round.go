package solve

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/batchlp/batchlp/internal/footprint"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// RoundOptions tunes Round. The zero value uses seed 0 and every core.
type RoundOptions struct {
	// Seed picks the search's random choices. The same seed gives the same plan.
	Seed uint64
	// Threads does not change the plan, only the time.
	Threads int
	// SpareMemory is as in Options. With too little, a problem with both kinds of bound may get a poorer plan, or none,
	// and the search uses one thread.
	SpareMemory int64
}

// NoPlanError says that the LP may have solutions but none is whole: with every column at the
// greatest whole number that its upper bound allows, Row reaches only Reach, short of Lower.
type NoPlanError struct {
	Row          int
	Reach, Lower float64
}

func (e *NoPlanError) Error() string {
	return fmt.Sprintf("no whole-number solution exists: row %d needs %v, and whole values within the upper bounds reach only %v", e.Row, e.Lower, e.Reach)
}

// ErrNothingToRound is Round's answer for a result that is infeasible or unbounded.
var ErrNothingToRound = errors.New("an infeasible or unbounded problem has no best whole-number solution")

// ErrNoTimeToRound is Round's answer when its context ends before there is a first plan.
var ErrNoTimeToRound = errors.New("time ran out before there was a whole-number solution")

// ErrNoPlanFound is Round's answer when it finds no whole-number solution. That is no proof that there is none.
var ErrNoPlanFound = errors.New("the search found no whole-number solution that keeps every limit")

// CanRound returns the reason why Round refuses a problem, which it does only for densest subgraph, or nil.
func CanRound(problem lp.Problem) error {
	switch problem.(type) {
	case *lp.Linear, *lp.FacilityLocation, *lp.VertexCover, *lp.DominatingSet, *lp.Matching:
		return nil
	case *lp.DensestSubgraph:
		return errors.New("a densest subgraph needs no rounding: its primal is already a set of vertices")
	}
	return errors.New("there is no problem to round")
}

// Round searches for a good whole-number solution near the result that Solve gave for problem, and
// sets result.Integer and, for facility location, result.IntegerAssignment. The plan has passed
// [certify.CheckInteger], which also gives its objective and gap.
//
// Effort is counted in work, not time, so the plan is repeatable. If ctx ends first, Round gives the
// best plan so far. It tries for a first one even then, unless the problem has millions of nonzeros. For those
// it returns at once, and a pass that was under way may go on reading problem and result's vectors for a while.
//
// On an error, result is unchanged and its LP answer stands. Besides the refusals of [CanRound],
// expect [ErrNothingToRound], [ErrNoTimeToRound], [ErrNoPlanFound] and *[NoPlanError]. Any other error for a valid
// problem is a fault in the search.
func Round(ctx context.Context, problem lp.Problem, result *Result, options RoundOptions) error {
	return roundFrom(ctx, problem, result, options, quickNonzeros)
}

func roundFrom(ctx context.Context, problem lp.Problem, result *Result, options RoundOptions, quick int64) error {
	if err := CanRound(problem); err != nil {
		return err
	}
	if err := problem.Validate(); err != nil {
		return err
	}
	if result.Status == certify.Infeasible || result.Status == certify.Unbounded {
		return ErrNothingToRound
	}
	if options.Threads <= 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	if options.SpareMemory > 0 && options.SpareMemory < planMemory(problem) {
		options.Threads = 1 // A second thread holds as much again.
	}
	search := planSearch{problem, result.Vectors, result.Bound, options}
	run := search.run
	if problem.Size().Nonzeros > quick {
		run = search.runInTime
	}
	found := run(ctx)
	if found.err == nil {
		result.Integer, result.IntegerAssignment, result.SearchCutShort = found.Integer, found.IntegerAssignment, found.cutShort
	}
	return found.err
}

func planMemory(problem lp.Problem) int64 {
	_, siting := problem.(*lp.FacilityLocation)
	size := problem.Size()
	return footprint.Plan(siting, size.Nonzeros, int64(size.Rows), int64(size.Cols))
}
