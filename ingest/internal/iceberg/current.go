package iceberg

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/store"
)

// Metadata is the folder of a table's metadata files.
const Metadata = "metadata"

const nameTheFile = "ask the catalog for the table's metadata location, and give that .metadata.json file as the path"

var (
	metadataName  = regexp.MustCompile(`^([^.].*?)(?:\.gz)?\.metadata\.json(?:\.gz)?$`)
	versionInName = regexp.MustCompile(`^(?:v(\d{1,9})$|(\d{1,9})(?:-|$))`)
)

// IsMetadata reports whether a file is named as one that describes a table.
func IsMetadata(uri string) bool { return metadataName.MatchString(store.Base(uri)) }

// naming is a way to number metadata files.
type naming int

const (
	unnumbered naming = iota
	hadoop            // v7, which a commit renames into place
	catalog           // 00007-<uuid>, which is written before the catalog accepts it
)

// version is the place of a file among those that are named alike.
type version struct {
	naming naming
	number int
}

func versionOf(stem string) version {
	parts := versionInName.FindStringSubmatch(stem)
	if parts == nil || uuid.Validate(stem) == nil { // A UUID may start with eight digits.
		return version{}
	}
	number, _ := strconv.Atoi(parts[1] + parts[2]) // Nine digits fit.
	if parts[1] != "" {
		return version{hadoop, number}
	}
	return version{catalog, number}
}

// metadataFile is a file that may be the current one.
type metadataFile struct {
	store.Object
	version
	// stem is the name without its endings.
	stem   string
	hinted bool
	// history is nil until the file is read.
	*history
}

func byNumber(a, b *metadataFile) int { return a.number - b.number }

// currentMetadata finds the file that a catalog would point to, and says what else the folder holds.
func currentMetadata(ctx context.Context, folder *lake.Folder, query lake.Query) (current *metadataFile, warnings []string, err error) {
	all, err := listMetadata(ctx, folder)
	if err != nil {
		return nil, nil, err
	}
	if query.Edition != column.Latest && query.Snapshot != "" {
		if current, err = anyWithSnapshot(ctx, folder, query, all); current != nil || err != nil {
			return current, nil, err
		}
	}
	files := withoutTemporary(all)
	read, err := readHistories(ctx, folder, query, endsOfHistories(files))
	if err == nil && slices.ContainsFunc(read, func(f *metadataFile) bool { return !f.sameTable(read[0]) }) {
		if read, err = readHistories(ctx, folder, query, files); err == nil {
			read, err = newestTable(folder.Root, read)
			warnings = append(warnings, folder.Root+" has the metadata of more than one table, as when a table is dropped and made again; the newest was read")
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if current, err = head(folder.Root, read); err != nil {
		return nil, nil, err
	}
	number, _, _ := strings.Cut(query.Snapshot, schemaMark)
	return current, append(warnings, mistakenTemporary(ctx, folder, number, current, all)...), nil
}

// doubt is empty where no catalog is needed: a hint vouches for the file, or the query names a snapshot by its id.
func (f *metadataFile) doubt(folder *lake.Folder, query lake.Query) string {
	number, _, _ := strings.Cut(query.Snapshot, schemaMark)
	if _, hasHint := folder.Listed(hintOf(folder)); f.hinted || hasHint && f.naming == hadoop || slices.Contains(f.snapshots, json.Number(number)) {
		return ""
	}
	return fmt.Sprintf("%s was read as %s describes it, but only its catalog knows whether that file was committed, "+
		"and whether a later one is kept elsewhere; to be sure, %s", folder.Root, store.Base(f.URI), nameTheFile)
}

func listMetadata(ctx context.Context, folder *lake.Folder) (files []*metadataFile, err error) {
	hint, err := readHint(ctx, folder)
	if err != nil {
		return nil, err
	}
	for _, o := range folder.In(Metadata) {
		if parts := metadataName.FindStringSubmatch(store.Base(o.URI)); parts != nil {
			stem := parts[1]
			files = append(files, &metadataFile{Object: o, version: versionOf(stem), stem: stem, hinted: hint == parts[0] || hint == stem || "v"+hint == stem})
		}
	}
	if hinted := versionOf(hint); hinted.naming != unnumbered && !slices.ContainsFunc(files, func(f *metadataFile) bool { return f.number >= hinted.number }) {
		return nil, lake.Damaged(folder.Root, "version-hint.text names version %.60s, whose metadata file is missing", hint)
	}
	return files, nil
}

// withoutTemporary leaves out what the commits of a Hadoop table write before they rename it.
func withoutTemporary(files []*metadataFile) []*metadataFile {
	if !slices.ContainsFunc(files, func(f *metadataFile) bool { return f.naming == hadoop }) {
		return files
	}
	return slices.DeleteFunc(slices.Clone(files), func(f *metadataFile) bool { return !f.hinted && uuid.Validate(f.stem) == nil })
}

func hintOf(folder *lake.Folder) string {
	return store.Join(folder.Root, Metadata, "version-hint.text")
}

func readHint(ctx context.Context, folder *lake.Folder) (string, error) {
	o, ok := folder.Listed(hintOf(folder))
	if !ok {
		return "", nil
	}
	data, err := folder.Load(ctx, o)
	return strings.TrimSpace(string(data)), err
}
