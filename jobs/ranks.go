package jobs

import (
	"context"
	"errors"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/text"
	"github.com/batchlp/batchlp/solve"
)

// gatherOnFirst gives all ranks the jobs as the first reads them, by its clock, variables and folder.
func gatherOnFirst(ctx context.Context, refs []string, options Options) ([]entry, error) {
	g := options.Ranks
	entries, err := ranks.FromFirst(g, func() ([]entry, error) { return gather(ctx, refs, options) })
	for i := range entries {
		e := &entries[i]
		if e.err = g.Agree(e.err); e.err == nil && !g.First() {
			e.Settings.Source = e.Manifest
		}
	}
	return entries, err
}

// checkDivisible refuses what only one machine can solve.
func checkDivisible(m *manifest.Manifest) error {
	refuse := func(what, otherwise string) error {
		return fault.Usage.Errorf("%s: %s cannot run on several ranks; run it on one%s", m.Source, what, otherwise)
	}
	switch {
	case !m.Kind().Divisible:
		var names []string
		for _, k := range kind.All() {
			if k.Divisible {
				names = append(names, k.Name)
			}
		}
		return refuse("the problem "+m.Problem, ", as only "+text.List(names, "and")+" can")
	case m.Round:
		return refuse("`round`", ", or take that key out")
	case m.Epsilon == 0:
		return refuse("`epsilon: 0`", ", or give an epsilon above 0")
	case solve.Algorithm(m.Algorithm) == solve.Sequential:
		return refuse("`algorithm: sequential`", ", or use `auto` or `parallel`")
	}
	return nil
}

// explainUnshared tells an input that only some ranks lack from one that does not exist.
func (j *job) explainUnshared(ctx context.Context, spec arrowmat.Spec, err error) error {
	if j.ranks == nil || fault.KindOf(err) != fault.Missing {
		return err
	}
	spec.Ranks = nil
	if j.ranks.OnFirst(func() error { _, err := arrowmat.NewPlan(ctx, j.store, spec); return err }) != nil {
		return err
	}
	return fault.Usage.Errorf("the inputs are not shared: use S3, or a folder that all ranks mount at the same path; rank 0 finds them, but on another, %v", err)
}

// isInterrupted reports whether the batch's context has ended on any rank, and then ends it on all,
// for the same cause. It is collective.
func (b *batch) isInterrupted(ctx context.Context) bool {
	code, cause := 0, context.Cause(ctx)
	if cause != nil {
		code = exitCodeOf(cause)
	}
	for _, code := range ranks.Gather(b.ranks, code) {
		if code != 0 {
			b.cancel(relayedCause{b.ranks.Agree(cause), code})
			return true
		}
	}
	return false
}

// relayedCause is why the context of another rank ended.
type relayedCause struct {
	error
	code int
}

func (c relayedCause) ExitCode() int { return c.code }

func exitCodeOf(interruption error) int {
	var cause interface{ ExitCode() int }
	if errors.As(interruption, &cause) {
		return cause.ExitCode()
	}
	return exitInterrupted
}
