package delta

import (
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Log is the folder that makes a table a Delta table.
const Log = "_delta_log"

var (
	commitName     = regexp.MustCompile(`^(\d{20})\.(json|crc)$`)
	checkpointName = regexp.MustCompile(`^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|\.[0-9a-fA-F-]{36})?\.(?:parquet|json)$`)
)

// logFiles sorts the files of a log by version.
type logFiles struct {
	folder             string
	commits, checksums map[int64]store.Object
	// checkpoints are the whole ones, by version, and partial has the versions that have some of one.
	checkpoints []checkpoint
	partial     map[int64]bool
	// latest is the last version that any file shows to have been committed, or −1.
	latest int64
}

type checkpoint struct {
	version int64
	files   []store.Object
}

func listLog(folder *lake.Folder) *logFiles {
	l := &logFiles{
		folder: store.Join(folder.Root, Log), latest: -1, commits: map[int64]store.Object{}, checksums: map[int64]store.Object{},
		partial: map[int64]bool{},
	}
	type split struct {
		version int64
		parts   int
	}
	found := map[split][]store.Object{}
	for _, o := range folder.In(Log) {
		name := store.Base(o.URI)
		commit, saved := commitName.FindStringSubmatch(name), checkpointName.FindStringSubmatch(name)
		if commit == nil && saved == nil {
			continue
		}
		version, err := strconv.ParseInt(name[:20], 10, 62)
		switch {
		case err != nil:
			continue
		case commit != nil && commit[2] == "json":
			l.commits[version] = o
		case commit != nil:
			l.checksums[version] = o
		case saved[2] == "":
			l.checkpoints = append(l.checkpoints, checkpoint{version, []store.Object{o}})
		default:
			parts, _ := strconv.Atoi(saved[2])
			key := split{version, parts}
			if found[key], l.partial[version] = append(found[key], o), true; len(found[key]) == parts {
				l.checkpoints = append(l.checkpoints, checkpoint{version, found[key]})
			}
		}
		l.latest = max(l.latest, version)
	}
	return l
}

// segment is what must be read for one version: a checkpoint, if any, and the commits after it.
type segment struct {
	version, checkpointed int64
	checkpoint, commits   []store.Object
}

func (l *logFiles) segment(pinned string) (segment, error) {
	s := segment{version: l.latest, checkpointed: -1}
	if l.latest < 0 {
		return s, lake.Damaged(l.folder, "it has no commit")
	}
	if pinned != "" {
		version, err := strconv.ParseUint(pinned, 10, 62)
		if err != nil {
			return s, fault.Usage.Errorf("snapshot is %q, but a Delta table's is a version; give a whole number up to %d", pinned, l.latest)
		}
		if s.version = int64(version); s.version > l.latest {
			return s, fault.Missing.Errorf("%s has no version %d; its last is %d", l.folder, s.version, l.latest)
		}
	}
	for _, c := range l.checkpoints {
		if c.version <= s.version {
			s.checkpointed, s.checkpoint = c.version, c.files
		}
	}
	for version := s.checkpointed + 1; version <= s.version; version++ {
		commit, ok := l.commits[version]
		if !ok {
			return s, l.gap(version, s.version)
		}
		s.commits = append(s.commits, commit)
	}
	return s, nil
}

// forget drops a segment's checkpoint, which has proved to be damaged.
func (l *logFiles) forget(s segment) {
	l.checkpoints = slices.DeleteFunc(l.checkpoints, func(c checkpoint) bool { return c.files[0].URI == s.checkpoint[0].URI })
}

// gap explains why a commit that a version needs is not there.
func (l *logFiles) gap(missing, wanted int64) error {
	for _, version := range slices.Sorted(maps.Keys(l.partial)) {
		if missing <= version && version <= wanted {
			return lake.Damaged(l.folder, "a part of the checkpoint of version %d is missing, and so is commit %d (%020d.json)", version, missing, missing)
		}
	}
	if missing == 0 && len(l.checkpoints) > 0 {
		return fault.Missing.Errorf("%s no longer has the commits of version %d, as they were cleaned up; read version %d or a later one", l.folder,
			wanted, l.checkpoints[0].version)
	}
	return lake.Damaged(l.folder, "commit %d (%020d.json) is missing, and version %d needs it", missing, missing, wanted)
}
