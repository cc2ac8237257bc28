// Package laketest has what the tests of the table formats share.
package laketest

import (
	"context"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Files is a store in memory, of contents by URI, that can only be read.
type Files map[string]string

// With returns a copy that has some more files, or other contents.
func (f Files) With(changes Files) Files {
	f = maps.Clone(f)
	maps.Copy(f, changes)
	return f
}

// Without returns a copy that lacks some files.
func (f Files) Without(uris ...string) Files {
	f = maps.Clone(f)
	maps.DeleteFunc(f, func(uri, _ string) bool { return slices.Contains(uris, uri) })
	return f
}

// Stat implements store.Store.
func (f Files) Stat(_ context.Context, uri string) (store.Object, error) {
	content, ok := f[uri]
	if !ok {
		return store.Object{}, fault.Missing.Errorf("%s does not exist", uri)
	}
	return store.Object{URI: uri, Size: int64(len(content)), Version: "1"}, nil
}

// List implements store.Store.
func (f Files) List(ctx context.Context, folder string) (objects []store.Object, _ error) {
	for _, uri := range slices.Sorted(maps.Keys(f)) {
		if _, below := store.Rel(folder, uri); below {
			object, _ := f.Stat(ctx, uri)
			objects = append(objects, object)
		}
	}
	return objects, nil
}

// Read implements store.Store.
func (f Files) Read(_ context.Context, object store.Object, offset, length int64) (io.ReadCloser, error) {
	return io.NopCloser(io.NewSectionReader(strings.NewReader(f[object.URI]), offset, length)), nil
}

// Put implements store.Store.
func (Files) Put(_ context.Context, uri string, _ io.Reader, _ store.Condition) error {
	return fault.Denied.Errorf("%s can only be read", uri)
}

// Delete implements store.Store.
func (f Files) Delete(ctx context.Context, uri string) error {
	return f.Put(ctx, uri, nil, store.Condition{})
}

// Expect compares what was read with want, which is the text itself or the start of a refusal, as in
// "65: these words & those". After the text, " ! these words & those" are those of its warnings, if it has any.
func Expect(t testing.TB, got string, warnings []string, err error, want string) {
	t.Helper()
	said := strings.Join(warnings, "\n")
	text, words, _ := strings.Cut(want, " ! ")
	if err != nil {
		got, said = strconv.Itoa(int(fault.KindOf(err))), err.Error()
		text, words, _ = strings.Cut(want, ": ")
	}
	lacks := func(word string) bool { return !strings.Contains(said, word) }
	if got != text || (said == "") != (words == "") || slices.ContainsFunc(strings.Split(words, " & "), lacks) {
		t.Errorf("got  %s %s\nwant %s", got, said, want)
	}
}
