package delta

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
)

// Description tells a log that is in use from one that a migration has left behind.
type Description struct {
	Version int64
	// Written is when its files last changed, in milliseconds from 1970, or 0 if the log does not say.
	Written int64
	// MirroredToIceberg is whether its writers keep Iceberg metadata too (UniForm).
	MirroredToIceberg bool
}

// Describe replays the whole log, and looks for no data file.
func Describe(ctx context.Context, folder *lake.Folder) (Description, error) {
	log, s := listLog(folder), &state{folder: folder, files: map[fileKey]*fileAction{}}
	version, err := s.replay(ctx, log, "")
	if err != nil {
		return Description{}, err
	}
	if last, ok := log.commits[version]; ok && s.written == 0 { // A checkpoint has no times of commits.
		actions, err := s.load(ctx, last)
		if err != nil {
			return Description{}, err
		}
		s.written, _ = timeOf(actions)
	}
	formats := column.Fold(s.metadata.Configuration["delta.universalFormat.enabledFormats"])
	return Description{version, s.written, strings.Contains(formats, "iceberg")}, nil
}

// timeOf returns when a commit was made, or 0, and whether it changes the table's files.
func timeOf(commit []action) (milliseconds int64, changesFiles bool) {
	for _, a := range commit {
		if a.Add != nil {
			milliseconds = max(milliseconds, a.Add.ModificationTime)
		}
		var info struct{ Timestamp, InCommitTimestamp int64 }
		if a.CommitInfo != nil && json.Unmarshal(*a.CommitInfo, &info) == nil { // Writers may put anything there.
			milliseconds = max(milliseconds, info.Timestamp, info.InCommitTimestamp)
		}
		changesFiles = changesFiles || a.Add != nil || a.Remove != nil
	}
	return milliseconds, changesFiles
}
