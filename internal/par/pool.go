// Package par runs numeric loops on several threads with results that do not depend on how many.
//
// Callers cut work into pieces by its size alone and combine the pieces' results in piece order.
package par

import (
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// A solver's steps last microseconds, less than waking a thread, so idle workers poll this long first.
	pollTime      = 2 * time.Millisecond
	pollsPerYield = 2000
	cacheLine     = 64
)

// Pool is a set of long-lived workers. One goroutine at a time may use it.
// A nil Pool runs everything on the caller's goroutine.
type Pool struct {
	current atomic.Pointer[batch]
	closed  atomic.Bool
	workers []worker
	group   errgroup.Group
	// rehearsal is set in a pool that only claims to have threads.
	rehearsal *Rehearsal
}

type worker struct {
	asleep atomic.Bool
	wake   chan struct{}
}

// batch gives each thread a run of pieces of its own, so that the same data meets the same cache
// step after step. A thread that finishes early takes pieces from the others.
type batch struct {
	task   func(piece int)
	shares []share
	left   atomic.Int64
}

type share struct {
	next atomic.Int64
	end  int64
	_    [cacheLine - 16]byte
}

// New starts a pool of threads threads, the caller's included. Close it after use.
func New(threads int) *Pool {
	p := &Pool{workers: make([]worker, max(threads, 1)-1)}
	for w := range p.workers {
		p.workers[w].wake = make(chan struct{}, 1)
		p.group.Go(func() error {
			p.serve(w)
			return nil
		})
	}
	return p
}

// Threads returns the number of threads. No result may depend on it.
func (p *Pool) Threads() int {
	if p == nil {
		return 1
	}
	if p.rehearsal != nil {
		return p.rehearsal.threads
	}
	return len(p.workers) + 1
}

// Close stops the workers.
func (p *Pool) Close() {
	p.closed.Store(true)
	p.wakeSleepers()
	_ = p.group.Wait() // Workers return no errors.
}

// Run calls task once for each piece from 0 to pieces−1 and waits for all of them.
// A task must not use the pool.
func (p *Pool) Run(pieces int, task func(piece int)) {
	if p != nil && p.rehearsal != nil {
		p.rehearsal.run(pieces, task)
		return
	}
	threads := min(p.Threads(), pieces)
	if threads <= 1 {
		for piece := range pieces {
			task(piece)
		}
		return
	}
	b := &batch{task: task, shares: make([]share, threads)}
	for t := range b.shares {
		b.shares[t].next.Store(int64(t * pieces / threads))
		b.shares[t].end = int64((t + 1) * pieces / threads)
	}
	b.left.Store(int64(pieces))
	p.current.Store(b)
	p.wakeSleepers()
	b.work(0)
	for polls := 1; b.left.Load() > 0; polls++ {
		if polls%pollsPerYield == 0 {
			runtime.Gosched()
		}
	}
	p.current.Store(nil)
}

// Do runs independent tasks side by side.
func (p *Pool) Do(tasks ...func()) {
	p.Run(len(tasks), func(t int) { tasks[t]() })
}

func (b *batch) work(thread int) {
	done := int64(0)
	for t := range b.shares {
		s := &b.shares[(thread+t)%len(b.shares)]
		for s.next.Load() < s.end {
			if piece := s.next.Add(1) - 1; piece < s.end {
				b.task(int(piece))
				done++
			}
		}
	}
	b.left.Add(-done)
}

func (p *Pool) serve(w int) {
	var last *batch
	idleSince := time.Now()
	for polls := 1; !p.closed.Load(); polls++ {
		if b := p.current.Load(); b != nil && b != last {
			b.work(w + 1)
			last, polls = b, 0
			continue
		}
		if polls%pollsPerYield != 0 {
			continue
		}
		if polls == pollsPerYield {
			idleSince = time.Now()
		} else if time.Since(idleSince) > pollTime {
			last, polls = nil, 0 // A finished batch must not keep its task's data alive.
			p.sleep(&p.workers[w])
		}
		runtime.Gosched()
	}
}

func (p *Pool) sleep(w *worker) {
	w.asleep.Store(true)
	if (p.current.Load() != nil || p.closed.Load()) && w.asleep.CompareAndSwap(true, false) {
		return
	}
	<-w.wake
}

func (p *Pool) wakeSleepers() {
	for w := range p.workers {
		if worker := &p.workers[w]; worker.asleep.Load() && worker.asleep.CompareAndSwap(true, false) {
			worker.wake <- struct{}{}
		}
	}
}
