package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/model"
)

// task is one problem as the scheduler sees it.
type task struct {
	traits  model.Traits
	choices choices
	methods map[name]method.Method
	best    *incumbent.Incumbent
	// repair offers the incumbent what it makes of an iterate, and returns this rank's work.
	repair func(x, y []float64) int64
	// start gives a fresh copy of the warm start.
	start func() method.Iterate
	// shown gives the objective and bound in the user's terms. It is nil where they are of no interest.
	shown func(incumbent.Standing) (objective, bound float64)
}

// unfit ends a solve that was forced to use a method which it does not have.
const unfit method.State = "unfit"

// scheduler is what the tasks of one solve share.
type scheduler struct {
	*clock
	*accounts
	options Options
	choices choices
	pool    *par.Pool
}

func (s *scheduler) setting(epsilon float64) method.Setting {
	return method.Setting{Epsilon: epsilon, Pool: s.pool, Ranks: s.ranks, SpareMemory: cmp.Or(s.options.SpareMemory, math.MaxInt64), Clock: s.clock}
}

// run is the one loop: it asks the policy, advances a method and offers what that finds. It returns why it stopped.
func (s *scheduler) run(t *task) method.State {
	runs := &runs{task: t, history: newHistory(), live: map[name]*method.Run{}, handedOver: t.start}
	defer runs.close()
	for h := runs.history; ; {
		s.Agree()
		h.hurried, h.over = s.Hurried(), s.over()
		h.stands(t.best.Standing)
		s.show(t)
		switch a := next(t.traits, t.choices, h); a.verb {
		case stopping:
			return a.end
		case dropping:
			h.ended(a.method, method.TooDear)
			s.ended(a.method, method.TooDear)
			runs.end(a.method)
		case starting:
			if t.methods[a.method] == nil {
				return unfit
			}
			runs.begin(a, s.setting(t.best.Epsilon))
			s.started(a.method, a.why)
			fallthrough
		case resuming:
			s.enter(a.method)
			report := runs.live[a.method].Advance(method.Turn{Work: int64(min(a.work, 1<<62)), Best: t.best.Standing, Miss: a.miss})
			s.enter(a.method)
			report.Work += s.offer(t, report.Candidate)
			s.count(report.Work, report.Rounds)
			if h.paused(a, report); report.State != method.Going {
				s.ended(a.method, report.State)
				runs.end(a.method)
			}
		}
	}
}

// offer returns the work of all ranks.
func (s *scheduler) offer(t *task, c method.Candidate) (work int64) {
	if c.Plan != nil {
		t.best.OfferPlan(*c.Plan)
	}
	if c.Prices != nil {
		t.best.OfferPrices(*c.Prices)
	}
	if c.X == nil && c.Y == nil {
		return 0
	}
	s.Repair(func() { work = t.repair(c.X, c.Y) })
	return s.ranks.Total(work)
}

func (s *scheduler) show(t *task) {
	if t.shown == nil {
		s.publishStage()
		return
	}
	objective, bound := t.shown(t.best.Standing)
	s.publish(objective, bound, t.best.Gap())
}

// runs holds a task's live methods, and hands iterates from one to the next.
type runs struct {
	task    *task
	history *history
	live    map[name]*method.Run
	// handedOver gives the iterate of the last run that ended with nothing under it.
	handedOver func() method.Iterate
}

func (r *runs) begin(a action, setting method.Setting) {
	setting.From, setting.Retries = r.handedOver, r.history.of[a.method].setbacks
	for _, below := range r.history.stack {
		if lend := r.live[below].Lends(); lend != nil {
			setting.From = lend
		}
	}
	if a.fresh {
		setting.From = func() method.Iterate { return method.Iterate{} }
	}
	r.history.started(a)
	r.live[a.method] = method.Start(r.task.methods[a.method], setting)
}

func (r *runs) end(m name) {
	if lend := r.live[m].Lends(); lend != nil && r.history.top() == "" {
		last := lend()
		last.Release = func() {}
		r.handedOver = func() method.Iterate { return last }
	}
	r.live[m].Close()
	delete(r.live, m)
}

// close goes from the top down, in the same order on every rank.
func (r *runs) close() {
	for _, m := range slices.Backward(append([]name{fallback}, r.history.stack...)) {
		if run := r.live[m]; run != nil {
			run.Close()
		}
	}
}
