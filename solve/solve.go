// Package solve solves positive linear programs to a certified accuracy.
//
// It takes numbers and gives numbers: package lp has the problem types, and package certify the
// independent check from which every status comes.
package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// Solve runs until the answer is certified or ctx ends. In the second case the result has the
// status certify.Stopped and the best vectors so far, if there are any yet, and the error is nil.
// It stops early enough for all but the final check to end by ctx's deadline.
// An error means that the problem or the options are not valid. Solve changes neither.
func Solve(ctx context.Context, p lp.Problem, o Options) (*Result, error) {
	return solveFrom(ctx, p, o, usualSizes)
}

// sizes are in nonzeros. A problem of over quick must heed the time at every step, and one of up to small is first tried exactly.
type sizes struct{ quick, small int64 }

var usualSizes = sizes{quick: quickNonzeros, small: smallNonzeros}

func solveFrom(ctx context.Context, p lp.Problem, o Options, sizes sizes) (*Result, error) {
	if p == nil {
		return nil, errors.New("there is no problem to solve")
	}
	pool := par.New(min(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), par.UsefulThreads(p.Size().Nonzeros)))
	defer pool.Close()
	return solveOn(ctx, pool, p, o, sizes)
}

func solveOn(ctx context.Context, pool *par.Pool, p lp.Problem, o Options, sizes sizes) (*Result, error) {
	o.Epsilon = cmp.Or(o.Epsilon, DefaultEpsilon)
	o.Algorithm = cmp.Or(o.Algorithm, Auto)
	d := newDriver(ctx, o)
	if err := validateOptions(p, o); err != nil {
		return nil, err
	}
	d.pool, d.ranks = pool, ranksOf(p)
	if err := d.ranks.Agree(validateProblem(p, o.Start, d.pool)); err != nil {
		return nil, err
	}

	d.sizes, d.large = sizes, lp.WholeSize(p).Nonzeros > sizes.quick
	d.agree()
	if o.Exact {
		o.Epsilon, d.options.Epsilon = 0, certify.Rounding
	}
	vectors := d.solve(p)
	// The zero prices that a ledger starts with are no answer, and are not worth checking or storing.
	if vectors.Primal == nil && !d.ranks.Any(slices.ContainsFunc(vectors.Dual, func(y float64) bool { return y != 0 })) {
		vectors = lp.Vectors{}
	}
	d.enter(stageCheck)
	d.count(2*p.Size().Nonzeros, 1)
	report := certify.Check(p, vectors, certify.Options{Epsilon: o.Epsilon, Vertex: o.Exact, Run: d.pool.Run})
	d.publish(report.Objective, report.Bound, report.Gap)
	return &Result{Vectors: vectors, Report: report, Stages: d.finish(), History: d.history}, nil
}

func (d *driver) solve(problem lp.Problem) lp.Vectors {
	switch p := problem.(type) {
	case *lp.DensestSubgraph:
		return d.solveDensest(p)
	case *lp.FacilityLocation:
		return d.solveFacility(p)
	}
	if p := lp.AsLinear(problem, d.runUnlessLate); !d.Late() {
		return d.solveLinear(p)
	}
	return lp.Vectors{}
}

func ranksOf(p lp.Problem) *ranks.Group {
	if linear, ok := p.(*lp.Linear); ok {
		return linear.Split.Group
	}
	return nil
}

func validateOptions(p lp.Problem, o Options) error {
	switch {
	case !o.Exact && !(o.Epsilon >= MinEpsilon && o.Epsilon <= MaxEpsilon):
		return fmt.Errorf("epsilon is %g and must be from %g to %g", o.Epsilon, MinEpsilon, MaxEpsilon)
	case o.Algorithm != Auto && o.Algorithm != Parallel && o.Algorithm != Sequential:
		return fmt.Errorf("unknown algorithm %q: use %s, %s or %s", o.Algorithm, Auto, Parallel, Sequential)
	case o.Exact && o.Algorithm != Auto:
		return fmt.Errorf("the %s algorithm only comes within a factor 1+epsilon: use %s for the exact optimum", o.Algorithm, Auto)
	case ranksOf(p) != nil && (o.Exact || o.Algorithm == Sequential):
		return fmt.Errorf("the exact optimum and the %s algorithm need the whole problem on one machine", Sequential)
	case o.Threads < 0:
		return fmt.Errorf("threads is %d and must not be negative", o.Threads)
	}
	return validateFacilityOptions(p, o)
}

func validateProblem(p lp.Problem, start lp.Vectors, pool *par.Pool) error {
	if err := lp.Validate(p, pool.Run); err != nil {
		return err
	}
	size := p.Size()
	if x, y := start.Primal, start.Dual; x != nil && len(x) != size.Cols || y != nil && len(y) != size.Rows {
		return fmt.Errorf("the start has %d primal and %d dual values, and the problem %d and %d", len(x), len(y), size.Cols, size.Rows)
	}
	return nil
}
