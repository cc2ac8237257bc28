package solve

import (
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/presolve"
	"github.com/batchlp/batchlp/solve/lp"
)

// maxStart is the greatest value of a warm start that is believed. Squares of it stay finite.
const maxStart = 1e100

// positiveStart returns the warm start of a problem whose primal and dual are both non-negative.
func (d *driver) positiveStart() (x, y []float64) {
	return d.cleanStart(d.options.Start.Primal, 1, 0), d.cleanStart(d.options.Start.Dual, 1, 0)
}

// cleanStart returns sign·start with 0 for values that are not from least to maxStart.
// It returns nil if that leaves nothing to start from.
func (d *driver) cleanStart(start []float64, sign, least float64) []float64 {
	var clean []float64
	for k, value := range start {
		if value *= sign; value != 0 && value >= least && value <= maxStart {
			if clean == nil {
				clean = make([]float64, len(start))
			}
			clean[k] = value
		}
	}
	if d.ranks.Any(clean != nil) && clean == nil {
		return make([]float64, len(start))
	}
	return clean
}

// standingPlan is a warm start that keeps every limit. People have acted on it, so it is the answer
// for as long as it is within ε of the bound.
type standingPlan struct {
	goal      lp.Goal
	objective float64
}

// standingPlan returns nil if there is none.
func (d *driver) standingPlan(p *lp.Linear) *standingPlan {
	if d.options.Start.Primal == nil || d.options.Exact {
		return nil
	}
	report := certify.Check(p, lp.Vectors{Primal: d.options.Start.Primal}, certify.Options{Run: d.pool.Run})
	if d.count(p.A.Nonzeros(), 1); report.Violation != 0 {
		return nil
	}
	return &standingPlan{p.Goal, report.Objective}
}

func (s *standingPlan) stands(bound, epsilon float64) bool {
	switch s.goal {
	case lp.Feasibility:
		return true
	case lp.Maximize:
		return certify.Gap(bound, s.objective) <= epsilon
	}
	return certify.Gap(s.objective, bound) <= epsilon
}

// checkPlan ends the solve at once if the start's own prices still prove the plan.
func (d *driver) checkPlan(plan *standingPlan, r *presolve.Reduction, start func() (x, y []float64)) {
	defer d.suspend(stageWarm)()
	d.Offer(start())
	d.ended = plan.stands(d.knownBound(r), d.options.Epsilon)
}
