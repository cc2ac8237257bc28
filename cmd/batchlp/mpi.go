//go:build mpi

package main

import (
	"context"
	"os"
	"slices"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/mpi"
	"github.com/batchlp/batchlp/internal/ranks"
)

// launch runs a command line as one rank of those that mpiexec started, and exits.
func launch(ctx context.Context, args []string) {
	if !mpi.Launched() && !needsRanks(args) {
		os.Exit(execute(ctx, args, os.Stdout, os.Stderr))
	}
	world, err := mpi.Join()
	if err != nil {
		complain(os.Stderr, err)
		mpi.Abandon(fault.KindOf(err))
	}
	world.Exit(execute(withRanks(ctx, ranks.New(world)), args, os.Stdout, os.Stderr))
}

// needsRanks is false for help and for the verbs of one process, which work where MPI is not installed.
func needsRanks(args []string) bool {
	return len(args) > 1 && slices.Contains(collectiveVerbs, args[1]) && !slices.Contains(args, "--help") && !slices.Contains(args, "-h")
}
