package solve

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/batchlp/batchlp/internal/ranks"
)

const (
	// Until a repair has been timed, it is taken to need this share of the time spent so far. Refinement
	// can afford a safer guess, since it goes on if the repair turns out to be quick.
	firstGuess, refiningGuess = 0.4, 1.5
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
	guess float64
	// The longest repairs so far: of a pair, and of each vector alone.
	pair, primal, dual time.Duration
	// cancelled is when a repair first met the cancelled context.
	cancelled time.Time
	noticed   sync.Once
	// Ranks must keep in step, so they go by what they last agreed, and not by their own clocks.
	ranks  *ranks.Group
	agreed urgency
}

type urgency struct{ hurried, late, overdue bool }

// agree makes every rank as short of time as the one that is shortest.
func (c *clock) agree() {
	if c.ranks == nil {
		return
	}
	var all urgency
	for _, u := range ranks.Gather(c.ranks, urgency{c.hurriedHere(), c.lateHere(), c.overdueHere()}) {
		all = urgency{all.hurried || u.hurried, all.late || u.late, all.overdue || u.overdue}
	}
	c.agreed = all
}

// Hurried implements stage.Ledger.
func (c *clock) Hurried() bool { return c.agreed.hurried || c.ranks == nil && c.hurriedHere() }

// Late implements stage.Ledger.
func (c *clock) Late() bool { return c.agreed.late || c.ranks == nil && c.lateHere() }

// overdue says that even a repair must be given up: at a deadline, or lastRepair after a cancellation.
func (c *clock) overdue() bool { return c.agreed.overdue || c.ranks == nil && c.overdueHere() }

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
	if longest := max(c.pair, c.primal+c.dual); longest > 0 {
		return repairsKept * longest
	}
	return time.Duration(c.guess * float64(now.Sub(c.began)))
}

func (c *clock) lateHere() bool { return c.large && c.ctx.Err() != nil }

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

// timeRepair is for a defer. It raises longest to the time since began.
func timeRepair(longest *time.Duration, began time.Time) {
	*longest = max(*longest, time.Since(began), 1)
}
