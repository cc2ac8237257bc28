package solve

import (
	"math"
	"slices"
	"time"

	"github.com/batchlp/batchlp/solve/internal/method"
)

const maxHistory = 256

// accounts keeps each method's time and work, and the figures that were known on the way.
type accounts struct {
	opened, entered time.Time
	stages          []Stage
	current         int
	samples         []Progress
	progress        func(Progress)
}

func newAccounts(progress func(Progress)) *accounts {
	now := time.Now()
	return &accounts{opened: now, entered: now, stages: []Stage{{Name: string(presolving)}}, progress: progress}
}

// enter counts all time and work from now on under the method's name, and returns its stage.
func (a *accounts) enter(m name) *Stage {
	now := time.Now()
	a.stages[a.current].Elapsed += now.Sub(a.entered)
	a.entered, a.current = now, slices.IndexFunc(a.stages, func(s Stage) bool { return s.Name == string(m) })
	if a.current < 0 {
		a.current, a.stages = len(a.stages), append(a.stages, Stage{Name: string(m)})
	}
	return &a.stages[a.current]
}

func (a *accounts) started(m name, why string) {
	s := a.enter(m)
	s.Runs, s.Why, s.Ended = s.Runs+1, why, ""
}

func (a *accounts) ended(m name, state method.State) { a.enter(m).Ended = string(state) }

func (a *accounts) count(work, rounds int64) {
	a.stages[a.current].Work += work
	a.stages[a.current].Rounds += rounds
}

// publishStage repeats the last figures under the newest stage.
func (a *accounts) publishStage() {
	last := Progress{Objective: math.NaN(), Bound: math.NaN(), Gap: math.NaN()}
	if n := len(a.samples); n > 0 {
		last = a.samples[n-1]
	}
	a.publish(last.Objective, last.Bound, last.Gap)
}

// publish records the figures and reports them, if they or the newest stage have changed.
func (a *accounts) publish(objective, bound, gap float64) {
	p := Progress{Stage: a.stages[len(a.stages)-1].Name, Objective: known(objective), Bound: known(bound), Gap: known(gap)}
	if n := len(a.samples); n > 0 {
		if last := a.samples[n-1]; last.Stage == p.Stage && same(last.Objective, p.Objective) && same(last.Bound, p.Bound) {
			return
		}
	}
	p.Elapsed = time.Since(a.opened)
	if len(a.samples) == maxHistory {
		for k := range maxHistory / 2 {
			a.samples[k] = a.samples[2*k]
		}
		a.samples = a.samples[:maxHistory/2]
	}
	if a.samples = append(a.samples, p); a.progress != nil {
		a.progress(p)
	}
}

func known(v float64) float64 {
	if math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
