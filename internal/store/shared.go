package store

import (
	"context"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

// CheckShared requires that the other ranks see an object which the first has seen. The error names
// the place that it is in. It is collective.
func CheckShared(ctx context.Context, g *ranks.Group, s Store, uri, place string) (err error) {
	if !g.First() {
		_, err = s.Stat(ctx, uri)
	}
	if fault.KindOf(err) == fault.Missing {
		err = fault.Usage.Errorf("%s is not shared: rank %d does not see there what rank 0 does; use S3, or a folder that all ranks mount at the same path",
			place, g.Rank())
	}
	return g.Agree(err)
}
