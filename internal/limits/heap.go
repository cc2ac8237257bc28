package limits

import (
	"os"
	"runtime/debug"
	"sync"

	"github.com/batchlp/batchlp/internal/hugepage"
)

const (
	// bigJob is the estimated size from which a job's memory matters more than a few collections.
	bigJob = 256 << 20
	// A big job's heap is mostly arrays without pointers, so frequent collections are cheap. Loading
	// and writing make garbage all the time; solving makes little, and has the highest peak.
	streamingGCPercent, solvingGCPercent = 10, 3
	// Go's default suits a small job: reusing memory saves more in page faults than collecting costs.
	defaultGCPercent = 100
	// heapShare leaves room for the program's code and for what the kernel charges to a container.
	heapShare = 0.9
	// spread is how many times its size a job ranges over in addresses, as freed blocks leave holes.
	spread = 3
)

// Heap tunes the garbage collector of the whole process to the jobs that it runs.
// GOGC and GOMEMLIMIT, where set, are left in force. A nil Heap does nothing.
type Heap struct {
	limit int64

	mu sync.Mutex
	// bigJobs counts those admitted, and solving those of them in Tighten.
	bigJobs, solving int
}

// NewHeap sets Go's soft memory limit from a limit on the process, which may be 0 for none.
func NewHeap(limit int64) *Heap {
	if limit > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(heapShare * float64(limit)))
	}
	return &Heap{limit: limit}
}

// Admit prepares for a job of the estimated size. Call the function that it returns once nothing
// refers to the job's data.
func (h *Heap) Admit(estimate int64) (done func()) {
	if h != nil {
		hugepage.Reserve(Least(spread*estimate, h.limit))
	}
	if h == nil || estimate < bigJob {
		return func() {}
	}
	h.count(&h.bigJobs, 1)
	return func() {
		debug.FreeOSMemory()
		h.count(&h.bigJobs, -1)
	}
}

// Settle returns a big job's garbage to the system, so that one phase's peak does not add to the next's.
func (h *Heap) Settle(estimate int64) {
	if h != nil && estimate >= bigJob {
		debug.FreeOSMemory()
	}
}

// Tighten settles a big job's heap, and keeps it close to what is live until done is called.
func (h *Heap) Tighten(estimate int64) (done func()) {
	if h == nil || estimate < bigJob {
		return func() {}
	}
	h.Settle(estimate)
	h.count(&h.solving, 1)
	return func() { h.count(&h.solving, -1) }
}

func (h *Heap) count(counter *int, change int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	*counter += change
	switch {
	case os.Getenv("GOGC") != "":
	case h.solving > 0:
		debug.SetGCPercent(solvingGCPercent)
	case h.bigJobs > 0:
		debug.SetGCPercent(streamingGCPercent)
	default:
		debug.SetGCPercent(defaultGCPercent)
	}
}
