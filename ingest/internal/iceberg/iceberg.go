// Package iceberg finds the files of an Apache Iceberg table's snapshot, in format versions 1 to 3.
package iceberg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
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
	current, err := currentMetadata(ctx, folder)
	if err != nil {
		return nil, err
	}
	return ReadFrom(ctx, folder, current, query)
}

// ReadFrom reads the table as one of its metadata files describes it.
func ReadFrom(ctx context.Context, folder *lake.Folder, metadata store.Object, query lake.Query) (*lake.Snapshot, error) {
	table, err := loadMetadata(ctx, folder, metadata)
	if err != nil {
		return nil, err
	}
	chosen, fields, id, err := table.choose(folder.Root, query.Snapshot)
	if err != nil {
		return nil, err
	}
	s := &scan{folder: folder, table: table, schema: make([]lake.Field, len(fields))}
	for i, field := range fields {
		if s.schema[i], err = table.field(field); err != nil {
			return nil, lake.Damaged(metadata.URI, "%w", err)
		}
	}
	if s.conditions, err = query.Conditions(folder.Root, s.schema); err != nil {
		return nil, err
	}
	s.place(chosen)
	files, err := s.list(ctx, chosen)
	if err != nil {
		return nil, err
	}
	snapshot := &lake.Snapshot{ID: id}
	data := slices.DeleteFunc(slices.Clone(files), func(f *listed) bool { return f.data == nil })
	if snapshot.Files, err = lake.Each(data, func(f *listed) (_ *lake.File, err error) {
		f.data.Object, err = s.findParquet(ctx, f)
		return f.data, err
	}); err != nil {
		return nil, err
	}
	snapshot.Deletes, err = s.applyDeletes(ctx, data, slices.DeleteFunc(files, func(f *listed) bool { return f.data != nil }))
	return snapshot, err
}

// scan is the reading of one snapshot.
type scan struct {
	folder     *lake.Folder
	table      *tableMetadata
	schema     []lake.Field
	conditions []lake.Condition
	// were are the folders in which the files that are now below the root were written.
	were []string
	// The counts take in the files that the conditions rule out.
	dataFiles, deleteFiles atomic.Int64
}

// listed is a live file of a manifest.
type listed struct {
	fileInfo
	sequence int64
	// partition identifies the spec and its values. It is empty for a spec without partitions.
	partition string
	// data is nil for a file of deletes.
	data *lake.File
}

// place works out whether the table has moved. Its metadata has absolute paths, but where its manifests are
// in the folder, the rest is taken to be too, and never fetched from the old place.
func (s *scan) place(chosen *snapshot) {
	first := lake.Respell(append(slices.Clip(chosen.Manifests), chosen.ManifestList)[0])
	if _, unmoved := store.Rel(s.folder.Root, first); unmoved {
		s.were = []string{s.folder.Root}
		return
	}
	if !slices.ContainsFunc(s.folder.In(Metadata), func(o store.Object) bool { return strings.HasSuffix(o.URI, ".avro") }) {
		return
	}
	s.were = []string{lake.Respell(s.table.Location)}
	if at := strings.LastIndex(first, "/"+Metadata+"/"); at > 0 {
		s.were = append(s.were, first[:at])
	}
}

func (s *scan) find(ctx context.Context, path string) (store.Object, error) {
	path = lake.Respell(path)
	for _, was := range s.were {
		if below, ok := store.Rel(was, path); ok && was != "" {
			return s.folder.Find(ctx, store.Join(s.folder.Root, strings.TrimLeft(below, "/")))
		}
	}
	// A table that moved, and was written to again, has files from several places.
	for tail, more := path, len(s.were) > 0; more; _, tail, more = strings.Cut(tail, "/") {
		if o, ok := s.folder.Listed(store.Join(s.folder.Root, tail)); ok && strings.Contains(tail, "/") {
			return o, nil
		}
	}
	// A writer that was given a relative location writes every path from the same working folder.
	if location := lake.Respell(s.table.Location); s.folder.URI(path) != path && s.folder.URI(location) != location {
		if relative, err := filepath.Rel(location, path); err == nil {
			if uri, err := store.Resolve(store.Join(s.folder.Root, Metadata), relative); err == nil {
				path = uri
			}
		}
	}
	return s.folder.Find(ctx, s.folder.URI(path))
}

func (s *scan) findParquet(ctx context.Context, f *listed) (store.Object, error) {
	if !strings.EqualFold(f.Format, "parquet") {
		return store.Object{}, fault.Data.Errorf("%s has files in the format %.20q, which is not supported; rewrite them as Parquet", s.folder.Root, f.Format)
	}
	return s.find(ctx, f.Path)
}

func (s *scan) load(ctx context.Context, path string) (store.Object, []byte, error) {
	o, err := s.find(ctx, path)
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
		layout, err = s.layoutOf(m, r)
		return err
	}, func(e *entry) error {
		if e.Status == statusDeleted {
			return nil
		}
		live++
		f := &listed{fileInfo: e.File, sequence: *cmp.Or(e.Sequence, &m.Sequence), partition: layout.key(e.File.Partition)}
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

// partitionLayout is a manifest's spec, with the name that its records give each field.
type partitionLayout struct {
	partitionSpec
	names []string
}

func (s *scan) layoutOf(m *manifestFile, r *ocf.Reader) (partitionLayout, error) {
	id := int(m.Spec)
	if id < 0 {
		id, _ = strconv.Atoi(string(r.Metadata()["partition-spec-id"])) // The first tables have only spec 0.
	}
	i := slices.IndexFunc(s.table.Specs, func(spec partitionSpec) bool { return int(spec.ID) == id })
	names, ok := fieldNames(r.Schema().Root(), "data_file", "partition")
	if i < 0 || !ok || len(names) < len(s.table.Specs[i].Fields) {
		return partitionLayout{}, errors.New("its partitions are not those of any spec in the table's metadata")
	}
	return partitionLayout{s.table.Specs[i], names}, nil
}

func (l partitionLayout) key(values map[string]any) (key string) {
	for i, field := range l.Fields {
		if field.Transform != "void" {
			value := values[l.names[i]]
			key += fmt.Sprintf("%d %t %q ", l.ID, value == nil, fmt.Sprint(value))
		}
	}
	return key
}
