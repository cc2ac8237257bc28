package main

import (
	"context"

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
