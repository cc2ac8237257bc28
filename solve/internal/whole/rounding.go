// Package whole turns the answer to an LP into a whole-number plan.
//
// Every kind of problem first gets a quick plan, in a few passes. Rounds of seeded attempts then try to
// better it, until it meets the bound, the attempts stall or their counted work is spent.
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

// ErrNoOptimum reports a packing column that nothing limits, or a client without a facility.
var ErrNoOptimum = errors.New("the problem is infeasible or unbounded")

// ErrNotFound reports a search that ended without a plan.
var ErrNotFound = errors.New("no plan was found")

// ShortRowError names a row that no whole values within the upper bounds can cover.
type ShortRowError struct {
	Row          int
	Reach, Lower float64
}

func (e *ShortRowError) Error() string { return fmt.Sprintf("row %d cannot be covered", e.Row) }

// Round returns a feasible plan for a valid problem: facility location, or a Linear one.
// The guide's Primal and Dual may be poor or absent, at a cost in quality alone.
func Round(ctx context.Context, problem lp.Problem, guide lp.Vectors, options Options) (lp.Vectors, error) {
	size := problem.Size()
	x, y := sanitized(guide.Primal, size.Cols), sanitized(guide.Dual, size.Rows)
	if p, ok := problem.(*lp.FacilityLocation); ok {
		return roundFacilities(ctx, p, x, y, options)
	}
	p := problem.(*lp.Linear)
	for i, negative := range sanitized(scaled(guide.Dual, -1), size.Rows) {
		if y[i] -= negative; p.Goal == lp.Maximize {
			y[i] = -y[i]
		}
	}
	if p.Goal == lp.Congestion {
		values, err := roundCongestion(ctx, p, x, y, options)
		return lp.Vectors{Integer: values}, err
	}
	values, err := roundWithin(ctx, p, x, y, mixedBudget(size), options)
	return lp.Vectors{Integer: values}, err
}

// sanitized copies values to length n, with 0 for any that is not positive and finite.
func sanitized(values []float64, n int) []float64 {
	clean := make([]float64, n)
	for k, v := range values[:min(n, len(values))] {
		if v > 0 && !math.IsInf(v, 1) {
			clean[k] = v
		}
	}
	return clean
}

func gather[T any](values []T, at []int32) []T {
	picked := make([]T, len(at))
	for k, position := range at {
		picked[k] = values[position]
	}
	return picked
}

// clamp is much cheaper than min and max, which must look for NaN. It turns NaN into 0.
func clamp(v, most float64) float64 {
	if v > most {
		return most
	}
	if v > 0 {
		return v
	}
	return 0
}
