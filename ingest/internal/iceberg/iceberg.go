// Package iceberg finds the files of an Apache Iceberg table's snapshot, in format versions 1 to 3.
package iceberg

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/twmb/avro/ocf"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Read reads the table in a folder that has a metadata file.
func Read(ctx context.Context, folder *lake.Folder, query lake.Query) (*lake.Snapshot, error) {
	current, warnings, err := currentMetadata(ctx, folder, query)
	if err != nil {
		return nil, err
	}
	snapshot, err := ReadFrom(ctx, folder, current.Object, query)
	if err != nil && len(warnings) > 0 {
		return nil, fmt.Errorf("%w (%s)", err, strings.Join(warnings, "; "))
	} else if err != nil {
		return nil, err
	}
	if doubt := current.doubt(folder, query); doubt != "" {
		warnings = append(warnings, doubt)
	}
	snapshot.Warnings = warnings
	return snapshot, nil
}

// Written returns when the table's current metadata was written, in milliseconds from 1970.
func Written(ctx context.Context, folder *lake.Folder) (int64, error) {
	current, _, err := currentMetadata(ctx, folder, lake.Query{})
	if err != nil {
		return 0, err
	}
	return current.updated, nil
}

// ReadFrom reads the table as one of its metadata files describes it. The folder need not have been listed.
func ReadFrom(ctx context.Context, folder *lake.Folder, metadata store.Object, query lake.Query) (*lake.Snapshot, error) {
	table, err := loadMetadata(ctx, folder, metadata)
	if err != nil {
		return nil, err
	}
	chosen, fields, id, err := table.choose(folder.Root, query.Snapshot)
	if err != nil {
		return nil, err
	}
	s := &scan{places: places{folder: folder, metadata: metadata.URI, edition: query.Edition}, table: table, schema: make([]lake.Field, len(fields))}
	for i, field := range fields {
		if s.schema[i], err = table.field(field); err != nil {
			return nil, lake.Damaged(metadata.URI, "%w", err)
		}
	}
	if s.conditions, err = query.Conditions(folder.Root, s.schema); err != nil {
		return nil, err
	}
	if err := s.learnFrom(ctx, table.Location, table.manifestPaths(chosen)); err != nil {
		return nil, err
	}
	files, err := s.list(ctx, chosen)
	if err != nil {
		return nil, err
	}
	snapshot := &lake.Snapshot{ID: id}
	if hasRespeltPartitions(files) {
		snapshot.Revisions = append(snapshot.Revisions, folder.Root+": "+respeltPartitions)
	}
	data := slices.DeleteFunc(slices.Clone(files), func(f *listed) bool { return f.data == nil })
	if snapshot.Files, err = lake.Each(data, func(f *listed) (_ *lake.File, err error) {
		f.data.Object, err = s.findParquet(ctx, f)
		return f.data, err
	}); err != nil {
		return nil, err
	}
	snapshot.Deletes, err = s.applyDeletes(ctx, data, slices.DeleteFunc(files, func(f *listed) bool { return f.data != nil }))
	if s.reachedOutside.Load() {
		snapshot.Revisions = append(snapshot.Revisions, folder.Root+": "+filesOutside)
	}
	return snapshot, err
}

// scan is the reading of one snapshot.
type scan struct {
	places
	table      *tableMetadata
	schema     []lake.Field
	conditions []lake.Condition
	// The counts take in the files that the conditions rule out.
	dataFiles, deleteFiles atomic.Int64
}

// listed is a live file of a manifest.
type listed struct {
	fileInfo
	sequence int64
	// partition identifies the spec and its values. It is empty for a spec without partitions.
	partition string
	// spelling is what earlier editions took for that.
	spelling string
	// data is nil for a file of deletes.
	data *lake.File
}

func (s *scan) findParquet(ctx context.Context, f *listed) (store.Object, error) {
	if !strings.EqualFold(f.Format, "parquet") {
		return store.Object{}, fault.Data.Errorf("%s has files in the format %.20q, which is not supported; rewrite them as Parquet", s.folder.Root, f.Format)
	}
	return s.find(ctx, f.Path, f.Bytes)
}

func (s *scan) load(ctx context.Context, path string) (store.Object, []byte, error) {
	o, err := s.find(ctx, path, 0)
	if err != nil {
		return o, nil, err
	}
	data, err := s.folder.Load(ctx, o)
	return o, data, err
}

func (s *scan) encrypted() error {
	return fault.Data.Errorf("%s uses Iceberg's encryption, which is not supported; export it to plain Parquet", s.folder.Root)
}

// list returns the delete files of a snapshot, and the data files that may match.
func (s *scan) list(ctx context.Context, chosen *snapshot) ([]*listed, error) {
	manifests, err := s.manifests(ctx, chosen)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(manifests))
	for i, m := range manifests {
		paths[i] = m.Path
	}
	if err := s.learnFrom(ctx, s.table.Location, paths); err != nil {
		return nil, err
	}
	lists, err := lake.Each(manifests, func(m *manifestFile) ([]*listed, error) { return s.readManifest(ctx, m) })
	if err != nil {
		return nil, err
	}
	// An Avro file that is cut between two blocks looks whole.
	promised := func(total []byte) int64 {
		text, _ := lake.Scalar(total)
		n, _ := strconv.ParseInt(text, 10, 64) // The summary is optional.
		return n
	}
	if data, deletes := promised(chosen.Summary.DataFiles), promised(chosen.Summary.DeleteFiles); s.dataFiles.Load() < data || s.deleteFiles.Load() < deletes {
		return nil, lake.Damaged(s.folder.Root, "snapshot %s has %d data and %d delete files where its summary says %d and %d, so its manifest list is cut short",
			chosen.ID, s.dataFiles.Load(), s.deleteFiles.Load(), data, deletes)
	}
	return slices.Concat(lists...), nil
}

func (s *scan) manifests(ctx context.Context, chosen *snapshot) (manifests []*manifestFile, err error) {
	if chosen.KeyID != "" {
		return nil, s.encrypted()
	}
	if chosen.ManifestList == "" {
		for _, path := range chosen.Manifests {
			manifests = append(manifests, &manifestFile{Path: path, Spec: -1})
		}
		return manifests, nil
	}
	o, data, err := s.load(ctx, chosen.ManifestList)
	if err != nil {
		return nil, err
	}
	if err := eachRecord(data, func(*ocf.Reader) error { return nil }, func(m *manifestFile) error {
		manifests = append(manifests, m)
		return nil
	}); err != nil {
		return nil, lake.Damaged(o.URI, "%w", err)
	}
	return manifests, nil
}

func (s *scan) readManifest(ctx context.Context, m *manifestFile) (files []*listed, err error) {
	if len(m.Key) > 0 {
		return nil, s.encrypted()
	}
	o, data, err := s.load(ctx, m.Path)
	if err != nil {
		return nil, err
	}
	var layout partitionLayout
	live := int32(0)
	err = eachRecord(data, func(r *ocf.Reader) (err error) {
		layout, err = s.table.layoutOf(m, r)
		return err
	}, func(e *entry) error {
		if e.Status == statusDeleted {
			return nil
		}
		live++
		f := &listed{fileInfo: e.File, sequence: *cmp.Or(e.Sequence, &m.Sequence), partition: layout.key(e.File.Partition)}
		if f.spelling = layout.spelling(e.File.Partition); s.edition != column.Latest {
			f.partition = f.spelling
		}
		keep, err := s.admit(f, layout)
		if f.Partition, f.Lower, f.Upper = nil, nil, nil; keep {
			files = append(files, f)
		}
		return err
	})
	switch {
	case err != nil:
		return nil, lake.Damaged(o.URI, "%w", err)
	case live < m.liveFiles():
		return nil, lake.Damaged(o.URI, "it lists %d files where the manifest list says %d, so is cut short", live, m.liveFiles())
	case s.dataFiles.Load()+s.deleteFiles.Load() > lake.MaxFiles:
		return nil, fault.Data.Errorf("%s has more files than the limit of %d; compact it", s.folder.Root, lake.MaxFiles)
	case slices.ContainsFunc(files, func(f *listed) bool { return len(f.Key) > 0 }):
		return nil, s.encrypted()
	}
	return files, nil
}

// admit counts a file, and reports whether it is needed.
func (s *scan) admit(f *listed, layout partitionLayout) (bool, error) {
	if f.Content != contentData {
		s.deleteFiles.Add(1)
		return true, nil
	}
	s.dataFiles.Add(1)
	f.data = &lake.File{Schema: s.schema, Partition: map[int]column.Value{}, Rows: f.Rows, Sequence: f.sequence}
	for i, field := range layout.Fields {
		c := slices.IndexFunc(s.schema, func(c lake.Field) bool { return c.ID == field.Source })
		if field.Transform != "identity" || c < 0 || s.schema[c].Type.Kind == column.Other {
			continue
		}
		var err error
		if f.data.Partition[c], err = partitionValue(s.schema[c].Type, f.Partition[layout.names[i]]); err != nil {
			return false, fmt.Errorf("the partition %q: %w", s.schema[c].Name, err)
		}
	}
	return f.data.MayMatch(s.conditions, f.bounds), nil
}
