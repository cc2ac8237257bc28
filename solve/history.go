package solve

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
)

// endless is the allowance of a method that may run to its end.
var endless = math.Inf(1)

type verb int

const (
	starting verb = iota + 1
	resuming
	dropping
	stopping
)

// action is what the policy tells the scheduler.
type action struct {
	verb   verb
	method name
	// allowance is the work that a new run is judged against, and work the length of this turn.
	allowance, work float64
	// why is the reason for a start, and fresh says that it gets no iterate.
	why   string
	fresh bool
	// miss goes into a resumed run's turn.
	miss float64
	// end is why the solve stops.
	end method.State
}

func start(m name, allowance float64, why string) action {
	return action{verb: starting, method: m, allowance: allowance, work: allowance, why: why}
}

func (a action) afresh() action {
	a.fresh = true
	return a
}

func drop(m name) action { return action{verb: dropping, method: m} }

func stop(end method.State) action { return action{verb: stopping, end: end} }

// run is what is known of a method's latest run.
type run struct {
	// runs counts all that the method has had, and setbacks those that stalled, or lacked memory or precision.
	runs, setbacks int
	state          method.State
	fresh          bool
	// work is what it has done of its allowance. began and ended are the solve's work at its start and its last pause.
	allowance, work, began, ended float64
	// startedAt and pausedAt number those two steps.
	startedAt, pausedAt int
	// miss is the incumbent's at its start, and residual and iterations those of the iterate that it started from.
	miss, residual float64
	iterations     int
	// offers counts its candidates. It paused after offering both vectors, or with news in its outlook, or neither.
	offers            int
	offeredPair, news bool
	outlook           method.Outlook
}

// history is all that the policy knows of a solve so far. It holds no vectors and no times.
type history struct {
	of map[name]run
	// stack lists the live runs, each above the one whose iterate it took. The fallback takes none, and runs beside them.
	stack []name
	steps int
	// spent is all the work so far. The incumbent came within distance of the goal when it was progressAt,
	// of which refinedAt was refinement's.
	spent, progressAt, refinedAt, distance float64
	best                                   incumbent.Standing
	// hurried says that time is short, and over that it is up.
	hurried, over bool
	// lastMiss is what refinement was told of its last offer.
	lastMiss float64
	// loss is the most that a projection has cost for each unit of priced violation, and stalledResidual where the last one stalled.
	loss, stalledResidual float64
}

func newHistory() *history {
	return &history{of: map[name]run{}, distance: math.Inf(1), lastMiss: math.Inf(1)}
}

func (h *history) ran(m name) bool  { return h.of[m].runs > 0 }
func (h *history) live(m name) bool { return h.of[m].state == method.Going }

// top is empty if the stack is.
func (h *history) top() name {
	if len(h.stack) == 0 {
		return ""
	}
	return h.stack[len(h.stack)-1]
}

func (h *history) started(a action) {
	h.steps++
	last, lender := h.of[a.method], h.of[h.top()].outlook
	h.of[a.method] = run{
		runs: last.runs + 1, setbacks: last.setbacks, state: method.Going, fresh: a.fresh, allowance: a.allowance, began: h.spent, startedAt: h.steps,
		miss: h.best.Miss(), residual: lender.Residual, iterations: lender.Iterations,
	}
	if a.method != fallback {
		h.stack = append(h.stack, a.method)
	}
}

// paused takes a turn's report, whose work includes that of the repair.
func (h *history) paused(a action, report method.Report) {
	h.steps++
	r, work := h.of[a.method], float64(report.Work+method.RoundWork*report.Rounds)
	if a.method == refining && (r.offeredPair || r.news && r.outlook.Breach != nil) {
		h.lastMiss = a.miss
	}
	h.spent, r.work = h.spent+work, r.work+work
	r.ended, r.pausedAt, r.offeredPair, r.news = h.spent, h.steps, report.X != nil && report.Y != nil, report.Outlook != nil
	if report.X != nil || report.Plan != nil {
		r.offers++
	}
	if r.news {
		r.outlook = *report.Outlook
	}
	if b := h.of[refining].outlook.Breach; r.news && r.outlook.Settled != nil && b != nil {
		if loss := (*r.outlook.Settled - b.Lagrangian) / b.Priced; loss > h.loss {
			h.loss = min(loss, math.MaxFloat64)
		}
	}
	if h.of[a.method] = r; report.State != method.Going {
		h.ended(a.method, report.State)
	}
}

func (h *history) ended(m name, state method.State) {
	r := h.of[m]
	if r.state = state; state == method.Stalled || state == method.OutOfMemory || state == method.Imprecise {
		if r.setbacks++; m == projecting {
			h.stalledResidual = r.residual
		}
	}
	h.of[m], h.stack = r, slices.DeleteFunc(h.stack, func(other name) bool { return other == m })
}

func (h *history) stands(best incumbent.Standing) {
	if h.best = best; best.Distance() < stallShare*h.distance {
		h.distance, h.progressAt, h.refinedAt = best.Distance(), h.spent, h.of[refining].work
	}
}
