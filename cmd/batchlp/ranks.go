package main

import (
	"context"
	"errors"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

type ranksKey struct{}

// withRanks makes the verbs that ctx is given to one rank of a group.
func withRanks(ctx context.Context, g *ranks.Group) context.Context {
	return context.WithValue(ctx, ranksKey{}, g)
}

// ranksOf is nil on one machine.
func ranksOf(ctx context.Context) *ranks.Group {
	g, _ := ctx.Value(ranksKey{}).(*ranks.Group)
	return g
}

// collectiveVerbs run on all ranks together.
var collectiveVerbs = []string{"run", "validate", "verify"}

// onFirstRank makes an action one that the other ranks leave to the first.
func onFirstRank(action cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		if !ranksOf(c.Context).First() {
			return nil
		}
		c.Context = withRanks(c.Context, nil)
		return action(c)
	}
}

// checkSameArguments is collective. Ranks that were told different things would wait for each other for ever.
func checkSameArguments(g *ranks.Group, args []string) (err error) {
	own := strings.Join(args[min(1, len(args)):], "\x00")
	if first := string(ranks.Broadcast(g, 0, []byte(own))); own != first {
		err = fault.Usage.Errorf("rank %d has other arguments than rank 0; give all ranks the same command line", g.Rank())
	}
	return g.Agree(err)
}

// withAnySignal returns ctx, ended by the signal that any rank has had. It is collective.
func withAnySignal(ctx context.Context) context.Context {
	own, _ := errors.AsType[signalled](context.Cause(ctx))
	for _, signal := range ranks.Gather(ranksOf(ctx), own) {
		if signal != 0 {
			ended, cancel := context.WithCancelCause(ctx)
			cancel(signal)
			return ended
		}
	}
	return ctx
}
