// Package method is the contract between a method and the scheduler. The packages under it are the
// methods, which are peers: none calls another, and none decides what runs next.
//
// A method is written as a plain loop over an Env. It is suspended inside the Env's calls, whenever it has
// used its turn or has something to tell, so that the scheduler sees it as a Run that it advances.
//
// Work has one unit: a nonzero touched by a product with the matrix. A step that is slower for each entry counts more.
package method

import (
	"iter"

	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/internal/method/working"
	"github.com/batchlp/batchlp/solve/lp"
)

// Method runs until it can do no more, or until the Env says to stop. It returns why it ended.
type Method func(env *Env) State

// State is where a run stands.
type State string

// The states. All but the first are final.
const (
	Going       State = "going"
	Done        State = "done"          // it has done what it does, which need not end the solve
	Stalled     State = "stalled"       // it makes no more progress
	TooDear     State = "too-dear"      // it expects to need more work than it was given
	OutOfMemory State = "out-of-memory" // it would not fit the spare memory
	Imprecise   State = "imprecise"     // the numbers are past what float64 resolves
	Interrupted State = "interrupted"   // time ran short, or the scheduler ended it
)

// Iterate is a point that one method hands to the next, which may change it. Any part may be nil.
type Iterate struct {
	lp.Vectors
	// Warm says that it solved a similar problem, and is to be trusted more than an opening.
	Warm bool
	// Residual is its relative error, as far as that is known.
	Residual float64
	// Set holds the columns and rows that matter at the point, and Inset is the share by which it aims inside them.
	Set   *working.Set
	Inset float64
	// Release frees what the lender can make anew.
	Release func()
}

// Candidate is what a method finds. The scheduler neither keeps nor changes its slices.
type Candidate struct {
	// X and Y are any primal and prices, for the repair. Only X's direction need be good.
	X, Y []float64
	// Plan and Prices need no repair.
	Plan   *incumbent.Plan
	Prices *incumbent.Prices
}

// Outlook is what a method knows of its own prospects.
type Outlook struct {
	// Ahead guesses the work that it has left.
	Ahead float64
	// Residual is its iterate's relative error, after so many Iterations.
	Residual   float64
	Iterations int
	// Lines and Entries count the working set.
	Lines, Entries float64
	// Breach is told of a Tight model's iterate after each offer. Residual is then the root mean square of the rows' misses.
	Breach *Breach
	// Settled, unless nil, is the objective that a projection is heading for.
	Settled *float64
	// Crossover is the work that the simplex method has put into finding a first basis, and Crossing says that it has none yet.
	Crossover float64
	Crossing  bool
}

// Breach measures an iterate's violations at its own prices. Lagrangian is the objective once every row
// has paid its price for what it lacks, and Priced the sum of those payments without their signs.
type Breach struct{ Lagrangian, Priced float64 }

// Turn is what a run is advanced with.
type Turn struct {
	// Work is how much it may do before it reports again.
	Work int64
	// Best is where the solve stands, and Miss the factor by which the run's last offer is taken to have missed ε.
	Best incumbent.Standing
	Miss float64
}

// Report ends a turn.
type Report struct {
	State State
	// Work is that of all ranks, and Rounds counts the steps that had to follow one another.
	Work, Rounds int64
	Candidate
	// Outlook is nil unless there is news.
	Outlook *Outlook
}

// Run is a method under way. Close it after use.
type Run struct {
	env    *Env
	turn   Turn
	resume func() (Report, bool)
	stop   func()
}

// Start prepares a run, which does nothing until it is advanced.
func Start(m Method, setting Setting) *Run {
	r := new(Run)
	r.resume, r.stop = iter.Pull(func(yield func(Report) bool) {
		r.env = NewEnv(setting, r.turn, func(report Report) (Turn, bool) {
			going := yield(report)
			return r.turn, going
		})
		r.env.pause(Report{State: m(r.env)})
	})
	return r
}

// Advance runs the method until it has done the turn's work, has a candidate or news, or ends.
// Do not call it again after a final state.
func (r *Run) Advance(turn Turn) Report {
	r.turn = turn
	report, _ := r.resume()
	return report
}

// Lends returns the way to have the run's latest iterate, which is nil if it has none to lend.
func (r *Run) Lends() func() Iterate { return r.env.Lend }

// Close ends the run and frees its memory.
func (r *Run) Close() { r.stop() }
