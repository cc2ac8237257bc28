package iceberg

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/lake"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// places finds the files of a table that may have been moved or copied, though its metadata has absolute paths.
type places struct {
	folder *lake.Folder
	// metadata is the file that describes the table.
	metadata string
	// were are the folders whose files are now below the root. Those are never fetched from the old place.
	were []string
	// metadataWas is the folder in which the metadata was written, if it is no longer there.
	metadataWas string
	// seen are the folders of manifests that have been looked into.
	seen           []string
	edition        column.Edition
	reachedOutside atomic.Bool
}

// learnFrom notes where the table has been. A manifest, or a list of them, has a name that is used once.
// So if one that was written in another folder is beside the metadata file, that folder has moved here.
func (p *places) learnFrom(ctx context.Context, location string, manifests []string) error {
	for _, manifest := range manifests {
		manifest = lake.Respell(manifest)
		was := manifest[:max(strings.LastIndexByte(manifest, '/'), 0)]
		if slices.Contains(p.seen, was) || was == "" {
			continue
		}
		if p.seen = append(p.seen, was); was == store.Dir(p.metadata) {
			continue
		}
		switch _, err := p.folder.Find(ctx, store.Join(store.Dir(p.metadata), store.Base(manifest))); {
		case err != nil && !isNotThere(err):
			return err
		case err != nil && (len(p.seen) > 1 || !p.listsManifests()):
			continue
		}
		root, isUsual := strings.CutSuffix(was, "/"+Metadata)
		if isUsual = isUsual && p.folder.Root != store.Dir(p.metadata); isUsual {
			p.were = append(p.were, root)
		} else {
			p.were = append(p.were, was)
		}
		if len(p.seen) == 1 {
			if p.metadataWas = was; isUsual {
				p.were = append(p.were, lake.Respell(location))
			}
		}
	}
	return nil
}

// listsManifests tells a copy that has lost a file from a metadata file that was copied alone.
func (p *places) listsManifests() bool {
	return slices.ContainsFunc(p.folder.In(Metadata), func(o store.Object) bool { return strings.HasSuffix(o.URI, ".avro") })
}

// isNotThere allows for S3, which denies a look at an absent key to those who may not list.
func isNotThere(err error) bool {
	return err != nil && slices.Contains([]fault.Kind{fault.Missing, fault.Denied, fault.Data}, fault.KindOf(err))
}

// find returns the file that the metadata calls path. Size is what its manifest says, or 0.
func (p *places) find(ctx context.Context, path string, size int64) (store.Object, error) {
	path = lake.Respell(path)
	if _, inside := store.Rel(p.folder.Root, path); inside {
		return p.folder.Find(ctx, path)
	}
	for _, was := range p.were {
		if below, ok := store.Rel(was, path); ok && was != "" {
			return p.folder.Find(ctx, store.Join(p.folder.Root, strings.TrimLeft(below, "/")))
		}
	}
	if p.reachedOutside.Store(true); p.edition != column.Latest {
		if o, ok := p.endingAlike(ctx, path); ok {
			return o, nil
		}
	}
	beside, hasMoved := p.beside(path)
	if isRelative := p.folder.URI(path) != path; isRelative && hasMoved {
		return p.folder.Find(ctx, beside) // A writer with a relative location writes every path from one working folder.
	}
	found, err := p.folder.Find(ctx, p.folder.URI(path))
	if isNotThere(err) && hasMoved {
		if o, err := p.folder.Find(ctx, beside); err == nil && (size == 0 || o.Size == size) {
			return o, nil
		}
	}
	return found, err
}

// beside returns where a file outside the table is if it has moved with the table.
func (p *places) beside(path string) (string, bool) {
	relative, err := filepath.Rel(p.metadataWas, path)
	if err != nil || p.metadataWas == "" {
		return "", false
	}
	uri, err := store.Resolve(p.metadata, relative)
	return uri, err == nil
}
