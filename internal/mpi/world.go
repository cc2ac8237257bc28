//go:build mpi

// Package mpi is a ranks.Transport over any library with MPICH's ABI, which it loads without cgo, on Linux.
//
// It asks for MPI_THREAD_SERIALIZED and holds a lock over each call, so a collective runs on its caller's
// thread and wakes no other. No call blocks in MPI between the start and the end, which leaves room for
// the heartbeat by which ranks tell a lost peer from a busy one.
package mpi

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/batchlp/batchlp/internal/fault"
)

const (
	timeoutVariable = "BATCHLP_MPI_TIMEOUT"
	defaultTimeout  = 30 * time.Second
	// endTime is how long MPI may take to end, in order or by an abort.
	endTime = 5 * time.Second
	// settleTime is for every rank to see its last message arrive.
	settleTime = 100 * time.Millisecond
)

// World is this process's place among those that a launcher started together.
type World struct {
	lib        *library
	rank, size int
	// timeout is how long a rank may be silent.
	timeout time.Duration
	// turn is held over every call of MPI.
	turn sync.Mutex
	// collective is the one under way, and begun counts them.
	collective transfers
	begun      atomic.Int64
	// last is the number of this rank's last collective, once it knows, and 0 before.
	last atomic.Int64
	// silentBeats counts the heartbeats missed since the last one heard.
	silentBeats atomic.Int32
	// leaving closes when every rank has done its work, quiet after the last heartbeat, and left when MPI has ended.
	leaving, quiet, left chan struct{}
	aborting             sync.Once
}

// Join starts MPI, once in a process, and waits for the other ranks. Without a launcher there is one rank.
func Join() (*World, error) {
	w := &World{timeout: defaultTimeout, leaving: make(chan struct{}), quiet: make(chan struct{}), left: make(chan struct{})}
	if text := os.Getenv(timeoutVariable); text != "" {
		var err error
		if w.timeout, err = time.ParseDuration(text); err != nil || w.timeout < time.Second {
			return nil, fault.Usage.Errorf("%s is %q; write a second or more, like 90s or 5m", timeoutVariable, text)
		}
	}
	late := time.AfterFunc(2*w.timeout, func() {
		fmt.Fprintf(os.Stderr, "batchlp: not all ranks started within %v; see the others' messages, or raise %s\n", 2*w.timeout, timeoutVariable)
		Abandon(fault.Temporary)
	})
	defer late.Stop()
	started := make(chan error)
	go w.serve(started)
	if err := <-started; err != nil {
		return nil, err
	}
	if w.size > 1 {
		crashBySignal()
	}
	return w, nil
}

// Abandon ends a process that could not join and has said why, and under Hydra the ranks that wait for it.
func Abandon(kind fault.Kind) {
	endHydra(int(kind))
	os.Exit(int(kind))
}

// serve is MPI's main thread, which must both start and end it.
func (w *World) serve(started chan<- error) {
	runtime.LockOSThread()
	err := w.start()
	if started <- err; err != nil {
		return
	}
	go w.watch()
	w.beat()
	close(w.quiet)
	if w.size > 1 {
		// Over UCX's TCP, MPICH 4.0 hangs if a rank begins to end while another still polls.
		time.Sleep(settleTime)
	}
	_ = w.lib.call(w.lib.finalize) // The job is done, whatever this says.
	close(w.left)
}

func (w *World) start() (err error) {
	defer saveSignalHandlers()()
	if w.lib, err = load(); err != nil {
		return err
	}
	var level, rank, size int32
	if err := w.lib.call(w.lib.initThread, 0, 0, threadSerialized, uintptr(unsafe.Pointer(&level))); err != nil {
		return fault.Temporary.Errorf("%w", err)
	}
	if level < threadSerialized {
		return fault.Usage.Errorf("this MPI library was built without threads; %s", installAdvice)
	}
	err = cmp.Or(
		w.lib.call(w.lib.setErrhandler, commWorld, errorsReturn),
		w.lib.call(w.lib.commRank, commWorld, uintptr(unsafe.Pointer(&rank))),
		w.lib.call(w.lib.commSize, commWorld, uintptr(unsafe.Pointer(&size))))
	if w.rank, w.size = int(rank), int(size); err == nil && size == 1 {
		return checkAlone()
	}
	return err
}

// crashBySignal makes a panic end in SIGABRT. Hydra ends the ranks on other hosts only after a signal.
func crashBySignal() {
	if os.Getenv("GOTRACEBACK") == "" && unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{}) == nil {
		debug.SetTraceback("crash")
	}
}

// Rank is from 0 to Size−1.
func (w *World) Rank() int { return w.rank }

// Size is the number of ranks.
func (w *World) Size() int { return w.size }

// Exit waits for all ranks, and ends MPI and the process. All exit with the lowest rank's code that is not 0.
func (w *World) Exit(code int) {
	w.last.Store(w.begun.Load() + 1)
	code = int(cmp.Or(w.farewell(byte(code))...))
	// Once Hydra has passed a signal on, which may be yet to arrive, it often takes a plain exit for 0.
	// So the first rank ends it, as the one whose output must get through.
	switch {
	case code == 0 || !underHydra():
	case w.rank == 0:
		endHydra(code)
	default:
		time.Sleep(w.timeout)
	}
	close(w.leaving)
	<-w.quiet
	time.AfterFunc(endTime, func() {
		// Hydra would take an exit from within MPI_Finalize for a death, and report a code of its own.
		endHydra(code)
		os.Exit(code)
	})
	<-w.left
	// Later versions of MPICH take leave of the launcher in an exit handler, which os.Exit would skip.
	_ = w.lib.call(w.lib.exit, uintptr(code))
}

// abort ends every rank, and does not return.
func (w *World) abort(kind fault.Kind, cause error) {
	w.aborting.Do(func() {
		// Before anything that can block: standard error is a pipe to a launcher that may be stuck.
		time.AfterFunc(endTime, func() { os.Exit(int(kind)) })
		fmt.Fprintf(os.Stderr, "batchlp: rank %d ends the job: %v\n", w.rank, cause)
		awaitOutput()
		w.turn.Lock()
		_ = w.lib.call(w.lib.abort, commWorld, uintptr(kind))
		os.Exit(int(kind))
	})
}
