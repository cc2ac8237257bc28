package listing

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const streamLog = "_spark_metadata"

var (
	// Databricks marks the start and the end of a write in each folder that it writes to, and names the files after it.
	writeMarker  = regexp.MustCompile(`^_(started|committed)_(vacuum)?(-?\d+)$`)
	writeOfFile  = regexp.MustCompile(`-tid-(-?\d+)-`)
	streamCommit = regexp.MustCompile(`^(\d+)(\.compact)?$`)
)

// commitList is what the logs in a listing say about its files, by URI.
type commitList struct {
	// committed names the log that lists a file.
	committed map[string]string
	removed   map[string]bool
	// streams are the folders that a streaming query writes.
	streams []string
	// markers has the folders with Databricks' markers, and for each the writes that it has markers of.
	markers map[string]map[string]bool
}

// obeyCommits leaves out the files of failed, unfinished and superseded writes. Objects are all those
// below root, and the logs above it.
func (l *lister) obeyCommits(ctx context.Context, root string, objects []store.Object, parts []Part) ([]Part, error) {
	list, err := l.readCommits(ctx, objects)
	if err != nil || len(list.streams)+len(list.markers) == 0 {
		return parts, err
	}
	present := map[string]bool{}
	for _, object := range objects {
		present[object.URI] = true
	}
	for _, uri := range slices.Sorted(maps.Keys(list.committed)) {
		if _, below := store.Rel(root, uri); below && !present[uri] && !list.removed[uri] {
			return nil, fault.Data.Errorf("%s lists %s, which is not there; copy the whole folder, or write it again", list.committed[uri], uri)
		}
	}
	var kept []Part
	var left []string
	for _, part := range parts {
		if current, err := list.isCurrent(part.URI); err != nil {
			return nil, err
		} else if current {
			kept = append(kept, part)
		} else {
			left = append(left, part.URI)
		}
	}
	if len(left) > 0 {
		l.warnings = append(l.warnings, fmt.Sprintf("files that the commit lists (_committed_*, %s) do not count as current were skipped: %d, such as %s",
			streamLog, len(left), left[0]))
	}
	return kept, nil
}

func (c *commitList) isCurrent(uri string) (bool, error) {
	writes := c.markers[store.Dir(uri)]
	write := writeOfFile.FindStringSubmatch(store.Base(uri))
	switch {
	case c.removed[uri]:
		return false, nil
	case c.committed[uri] != "":
		return true, nil
	case write != nil && writes[write[1]], slices.ContainsFunc(c.streams, func(folder string) bool { return strings.HasPrefix(uri, folder) }):
		return false, nil
	case writes == nil || writes["vacuum"]: // A vacuum removes old markers, and with them what they did not commit.
		return true, nil
	}
	return false, fault.Data.Errorf("%s is in none of its folder's _committed_* lists, so may be left from a failed write; "+
		"remove it, or remove the _started_* and _committed_* files if every file there is wanted", uri)
}

func (l *lister) readCommits(ctx context.Context, objects []store.Object) (*commitList, error) {
	list := &commitList{committed: map[string]string{}, removed: map[string]bool{}, markers: map[string]map[string]bool{}}
	streams := map[string][]store.Object{}
	for _, object := range objects {
		folder, name := store.Dir(object.URI), store.Base(object.URI)
		if store.Base(folder) == streamLog && streamCommit.MatchString(name) {
			streams[folder] = append(streams[folder], object)
		}
		marker := writeMarker.FindStringSubmatch(name)
		if marker == nil {
			continue
		}
		if list.markers[folder] == nil {
			list.markers[folder] = map[string]bool{}
		}
		list.markers[folder][marker[2]], list.markers[folder][marker[3]] = true, true
		if marker[1] == "committed" {
			if err := l.readWrite(ctx, list, object); err != nil {
				return nil, err
			}
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(streams)) {
		if err := l.readStream(ctx, list, folder, streams[folder]); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (l *lister) readWrite(ctx context.Context, list *commitList, marker store.Object) error {
	content, _, err := store.ReadFile(ctx, l.st, marker.URI, lake.MaxLogBytes)
	if err != nil {
		return err
	}
	var write struct{ Added, Removed []string }
	if err := json.Unmarshal(content, &write); err != nil {
		return damagedList(marker.URI, err)
	}
	for _, name := range write.Added {
		list.committed[store.Join(store.Dir(marker.URI), name)] = marker.URI
	}
	for _, name := range write.Removed {
		list.removed[store.Join(store.Dir(marker.URI), name)] = true
	}
	return nil
}

// readStream reads a file sink's log: the last compacted batch, which repeats those before it, and the rest.
func (l *lister) readStream(ctx context.Context, list *commitList, log string, batches []store.Object) error {
	number := func(o store.Object) int {
		n, _ := strconv.Atoi(strings.TrimSuffix(store.Base(o.URI), ".compact")) // One out of range shows as a gap.
		return n
	}
	slices.SortStableFunc(batches, func(a, b store.Object) int { return number(a) - number(b) })
	first, next := 0, 0
	for i, batch := range batches {
		if strings.HasSuffix(batch.URI, ".compact") {
			first, next = i, number(batch)
		}
	}
	table := store.Join(store.Dir(log), "")
	list.streams = append(list.streams, table)
	for i, batch := range batches[first:] {
		if number(batch) != next+i {
			return fault.Data.Errorf("%s lacks batch %d, so its files cannot be told from leftovers; restore it, or write the folder again", log, next+i)
		}
		content, _, err := store.ReadFile(ctx, l.st, batch.URI, lake.MaxLogBytes)
		if err != nil {
			return err
		}
		version, entries, _ := bytes.Cut(content, []byte("\n"))
		if string(bytes.TrimSpace(version)) != "v1" {
			return damagedList(batch.URI, fmt.Errorf("it starts with %.20q, not v1", version))
		}
		for decoder := json.NewDecoder(bytes.NewReader(entries)); decoder.More(); {
			var entry struct{ Path, Action string }
			if err := decoder.Decode(&entry); err != nil {
				return damagedList(batch.URI, err)
			}
			uri := table + belowTable(lake.Unescape(entry.Path), table)
			list.committed[uri], list.removed[uri] = batch.URI, entry.Action == "delete"
		}
	}
	return nil
}

// belowTable returns a file's name with its partition folders, since the table may have moved since it was written.
func belowTable(path, table string) string {
	names := strings.Split(path, "/")
	first := len(names) - 1
	for first > 0 && strings.Contains(names[first-1], "=") && names[first-1] != store.Base(table) {
		first--
	}
	return strings.Join(names[first:], "/")
}

func damagedList(uri string, err error) error {
	return fault.Data.Errorf("%s: the commit list cannot be read (%w); restore it, or write the folder again", uri, err)
}
