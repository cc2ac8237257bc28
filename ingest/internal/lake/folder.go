package lake

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/ingest/internal/object"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

const (
	// MaxLogBytes bounds each file of a log or of metadata that is held whole.
	MaxLogBytes = 1 << 30
	// parallelLoads hides the latency of fetching many small files.
	parallelLoads = 16
)

// Folder is where a table is.
type Folder struct {
	Store store.Store
	// Root has no final slash. Objects are all those below it, ordered by URI, or none if it was not listed.
	Root    string
	Objects []store.Object
}

// Listed returns the object at uri, if the listing has it.
func (f *Folder) Listed(uri string) (store.Object, bool) {
	i, ok := slices.BinarySearchFunc(f.Objects, uri, func(o store.Object, uri string) int { return strings.Compare(o.URI, uri) })
	if !ok {
		return store.Object{}, false
	}
	return f.Objects[i], true
}

// In returns the objects that are directly in a folder below the root.
func (f *Folder) In(name string) []store.Object {
	var objects []store.Object
	folder := store.Join(f.Root, name)
	for _, o := range f.Objects {
		if below, ok := store.Rel(folder, o.URI); ok && !strings.Contains(below, "/") {
			objects = append(objects, o)
		}
	}
	return objects
}

var (
	scheme   = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:/`)
	s3Scheme = regexp.MustCompile(`^s3[an]://`)
	onDisk   = regexp.MustCompile(`^file:(//(localhost)?)?/`)
)

// Respell writes the locations that Hadoop has its own names for as a store does.
func Respell(path string) string {
	if strings.HasPrefix(path, "file:") {
		return strings.TrimPrefix(onDisk.ReplaceAllString(path, "/"), "file:")
	}
	return s3Scheme.ReplaceAllString(path, "s3://")
}

// Unescape undoes the percent-encoding of logs and Hive's folders, in which a plus sign is itself.
func Unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// URI returns the place of a path in the log, which may be relative to the root.
func (f *Folder) URI(path string) string {
	if path = Respell(path); strings.HasPrefix(path, "/") || scheme.MatchString(path) {
		return path
	}
	return store.Join(f.Root, strings.TrimPrefix(path, "./"))
}

// Find returns a file that the table needs.
func (f *Folder) Find(ctx context.Context, uri string) (store.Object, error) {
	found, ok := f.Listed(uri)
	if !ok { // It may be elsewhere, or have come while the folder was being listed.
		if !store.IsS3(uri) && (store.IsS3(f.Root) || !strings.HasPrefix(uri, "/")) {
			return found, fault.Data.Errorf("%s refers to %.300s, which is out of reach from there; copy the table with all its files", f.Root, uri)
		}
		var err error
		switch found, err = f.Store.Stat(ctx, uri); {
		case fault.KindOf(err) == fault.Missing:
			return found, fault.Missing.Errorf("%s needs %s, which is missing: it was vacuumed or expired, or the copy of the table is not whole; "+
				"read a later snapshot, or restore the file", f.Root, uri)
		case fault.KindOf(err) == fault.Usage:
			return found, Damaged(f.Root, "it refers to %.300q", uri)
		case err != nil:
			return found, err
		}
	}
	return found, nil
}

// Load reads the whole of a file.
func (f *Folder) Load(ctx context.Context, o store.Object) ([]byte, error) {
	return f.LoadRange(ctx, o, 0, o.Size)
}

// LoadRange reads part of a file.
func (f *Folder) LoadRange(ctx context.Context, o store.Object, offset, length int64) (data []byte, err error) {
	if length > MaxLogBytes {
		return nil, fault.Data.Errorf("%s: its %d bytes are past the limit of 1 GiB for a file of a table's metadata; compact the table", o.URI, length)
	}
	err = f.Decode(ctx, o, func(src column.Source) (err error) {
		data, err = column.Fetch(src, nil, offset, length)
		return err
	})
	return data, err
}

// Decode calls a decoder, whose errors and panics it blames on the file unless storage failed.
func (f *Folder) Decode(ctx context.Context, o store.Object, decode func(column.Source) error) (err error) {
	src := object.NewSource(ctx, f.Store, o, nil)
	defer src.Explain(&err)
	return decode(src)
}

// Damaged describes a file that breaks its table format's rules.
func Damaged(uri, format string, args ...any) error {
	return fault.Data.Errorf("%s: %w; the table is damaged, so restore it or read another snapshot", uri, fmt.Errorf(format, args...))
}

// Each calls do on several items at once. It returns the results in order, or the first item's error.
func Each[In, Out any](items []In, do func(In) (Out, error)) ([]Out, error) {
	var (
		group  errgroup.Group
		failed atomic.Bool
	)
	results, errs := make([]Out, len(items)), make([]error, len(items))
	group.SetLimit(parallelLoads)
	for i := 0; i < len(items) && !failed.Load(); i++ {
		group.Go(func() error {
			if results[i], errs[i] = do(items[i]); errs[i] != nil {
				failed.Store(true)
			}
			return nil
		})
	}
	_ = group.Wait() // The tasks return no errors.
	return results, cmp.Or(errs...)
}
