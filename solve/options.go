package solve

import (
	"time"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// Algorithm names a way to solve.
type Algorithm string

// The algorithms. All give the same guarantee.
const (
	Auto       Algorithm = "auto"       // whichever methods suit the problem
	Parallel   Algorithm = "parallel"   // Young's parallel algorithms alone
	Sequential Algorithm = "sequential" // Young's sequential algorithms alone
)

// The range and default of Options.Epsilon.
const (
	MinEpsilon     = 1e-6
	MaxEpsilon     = 0.5
	DefaultEpsilon = 0.01
)

// Options tunes Solve. The zero value asks for 1% with Auto on every core.
type Options struct {
	Epsilon   float64
	Algorithm Algorithm
	// Threads does not change the vectors, only the time.
	Threads int
	// Start holds the Primal and Dual of an earlier answer, at this problem's positions and with 0
	// where there is none. Either may be nil. It need not be feasible.
	Start lp.Vectors
	// Progress, if set, is called when the objective, bound or stage changes, one call at a time.
	Progress func(Progress)
	// Exact asks for the optimum, whatever Epsilon says: every constraint kept and a gap of at most 1e-9.
	// But for facility location and densest subgraph, the primal is then a vertex. It needs Auto.
	Exact bool
	// SpareMemory is the most bytes that factors of the matrix may take. Zero means no limit.
	SpareMemory int64
}

// Progress is the best that is known at one moment. A figure that is not known yet is NaN.
type Progress struct {
	Elapsed               time.Duration
	Stage                 string
	Objective, Bound, Gap float64
}

// Stage is one method's part in a solve.
type Stage struct {
	Name    string
	Elapsed time.Duration
	// Work counts nonzeros touched, and Rounds the steps that had to follow one another.
	Work, Rounds int64
	// Runs counts how often it was started, and Why says why it was the last time. Ended says how that run
	// ended, and is empty if the solve ended first. The two are for people, and their words may change.
	Runs       int
	Why, Ended string
}

// Result is an answer, the independent check of it, and how it was reached.
type Result struct {
	lp.Vectors
	certify.Report
	// Reason says why a solve is certify.Stopped, and is empty otherwise.
	Reason certify.Reason
	// Stages lists the methods in the order in which they first ran.
	Stages []Stage
	// History samples Progress, at most a few hundred times.
	History []Progress
	// SearchCutShort says that Round ran out of time, so that more might give a better plan.
	SearchCutShort bool
}
