package listing

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/delta"
	"github.com/batchlp/batchlp/ingest/internal/iceberg"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// readEither reads a folder that has both a Delta log and Iceberg metadata. One of the two is a mirror that
// may lag, or was left behind when the table was migrated.
func readEither(ctx context.Context, folder *lake.Folder, query lake.Query) (*lake.Snapshot, error) {
	if query.Edition != column.Latest {
		return delta.Read(ctx, folder, query)
	}
	both := folder.Root + " has both a Delta log and Iceberg metadata"
	choose := fmt.Sprintf("to choose, give %s or %s as the path", store.Join(folder.Root, delta.Log), store.Join(folder.Root, iceberg.Metadata))
	log, err := delta.Describe(ctx, folder)
	last := inStep
	if err == nil && !log.MirroredToIceberg {
		last, err = lastWritten(ctx, folder, log)
	}
	version, notVersion := strconv.ParseInt(query.Snapshot, 10, 64)
	read, warning := delta.Read, ""
	switch {
	case notVersion == nil && version <= log.Version:
		if last == icebergLast {
			warning = fmt.Sprintf("%s, and version %d of the Delta log was read, though the Iceberg metadata was written last; "+
				"unless you chose that version, run the job again", both, version)
		}
	case err != nil:
		return nil, fmt.Errorf("%w (%s; %s)", err, both, choose)
	case query.Snapshot != "" && !log.MirroredToIceberg:
		read = iceberg.Read
	case last == unknown:
		return nil, fault.Data.Errorf("%s, which differ and do not say which was written last; %s", both, choose)
	case last == icebergLast:
		read, warning = iceberg.Read, both+", and was read as Iceberg, which was written last; "+choose
	case last == deltaLast:
		warning = both + ", and was read as Delta, which was written last; " + choose
	}
	snapshot, err := read(ctx, folder, query)
	if err == nil && warning != "" {
		snapshot.Warnings = append(snapshot.Warnings, warning)
	}
	return snapshot, err
}

// order says which of a table's two formats was written last.
type order int

const (
	unknown order = iota
	inStep
	deltaLast
	icebergLast
)

func lastWritten(ctx context.Context, folder *lake.Folder, log delta.Description) (order, error) {
	written, err := iceberg.Written(ctx, folder)
	switch {
	case err != nil:
		return unknown, err
	case haveSameRows(ctx, folder):
		return inStep, nil
	case written == 0 || log.Written == 0 || written == log.Written:
		return unknown, nil
	case written > log.Written:
		return icebergLast, nil
	}
	return deltaLast, nil
}

// haveSameRows is false if either format cannot be read.
func haveSameRows(ctx context.Context, folder *lake.Folder) bool {
	a, err := delta.Read(ctx, folder, lake.Query{})
	if err != nil {
		return false
	}
	b, err := iceberg.Read(ctx, folder, lake.Query{})
	if err != nil {
		return false
	}
	slices.SortFunc(b.Files, func(x, y *lake.File) int { return strings.Compare(x.URI, y.URI) })
	return slices.EqualFunc(a.Files, b.Files, func(x, y *lake.File) bool {
		return x.URI == y.URI && x.Deleted == nil && y.Deleted == nil && len(y.Unwanted) == 0 &&
			slices.EqualFunc(x.Schema, y.Schema, func(f, g lake.Field) bool { return f.Name == g.Name })
	})
}
