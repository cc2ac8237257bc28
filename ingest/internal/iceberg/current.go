package iceberg

import (
	"context"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Metadata is the folder of a table's metadata files.
const Metadata = "metadata"

const noVersion = -1

var (
	metadataName = regexp.MustCompile(`^[^.].*\.metadata\.json(\.gz)?$`)
	// A table without a catalog has v7.metadata.json, and one with a catalog 00007-<uuid>.metadata.json.
	versionInName = regexp.MustCompile(`^(?:v(\d+)\.|(\d+)[-.])`)
)

// IsMetadata reports whether a file is named as one that describes a table.
func IsMetadata(uri string) bool { return metadataName.MatchString(store.Base(uri)) }

// currentMetadata finds the file that a catalog would point to: the one with the highest version. A version
// hint only helps to tell files apart, as it is written after the commit and may lag.
func currentMetadata(ctx context.Context, folder *lake.Folder) (store.Object, error) {
	byVersion := map[int64][]store.Object{}
	for _, o := range folder.In(Metadata) {
		if IsMetadata(o.URI) {
			version := versionOf(store.Base(o.URI))
			byVersion[version] = append(byVersion[version], o)
		}
	}
	versions := slices.Sorted(maps.Keys(byVersion))
	last := versions[len(versions)-1]
	candidates := byVersion[last]
	hint, err := readHint(ctx, folder)
	if err != nil {
		return store.Object{}, err
	}
	if versionOf(hint+".") > last {
		return store.Object{}, lake.Damaged(folder.Root, "version-hint.text names version %.60s, whose metadata file is missing", hint)
	}
	unversioned := byVersion[noVersion]
	for _, o := range slices.Concat(candidates, unversioned) {
		if name := store.Base(o.URI); hint != "" && (name == hint || strings.HasPrefix(strings.TrimPrefix(name, "v"), hint+".")) {
			return o, nil
		}
	}
	// Names do not settle it where a version is taken twice or a file has none, nor where the table was dropped
	// and made again in the same place, and so has two first versions.
	if last != noVersion {
		candidates = append(slices.Clip(candidates), unversioned...)
	}
	if first := byVersion[versions[0]]; len(first) > 1 && versions[0] != noVersion && versions[0] != last {
		candidates = append(slices.Clip(candidates), first...)
	}
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	return successor(ctx, folder, candidates)
}

// successor returns the one file that goes on from all the others: it has their current snapshots, and
// they lack its own.
func successor(ctx context.Context, folder *lake.Folder, files []store.Object) (store.Object, error) {
	tables, err := lake.Each(files, func(o store.Object) (*tableMetadata, error) { return loadMetadata(ctx, folder, o) })
	if err != nil {
		return store.Object{}, err
	}
	for i, table := range tables {
		if !slices.ContainsFunc(tables, func(other *tableMetadata) bool { return other != table && !table.follows(other) }) {
			return files[i], nil
		}
	}
	return store.Object{}, fault.Data.Errorf("%s has %s and %s, and only its catalog knows which history is the table's; "+
		"give the current metadata file as the path", folder.Root, store.Base(files[0].URI), store.Base(files[len(files)-1].URI))
}

func (t *tableMetadata) follows(other *tableMetadata) bool {
	has := func(t *tableMetadata, id json.Number) bool {
		return id == "" || id == "-1" || slices.ContainsFunc(t.Snapshots, func(s snapshot) bool { return s.ID == id })
	}
	return t.UUID == other.UUID && has(t, other.CurrentSnapshot) && !has(other, t.CurrentSnapshot)
}

// versionOf returns noVersion for a name without a version.
func versionOf(name string) int64 {
	if parts := versionInName.FindStringSubmatch(name); parts != nil {
		if version, err := strconv.ParseInt(parts[1]+parts[2], 10, 32); err == nil {
			return version
		}
	}
	return noVersion
}

func readHint(ctx context.Context, folder *lake.Folder) (string, error) {
	o, ok := folder.Listed(store.Join(folder.Root, Metadata, "version-hint.text"))
	if !ok {
		return "", nil
	}
	data, err := folder.Load(ctx, o)
	return strings.TrimSpace(string(data)), err
}
