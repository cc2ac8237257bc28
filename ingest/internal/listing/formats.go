package listing

import (
	"context"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// refuseTableFormats fails if the parts belong to a table whose log says which files are current.
func refuseTableFormats(objects []store.Object, parts []Part) error {
	checked := map[string]bool{}
	for _, object := range objects {
		table, format := tableOf(object.URI)
		if format == "" || checked[table] {
			continue
		}
		checked[table] = true
		if len(parts) == 0 || slices.ContainsFunc(parts, func(p Part) bool { return strings.HasPrefix(p.URI, table) }) {
			return fault.Data.Errorf("%s is %s table: its folder keeps superseded and deleted rows, and listing it would read them; "+
				"export the current snapshot to plain Parquet and name that", table, format)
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
		return before + "/", "a Hudi"
	}
	if before, ok := strings.CutSuffix(store.Dir(uri), "/metadata"); ok && strings.Contains(store.Base(uri), ".metadata.json") {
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
			candidates = []string{"metadata"}
		} else if strings.Contains(name, "=") {
			candidates = []string{"_delta_log", ".hoodie", streamLog}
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
