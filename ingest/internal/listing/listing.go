// Package listing finds the data files of a table among the objects that its paths name.
package listing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/delta"
	"github.com/batchlp/batchlp/ingest/internal/iceberg"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const globCharacters = "*?[{"

// Part is one data file.
type Part struct {
	store.Object
	// Partitions are its key=value folders, outermost first.
	Partitions []Partition
	// InTable is what a table's log says about the file, or nil.
	InTable *lake.File
}

// Partition is a folder that gives all rows below it a value.
type Partition struct {
	Key, Value string
	// Outer marks a folder in the path that the user wrote, which may have nothing to do with the table.
	Outer bool
}

// Listing is what a source's paths name.
type Listing struct {
	// Parts are ordered by URI, and each is there once.
	Parts []Part
	// Deletes are the files that delete rows of tables.
	Deletes []store.Object
	// Snapshot has the ids of the tables' snapshots, in the order of the paths and with commas between.
	Snapshot string
	Warnings []string
	// Revisions say what earlier editions made of the tables, where no warning does.
	Revisions []string
}

// Request says what to take from some paths.
type Request struct {
	lake.Query
	// Wanted reports whether a folder with these partitions may have rows that Where keeps.
	Wanted func([]Partition) bool
}

// List finds the parts that paths name.
func List(ctx context.Context, st store.Store, paths []string, request Request) (*Listing, error) {
	l := lister{Request: request, st: st, probed: map[string][]store.Object{}}
	if l.Snapshot != "" {
		l.pins = strings.Split(l.Snapshot, ",")
	}
	var parts []Part
	for _, path := range paths {
		found, err := l.list(ctx, path)
		if err != nil {
			return nil, err
		}
		parts = append(parts, found...)
	}
	if len(l.pins) > 0 && len(l.pins) != len(l.snapshots) {
		return nil, fault.Usage.Errorf("snapshot is %q, but %d of the paths are Delta or Iceberg tables; give one snapshot for each, or remove it",
			l.Snapshot, len(l.snapshots))
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return strings.Compare(a.URI, b.URI) })
	listed := len(parts)
	parts = slices.CompactFunc(parts, func(a, b Part) bool { return a.URI == b.URI })
	if listed > len(parts) {
		l.warnings = append(l.warnings, fmt.Sprintf("the paths overlap in %d files, each of which is read once", listed-len(parts)))
	}
	slices.SortFunc(l.deletes, func(a, b store.Object) int { return strings.Compare(a.URI, b.URI) })
	deletes := slices.CompactFunc(l.deletes, func(a, b store.Object) bool { return a.URI == b.URI })
	return &Listing{Parts: parts, Deletes: deletes, Snapshot: strings.Join(l.snapshots, ","), Warnings: l.warnings, Revisions: l.revisions}, nil
}

type lister struct {
	Request
	st store.Store
	// pins has the snapshot to read of each table, or nothing, and snapshots those that were read.
	pins, snapshots []string
	// probed has the logs that were looked for above the paths.
	probed              map[string][]store.Object
	deletes             []store.Object
	warnings, revisions []string
}

// list takes a path literally first, since a key may hold any character.
func (l *lister) list(ctx context.Context, path string) ([]Part, error) {
	var statErr error // what to report unless the path turns out to be a folder or a glob
	if !strings.HasSuffix(path, "/") {
		var object store.Object
		object, statErr = l.st.Stat(ctx, path)
		switch kind := fault.KindOf(statErr); {
		case statErr == nil && iceberg.IsMetadata(path):
			return l.readMetadataFile(ctx, object)
		case statErr == nil && object.Size > 0:
			return l.obeyLists(ctx, []Part{newPart(object, store.Dir(path))})
		case statErr == nil: // Some S3 tools mark a folder with an empty object of its name.
			statErr = fault.Data.Errorf("%s is empty, with not even a header; write it again", path)
		case kind == fault.Missing && iceberg.IsMetadata(path) && !strings.ContainsAny(path, globCharacters):
			return nil, statErr
		case kind == fault.Missing:
			statErr = nil
		case kind != fault.Denied: // S3 denies a look at an absent key to those who may list only some prefixes.
			return nil, statErr
		}
	}
	root, pattern := path, ""
	objects, err := l.st.List(ctx, path)
	if len(objects) == 0 && strings.ContainsAny(path, globCharacters) {
		root, pattern = splitGlob(path)
		if !doublestar.ValidatePattern(pattern) {
			return nil, fault.Usage.Errorf("%s is not a file or a folder, nor a valid glob; close its brackets and braces", path)
		}
		objects, err = l.st.List(ctx, root)
	}
	switch {
	case statErr != nil && len(objects) == 0:
		return nil, statErr
	case err != nil:
		return nil, err
	case len(objects) == 0:
		return nil, fault.Missing.Errorf("%s does not exist, or has no files; check the path", path)
	}
	folder := &lake.Folder{Store: l.st, Root: strings.TrimSuffix(root, "/"), Objects: objects}
	switch read := readerOf(folder); {
	case pattern != "":
	case store.Base(path) == delta.Log:
		return l.readLogFolder(ctx, path, delta.Read)
	case read != nil:
		return l.readTable(ctx, folder, read)
	case store.Base(path) == iceberg.Metadata && hasMetadata(folder.In("")):
		return l.readLogFolder(ctx, path, iceberg.Read)
	}
	return l.listFiles(ctx, path, root, pattern, objects)
}

// listFiles returns the current data files among the objects below root.
func (l *lister) listFiles(ctx context.Context, path, root, pattern string, objects []store.Object) (parts []Part, err error) {
	parts = l.choose(root, pattern, objects)
	withLogs := append(slices.Clip(objects), l.logsAbove(ctx, root)...)
	if err := cmp.Or(ctx.Err(), refuseTableFormats(withLogs, parts)); err != nil {
		return nil, err
	}
	if l.Edition == column.Latest {
		if err := l.refuseUnfinished(ctx, root, pattern, withLogs, parts); err != nil {
			return nil, err
		}
	}
	if l.Edition != column.FirstEdition {
		if parts, err = l.obeyCommits(ctx, root, withLogs, parts); err != nil {
			return nil, err
		}
	}
	if len(parts) == 0 {
		return nil, fault.Missing.Errorf("%s has no data files among the %d files in %s; check the path, and that its writer has finished",
			path, len(objects), root)
	}
	return l.obeyLists(ctx, parts)
}

// splitGlob returns the folder before the first wildcard, and the pattern below it.
func splitGlob(path string) (root, pattern string) {
	slash := strings.LastIndexByte(path[:strings.IndexAny(path, globCharacters)], '/')
	return path[:slash+1], strings.TrimSuffix(path[slash+1:], "/")
}

func (l *lister) choose(root, pattern string, objects []store.Object) []Part {
	var parts []Part
	for _, object := range objects {
		below, _ := store.Rel(root, object.URI)
		switch {
		case isHidden(below):
		case pattern != "" && !matches(pattern, below):
		case object.Size > 0:
			parts = append(parts, newPart(object, root))
		case strings.HasSuffix(below, ".parquet") || strings.HasSuffix(below, ".arrow"):
			l.warnings = append(l.warnings, object.URI+" has no bytes and was skipped; check that its writer did not fail")
		}
	}
	return parts
}

// matches also takes what is in a folder that matches.
func matches(pattern, path string) bool {
	return doublestar.MatchUnvalidated(pattern, path) || doublestar.MatchUnvalidated(pattern+"/**", path)
}

// isHidden recognises what writers and desktops leave beside data.
func isHidden(path string) bool {
	for name := range strings.SplitSeq(path, "/") {
		if strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=") {
			return true
		}
	}
	name := store.Base(path)
	return name == "Thumbs.db" || name == "desktop.ini" || slices.ContainsFunc([]string{"$folder$", ".crc", ".metadata"},
		func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

func newPart(object store.Object, root string) Part {
	part := Part{Object: object}
	offset, rootLength := 0, len(store.Join(root, ""))
	for folder := range strings.SplitSeq(store.Dir(object.URI), "/") {
		if key, value, ok := strings.Cut(folder, "="); ok && key != "" {
			if value == "__HIVE_DEFAULT_PARTITION__" {
				value = ""
			}
			part.Partitions = append(part.Partitions, Partition{lake.Unescape(key), lake.Unescape(value), offset < rootLength})
		}
		offset += len(folder) + 1
	}
	return part
}
