// Package certify measures vectors against a problem and decides the status of every result.
// It shares no code with the solvers.
package certify

import "github.com/batchlp/batchlp/solve/lp"

// Status is what a set of vectors proves.
type Status string

// The statuses of a result.
const (
	Solved     Status = "solved"     // the constraints hold as promised and the gap is within ε
	Infeasible Status = "infeasible" // the dual proves that no solution exists
	Unbounded  Status = "unbounded"  // the primal is feasible and the ray improves it for ever
	Stopped    Status = "stopped"    // the vectors prove none of the above
)

// Reason is why a solve stopped before its vectors proved anything.
type Reason string

// The reasons. Only after Time does another run get further.
const (
	Time      Reason = "time"      // its time ran out, or it was cancelled
	Memory    Reason = "memory"    // a method that it needed did not fit
	Precision Reason = "precision" // the numbers are past what float64 resolves
)

// Rounding is the relative error that a check forgives.
const Rounding = 1e-9

// Report holds the measurements behind a status. A figure that does not apply is NaN.
type Report struct {
	Status Status
	// Objective is the primal's value, Bound the dual's, and Gap their ratio less 1.
	// Bound holds in exact arithmetic to a tenth of Rounding.
	// Gap is +Inf where the lesser of the two is 0 and the greater is not.
	Objective, Bound, Gap float64
	// LowerRatio is the least Ax/lower over the rows, and UpperRatio the greatest Ax/upper.
	// For facility location they are the least Σ_j x_ij of a client that must be served, and the greatest
	// of x_ij/y_j, a facility's load over Capacity·y_j, and Σy/MaxOpen.
	LowerRatio, UpperRatio float64
	// Violation is the relative amount by which the primal misses the promise on constraints,
	// slack included. It is 0 where the promise holds.
	Violation float64
	// RowsMissed counts the rows that are outside their bounds, within the slack or not.
	// WorstRows lists at most ten of them, the furthest outside first.
	RowsMissed int
	WorstRows  []int
	// NotVertex says that more values lie strictly between their bounds than there are rows at a bound.
	// It is measured only at Epsilon 0, and not for congestion, facility location or densest subgraph.
	NotVertex bool
	// Members is the size of a densest subgraph, and 0 for other problems.
	Members int
	// BlamedRows (positions in the dual) and BlamedCols (positions in the primal) weigh most in a
	// proof of infeasibility or unboundedness. Each lists at most ten, heaviest first.
	// For a part of a problem, these and WorstRows have −1 for what another rank holds.
	BlamedRows, BlamedCols []int
}

// Options tunes a check.
type Options struct {
	// Epsilon is the gap to prove. With 0 there is no slack, and the gap may be at most Rounding.
	Epsilon float64
	// Vertex, with an Epsilon of 0, withholds Solved from a primal that is no vertex.
	Vertex bool
	// Unfinished says that the search was cut short. Under lp.SlackAuto, that withholds Solved from a primal that misses rows.
	Unfinished bool
	// Run shares out the check's passes. The report is the same with or without it.
	Run lp.Runner
}
