// Package delta finds the files of a Delta Lake table's snapshot, by the Delta transaction log protocol.
package delta

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Read replays the log up to the version that is asked for.
func Read(ctx context.Context, folder *lake.Folder, query lake.Query) (*lake.Snapshot, error) {
	s := &state{folder: folder, withStats: len(query.Where) > 0, files: map[fileKey]*fileAction{}}
	version, err := s.replay(ctx, listLog(folder), query.Snapshot)
	if err != nil {
		return nil, err
	}
	wanted, err := s.choose(query)
	if err != nil {
		return nil, err
	}
	snapshot := &lake.Snapshot{ID: strconv.FormatInt(version, 10), Warnings: s.warnings}
	vectors, err := lake.Each(wanted, func(c chosen) (vector store.Object, err error) {
		if c.Object, err = folder.Find(ctx, c.URI); err != nil {
			return vector, err
		}
		return c.add.DeletionVector.load(ctx, folder, c.File)
	})
	for _, c := range wanted {
		snapshot.Files = append(snapshot.Files, c.File)
	}
	snapshot.Deletes = slices.DeleteFunc(vectors, func(o store.Object) bool { return o.URI == "" })
	return snapshot, err
}

// chosen is a file that has only its URI so far, and the action that added it.
type chosen struct {
	*lake.File
	add *fileAction
}

// choose returns the files that may have rows that the query asks for.
func (s *state) choose(query lake.Query) ([]chosen, error) {
	root := s.folder.Root
	if err := s.protocol.check(); err != nil {
		return nil, fault.Data.Errorf("%s: %w", root, err)
	}
	schema, err := s.metadata.schema(s.protocol)
	if err != nil {
		return nil, fault.Data.Errorf("%s: %w", root, err)
	}
	conditions, err := query.Conditions(root, schema)
	if err != nil {
		return nil, err
	}
	var partitioned []int
	for _, name := range s.metadata.PartitionColumns {
		f := slices.IndexFunc(schema, func(field lake.Field) bool { return strings.EqualFold(field.Name, name) })
		if f < 0 {
			return nil, lake.Damaged(root, "it is partitioned by %q, which its schema lacks", name)
		}
		partitioned = append(partitioned, f)
	}
	var wanted []chosen
	keys := slices.SortedFunc(maps.Keys(s.files), func(a, b fileKey) int { return strings.Compare(a.uri, b.uri) })
	for i, key := range keys {
		if i > 0 && keys[i-1].uri == key.uri {
			return nil, lake.Damaged(root, "its log adds %s twice, with different deletion vectors", key.uri)
		}
		c := chosen{&lake.File{Object: store.Object{URI: key.uri}, Schema: schema, Rows: -1}, s.files[key]}
		if c.Partition, err = c.add.partition(schema, partitioned); err != nil {
			return nil, lake.Damaged(root, "for %s, %w", key.uri, err)
		}
		if c.MayMatch(conditions, c.add.bounds) {
			wanted = append(wanted, c)
		}
	}
	return wanted, nil
}

func (f *fileAction) partition(schema []lake.Field, partitioned []int) (map[int]column.Value, error) {
	values := make(map[int]column.Value, len(partitioned))
	for _, i := range partitioned {
		field := &schema[i]
		text, exact := f.PartitionValues[field.Stored[0]]
		for name, value := range f.PartitionValues {
			if !exact && strings.EqualFold(name, field.Stored[0]) {
				text = value
			}
		}
		if values[i] = field.Default; text != "" && field.Type.Kind != column.Other {
			var err error
			if values[i], err = field.Type.Parse(text); err != nil {
				return nil, fmt.Errorf("the partition %q: %w", field.Name, err)
			}
		}
	}
	return values, nil
}

// bounds leaves out timestamps, whose statistics are rounded.
func (f *fileAction) bounds(field *lake.Field) (lo, hi column.Value, ok bool) {
	var stats struct{ MinValues, MaxValues map[string]json.RawMessage }
	if field.Type.Kind == column.Time && field.Type.Tick != column.Day || json.Unmarshal([]byte(f.Stats), &stats) != nil {
		return lo, hi, false
	}
	least, hasLeast := lake.Scalar(stats.MinValues[field.Stored[0]])
	most, hasMost := lake.Scalar(stats.MaxValues[field.Stored[0]])
	lo, loErr := field.Type.Parse(least)
	// A maximum that is cut short may end in a character that is meant to follow all others, and does not.
	hi, hiErr := field.Type.Parse(strings.TrimRight(most, "\x7f\ufffd"))
	return lo, hi, hasLeast && hasMost && loErr == nil && hiErr == nil
}
