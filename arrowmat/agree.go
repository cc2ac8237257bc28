package arrowmat

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/batchlp/batchlp/arrowmat/internal/budget"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

// failure is what a rank tells the others of its error, beyond its text and kind.
type failure struct {
	failed, exceeded, strings, canceled, timedOut bool
	// need is for an error that is exceeded, and space for one that asks for strings.
	need  int64
	space int
}

func failureOf(err error) failure {
	f := failure{failed: err != nil, canceled: errors.Is(err, context.Canceled), timedOut: errors.Is(err, context.DeadlineExceeded)}
	if exceeded, ok := errors.AsType[*budget.ExceededError](err); ok {
		f.exceeded, f.need = true, exceeded.Need
	}
	if again, ok := errors.AsType[*stringsError](err); ok {
		f.strings, f.space = true, again.space
	}
	return f
}

// agree is Group.Agree for errors that callers act on: they are the same to errors.Is and errors.As on all ranks.
// Whatever can fail on one rank alone is agreed before the next collective call.
func agree(g *ranks.Group, err error) error {
	if g == nil {
		return err
	}
	failures := ranks.Gather(g, failureOf(err))
	first := slices.IndexFunc(failures, func(f failure) bool { return f.failed })
	if first < 0 {
		return nil
	}
	switch f := failures[first]; {
	case f.exceeded:
		return &budget.ExceededError{Need: f.need}
	case f.strings:
		var cell []byte
		if again, ok := errors.AsType[*stringsError](err); ok {
			cell = []byte(again.cell)
		}
		return &stringsError{f.space, string(ranks.Broadcast(g, first, cell))}
	case f.canceled:
		return &endedError{g.Agree(err), context.Canceled}
	case f.timedOut:
		return &endedError{g.Agree(err), context.DeadlineExceeded}
	}
	return g.Agree(err)
}

// endedError is the error of a rank whose context has ended.
type endedError struct {
	error
	cause error
}

func (e *endedError) Unwrap() []error { return []error{e.error, e.cause} }

// checkSameInputs makes sure that the ranks' shares of the inputs are shares of one thing.
func (p *Plan) checkSameInputs() error {
	g := p.spec.Ranks
	if g == nil {
		return nil
	}
	for _, table := range p.Tables {
		digest := xxh3.New()
		fmt.Fprintln(digest, table.Snapshot, table.Rows)
		for _, object := range p.Objects {
			if object.Table == table.Name {
				fmt.Fprintln(digest, object)
			}
		}
		digests := ranks.Gather(g, digest.Sum64())
		if other := slices.IndexFunc(digests, func(d uint64) bool { return d != digests[0] }); other >= 0 {
			return g.Agree(fault.Temporary.Errorf("%s: ranks 0 and %d find different files for %s; try again once its writer has finished, and give all ranks the same storage",
				p.where(table.Name), other, table.Name))
		}
	}
	return nil
}
