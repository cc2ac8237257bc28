package iceberg

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/store"
)

// This file is for stored results of earlier editions: to read a table as they did, and to say what they got wrong.

const (
	respeltPartitions = "an earlier release ignored deletes where two manifests hold one partition in different types"
	filesOutside      = "an earlier release took a file inside the table for one outside it whose path ends alike"
)

// anyWithSnapshot returns a file that has the query's snapshot, whether or not that file was committed, or nil.
func anyWithSnapshot(ctx context.Context, folder *lake.Folder, query lake.Query, files []*metadataFile) (*metadataFile, error) {
	read, err := readHistories(ctx, folder, query, endsOfHistories(files))
	if read = slices.DeleteFunc(read, func(f *metadataFile) bool { return f.reading == "" }); err != nil || len(read) == 0 {
		return nil, err
	}
	return slices.MaxFunc(read, byNumber), nil
}

// mistakenTemporary warns of a pinned snapshot that is the last in a temporary file whose name starts as a version does.
func mistakenTemporary(ctx context.Context, folder *lake.Folder, pinned string, current *metadataFile, files []*metadataFile) []string {
	for _, f := range files {
		if pinned == "" || pinned == current.current.String() || uuid.Validate(f.stem) != nil || !versionInName.MatchString(f.stem) {
			continue
		}
		if table, err := loadMetadata(ctx, folder, f.Object); err == nil && table.CurrentSnapshot.String() == pinned {
			return []string{fmt.Sprintf("snapshot %s is not the current one but that of the temporary file %s, which earlier releases took for "+
				"the table's metadata; unless you chose that snapshot, run the job again", pinned, f.URI)}
		}
	}
	return nil
}

// spelling is a partition's values as Avro decodes them.
func (l partitionLayout) spelling(values map[string]any) (key string) {
	for i, field := range l.Fields {
		if field.Transform != "void" {
			value := values[l.names[i]]
			key += fmt.Sprintf("%d %t %q ", l.ID, value == nil, fmt.Sprint(value))
		}
	}
	return key
}

func hasRespeltPartitions(files []*listed) bool {
	spellings := map[string]string{}
	return slices.ContainsFunc(files, func(f *listed) bool {
		other, seen := spellings[f.partition]
		spellings[f.partition] = f.spelling
		return seen && other != f.spelling
	})
}

// endingAlike returns a file below the root that has the last folders and the name of path.
func (p *places) endingAlike(ctx context.Context, path string) (store.Object, bool) {
	for tail := path; strings.Contains(tail, "/"); _, tail, _ = strings.Cut(tail, "/") {
		if o, err := p.folder.Find(ctx, store.Join(p.folder.Root, tail)); err == nil && tail[0] != '/' {
			return o, true
		}
	}
	return store.Object{}, false
}
