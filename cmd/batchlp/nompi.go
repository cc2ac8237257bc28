//go:build !mpi

package main

import (
	"context"
	"os"
)

// launch runs a command line on one machine, and exits.
func launch(ctx context.Context, args []string) { os.Exit(execute(ctx, args, os.Stdout, os.Stderr)) }
