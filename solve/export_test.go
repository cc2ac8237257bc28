package solve

import (
	"context"

	"github.com/batchlp/batchlp/solve/lp"
)

// SolveAsIfNotSmall lets tests reach, with tiny problems, the methods that larger ones go through.
func SolveAsIfNotSmall(ctx context.Context, p lp.Problem, o Options) (*Result, error) {
	return solveFrom(ctx, p, o, variation{quick: quickNonzeros})
}
