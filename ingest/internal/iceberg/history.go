package iceberg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// history is what a metadata file says of its place among the others.
type history struct {
	table   string
	updated int64
	// earlier names the files that it was made from, the last one last.
	earlier   []string
	current   json.Number
	snapshots []json.Number
	// reading is the snapshot and schema that the query gets from it, or empty if it gets none.
	reading string
}

// endsOfHistories picks the files that show whether the folder has more than one history, as it may have
// thousands: those of a version that has more files than the next, the lowest, and the last written.
func endsOfHistories(files []*metadataFile) []*metadataFile {
	count := map[version]int{}
	for _, f := range files {
		count[f.version]++
	}
	lowest := slices.MinFunc(files, byNumber)
	youngest := slices.MaxFunc(files, func(a, b *metadataFile) int { return a.Modified.Compare(b.Modified) })
	return slices.DeleteFunc(slices.Clone(files), func(f *metadataFile) bool {
		return count[f.version] <= count[version{f.naming, f.number + 1}] && f != lowest && f != youngest
	})
}

// readHistories returns those of the files that it read. One that is damaged or gone is left out if a
// higher version has replaced it.
func readHistories(ctx context.Context, folder *lake.Folder, query lake.Query, files []*metadataFile) ([]*metadataFile, error) {
	_, err := lake.Each(files, func(f *metadataFile) (*metadataFile, error) {
		table, err := loadMetadata(ctx, folder, f.Object)
		if err == nil {
			f.history = table.history(query)
		} else if isDamagedOrGone(err) && slices.ContainsFunc(files, func(other *metadataFile) bool { return other.outnumbers(f) }) {
			err = nil
		}
		return f, err
	})
	return slices.DeleteFunc(slices.Clone(files), func(f *metadataFile) bool { return f.history == nil }), err
}

func isDamagedOrGone(err error) bool {
	return fault.KindOf(err) == fault.Data || errors.Is(err, store.ErrChanged)
}

func (t *tableMetadata) history(query lake.Query) *history {
	h := &history{table: t.UUID, updated: t.Updated, current: t.CurrentSnapshot}
	for _, entry := range t.Log {
		h.earlier = append(h.earlier, store.Base(entry.File))
	}
	for _, s := range t.Snapshots {
		h.snapshots = append(h.snapshots, s.ID)
	}
	if _, fields, id, err := t.choose("", query.Snapshot); err == nil {
		h.reading = fmt.Sprint(id, fields, t.storedNames)
	}
	return h
}

// sameTable allows for format version 1, in which a table need not have a UUID.
func (h *history) sameTable(other *metadataFile) bool {
	return h.table == other.table || h.table == "" || other.table == ""
}

// newestTable returns the files of the table that was begun after all the others had ended.
func newestTable(root string, files []*metadataFile) ([]*metadataFile, error) {
	byTime := func(a, b *metadataFile) int { return cmp.Compare(a.updated, b.updated) }
	last := slices.MaxFunc(files, byTime)
	own := slices.DeleteFunc(slices.Clone(files), func(f *metadataFile) bool { return f.table != last.table })
	first := slices.MinFunc(own, byTime)
	for _, other := range files {
		if other.table != last.table && other.updated >= first.updated {
			return nil, undecided(root, last, other)
		}
	}
	return own, nil
}

// head returns the file that no other has replaced. Several will do if the query gets the same from each.
func head(root string, files []*metadataFile) (*metadataFile, error) {
	heads := slices.DeleteFunc(slices.Clone(files), func(f *metadataFile) bool {
		return slices.ContainsFunc(files, func(other *metadataFile) bool { return other != f && other.replaces(f) })
	})
	if len(heads) == 0 {
		return nil, undecided(root, files[0], files[len(files)-1])
	}
	chosen := heads[max(slices.IndexFunc(heads, func(f *metadataFile) bool { return f.hinted }), 0)]
	if chosen.hinted && chosen.naming != hadoop { // A Hadoop table's hint stays behind when a catalog takes the table over.
		return chosen, nil
	}
	for _, other := range heads {
		if other.reading != chosen.reading {
			return nil, undecided(root, chosen, other)
		}
	}
	return chosen, nil
}

func (f *metadataFile) outnumbers(other *metadataFile) bool {
	return f.naming == other.naming && f.number > other.number
}

// replaces goes by snapshots only where names say nothing. Of two rival commits, the one that lost may
// well have all the snapshots of the one that won.
func (f *metadataFile) replaces(other *metadataFile) bool {
	switch {
	case f.naming == other.naming && f.number != other.number:
		return f.outnumbers(other)
	case slices.Contains(f.earlier, store.Base(other.URI)):
		return true
	case f.naming == other.naming && f.naming != unnumbered, f.parent() != "" && f.parent() == other.parent():
		return false
	}
	return f.has(other.current) && !other.has(f.current)
}

func (h *history) parent() string {
	if len(h.earlier) == 0 {
		return ""
	}
	return h.earlier[len(h.earlier)-1]
}

func (h *history) has(snapshot json.Number) bool {
	return snapshot == "" || snapshot == "-1" || slices.Contains(h.snapshots, snapshot)
}

func undecided(root string, a, b *metadataFile) error {
	return fault.Data.Errorf("%s has both %s and %s, and only its catalog knows which of them is current; %s",
		root, store.Base(a.URI), store.Base(b.URI), nameTheFile)
}
