package solve

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/method/pdhg"
	"github.com/batchlp/batchlp/solve/internal/stage"
)

// The names in Result.Stages, besides those of the algorithms Parallel and Sequential.
const (
	stagePresolve = "presolve"
	stageWarm     = "warm-start"
	stageOpen     = "open"
	stageRefine   = "refine"
	stageFallback = "fallback"
	stageCheck    = "check"
)

const maxHistory = 256

// incumbent is a ledger as the driver sees it.
type incumbent interface {
	pdhg.Incumbent
	OfferPrimal(x []float64)
	OfferDual(y []float64)
	Objective() float64
	Bound() float64
	Gap() float64
	Distance() float64
	Done() bool
	TakeWork() int64
}

// driver runs the stages of one solve and keeps their accounts. With an incumbent it is a stage.Ledger.
type driver struct {
	incumbent
	clock
	options Options
	pool    *par.Pool
	// hasObjective is false for a feasibility problem, whose progress shows no figures.
	hasObjective bool
	// solvesDual says that the incumbent's objective is the user's bound, and its bound the user's objective.
	solvesDual bool
	// offset is what presolve has taken out of the objective.
	offset float64
	// ended says that the answer, or the lack of one, is settled, whatever the incumbent holds.
	ended bool
	sizes sizes
	// onSpend, if set, sees all work that a stage reports.
	onSpend func(work, rounds int64)

	entered time.Time
	stages  []Stage
	current int
	history []Progress
}

func newDriver(ctx context.Context, o Options) *driver {
	now := time.Now()
	return &driver{clock: clock{ctx: ctx, began: now, guess: firstGuess}, options: o, entered: now, stages: []Stage{{Name: stagePresolve}}}
}

func (d *driver) env() stage.Env {
	return stage.Env{Epsilon: d.options.Epsilon, Pool: d.pool, SpareMemory: cmp.Or(d.options.SpareMemory, math.MaxInt64), Offset: d.offset, Enter: d.suspend, Ledger: d}
}

// Spend implements stage.Ledger.
func (d *driver) Spend(work, rounds int64) bool {
	work = d.count(work+d.TakeWork(), rounds)
	d.agree()
	switch {
	case !d.hasObjective:
		d.publish(math.NaN(), math.NaN(), math.NaN())
	case d.solvesDual:
		d.publish(d.Bound(), d.Objective(), d.Gap())
	default:
		d.publish(d.Objective(), d.Bound(), d.Gap())
	}
	if d.onSpend != nil && d.running() {
		d.onSpend(work, rounds)
	}
	return d.running()
}

func (d *driver) running() bool { return !d.ended && !d.Done() && !d.Hurried() }

// Offer implements pdhg.Incumbent.
func (d *driver) Offer(x, y []float64) {
	defer timeRepair(&d.pair, time.Now())
	d.incumbent.Offer(x, y)
}

// OfferPrimal implements stage.Ledger.
func (d *driver) OfferPrimal(x []float64) {
	defer timeRepair(&d.primal, time.Now())
	d.incumbent.OfferPrimal(x)
}

// OfferDual implements stage.Ledger.
func (d *driver) OfferDual(y []float64) {
	defer timeRepair(&d.dual, time.Now())
	d.incumbent.OfferDual(y)
}

// runUnlessLate is an lp.Runner that leaves out all that remains once it is too late.
func (d *driver) runUnlessLate(pieces int, task func(piece int)) {
	d.pool.Run(pieces, func(piece int) {
		if !d.Late() {
			task(piece)
		}
	})
}

// count takes this rank's work, and returns that of all.
func (d *driver) count(ownWork, rounds int64) (work int64) {
	work = d.ranks.Total(ownWork)
	d.stages[d.current].Work += work
	d.stages[d.current].Rounds += rounds
	return work
}

// enter counts all time and work from now on under the named stage, which may have run before.
func (d *driver) enter(name string) {
	d.finish()
	d.current = slices.IndexFunc(d.stages, func(s Stage) bool { return s.Name == name })
	if d.current < 0 {
		d.current = len(d.stages)
		d.stages = append(d.stages, Stage{Name: name})
	}
}

// suspend enters a stage that the watch for a stall does not see, and returns the way back.
func (d *driver) suspend(name string) (resume func()) {
	from, onSpend := d.stages[d.current].Name, d.onSpend
	d.enter(name)
	d.onSpend = nil
	return func() {
		d.enter(from)
		d.onSpend = onSpend
	}
}

// work is that of all stages so far, with the fixed cost of their rounds.
func (d *driver) work() (total int64) {
	for _, s := range d.stages {
		total += s.Work + s.Rounds*roundCost
	}
	return total
}

func (d *driver) finish() []Stage {
	now := time.Now()
	d.stages[d.current].Elapsed += now.Sub(d.entered)
	d.entered = now
	if d.incumbent != nil {
		d.count(d.TakeWork(), 0)
	}
	return d.stages
}

// publish records the figures and reports them, if they or the newest stage have changed.
func (d *driver) publish(objective, bound, gap float64) {
	p := Progress{Stage: d.stages[len(d.stages)-1].Name, Objective: known(objective), Bound: known(bound), Gap: known(gap)}
	if n := len(d.history); n > 0 {
		if last := d.history[n-1]; last.Stage == p.Stage && same(last.Objective, p.Objective) && same(last.Bound, p.Bound) {
			return
		}
	}
	p.Elapsed = time.Since(d.began)
	if len(d.history) == maxHistory {
		for k := range maxHistory / 2 {
			d.history[k] = d.history[2*k]
		}
		d.history = d.history[:maxHistory/2]
	}
	d.history = append(d.history, p)
	if d.options.Progress != nil {
		d.options.Progress(p)
	}
}

func known(v float64) float64 {
	if math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
