package object_test

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/batchlp/batchlp/ingest/internal/lake/laketest"
	"github.com/batchlp/batchlp/ingest/internal/object"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

var (
	files  = laketest.Files{"/f": "0123456789"}
	stored = store.Object{URI: "/f", Size: 10}
)

// watched calls before each read, which fails if that does.
type watched struct {
	laketest.Files
	before func() error
}

func (w watched) Read(ctx context.Context, o store.Object, offset, length int64) (io.ReadCloser, error) {
	if err := w.before(); err != nil {
		return nil, err
	}
	return w.Files.Read(ctx, o, offset, length)
}

func TestWhoIsBlamed(t *testing.T) {
	down := watched{files, func() error { return fault.Temporary.Errorf("the store is down") }}
	for _, c := range []struct {
		st     store.Store
		decode func() error
		want   string
	}{
		{files, func() error { return nil }, "89"},
		{files, func() error { return errors.New("bad magic") }, "65: /f: bad magic"},
		{files, func() error { panic("out of range") }, "65: /f & out of range & damaged"},
		{down, func() error { return errors.New("bad magic") }, "75: the store is down"},
		{down, func() error { return nil }, "75: the store is down"},
	} {
		tail := make([]byte, 3)
		err := func() (err error) {
			src := object.NewSource(t.Context(), c.st, stored, nil)
			defer src.Explain(&err)
			_, _ = src.ReadAt(tail, 8) // past the end, which is no fault of the store's
			return c.decode()
		}()
		laketest.Expect(t, string(tail[:2]), nil, err, c.want)
	}
}

func TestTheHeadIsNotFetchedAgainAndNoTurnIsHeldWhileFetching(t *testing.T) {
	turns, held := make(object.Turns, 1), -1
	src := object.NewSource(t.Context(), watched{files, func() error { held = len(turns); return nil }}, stored, turns)
	src.Head = []byte("0123")
	turns.Take()
	two := make([]byte, 2)
	if _, err := src.ReadAt(two, 2); err != nil || string(two) != "23" || held != -1 {
		t.Errorf("from the head: %q, %v", two, err)
	}
	if _, err := src.ReadAt(two, 3); err != nil || string(two) != "34" || held != 0 || len(turns) != 1 {
		t.Errorf("from the store: %q, %v, with %d turns held", two, err, held)
	}
	body, err := src.Stream()
	if err != nil {
		t.Fatal(err)
	}
	if all, err := io.ReadAll(body); err != nil || string(all) != files["/f"] || src.Fetched.Load() != 12 {
		t.Errorf("streamed %q, %v, and counted %d bytes", all, err, src.Fetched.Load())
	}
}
