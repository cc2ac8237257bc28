package solve

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/batchlp/batchlp/internal/ranks"
)

const (
	// Until a repair has been timed, it is taken to need so many times what has been spent. A safe guess
	// costs little, since a method goes on if the repair turns out to be quick.
	firstGuess = 1.5
	// repairsKept leaves time for the last repair, and for the step that was under way before it.
	repairsKept = 2
	// A problem of up to quickNonzeros gets through its preparation and a repair in a moment.
	quickNonzeros = 1 << 21
	// lastRepair leaves most of Kubernetes' 30 s of grace for checking and writing the vectors.
	lastRepair = 10 * time.Second
)

// clock decides when to stop, so that the last repair still ends before the context's deadline.
type clock struct {
	ctx   context.Context
	began time.Time
	large bool
	// longest is that of the repairs so far.
	longest time.Duration
	// cancelled is when a repair first met the cancelled context.
	cancelled time.Time
	noticed   sync.Once
	// Ranks must keep in step, so they go by what they last agreed, and not by their own clocks.
	ranks  *ranks.Group
	agreed urgency
}

type urgency struct{ hurried, over, overdue bool }

// Agree implements method.Clock.
func (c *clock) Agree() {
	if c.ranks == nil {
		return
	}
	var all urgency
	for _, u := range ranks.Gather(c.ranks, urgency{c.hurriedHere(), c.ctx.Err() != nil, c.overdueHere()}) {
		all = urgency{all.hurried || u.hurried, all.over || u.over, all.overdue || u.overdue}
	}
	c.agreed = all
}

// Hurried implements method.Clock.
func (c *clock) Hurried() bool { return c.agreed.hurried || c.ranks == nil && c.hurriedHere() }

// Late implements method.Clock.
func (c *clock) Late() bool { return c.large && c.over() }

// over says that the context has ended.
func (c *clock) over() bool { return c.agreed.over || c.ranks == nil && c.ctx.Err() != nil }

// Overdue implements method.Clock. That is so at a deadline, or lastRepair after a cancellation.
func (c *clock) Overdue() bool { return c.agreed.overdue || c.ranks == nil && c.overdueHere() }

func (c *clock) hurriedHere() bool {
	if c.ctx.Err() != nil {
		return true
	}
	deadline, limited := c.ctx.Deadline()
	if !limited {
		return false
	}
	now := time.Now()
	return deadline.Sub(now) <= c.reserve(now)
}

func (c *clock) reserve(now time.Time) time.Duration {
	if c.longest > 0 {
		return repairsKept * c.longest
	}
	return time.Duration(firstGuess * float64(now.Sub(c.began)))
}

func (c *clock) overdueHere() bool {
	if !c.large {
		return false
	}
	err := c.ctx.Err()
	if err == nil || errors.Is(err, context.DeadlineExceeded) {
		return err != nil
	}
	c.noticed.Do(func() { c.cancelled = time.Now() })
	return time.Since(c.cancelled) > lastRepair
}

// Repair implements method.Clock.
func (c *clock) Repair(repair func()) {
	began := time.Now()
	repair()
	c.longest = max(c.longest, time.Since(began), 1)
}
