//go:build mpi

package mpi

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
)

// The ranks form a ring, in which each sends a heartbeat to the next whatever else it is doing.
// It holds the sender's World.last, or lastBeat.
const (
	beatsInTimeout = 30
	lastBeat       = -1
)

func (w *World) previous() int { return (w.rank + w.size - 1) % w.size }

// beat sends and receives heartbeats until all ranks leave, and leaves none under way.
func (w *World) beat() {
	var out, in transfers
	said, heard := make([]byte, 8), make([]byte, 8)
	say := func(word int64) {
		binary.LittleEndian.PutUint64(said, uint64(word))
		w.post(&out, w.lib.isend, said, (w.rank+1)%w.size, tagHeartbeat)
	}
	// theirs is the latest word from the previous rank.
	var theirs int64
	listen := func() {
		for theirs != lastBeat && w.done(&in) {
			w.silentBeats.Store(0)
			if theirs = int64(binary.LittleEndian.Uint64(heard)); theirs != lastBeat {
				w.post(&in, w.lib.irecv, heard, w.previous(), tagHeartbeat)
			}
		}
	}
	for ticks := time.Tick(w.timeout / beatsInTimeout); ; {
		if w.done(&out) {
			say(w.last.Load())
		}
		listen()
		// The previous rank waits in its farewell, so a collective here that is as late and is no farewell never ends.
		if theirs > 0 && w.begun.Load() >= theirs && w.last.Load() != theirs {
			w.abort(fault.Internal, fmt.Errorf("rank %d has finished, out of step with this one", w.previous()))
		}
		select {
		case <-ticks:
		case <-w.leaving:
			w.wait(&out)
			say(lastBeat)
			for w.wait(&out); theirs != lastBeat; listen() {
				w.wait(&in)
			}
			return
		}
	}
}

// watch calls nothing of MPI's, which may be stuck. It counts beats and not time, so that a job which is
// suspended as a whole carries on.
func (w *World) watch() {
	for ticks := time.Tick(w.timeout / beatsInTimeout); ; {
		select {
		case <-w.quiet:
			return
		case <-ticks:
		}
		if launcherGone() {
			w.abort(fault.Temporary, errors.New("the launcher has gone"))
		}
		if w.silentBeats.Add(1) > beatsInTimeout {
			w.abort(fault.Temporary, fmt.Errorf("rank %d has been silent for %v, which is %s", w.previous(), w.timeout, timeoutVariable))
		}
	}
}
