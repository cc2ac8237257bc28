// Package object hands stored objects to decoders.
package object

import (
	"context"
	"io"
	"sync/atomic"

	"github.com/batchlp/batchlp/ingest/internal/column"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

// Source is a column.Source that remembers failures of storage, so that no decoder can pass one
// off as bad data.
type Source struct {
	ctx    context.Context
	store  store.Store
	object store.Object
	// Head is the start of the object, if that has been fetched.
	Head []byte
	// turn, unless nil, is given up while waiting for storage.
	turn Turns
	// Fetched counts bytes.
	Fetched atomic.Int64
	failure atomic.Pointer[error]
}

// NewSource returns a source that is read for as long as ctx lasts.
func NewSource(ctx context.Context, st store.Store, object store.Object, turn Turns) *Source {
	return &Source{ctx: ctx, store: st, object: object, turn: turn}
}

// Size implements column.Source.
func (s *Source) Size() int64 { return s.object.Size }

func (s *Source) ReadAt(p []byte, offset int64) (int, error) {
	if offset+int64(len(p)) <= int64(len(s.Head)) {
		return copy(p, s.Head[offset:]), nil
	}
	s.turn.Leave()
	defer s.turn.Take()
	n, err := store.ReaderAt(s.ctx, s.store, s.object).ReadAt(p, offset)
	return n, s.record(n, err)
}

// Stream implements column.Source.
func (s *Source) Stream() (io.ReadCloser, error) {
	body, err := s.store.Read(s.ctx, s.object, 0, s.object.Size)
	return &recordedStream{body, s}, s.record(0, err)
}

func (s *Source) record(n int, err error) error {
	s.Fetched.Add(int64(n))
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
		s.failure.CompareAndSwap(nil, &err)
	}
	return err
}

// Explain is deferred around a decoder. It turns the decoder's error, or its panic, into the user's.
func (s *Source) Explain(err *error) {
	if cause := recover(); cause != nil {
		*err = column.Damaged("it cannot be decoded (%v)", cause)
	}
	if failure := s.failure.Load(); failure != nil {
		*err = *failure
	} else if *err != nil {
		*err = fault.Data.Errorf("%s: %w", s.object.URI, *err)
	}
}

type recordedStream struct {
	io.ReadCloser
	source *Source
}

func (r *recordedStream) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	return n, r.source.record(n, err)
}

// Turns bounds how many goroutines compute at once. A nil one sets no bound.
type Turns chan struct{}

// Take waits for a turn.
func (t Turns) Take() {
	if t != nil {
		t <- struct{}{}
	}
}

// Leave gives one up.
func (t Turns) Leave() {
	if t != nil {
		<-t
	}
}
