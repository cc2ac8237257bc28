package listing

import (
	"context"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/delta"
	"github.com/batchlp/batchlp/ingest/internal/iceberg"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const hudi = "a Hudi"

// tableReader reads one format of table.
type tableReader func(context.Context, *lake.Folder, lake.Query) (*lake.Snapshot, error)

// readerOf returns nil for a folder that is no table.
func readerOf(folder *lake.Folder) tableReader {
	switch isDelta, isIceberg := len(folder.In(delta.Log)) > 0, hasMetadata(folder.In(iceberg.Metadata)); {
	case isDelta && isIceberg:
		return readEither
	case isDelta:
		return delta.Read
	case isIceberg:
		return iceberg.Read
	}
	return nil
}

func hasMetadata(objects []store.Object) bool {
	return slices.ContainsFunc(objects, func(o store.Object) bool { return iceberg.IsMetadata(o.URI) })
}

// readLogFolder reads a table by the folder of its log or metadata, which leaves no doubt about its format.
func (l *lister) readLogFolder(ctx context.Context, log string, read tableReader) ([]Part, error) {
	folder := &lake.Folder{Store: l.st, Root: store.Dir(log)}
	var err error
	if folder.Objects, err = l.st.List(ctx, folder.Root); err != nil {
		return nil, err
	}
	return l.readTable(ctx, folder, read)
}

// readMetadataFile lists nothing, since S3 Tables allows no listing, and a catalog's credentials may not.
func (l *lister) readMetadataFile(ctx context.Context, file store.Object) ([]Part, error) {
	folder := &lake.Folder{Store: l.st, Root: store.Dir(file.URI)}
	if store.Base(folder.Root) == iceberg.Metadata {
		folder.Root = store.Dir(folder.Root)
	}
	return l.readTable(ctx, folder, func(ctx context.Context, folder *lake.Folder, query lake.Query) (*lake.Snapshot, error) {
		return iceberg.ReadFrom(ctx, folder, file, query)
	})
}

func (l *lister) readTable(ctx context.Context, folder *lake.Folder, read tableReader) ([]Part, error) {
	query := l.Query
	query.Snapshot = ""
	if i := len(l.snapshots); i < len(l.pins) {
		query.Snapshot = strings.TrimSpace(l.pins[i])
	}
	snapshot, err := read(ctx, folder, query)
	if err != nil {
		return nil, err
	}
	if len(snapshot.Files) == 0 && len(l.Where) == 0 {
		return nil, fault.Data.Errorf("%s has no rows in snapshot %s; check that its writer has finished", folder.Root, snapshot.ID)
	}
	l.snapshots, l.deletes = append(l.snapshots, snapshot.ID), append(l.deletes, snapshot.Deletes...)
	l.warnings, l.revisions = append(l.warnings, snapshot.Warnings...), append(l.revisions, snapshot.Revisions...)
	parts := make([]Part, len(snapshot.Files))
	for i, file := range snapshot.Files {
		file.Edition = l.Edition
		parts[i] = Part{Object: file.Object, InTable: file}
	}
	return parts, nil
}

// refuseTableFormats fails if the parts were listed from a table, whose log says which files are current.
func refuseTableFormats(objects []store.Object, parts []Part) error {
	checked := map[string]bool{}
	for _, object := range objects {
		table, format := tableOf(object.URI)
		if format == "" || checked[table] {
			continue
		}
		checked[table] = true
		if len(parts) == 0 || slices.ContainsFunc(parts, func(p Part) bool { return strings.HasPrefix(p.URI, table) }) {
			fix := "give that folder itself as the path, and pick rows with where"
			if format == hudi {
				fix = "export the current snapshot to plain Parquet and name that"
			}
			return fault.Data.Errorf("%s is %s table: its folder keeps superseded and deleted rows, and listing it would read them; %s", table, format, fix)
		}
	}
	return nil
}

// tableOf returns the folder of the table to whose log a file belongs, if any.
func tableOf(uri string) (folder, format string) {
	if before, _, ok := strings.Cut(uri, "/_delta_log/"); ok {
		return before + "/", "a Delta Lake"
	}
	if before, _, ok := strings.Cut(uri, "/.hoodie/"); ok {
		return before + "/", hudi
	}
	if before, ok := strings.CutSuffix(store.Dir(uri), "/metadata"); ok && iceberg.IsMetadata(uri) {
		return before + "/", "an Iceberg"
	}
	return "", ""
}

// logsAbove finds the log of a table of which root is only a partition or the data folder.
// The user may have no access above root, so errors mean that there is none.
func (l *lister) logsAbove(ctx context.Context, root string) []store.Object {
	var logs []store.Object
	for folder := root; folder != store.Dir(folder); {
		name := store.Base(folder)
		folder = store.Dir(folder)
		var candidates []string
		if name == "data" {
			candidates = []string{iceberg.Metadata}
		} else if strings.Contains(name, "=") {
			candidates = []string{delta.Log, ".hoodie", streamLog, temporary}
		} else {
			break
		}
		for _, candidate := range candidates {
			log := store.Join(folder, candidate)
			if _, probed := l.probed[log]; !probed {
				l.probed[log], _ = l.st.List(ctx, log)
			}
			logs = append(logs, l.probed[log]...)
		}
	}
	return logs
}
