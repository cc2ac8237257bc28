package listing

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Spark and Hadoop keep a job's files in temporary, move them out one by one, remove it, and write success.
const temporary, success = "_temporary", "_SUCCESS"

// refuseUnfinished fails if a folder that the path takes in, or a table of which it is a partition, is being written.
// Objects are all those below root, and the logs above it.
func (l *lister) refuseUnfinished(ctx context.Context, root, pattern string, objects []store.Object, parts []Part) error {
	for _, folder := range l.beingWritten(ctx, root, objects, parts) {
		inside := store.Join(folder, "")
		below, isBelow := store.Rel(root, inside)
		taken := pattern == "" || !isBelow || below == "" || matches(pattern, strings.TrimSuffix(below, "/")) || mayHoldMatches(pattern, below) ||
			slices.ContainsFunc(parts, func(p Part) bool { return strings.HasPrefix(p.URI, inside) })
		if !taken || isBelow && isHidden(below) || !l.Wanted(newPart(store.Object{URI: inside + success}, root).Partitions) {
			continue
		}
		// Below root the listing decides, as the writer may have finished since, with files that are not in it.
		finished := slices.ContainsFunc(objects, func(o store.Object) bool { return o.URI == inside+success })
		if !isBelow {
			_, err := l.st.Stat(ctx, inside+success)
			if finished = err == nil; fault.KindOf(err) == fault.Temporary {
				return err
			}
		}
		if !finished {
			return fault.Data.Errorf("%s has %s and no %s, so it is still being written or its writer failed; "+
				"wait for the writer, or remove %s if all the files are there", folder, temporary, success, temporary)
		}
		l.warnings = append(l.warnings, fmt.Sprintf("%s has %s beside %s, so a later write to it is under way or has failed; "+
			"check that its files are the ones you mean", folder, temporary, success))
	}
	return nil
}

// beingWritten returns the folders that have a temporary one in them.
func (l *lister) beingWritten(ctx context.Context, root string, objects []store.Object, parts []Part) []string {
	var folders []string
	for _, object := range objects {
		start := 0
		if _, below := store.Rel(root, object.URI); below { // The user may have named a folder inside one.
			start = len(strings.TrimSuffix(root, "/"))
		}
		if at := strings.Index(object.URI[start:], "/"+temporary+"/"); at >= 0 {
			folders = append(folders, object.URI[:start+at])
		}
	}
	// On a disk it may hold nothing but empty folders, which no listing shows.
	looked := map[string]bool{}
	for _, part := range parts {
		for folder := store.Dir(part.URI); !store.IsS3(folder) && !looked[folder]; folder = store.Dir(folder) {
			looked[folder] = true
			if _, err := l.st.Stat(ctx, store.Join(folder, temporary)); errors.Is(err, store.ErrFolder) {
				folders = append(folders, folder)
			}
			if _, below := store.Rel(root, folder); !below && !strings.Contains(store.Base(folder), "=") {
				break
			}
		}
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}

// mayHoldMatches reports whether a pattern reaches into a folder, which is given with its final slash.
func mayHoldMatches(pattern, folder string) bool {
	levels := strings.SplitAfter(pattern, "/")
	for n := 1; n < len(levels); n++ {
		if doublestar.MatchUnvalidated(strings.TrimSuffix(strings.Join(levels[:n], ""), "/"), strings.TrimSuffix(folder, "/")) {
			return true
		}
	}
	return false
}
