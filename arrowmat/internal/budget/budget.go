// Package budget counts the loader's large allocations, so that it can stop before the kernel stops it
// and hand back what it has finished with.
package budget

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"unsafe"

	"github.com/batchlp/batchlp/internal/hugepage"
)

// maxGarbage is how much may lie unused before it is returned to the system. Left alone, the collector
// would wait until the heap had doubled, and the edges are most of the heap.
const maxGarbage = 48 << 20

// Budget is safe for concurrent use.
type Budget struct {
	limit         int64
	used, garbage atomic.Int64
}

// ExceededError says how many bytes would have been in use.
type ExceededError struct{ Need int64 }

func (e *ExceededError) Error() string { return fmt.Sprintf("loading needs at least %d bytes", e.Need) }

// New returns a budget of limit bytes, some of which are in use already.
func New(limit, used int64) *Budget {
	b := &Budget{limit: limit}
	b.used.Store(used)
	return b
}

// Make allocates n zeroed elements.
func Make[T any](b *Budget, n int) ([]T, error) {
	var element T
	if err := b.take(int64(n) * int64(unsafe.Sizeof(element))); err != nil {
		return nil, err
	}
	s := make([]T, n)
	hugepage.Advise(s)
	return s, nil
}

// Reserve counts bytes that are allocated elsewhere, until release is called. That does nothing after an error.
func (b *Budget) Reserve(size int64) (release func(), err error) {
	if err := b.take(size); err != nil {
		return func() {}, err
	}
	return func() { b.drop(size) }, nil
}

func (b *Budget) take(size int64) error {
	if need := b.used.Add(size); need > b.limit {
		b.used.Add(-size)
		return &ExceededError{need}
	}
	b.Collect()
	return nil
}

func (b *Budget) drop(size int64) {
	b.used.Add(-size)
	b.garbage.Add(size)
}

// Free drops *s, to whose storage there should be no other reference.
func Free[T any](b *Budget, s *[]T) {
	var element T
	b.drop(int64(cap(*s)) * int64(unsafe.Sizeof(element)))
	*s = nil
}

// Grow makes room in *s for n more elements.
func Grow[T any](b *Budget, s *[]T, n int) error {
	if len(*s)+n <= cap(*s) {
		return nil
	}
	return move(b, s, max(len(*s)+n, len(*s)*3/2, 64))
}

// Trim gives up the spare capacity of *s if that is worth a copy and there is room for one.
func Trim[T any](b *Budget, s *[]T) {
	if len(*s) < cap(*s)-cap(*s)/8 {
		_ = move(b, s, len(*s)) // Without room, *s stays as it is.
	}
}

func move[T any](b *Budget, s *[]T, capacity int) error {
	moved, err := Make[T](b, capacity)
	if err != nil {
		return err
	}
	moved = moved[:copy(moved, *s)]
	Free(b, s)
	*s = moved
	return nil
}

// Collect returns freed memory to the system if there is enough of it.
func (b *Budget) Collect() {
	if garbage := b.garbage.Load(); garbage > maxGarbage && b.garbage.CompareAndSwap(garbage, 0) {
		debug.FreeOSMemory()
	}
}

// FreeAll is for when everything that was made has been dropped.
func (b *Budget) FreeAll() {
	b.garbage.Add(b.used.Swap(0))
	b.Collect()
}
