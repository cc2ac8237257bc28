package whole

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"

	"golang.org/x/sync/errgroup"
)

const (
	// lanes is the number of attempts in a turn, whatever the number of threads.
	lanes = 2
	// setupWork stands for a step's allocations, which are most of a tiny problem's time.
	setupWork   = 2000
	workPerPoll = 1 << 16
)

// turn is an allowance of work, with the plan and the bound that it is to better.
type turn struct {
	*scheduler
	*meter
	// number counts the search's earlier turns.
	number int
}

// attempt is one lane's part in a turn.
type attempt struct {
	*meter
	rng        *rand.Rand
	turn, lane int
	// best is shared by the lanes, which must not change it.
	best  plan
	floor floor
}

// attempt gives what is left of the turn's work to each lane, and offers their plans in the lanes' order.
func (t turn) attempt(try func(attempt) plan) {
	var plans [lanes]plan
	seed := t.seeds.Uint64()
	inLanes(t.Threads, func(lane int) {
		plans[lane] = try(attempt{newMeter(t.ctx, t.left), newRand(seed, uint64(lane)), t.number, lane, t.best, t.floor})
	})
	t.spend(t.left)
	for _, p := range plans {
		t.offer(p)
	}
}

// afresh says whether to start from the LP and not from the best plan, as one lane does every other turn.
func (at attempt) afresh() bool { return at.lane > 0 && at.turn%2 == 0 }

func newRand(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

// inLanes runs task once for each lane, side by side if there are threads for that.
// It raises a lane's panic again in the calling goroutine, where it can be recovered.
func inLanes(threads int, task func(lane int)) {
	var group errgroup.Group
	group.SetLimit(max(threads, 1))
	for lane := range lanes {
		group.Go(func() (fault error) {
			defer func() {
				if cause := recover(); cause != nil {
					fault = fmt.Errorf("%v\n%s", cause, debug.Stack())
				}
			}()
			task(lane)
			return nil
		})
	}
	if fault := group.Wait(); fault != nil {
		panic(fault)
	}
}

// meter counts work against an allowance. Work is in matrix entries touched, or steps of like cost.
type meter struct {
	ctx            context.Context
	left, nextPoll int64
}

func newMeter(ctx context.Context, work int64) *meter { return &meter{ctx, work, work} }

// spend reports whether there is work left and the context is alive.
func (m *meter) spend(work int64) bool {
	m.left -= work
	if m.left <= m.nextPoll {
		m.nextPoll = m.left - workPerPoll
		if m.ctx.Err() != nil {
			m.left = 0
		}
	}
	return m.left > 0
}
