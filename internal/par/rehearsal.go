package par

import (
	"slices"
	"time"
)

// Rehearsal runs, on one thread, work that is cut for many. It shows what those could gain where
// there are not so many cores, if memory were no limit.
type Rehearsal struct {
	threads int
	// Narrow is the time in steps with fewer pieces than threads, and Wide that in the others.
	Narrow, Wide time.Duration
	// Projected is what both would take if each piece went to the first thread that is free.
	Projected time.Duration
}

// Rehearse returns a pool that claims so many threads, and the record of its steps.
func Rehearse(threads int) (*Pool, *Rehearsal) {
	r := &Rehearsal{threads: threads}
	return &Pool{rehearsal: r}, r
}

func (r *Rehearsal) run(pieces int, task func(piece int)) {
	total, busy := &r.Wide, make([]time.Duration, r.threads)
	if pieces < r.threads {
		total = &r.Narrow
	}
	for piece := range pieces {
		began := time.Now()
		task(piece)
		took := time.Since(began)
		*total += took
		busy[slices.Index(busy, slices.Min(busy))] += took
	}
	r.Projected += slices.Max(busy)
}
