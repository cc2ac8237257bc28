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
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// Solve runs until the answer is certified or ctx ends, or no method can get further. In those cases the result
// has the status certify.Stopped, a Reason and the best vectors so far, if there are any yet, and the error is nil.
// It stops early enough for all but the final check to end by ctx's deadline.
// An error means that the problem or the options are not valid. Solve changes neither.
func Solve(ctx context.Context, p lp.Problem, o Options) (*Result, error) {
	return solveFrom(ctx, p, o, usual())
}

// variation is what a developer may vary. A problem of over quick nonzeros must heed the time at every step, one of
// up to small is first tried exactly, and only, unless empty, is the one method to run.
type variation struct {
	quick, small int64
	only         name
}

// methodVariable forces one method. It is for development, and no promise.
const methodVariable = "BATCHLP_METHOD"

func usual() variation {
	return variation{quickNonzeros, smallNonzeros, name(os.Getenv(methodVariable))}
}

func solveFrom(ctx context.Context, p lp.Problem, o Options, vary variation) (*Result, error) {
	if p == nil {
		return nil, errors.New("there is no problem to solve")
	}
	pool := par.New(min(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), par.UsefulThreads(p.Size().Nonzeros)))
	defer pool.Close()
	return solveOn(ctx, pool, p, o, vary)
}

func solveOn(ctx context.Context, pool *par.Pool, p lp.Problem, o Options, vary variation) (*Result, error) {
	o.Epsilon = cmp.Or(o.Epsilon, DefaultEpsilon)
	o.Algorithm = cmp.Or(o.Algorithm, Auto)
	s := &scheduler{clock: &clock{ctx: ctx, began: time.Now(), ranks: ranksOf(p)}, accounts: newAccounts(o.Progress), options: o, pool: pool}
	if err := validateOptions(p, o); err != nil {
		return nil, err
	}
	if err := s.ranks.Agree(validateProblem(p, o.Start, pool)); err != nil {
		return nil, err
	}
	s.large = lp.WholeSize(p).Nonzeros > vary.quick
	s.choices = choices{algorithm: o.Algorithm, epsilon: o.Epsilon, exact: o.Exact, small: vary.small, only: vary.only}
	s.choices.warmPrimal, s.choices.warmDual = s.isUsable(o.Start.Primal, 1, 0), s.isUsable(o.Start.Dual, 1, 0)
	if o.Exact {
		o.Epsilon, s.choices.epsilon = 0, certify.Rounding
	}
	s.Agree()
	vectors, end := s.solve(p)
	if end == unfit {
		return nil, fmt.Errorf("%s is %q, which is no method for this problem", methodVariable, vary.only)
	}
	// Prices of 0 and no plan are no answer, and are not worth checking or storing.
	if vectors.Primal == nil && !s.ranks.Any(slices.ContainsFunc(vectors.Dual, func(y float64) bool { return y != 0 })) {
		vectors = lp.Vectors{}
	}
	s.enter(checking)
	s.count(2*s.ranks.Total(p.Size().Nonzeros), 1)
	r := &Result{Vectors: vectors}
	r.Report = certify.Check(p, vectors, certify.Options{Epsilon: o.Epsilon, Vertex: o.Exact, Unfinished: end != method.Done, Run: pool.Run})
	if r.Status == certify.Stopped {
		r.Reason = reasonFor(end)
	}
	s.publish(r.Objective, r.Bound, r.Gap)
	s.enter(checking)
	r.Stages, r.History = s.stages, s.samples
	return r, nil
}

func (s *scheduler) solve(problem lp.Problem) (lp.Vectors, method.State) {
	switch p := problem.(type) {
	case *lp.DensestSubgraph:
		return s.solveDensest(p)
	case *lp.FacilityLocation:
		return s.solveSiting(p)
	}
	if p := lp.AsLinear(problem, s.runUnlessLate); !s.Late() {
		return s.solveLinear(p)
	}
	return lp.Vectors{}, method.Interrupted
}

// reasonFor also blames precision where the final check rejects an answer that seemed good enough.
func reasonFor(end method.State) certify.Reason {
	switch end {
	case method.Interrupted:
		return certify.Time
	case method.OutOfMemory:
		return certify.Memory
	}
	return certify.Precision
}

// runUnlessLate is an lp.Runner that leaves out all that remains once it is too late.
func (s *scheduler) runUnlessLate(pieces int, task func(piece int)) {
	s.pool.Run(pieces, func(piece int) {
		if !s.Late() {
			task(piece)
		}
	})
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
	return validateSitingOptions(p, o)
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
