package delta

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// commitsAtOnce bounds the actions that wait to be applied.
const commitsAtOnce = 64

// state is a table as of some version.
type state struct {
	folder *lake.Folder
	// withStats is whether the files' statistics, which are most of a log, are kept.
	withStats bool
	protocol  *protocol
	metadata  *metadata
	files     map[fileKey]*fileAction
	// written is the time of the last commit that was applied and changed files, or 0.
	written  int64
	warnings []string
}

// fileKey identifies a file with its deleted rows: deleting more removes one and adds another.
type fileKey struct {
	uri, storageType, vector string
	offset                   int64
}

func (s *state) keyOf(f *fileAction) fileKey {
	return fileKey{s.folder.URI(lake.Unescape(f.Path)), f.DeletionVector.StorageType, f.DeletionVector.PathOrInlineDv, f.DeletionVector.Offset}
}

// lastCheckpoint is what _last_checkpoint says.
type lastCheckpoint struct{ Version, NumOfAddFiles int64 }

// replay returns the version that it has reached: the pinned one, or else the latest.
func (s *state) replay(ctx context.Context, log *logFiles, pinned string) (int64, error) {
	seg, err := log.segment(pinned)
	if err != nil {
		return 0, err
	}
	var hint lastCheckpoint
	hintFile, _ := s.folder.Listed(store.Join(log.folder, "_last_checkpoint"))
	if err := s.readHint(ctx, hintFile, &hint); err != nil {
		return 0, err
	}
	if hint.Version > log.latest && seg.version == log.latest {
		// A writer may have gone on since the log was listed.
		if _, err := s.folder.Find(ctx, store.Join(log.folder, fmt.Sprintf("%020d.json", log.latest+1))); fault.KindOf(err) == fault.Missing {
			return 0, lake.Damaged(log.folder, "it ends at version %d, but _last_checkpoint says that there was a version %d", log.latest, hint.Version)
		} else if err != nil {
			return 0, err
		}
	}
	if seg, err = s.restoreAny(ctx, log, seg, hint); err != nil {
		return 0, err
	}
	return seg.version, s.applyCommits(ctx, log, seg)
}

// restoreAny passes over damaged checkpoints for as long as the log has the commits that they sum up.
// It returns the segment that it has started on.
func (s *state) restoreAny(ctx context.Context, log *logFiles, seg segment, hint lastCheckpoint) (segment, error) {
	var damage error
	for seg.checkpoint != nil {
		err := s.restore(ctx, seg, hint)
		if kind := fault.KindOf(err); err == nil || kind != fault.Data && kind != fault.Missing {
			return seg, err
		}
		damage = cmp.Or(damage, err)
		s.warnings = append(s.warnings, seg.checkpoint[0].URI+" is damaged or unfinished, so the table was read without that checkpoint")
		s.protocol, s.metadata, s.files = nil, nil, map[fileKey]*fileAction{}
		log.forget(seg)
		if seg, err = log.segment(strconv.FormatInt(seg.version, 10)); err != nil {
			return seg, damage
		}
	}
	return seg, nil
}

func (s *state) applyCommits(ctx context.Context, log *logFiles, seg segment) error {
	for commits := range slices.Chunk(seg.commits, commitsAtOnce) {
		if _, err := s.applyAll(ctx, commits); err != nil {
			return err
		}
	}
	if s.protocol == nil || s.metadata == nil {
		return lake.Damaged(log.folder, "version %d has no protocol or no metadata", seg.version)
	}
	var checksum struct{ NumFiles *int }
	if err := s.readHint(ctx, log.checksums[seg.version], &checksum); err != nil {
		return err
	}
	if checksum.NumFiles != nil && *checksum.NumFiles != len(s.files) {
		return lake.Damaged(log.folder, "version %d has %d files where its checksum says %d, so a commit or a checkpoint is cut short",
			seg.version, len(s.files), *checksum.NumFiles)
	}
	return nil
}

// readHint reads a file that the log need not have, and that readers may ignore where it is damaged or
// is being replaced.
func (s *state) readHint(ctx context.Context, o store.Object, into any) error {
	if o.Size == 0 {
		return nil
	}
	data, _, err := store.ReadFile(ctx, s.folder.Store, o.URI, lake.MaxLogBytes)
	if err != nil && fault.KindOf(err) != fault.Missing {
		return err
	}
	_ = json.Unmarshal(data, into)
	return nil
}

func (s *state) restore(ctx context.Context, seg segment, hint lastCheckpoint) error {
	paths, err := s.applyAll(ctx, seg.checkpoint)
	if err != nil {
		return err
	}
	sidecars, err := lake.Each(paths, func(path string) (store.Object, error) {
		// They are always in this folder, wherever the table was when they were written.
		return s.folder.Find(ctx, store.Join(s.folder.Root, Log, "_sidecars", store.Base(lake.Unescape(path))))
	})
	if err == nil {
		_, err = s.applyAll(ctx, sidecars)
	}
	if err == nil && (s.protocol == nil || s.metadata == nil || hint.Version == seg.checkpointed && int64(len(s.files)) < hint.NumOfAddFiles) {
		return lake.Damaged(seg.checkpoint[0].URI, "the checkpoint lacks its protocol, its metadata or some of its files, so is cut short")
	}
	return err
}

// applyAll applies the actions of some files in order, and returns the sidecars that they name.
func (s *state) applyAll(ctx context.Context, files []store.Object) (sidecars []string, err error) {
	all, err := lake.Each(files, func(o store.Object) ([]action, error) { return s.load(ctx, o) })
	if err != nil {
		return nil, err
	}
	for _, actions := range all {
		if at, changesFiles := timeOf(actions); changesFiles {
			s.written = max(s.written, at)
		}
		for _, a := range actions { // The actions of one file have no order.
			if a.Remove != nil {
				delete(s.files, s.keyOf(a.Remove))
			}
		}
		for _, a := range actions {
			if a.Add != nil {
				s.files[s.keyOf(a.Add)] = a.Add
			}
			if a.Sidecar != nil {
				sidecars = append(sidecars, a.Sidecar.Path)
			}
			s.protocol, s.metadata = cmp.Or(a.Protocol, s.protocol), cmp.Or(a.MetaData, s.metadata)
		}
		if len(s.files) > lake.MaxFiles {
			return nil, fault.Data.Errorf("%s has more files than the limit of %d; compact it", s.folder.Root, lake.MaxFiles)
		}
	}
	return sidecars, nil
}

func (s *state) load(ctx context.Context, o store.Object) (actions []action, err error) {
	if strings.HasSuffix(o.URI, ".parquet") {
		err = s.folder.Decode(ctx, o, func(src column.Source) (err error) {
			actions, err = parseCheckpoint(src, s.withStats)
			return err
		})
		return actions, err
	}
	data, err := s.folder.Load(ctx, o)
	if err != nil {
		return nil, err
	}
	if actions, err = parseActions(data); err != nil {
		return nil, lake.Damaged(o.URI, "%w", err)
	}
	for _, a := range actions {
		if a.Add != nil && !s.withStats {
			a.Add.Stats = ""
		}
	}
	return actions, nil
}
