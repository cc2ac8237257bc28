package method

import (
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
)

// Clock tells how short time is. Any thread may ask it, within a long step.
type Clock interface {
	// Hurried says that there is time for little more than an offer. The first offer shows how long one takes, and may clear it.
	Hurried() bool
	// Late says that there is no time to finish a first iterate, and Overdue that there is none for a repair.
	Late() bool
	Overdue() bool
	// Agree makes every rank as short of time as the one that is shortest.
	Agree()
	// Repair runs a repair, and learns how long one takes.
	Repair(func())
}

// Unhurried is a Clock with all the time in the world.
type Unhurried struct{}

func (Unhurried) Hurried() bool        { return false }
func (Unhurried) Late() bool           { return false }
func (Unhurried) Overdue() bool        { return false }
func (Unhurried) Agree()               {}
func (Unhurried) Repair(repair func()) { repair() }

// Setting is what stays the same throughout a run.
type Setting struct {
	// Epsilon is the accuracy that the certificate must reach.
	Epsilon float64
	Pool    *par.Pool
	// Ranks is nil on one machine.
	Ranks *ranks.Group
	// SpareMemory is the most bytes that factors of the matrix may take.
	SpareMemory int64
	Clock
	// Retries counts the earlier runs of the method that came to nothing, so that this one can go another way.
	Retries int
	// From gives the iterate to start from. A method calls it at most once, before it first offers or tells anything.
	From func() Iterate
}

// Env is what a method runs with. Its calls are collective.
type Env struct {
	Setting
	Turn
	// Lend, once a method sets it, gives its latest iterate. It is called only while the method is suspended or over.
	Lend func() Iterate

	scheduler    func(Report) (next Turn, going bool)
	work, rounds int64
	closed       bool
}

// NewEnv returns an Env that calls scheduler at the end of each turn.
func NewEnv(setting Setting, first Turn, scheduler func(Report) (next Turn, going bool)) *Env {
	return &Env{Setting: setting, Turn: first, scheduler: scheduler}
}

// RoundWork stands for the fixed cost of a round, which is all that a tiny problem has.
const RoundWork = 200

// Left is the work that remains of the turn.
func (e *Env) Left() int64 { return e.Work - e.work - RoundWork*e.rounds }

// Spend counts this rank's work, and waits for the next turn if this one is used up. Once it returns false the
// method must offer what it has, and return. Call it every round, or every few milliseconds.
func (e *Env) Spend(work, rounds int64) bool {
	e.work, e.rounds = e.work+e.Ranks.Total(work), e.rounds+rounds
	if e.Agree(); e.Left() <= 0 {
		e.pause(Report{State: Going})
	}
	return e.Going()
}

// Going says whether the method may go on.
func (e *Env) Going() bool { return !e.closed && !e.Hurried() }

// Ended returns the state of a method that has come to an end, which is s unless it was made to.
func (e *Env) Ended(s State) State {
	if e.Going() {
		return s
	}
	return Interrupted
}

// Offer hands over a primal and prices, either of which may be nil. Repairing them costs a few passes over the matrix.
func (e *Env) Offer(x, y []float64) { e.pause(Report{State: Going, Candidate: Candidate{X: x, Y: y}}) }

// Give hands over a plan and prices that need no repair. Either may be nil.
func (e *Env) Give(plan *incumbent.Plan, prices *incumbent.Prices) {
	if plan != nil || prices != nil {
		e.pause(Report{State: Going, Candidate: Candidate{Plan: plan, Prices: prices}})
	}
}

// Tell reports the method's prospects, on which others may get a turn. It returns what Going does.
func (e *Env) Tell(o Outlook) bool {
	e.pause(Report{State: Going, Outlook: &o})
	return e.Going()
}

func (e *Env) pause(r Report) {
	if e.closed {
		return
	}
	r.Work, r.Rounds, e.work, e.rounds = e.work, e.rounds, 0, 0
	turn, going := e.scheduler(r)
	e.Turn, e.closed = turn, !going
}
