package listing

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Redshift's UNLOAD TO 'prefix' writes prefix0000_part_00 and so on, and then their list as prefixmanifest.
const listSuffix = "manifest"

var (
	unloadedName = regexp.MustCompile(`^(?:[^/=]+=[^/]*/)*\d{3,}(?:_part_\d+)?(?:\.\w+)*$`)
	listStart    = regexp.MustCompile(`^\s*\{\s*"(?:entries|schema|meta|author)"\s*:`)
)

// fileList is a Redshift manifest, as UNLOAD writes it and COPY reads it.
type fileList struct {
	uri     string
	Entries []listEntry
}

type listEntry struct {
	URL       string
	Mandatory *bool
	Meta      struct {
		Bytes *int64 `json:"content_length"`
	}
}

// readList returns nil for a file that is no list. Only one that is named as a list is looked into.
func (l *lister) readList(ctx context.Context, file store.Object) (*fileList, error) {
	if name := strings.ToLower(store.Base(file.URI)); !strings.Contains(name, listSuffix) && !strings.HasSuffix(name, ".json") {
		return nil, nil
	}
	folder := &lake.Folder{Store: l.st}
	start, err := folder.LoadRange(ctx, file, 0, min(file.Size, 1024))
	if err != nil || !listStart.Match(bytes.TrimPrefix(start, []byte("\ufeff"))) {
		return nil, err
	}
	content, err := folder.Load(ctx, file)
	if err != nil {
		return nil, err
	}
	list := &fileList{uri: file.URI}
	err = json.Unmarshal(bytes.TrimPrefix(content, []byte("\ufeff")), list)
	switch {
	case !bytes.Contains(content, []byte(`"entries"`)):
		return nil, nil
	case err != nil:
		return nil, fault.Data.Errorf("%s: this JSON cannot be read as a list of files (%w); write it again", file.URI, err)
	case slices.ContainsFunc(list.Entries, func(e listEntry) bool { return e.URL == "" }):
		return nil, nil
	}
	return list, nil
}

// obeyLists replaces each list among the parts by the files that it names, and leaves out those of earlier unloads.
func (l *lister) obeyLists(ctx context.Context, parts []Part) ([]Part, error) {
	lists, err := lake.Each(parts, func(part Part) (*fileList, error) { return l.readList(ctx, part.Object) })
	if lists = slices.DeleteFunc(lists, func(list *fileList) bool { return list == nil }); err != nil || len(lists) == 0 {
		return parts, err
	}
	var listed []Part
	for _, list := range lists {
		named, err := l.partsOf(ctx, list)
		if err != nil {
			return nil, err
		}
		listed = append(listed, named...)
	}
	isListed := map[string]bool{}
	for _, part := range listed {
		isListed[part.URI] = true
	}
	var left []string
	for _, part := range parts {
		switch {
		case isListed[part.URI], slices.ContainsFunc(lists, func(list *fileList) bool { return list.uri == part.URI }):
		case slices.ContainsFunc(lists, func(list *fileList) bool { return list.isNamedFor(part.URI) }):
			left = append(left, part.URI)
		default:
			listed = append(listed, part)
		}
	}
	if len(left) > 0 {
		l.warnings = append(l.warnings, fmt.Sprintf("files that are not in %s were skipped, as left from an earlier UNLOAD: %d, such as %s",
			lists[0].uri, len(left), left[0]))
	}
	if len(listed) == 0 {
		return nil, fault.Data.Errorf("%s lists no file that has rows; check the query that wrote it", lists[0].uri)
	}
	return listed, nil
}

// isNamedFor reports whether an UNLOAD with the list's prefix may have written the file.
func (f *fileList) isNamedFor(uri string) bool {
	prefix, isUnloads := strings.CutSuffix(f.uri, listSuffix)
	rest, below := strings.CutPrefix(uri, prefix)
	return isUnloads && below && unloadedName.MatchString(rest)
}

// copyOf returns where a file of an UNLOAD is if its folder was copied whole, or nothing for any other file.
func (f *fileList) copyOf(uri string) string {
	if beside := store.Join(store.Dir(f.uri), belowTable(uri, store.Dir(f.uri))); f.isNamedFor(beside) {
		return beside
	}
	return ""
}

func (l *lister) partsOf(ctx context.Context, list *fileList) ([]Part, error) {
	uris := make([]string, len(list.Entries))
	for i, entry := range list.Entries {
		var err error
		if uris[i], err = store.Resolve(list.uri, entry.URL); err != nil {
			return nil, fault.Data.Errorf("%s, entry %d: %w", list.uri, i+1, err)
		}
	}
	if err := l.followCopy(ctx, list, uris); err != nil {
		return nil, err
	}
	positions := make([]int, len(uris))
	for i := range positions {
		positions[i] = i
	}
	objects, err := lake.Each(positions, func(i int) (store.Object, error) { return list.Entries[i].find(ctx, l.st, list.uri, uris[i]) })
	if err != nil {
		return nil, err
	}
	var parts []Part
	for i, object := range objects {
		if object.URI == "" {
			l.warnings = append(l.warnings, fmt.Sprintf("%s does not exist, and was skipped because %s says that it is not mandatory", uris[i], list.uri))
		} else if object.Size > 0 { // A slice with no rows writes an empty file.
			parts = append(parts, newPart(object, store.Dir(list.uri)))
		}
	}
	return parts, nil
}

// followCopy changes uris to the files beside the list, if it was copied with them. The originals may
// have been overwritten since.
func (l *lister) followCopy(ctx context.Context, list *fileList, uris []string) error {
	copies := make([]string, len(uris))
	for i, uri := range uris {
		if copies[i] = list.copyOf(uri); copies[i] == "" || copies[i] == uri {
			return nil
		}
	}
	if len(copies) == 0 || len(slices.Compact(slices.Sorted(slices.Values(copies)))) < len(copies) {
		return nil
	}
	if _, err := l.st.Stat(ctx, copies[0]); fault.KindOf(err) == fault.Missing || fault.KindOf(err) == fault.Denied {
		return nil
	} else if err != nil {
		return err
	}
	l.warnings = append(l.warnings, fmt.Sprintf("%s lists files such as %s, and their copies beside it were read", list.uri, uris[0]))
	copy(uris, copies)
	return nil
}

// find returns no object for a missing file that the list says it can do without.
func (e listEntry) find(ctx context.Context, st store.Store, list, uri string) (store.Object, error) {
	if store.IsS3(list) && !store.IsS3(uri) {
		return store.Object{}, fault.Data.Errorf("%s lists %.300s, which is out of reach from there; write s3://bucket/key", list, uri)
	}
	object, err := st.Stat(ctx, uri)
	switch {
	case fault.KindOf(err) == fault.Missing && e.Mandatory != nil && !*e.Mandatory:
		return store.Object{}, nil
	case fault.KindOf(err) == fault.Missing:
		return object, fault.Missing.Errorf("%s lists %s, which is not there; copy all its files, or unload again", list, uri)
	case err == nil && e.Meta.Bytes != nil && *e.Meta.Bytes != object.Size:
		return object, fault.Data.Errorf("%s has %d bytes where %s says %d, so it was cut or overwritten; unload again", uri, object.Size, list, *e.Meta.Bytes)
	}
	return object, err
}
