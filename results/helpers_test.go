package results_test

import (
	"context"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// folder is an output with the store behind it.
type folder struct {
	*results.Output
	t     *testing.T
	store store.Store
}

func open(t *testing.T, st store.Store, uri string) folder {
	output, err := results.Open(st, uri)
	must(t, err)
	return folder{output, t, st}
}

func localFolder(t *testing.T) folder { return open(t, store.New(store.Config{}), t.TempDir()) }

func must(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// draft returns a result whose files each hold its label and their own name.
func draft(label string, status certify.Status, names ...string) (*results.Certificate, []results.Vector) {
	var vectors []results.Vector
	for _, name := range names {
		vectors = append(vectors, results.Vector{Name: name, Write: func(w io.Writer) (int64, error) {
			_, err := io.WriteString(w, label+" "+name)
			return 1, err
		}})
	}
	return &results.Certificate{Name: label, Status: status, Fingerprint: "same"}, vectors
}

func (f folder) tryPublish(label string, status certify.Status, names ...string) (*results.Certificate, error) {
	c, vectors := draft(label, status, names...)
	return f.Publish(f.t.Context(), c, vectors)
}

func (f folder) publish(label string, status certify.Status, names ...string) *results.Certificate {
	f.t.Helper()
	standing, err := f.tryPublish(label, status, names...)
	must(f.t, err)
	return standing
}

// whole returns the committed certificate, having checked its files.
func (f folder) whole() *results.Certificate {
	f.t.Helper()
	c, err := f.Committed(f.t.Context())
	must(f.t, err)
	must(f.t, f.Intact(f.t.Context(), c))
	return c
}

// stands checks that label's result is committed and that latest/ holds exactly its vectors.
func (f folder) stands(label string) {
	f.t.Helper()
	c := f.whole()
	want := make(map[string]string)
	for name := range c.Outputs {
		want[name+".parquet"] = label + " " + name
	}
	if got := f.files("latest"); c.Name != label || !maps.Equal(got, want) {
		f.t.Fatalf("%q is committed and latest/ holds %q; want %q and %q", c.Name, got, label, want)
	}
}

func (f folder) files(path string) map[string]string {
	listed, err := f.store.List(f.t.Context(), f.URI(path))
	must(f.t, err)
	files := make(map[string]string)
	for _, obj := range listed {
		data, _, err := store.ReadFile(f.t.Context(), f.store, obj.URI, 1<<20)
		must(f.t, err)
		name, _ := store.Rel(f.URI(path), obj.URI)
		files[name] = string(data)
	}
	return files
}

func (f folder) runs() []string {
	var ids []string
	for _, path := range slices.Sorted(maps.Keys(f.files("runs"))) {
		id, _, _ := strings.Cut(path, "/")
		ids = append(ids, id)
	}
	return slices.Compact(ids)
}

func (f folder) write(path, content string) {
	must(f.t, f.store.Put(f.t.Context(), f.URI(path), strings.NewReader(content), store.Condition{}))
}

func (f folder) remove(path string) { must(f.t, os.Remove(f.URI(path))) }

// through returns the same output, with each write and delete passing through around.
func (f folder) through(around func(uri string, write func() error) error) folder {
	return open(f.t, interceptedStore{f.store, around}, f.URI(""))
}

type interceptedStore struct {
	store.Store
	around func(uri string, write func() error) error
}

func (s interceptedStore) Put(ctx context.Context, uri string, body io.Reader, when store.Condition) error {
	return s.around(uri, func() error { return s.Store.Put(ctx, uri, body, when) })
}

func (s interceptedStore) Delete(ctx context.Context, uri string) error {
	return s.around(uri, func() error { return s.Store.Delete(ctx, uri) })
}
