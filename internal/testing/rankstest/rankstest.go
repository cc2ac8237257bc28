// Package rankstest runs ranks as goroutines, and catches those that fall out of step.
package rankstest

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/batchlp/batchlp/internal/ranks"
)

// Run calls body once on each of size ranks, and waits for them. The test fails, and does not hang,
// if the ranks make different calls or one ends while others wait. body must not call t.Fatal.
func Run(t testing.TB, size int, body func(g *ranks.Group)) {
	t.Helper()
	w := &world{calls: make([]call, size)}
	w.moved = sync.NewCond(&w.mu)
	var wg sync.WaitGroup
	for rank := range size {
		wg.Go(func() {
			defer w.leave(rank)
			body(ranks.New(member{w, rank}))
		})
	}
	if wg.Wait(); w.fault != "" {
		t.Fatal(w.fault)
	}
}

type world struct {
	mu      sync.Mutex
	moved   *sync.Cond
	calls   []call
	waiting int
	round   int
	fault   string
}

// call is what a rank asks for. It has no site once the rank has ended.
type call struct {
	site          []uintptr
	send, receive [][]byte
}

type member struct {
	world *world
	rank  int
}

func (m member) Rank() int { return m.rank }
func (m member) Size() int { return len(m.world.calls) }

func (m member) Allgather(own, all []byte) {
	send, receive := make([][]byte, m.Size()), make([][]byte, m.Size())
	for rank := range send {
		send[rank], receive[rank] = own, all[rank*len(own):][:len(own)]
	}
	m.Alltoall(send, receive)
}

func (m member) Alltoall(send, receive [][]byte) {
	site := make([]uintptr, 8)
	w := m.world
	w.mu.Lock()
	defer w.mu.Unlock()
	round := w.round
	w.arrive(m.rank, call{site[:runtime.Callers(2, site)], send, receive})
	for w.round == round && w.fault == "" {
		w.moved.Wait()
	}
	if w.fault != "" {
		runtime.Goexit()
	}
}

func (w *world) leave(rank int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.fault == "" {
		w.arrive(rank, call{})
	}
}

// arrive has the last rank to come move everyone's bytes.
func (w *world) arrive(rank int, c call) {
	w.calls[rank] = c
	if w.waiting++; w.waiting < len(w.calls) {
		return
	}
	w.fault = w.deliver()
	w.waiting, w.round = 0, w.round+1
	w.moved.Broadcast()
}

func (w *world) deliver() (fault string) {
	for from, c := range w.calls {
		if first := w.calls[0].site; !slices.Equal(c.site, first) && caller(c.site) != caller(first) {
			return fmt.Sprintf("rank 0 is at\n%srank %d is at\n%s", stack(w.calls[0].site), from, stack(c.site))
		}
	}
	for from, c := range w.calls {
		for to, bytes := range c.send {
			if room := w.calls[to].receive[from]; copy(room, bytes) != max(len(room), len(bytes)) {
				return fmt.Sprintf("rank %d sends %d bytes where rank %d expects %d, at\n%s", from, len(bytes), to, len(room), stack(c.site))
			}
		}
	}
	return ""
}

// caller is the nearest function outside this package and ranks.
func caller(site []uintptr) string {
	for frames := runtime.CallersFrames(site); ; {
		frame, more := frames.Next()
		if !more || !strings.Contains(frame.Function, "/ranks.") && !strings.Contains(frame.Function, "/rankstest.") {
			return frame.Function
		}
	}
}

func stack(site []uintptr) (lines string) {
	if site == nil {
		return "\tits end\n"
	}
	for frames, more := runtime.CallersFrames(site), true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		lines += fmt.Sprintf("\t%s:%d\n", frame.File, frame.Line)
	}
	return lines
}
