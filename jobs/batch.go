package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/limits"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
)

// batch runs jobs within one budget. The budget is cut into slots, each of one core and an equal
// part of the memory, and a job holds enough slots for both its threads and its estimated size.
// On several ranks the budget is each rank's, and a job holds all of it.
type batch struct {
	entries []entry
	options Options
	ranks   *ranks.Group
	// cancel ends the context that the batch runs in.
	cancel context.CancelCauseFunc
	cores  int
	// memory is 0 where no limit is known.
	memory int64
	slots  *semaphore.Weighted
	heap   *limits.Heap

	mu     sync.Mutex // guards stores, and keeps the callbacks apart
	stores map[storeKey]store.Store
}

// storeKey has PathStyle by its value.
type storeKey struct {
	manifest.Storage
	pathStyle string
}

func newBatch(entries []entry, options Options, cancel context.CancelCauseFunc) *batch {
	b := &batch{entries: entries, options: options, ranks: options.Ranks, cancel: cancel, stores: map[storeKey]store.Store{}}
	threads, memory := options.Threads, options.MemoryLimit
	if len(entries) == 1 && entries[0].Settings != nil {
		// For a lone job, the flags replace the manifest's settings, which are then the whole budget.
		m := entries[0].Settings
		threads, memory = cmp.Or(threads, m.Threads), cmp.Or(memory, int64(m.MemoryLimit))
		m.Threads, m.MemoryLimit = threads, manifest.Bytes(memory)
	}
	cores, room := limits.Share(b.ranks)
	b.cores, b.memory = cmp.Or(threads, cores), limits.Least(memory, room)
	b.slots = semaphore.NewWeighted(int64(b.cores))
	if options.TuneRuntime {
		b.heap = limits.NewHeap(b.memory)
	}
	return b
}

func (b *batch) run(ctx context.Context) []Outcome {
	outcomes := make([]Outcome, len(b.entries))
	finish := func(outcome Outcome) {
		b.mu.Lock()
		defer b.mu.Unlock()
		outcomes[outcome.Index] = outcome
		if b.options.Done != nil {
			b.options.Done(outcome)
		}
	}
	var running sync.WaitGroup
	for _, e := range b.entries {
		if e.err != nil {
			finish(Outcome{Job: e.Job, Err: e.err})
			continue
		}
		if b.ranks != nil {
			finish(b.runTogether(ctx, e))
			continue
		}
		slots := b.firstShare(e)
		if b.slots.Acquire(ctx, int64(slots)) != nil {
			finish(notStarted(ctx, e))
			continue
		}
		running.Go(func() { finish(b.runInSlots(ctx, e, slots)) })
	}
	running.Wait()
	return outcomes
}

// runTogether runs a job on all ranks.
func (b *batch) runTogether(ctx context.Context, e entry) Outcome {
	if b.isInterrupted(ctx) {
		return notStarted(ctx, e)
	}
	return b.attempt(ctx, e, b.cores)
}

func notStarted(ctx context.Context, e entry) Outcome {
	return Outcome{Job: e.Job, Err: interrupted(ctx, "the job was not started")}
}

// firstShare gives each job one core while there are more jobs than cores, as that wastes the least.
func (b *batch) firstShare(e entry) int {
	return min(b.cores, cmp.Or(e.Settings.Threads, max(1, b.cores/len(b.entries))))
}

// slotsFor returns how many slots hold this many bytes.
func (b *batch) slotsFor(bytes int64) int {
	if b.memory == 0 {
		return 1
	}
	return min(b.cores, int(math.Ceil(float64(bytes)/float64(b.memory)*float64(b.cores))))
}

// needsSlots is the answer of a job whose plan shows that its slots have too little memory.
type needsSlots int

func (n needsSlots) Error() string { return fmt.Sprintf("the job needs %d slots", int(n)) }

// runInSlots runs a job in slots that the caller has acquired, and releases them. A job that needs
// more lets go before it waits, so that two cannot block each other, and then starts afresh.
func (b *batch) runInSlots(ctx context.Context, e entry, slots int) Outcome {
	for {
		outcome := b.attempt(ctx, e, slots)
		b.slots.Release(int64(slots))
		more, tooFew := errors.AsType[needsSlots](outcome.Err)
		if !tooFew {
			return outcome
		}
		if slots = int(more); b.slots.Acquire(ctx, int64(slots)) != nil {
			return notStarted(ctx, e)
		}
	}
}

func (b *batch) attempt(ctx context.Context, e entry, slots int) (outcome Outcome) {
	j := b.newJob(e, slots)
	defer func() {
		if p := recover(); p != nil && b.ranks != nil {
			panic(p) // This rank is out of step, and only its end frees the others.
		} else if p != nil {
			j.outcome.Err = fault.Internal.Errorf("internal fault, please report it: %v\n%s", p, debug.Stack())
		}
		outcome = j.outcome
		outcome.Elapsed = time.Since(j.started)
	}()
	j.outcome.Err = j.run(ctx)
	return j.outcome
}

// storeFor shares clients among jobs, so that credentials are fetched once.
func (b *batch) storeFor(m *manifest.Manifest) store.Store {
	key := storeKey{Storage: m.Storage}
	if m.Storage.PathStyle != nil {
		key.PathStyle, key.pathStyle = nil, fmt.Sprint(*m.Storage.PathStyle)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stores[key] == nil {
		b.stores[key] = store.New(m.StoreConfig(store.Config{}))
	}
	return b.stores[key]
}

func (b *batch) report(progress Progress) {
	if b.options.Progress != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.options.Progress(progress)
	}
}

func interrupted(ctx context.Context, consequence string) error {
	return fmt.Errorf("%w (%w): %s", errInterrupted, context.Cause(ctx), consequence)
}
