// Package whole turns the answer to an LP into a whole-number plan.
//
// A problem becomes a model (model.go, or siting.go) and gets a quick plan, in a few passes.
// policy.go says which searches then try to better it. schedule.go gives them turns until the plan meets the
// bound, they stall or their counted work is spent.
package whole

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// Options tunes a rounding. The plan depends on Seed and not on Threads.
type Options struct {
	Seed    uint64
	Threads int
	// SpareMemory is the most bytes for an exact solve of the LP. Zero means no limit.
	SpareMemory int64
}

// ErrNoOptimum reports a column that earns and that nothing limits.
var ErrNoOptimum = errors.New("the problem is unbounded")

// ErrNotFound reports a search that ended without a plan.
var ErrNotFound = errors.New("no plan was found")

// ShortRowError names a row that no whole values within the upper bounds can cover.
type ShortRowError struct {
	Row          int
	Reach, Lower float64
}

func (e *ShortRowError) Error() string { return fmt.Sprintf("row %d cannot be covered", e.Row) }

// Round returns a feasible plan for a valid problem: facility location, or a Linear one.
// The answer's Primal and Dual may be poor or absent, at a cost in quality alone.
// A panic in any of its goroutines is raised in the caller's.
func Round(ctx context.Context, problem lp.Problem, answer lp.Vectors, options Options) (lp.Vectors, error) {
	size := problem.Size()
	x := sanitized(answer.Primal, size.Cols, 0)
	if p, ok := problem.(*lp.FacilityLocation); ok {
		return roundSiting(ctx, p, x, sanitized(answer.Dual, size.Rows, 0), options)
	}
	p, y := problem.(*lp.Linear), sanitized(answer.Dual, size.Rows, -math.MaxFloat64)
	if p.Goal == lp.Maximize {
		y = negated(y)
	}
	values, err := roundToGoal(ctx, p, x, y, options)
	return lp.Vectors{Integer: values}, err
}

// sanitized copies values to length n, with 0 for any that is under least or not finite.
func sanitized(values []float64, n int, least float64) []float64 {
	clean := make([]float64, n)
	for k, v := range values[:min(n, len(values))] {
		if v >= least && v <= math.MaxFloat64 {
			clean[k] = v
		}
	}
	return clean
}
