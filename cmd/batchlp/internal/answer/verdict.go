package answer

import "github.com/batchlp/batchlp/solve/certify"

// Verdict is what a result comes to. The summary and the report each put it in their own words.
type Verdict int

// The verdicts. Those from NoPlan on are of a job that was stopped.
const (
	Optimal    Verdict = iota
	Within             // the gap is within ε
	Feasible           // there is no objective
	WithSlack          // the plan misses rows, as far as the job allows
	Infeasible         // proven
	Unbounded          // proven
	NoPlan             // there is no plan yet
	Broken             // the plan misses its constraints by more than ε
	Missing            // it misses rows by less
	Unproven           // it keeps every limit, and there is no bound
	Unfinished         // it keeps every limit, and the gap is over ε
)

// Verdict sorts the result by its status and figures.
func (r Reading) Verdict() Verdict {
	_, hasPlan := r.Outputs["primal"]
	switch solved := r.Status == certify.Solved; {
	case r.Status == certify.Infeasible:
		return Infeasible
	case r.Status == certify.Unbounded:
		return Unbounded
	case solved && r.Misses():
		return WithSlack
	case solved && r.Gap.IsNull():
		return Feasible
	case r.Optimal():
		return Optimal
	case solved:
		return Within
	case r.Violation > 0 || hasPlan && r.Violation.IsNull():
		return Broken
	case r.Misses():
		return Missing
	case !hasPlan:
		return NoPlan
	case r.Gap.IsNull():
		return Unproven
	}
	return Unfinished
}

// Stopped says that the result proves nothing yet.
func (v Verdict) Stopped() bool { return v >= NoPlan }

// Stop tells a stopped job's cause and what to do about it. Earlier releases gave no reason, and meant time.
func (r Reading) Stop() (cause, advice string) {
	switch {
	case r.Reason == certify.Memory && r.Solver.Ranks > 1:
		return "memory ran short", "the method that it needs must have the whole job on one machine: run it with batchlp, or raise epsilon"
	case r.Reason == certify.Memory:
		return "memory ran short", "raise memory_limit or the container's limit, or raise epsilon; more time would not help"
	case r.Reason == certify.Precision:
		return "precision ran out", "choose units that bring the numbers closer together, leave a little room in limits that barely hold, or raise epsilon; more time would not help"
	}
	return "time ran out", "running it again carries on from here; or raise time_limit or epsilon"
}
