package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// RoundOptions tunes Round. The zero value uses seed 0 and every core.
type RoundOptions struct {
	// Seed picks the search's random choices. The same seed gives the same plan.
	Seed uint64
	// Threads does not change the plan, only the time.
	Threads int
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

// ErrNoTimeToRound is Round's answer when its context ends before a large problem has a first plan.
var ErrNoTimeToRound = errors.New("time ran out before there was a whole-number solution")

// ErrNoPlanFound is Round's answer where finding any whole-number solution is hard, and its search found none.
// One may still exist.
var ErrNoPlanFound = errors.New("the search found no whole-number solution that keeps every limit, though one may exist")

// CanRound returns nil for covering, packing, facility location, vertex cover, dominating set and
// matching. For any other problem it gives the reason why Round refuses it.
func CanRound(problem lp.Problem) error {
	switch p := problem.(type) {
	case *lp.FacilityLocation, *lp.VertexCover, *lp.DominatingSet, *lp.Matching:
		return nil
	case *lp.DensestSubgraph:
		return errors.New("a densest subgraph needs no rounding: its primal is already a set of vertices")
	case *lp.Linear:
		hasLower := slices.ContainsFunc(p.RowLower, func(b float64) bool { return b > 0 })
		hasUpper := slices.ContainsFunc(p.RowUpper, func(b float64) bool { return !math.IsInf(b, 1) })
		if p.Goal == lp.Minimize && !hasUpper || p.Goal == lp.Maximize && !hasLower {
			return nil
		}
	}
	return errors.New("only covering and packing constraints can be rounded, not a mix or equalities: there, even finding one whole-number solution is NP-hard")
}

// Round searches for a good whole-number solution near the result that Solve gave for problem, and
// sets result.Integer and, for facility location, result.IntegerAssignment. The plan has passed
// [certify.CheckInteger], which also gives its objective and gap.
//
// Effort is counted in work, not time, so the plan is repeatable. If ctx ends first, Round gives the
// best plan so far. It makes a first one even then, unless the problem has millions of nonzeros. For those
// it returns at once, and a pass that was under way may go on reading problem and result's vectors for a while.
//
// On an error, result is unchanged and its LP answer stands. Besides the refusals of [CanRound],
// expect [ErrNothingToRound], [ErrNoTimeToRound] and *[NoPlanError].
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
