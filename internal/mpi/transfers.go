//go:build mpi

package mpi

import (
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/batchlp/batchlp/internal/fault"
)

const (
	// A wait polls for spinTime, and then gives way to other processes between polls. After yieldTime, and
	// the time that its bytes would take on a slow network, it sleeps between them.
	spinTime    = 5 * time.Microsecond
	yieldTime   = 500 * time.Microsecond
	timePerByte = 10 * time.Nanosecond
	// A sleep is this share of the wait so far, which bounds what sleeping adds to it.
	sleepShare   = 16
	longestSleep = 5 * time.Millisecond
	// pollsAwake is enough for a short message to pass through all of MPI's layers.
	pollsAwake = 8
)

// The tags keep the kinds of message apart.
const (
	tagData = iota
	tagHeartbeat
	tagFarewell
)

// transfers are MPI's requests under way, with the memory that it holds until they are done.
type transfers struct {
	requests []int32
	pinned   runtime.Pinner
	bytes    int
	// result is where MPI writes a request or a flag.
	result int32
}

func (t *transfers) pin(buffer []byte) uintptr {
	if len(buffer) == 0 {
		return 0
	}
	t.pinned.Pin(&buffer[0])
	t.bytes += len(buffer)
	return uintptr(unsafe.Pointer(&buffer[0]))
}

// call runs a function of MPI in its turn, and ends the job if it fails.
//
//go:uintptrescapes
func (w *World) call(function uintptr, args ...uintptr) {
	w.turn.Lock()
	err := w.lib.call(function, args...)
	w.turn.Unlock()
	if err != nil {
		w.abort(fault.Temporary, err)
	}
}

// post begins to send or to receive, by MPI_Isend or MPI_Irecv.
func (w *World) post(t *transfers, function uintptr, buffer []byte, peer, tag int) {
	w.call(function, t.pin(buffer), uintptr(len(buffer)), typeByte, uintptr(peer), uintptr(tag), commWorld, uintptr(unsafe.Pointer(&t.result)))
	t.requests = append(t.requests, t.result)
}

// done lets MPI work, and reports whether all of t has finished. If so, t is empty again.
func (w *World) done(t *transfers) bool {
	if len(t.requests) == 0 {
		return true
	}
	w.call(w.lib.testall, uintptr(len(t.requests)), uintptr(unsafe.Pointer(&t.requests[0])), uintptr(unsafe.Pointer(&t.result)), ignoreStatuses)
	if t.result == 0 {
		return false
	}
	t.pinned.Unpin()
	t.requests, t.bytes = t.requests[:0], 0
	return true
}

// wait stands in for MPI_Waitall, which spins, on a core that the awaited rank may need.
func (w *World) wait(t *transfers) {
	awake := yieldTime + time.Duration(t.bytes)*timePerByte
	for began, polls := time.Now(), 1; !w.done(t); polls++ {
		switch waited := time.Since(began); {
		case waited < spinTime:
		case waited < awake:
			_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0)
		case polls%pollsAwake == 0:
			// time.Sleep would take a millisecond at least. A signal only cuts this short.
			_ = unix.Nanosleep(new(unix.NsecToTimespec(int64(min(waited/sleepShare, longestSleep)))), nil)
		}
	}
}
