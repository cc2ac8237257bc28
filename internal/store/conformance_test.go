package store_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestLocalConformance(t *testing.T) { conform(t, store.New(store.Config{}), t.TempDir()) }

func TestFakeS3Conformance(t *testing.T) {
	server := testenv.FakeS3(t)
	conform(t, server.Store(), server.URI("suite"))
}

// largeSize needs three parts on S3.
const largeSize = 2*store.PartSize + 12345

// conform holds a store to the comments of the Store interface.
func conform(t *testing.T, s store.Store, root string) {
	for name, test := range map[string]func(folder){
		"round trip":     folder.roundTrip,
		"ranges":         folder.ranges,
		"missing":        folder.missing,
		"pinned reads":   folder.pinnedReads,
		"listing":        folder.listing,
		"long listing":   folder.longListing,
		"odd keys":       folder.oddKeys,
		"conditions":     folder.conditions,
		"one winner":     folder.oneWinner,
		"failed body":    folder.failedBody,
		"whole versions": folder.wholeVersions,
		"ended context":  folder.endedContext,
	} {
		t.Run(name, func(t *testing.T) { test(folder{t, s, store.Join(root, name)}) })
	}
}

// folder is an empty place for one test.
type folder struct {
	*testing.T
	store store.Store
	root  string
}

func (f folder) uri(name string) string { return store.Join(f.root, name) }

func (f folder) tryPut(name string, data []byte, when store.Condition) error {
	return f.store.Put(f.Context(), f.uri(name), bytes.NewReader(data), when)
}

func (f folder) put(name string, data []byte) store.Object {
	f.Helper()
	f.must(f.tryPut(name, data, store.Condition{}))
	obj, err := f.store.Stat(f.Context(), f.uri(name))
	f.must(err)
	return obj
}

func (f folder) read(obj store.Object, offset, length int64) ([]byte, error) {
	body, err := f.store.Read(f.Context(), obj, offset, length)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return io.ReadAll(body)
}

func (f folder) holds(name string, want []byte) {
	f.Helper()
	got, _, err := store.ReadFile(f.Context(), f.store, f.uri(name), 1<<30)
	if f.must(err); !bytes.Equal(got, want) {
		f.Fatalf("%s holds %d bytes %.20q, want %d bytes %.20q", name, len(got), got, len(want), want)
	}
}

func (f folder) lists(uri string, want ...string) {
	f.Helper()
	objects, err := f.store.List(f.Context(), uri)
	f.must(err)
	var got []string
	for _, obj := range objects {
		name, _ := store.Rel(f.root, obj.URI)
		got = append(got, name)
	}
	if !slices.Equal(got, want) {
		f.Fatalf("%s lists %d names %.200q, want %d names %.200q", uri, len(got), strings.Join(got, "|"), len(want), strings.Join(want, "|"))
	}
}

func (f folder) must(err error) {
	if f.Helper(); err != nil {
		f.Fatal(err)
	}
}

func (f folder) fails(err, want error) {
	if f.Helper(); !errors.Is(err, want) {
		f.Fatalf("got the error %v, want %v", err, want)
	}
}

func (f folder) failsAs(err error, kind fault.Kind, mention string) {
	if f.Helper(); fault.KindOf(err) != kind || !strings.Contains(fmt.Sprint(err), mention) {
		f.Fatalf("got exit %d with %v, want %d with %q", fault.KindOf(err), err, kind, mention)
	}
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	return data
}

func (f folder) roundTrip() {
	for _, size := range []int{0, 1, 70_000, store.PartSize, largeSize} {
		data := noise(size)
		obj := f.put("deep/er/file", data)
		if obj.URI != f.uri("deep/er/file") || obj.Size != int64(size) || obj.Version == "" || time.Since(obj.Modified).Abs() > time.Minute {
			f.Fatalf("%d bytes are described as %+v", size, obj)
		}
		f.holds("deep/er/file", data)
	}
	_, _, err := store.ReadFile(f.Context(), f.store, f.uri("deep/er/file"), largeSize-1)
	f.failsAs(err, fault.Data, "limit")
}

func (f folder) ranges() {
	obj := f.put("digits", []byte("0123456789"))
	for _, c := range []struct {
		offset, length int64
		want           string
	}{{0, 10, "0123456789"}, {3, 4, "3456"}, {9, 1, "9"}, {7, 1<<63 - 1, "789"}, {4, 0, ""}, {10, 5, ""}, {99, 5, ""}} {
		if got, err := f.read(obj, c.offset, c.length); err != nil || string(got) != c.want {
			f.Errorf("%d bytes at %d are %q, %v; want %q", c.length, c.offset, got, err, c.want)
		}
	}
	_, err := f.read(obj, -1, 2)
	f.failsAs(err, fault.Data, obj.URI)
	f.must(iotest.TestReader(io.NewSectionReader(store.ReaderAt(f.Context(), f.store, obj), 0, obj.Size), []byte("0123456789")))
}

func (f folder) missing() {
	f.put("dir/file", nil)
	for _, name := range []string{"none", "dir", "dir/", "dir/file/below"} {
		_, err := f.store.Stat(f.Context(), f.uri(name))
		f.failsAs(err, fault.Missing, f.uri(name))
	}
	for range 2 {
		f.must(f.store.Delete(f.Context(), f.uri("dir/file")))
	}
	f.lists(f.root)
}

func (f folder) pinnedReads() {
	old := f.put("file", []byte("old"))
	if now := f.put("file", []byte("new")); now.Version == old.Version {
		f.Fatalf("two contents share the version %s", now.Version)
	}
	_, err := f.read(old, 1, 2)
	f.fails(err, store.ErrChanged)
	f.failsAs(err, fault.Temporary, old.URI)
	f.must(f.store.Delete(f.Context(), old.URI))
	_, err = f.read(old, 0, 3)
	f.fails(err, store.ErrChanged)
}

func (f folder) listing() {
	for _, name := range []string{"a/b/2", "a/b/c/1", "a/b/.hidden", "a/bc", "a/b/c.d"} {
		f.put(name, []byte(name))
	}
	for _, name := range []string{"a/b", "a/b/"} {
		f.lists(f.uri(name), "a/b/.hidden", "a/b/2", "a/b/c.d", "a/b/c/1")
	}
	f.lists(f.uri("none"))
	f.lists(f.uri("a/bc"))
	want := f.put("only/one", []byte("1"))
	got, err := f.store.List(f.Context(), f.uri("only"))
	if f.must(err); got[0].Version != want.Version || got[0].Size != 1 || got[0].Modified.Sub(want.Modified).Abs() > time.Second {
		f.Fatalf("List gives %+v and Stat %+v", got, want)
	}
}

func (f folder) longListing() {
	var group errgroup.Group
	group.SetLimit(16)
	names := make([]string, 1010)
	for i := range names {
		names[i] = fmt.Sprintf("part %04d", i)
		group.Go(func() error { return f.tryPut(names[i], nil, store.Condition{}) })
	}
	f.must(group.Wait())
	f.lists(f.root, names...)
}

func (f folder) oddKeys() {
	names := []string{"a b", "a+b", "a%20b", "100%", "région=Île/é", "日本語", "q?x=1&y#z", `<"it's">`, "[a]*{b}", "t=12:30;$,@~", " edge "}
	for _, name := range names {
		f.put(name, []byte(name))
	}
	for _, name := range names {
		f.holds(name, []byte(name))
	}
	f.lists(f.root, slices.Sorted(slices.Values(names))...)
	f.lists(f.uri("région=Île"), "région=Île/é")
}

func (f folder) conditions() {
	f.fails(f.tryPut("file", []byte("0"), store.Condition{Version: "0123"}), store.ErrConflict)
	f.must(f.tryPut("file", []byte("1"), store.Condition{Absent: true}))
	f.fails(f.tryPut("file", []byte("2"), store.Condition{Absent: true}), store.ErrConflict)
	f.holds("file", []byte("1"))
	seen := f.put("file", []byte("3"))
	f.must(f.tryPut("file", []byte("4"), store.Condition{Version: seen.Version}))
	f.fails(f.tryPut("file", []byte("5"), store.Condition{Version: seen.Version}), store.ErrConflict)
	f.holds("file", []byte("4"))
	f.lists(f.root, "file")
}

func (f folder) oneWinner() {
	for round := range 10 {
		seen := f.put("file", []byte("start"))
		var wins atomic.Int32
		var rivals sync.WaitGroup
		for rival := range 6 {
			rivals.Go(func() {
				if err := f.tryPut("file", fmt.Append(nil, round, rival), store.Condition{Version: seen.Version}); err == nil {
					wins.Add(1)
				} else if !errors.Is(err, store.ErrConflict) {
					f.Error(err)
				}
			})
		}
		if rivals.Wait(); wins.Load() != 1 {
			f.Fatalf("%d rivals replaced one version", wins.Load())
		}
	}
}

func (f folder) failedBody() {
	f.put("file", []byte("old"))
	for _, size := range []int{10, largeSize} {
		// A careless reader of parts takes this very error for the end of the body.
		body := io.MultiReader(bytes.NewReader(noise(size)), iotest.ErrReader(io.ErrUnexpectedEOF))
		f.fails(f.store.Put(f.Context(), f.uri("file"), body, store.Condition{}), io.ErrUnexpectedEOF)
		f.holds("file", []byte("old"))
		f.lists(f.root, "file")
	}
}

func (f folder) wholeVersions() {
	version := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, 50_000+i) }
	f.put("file", version(0))
	var writer errgroup.Group
	writer.Go(func() (err error) {
		for i := 1; i <= 8 && err == nil; i++ {
			err = f.tryPut("file", version(i), store.Condition{})
		}
		return err
	})
	for range 40 {
		got, _, err := store.ReadFile(f.Context(), f.store, f.uri("file"), 1<<20)
		if err != nil || !bytes.Equal(got, version(int(got[0]))) {
			f.Errorf("read %d bytes that are no version: %v", len(got), err)
		}
	}
	f.must(writer.Wait())
}

func (f folder) endedContext() {
	obj := f.put("file", []byte("old"))
	ctx, cancel := context.WithCancel(f.Context())
	cancel()
	_, err := f.store.Stat(ctx, obj.URI)
	f.fails(err, context.Canceled)
	_, err = f.store.List(ctx, f.root)
	f.fails(err, context.Canceled)
	_, err = store.ReaderAt(ctx, f.store, obj).ReadAt(make([]byte, 3), 0)
	f.fails(err, context.Canceled)
	f.fails(f.store.Put(ctx, obj.URI, strings.NewReader("new"), store.Condition{}), context.Canceled)
	f.fails(f.store.Delete(ctx, obj.URI), context.Canceled)
	f.holds("file", []byte("old"))
}
