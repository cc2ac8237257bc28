package solve

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/whole"
	"github.com/batchlp/batchlp/solve/lp"
)

type planSearch struct {
	problem lp.Problem
	guide   lp.Vectors
	bound   float64
	options RoundOptions
}

type foundPlan struct {
	lp.Vectors
	cutShort bool
	err      error
}

// run turns a panic into an error, so that a fault in the search does not take the LP's answer with it.
func (s planSearch) run(ctx context.Context) (found foundPlan) {
	defer func() {
		if cause := recover(); cause != nil {
			found = foundPlan{err: fmt.Errorf("the search broke down: %v\n%s", cause, debug.Stack())}
		}
	}()
	problem := s.problem
	if linear := lp.AsLinear(problem, nil); linear != nil {
		problem = linear
	}
	plan, err := whole.Round(ctx, problem, s.guide, whole.Options(s.options))
	cutShort := ctx.Err() != nil
	if short, ok := errors.AsType[*whole.ShortRowError](err); ok {
		return foundPlan{err: (*NoPlanError)(short)}
	}
	switch {
	case errors.Is(err, whole.ErrNotFound) && cutShort:
		return foundPlan{err: ErrNoTimeToRound}
	case errors.Is(err, whole.ErrNotFound):
		return foundPlan{err: ErrNoPlanFound}
	case errors.Is(err, whole.ErrNoOptimum):
		return foundPlan{err: ErrNothingToRound}
	case err != nil:
		return foundPlan{err: err}
	}
	if _, err := certify.CheckInteger(problem, plan, s.bound); err != nil {
		return foundPlan{err: fmt.Errorf("the plan failed its check: %w", err)}
	}
	return foundPlan{Vectors: plan, cutShort: cutShort}
}

// runInTime is for a problem so large that the passes before and after the search take seconds. Before a
// deadline it first tries for a plan with no search, which also shows how long before it the search must end.
func (s planSearch) runInTime(ctx context.Context) foundPlan {
	deadline, limited := ctx.Deadline()
	if !limited {
		return s.runUntil(ctx, ctx)
	}
	began := time.Now()
	noSearch, cancel := context.WithCancel(ctx)
	cancel()
	first := s.runUntil(ctx, noSearch)
	passes := time.Since(began)
	if first.err != nil && !errors.Is(first.err, ErrNoTimeToRound) || time.Until(deadline) < 2*passes {
		return first
	}
	searching, cancel := context.WithDeadline(ctx, deadline.Add(-passes))
	defer cancel()
	if better := s.runUntil(ctx, searching); !errors.Is(better.err, ErrNoTimeToRound) {
		return better
	}
	return first
}

// runUntil searches while searching lasts, and waits for the plan only while waiting does.
func (s planSearch) runUntil(waiting, searching context.Context) foundPlan {
	if waiting.Err() != nil {
		return foundPlan{err: ErrNoTimeToRound}
	}
	done := make(chan foundPlan, 1)
	go func() { done <- s.run(searching) }()
	select {
	case found := <-done:
		return found
	case <-waiting.Done():
		return foundPlan{err: ErrNoTimeToRound}
	}
}
