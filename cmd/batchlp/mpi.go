//go:build mpi

package main

import (
	"context"
	"io"
	"slices"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/mpi"
	"github.com/batchlp/batchlp/internal/ranks"
)

// launch runs a command line as one rank of those that mpiexec started.
func launch(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if !mpi.Launched() && !needsRanks(args) {
		return execute(ctx, args, stdout, stderr)
	}
	world, err := mpi.Join()
	if err != nil {
		complain(stderr, err)
		return mpi.Abandon(fault.KindOf(err))
	}
	code := execute(withRanks(ctx, ranks.New(world)), args, stdout, stderr)
	return world.Leave(code, ctx.Err() != nil)
}

// needsRanks is false for help and for the verbs of one process, which work where MPI is not installed.
func needsRanks(args []string) bool {
	return len(args) > 1 && slices.Contains(collectiveVerbs, args[1]) && !slices.Contains(args, "--help") && !slices.Contains(args, "-h")
}
