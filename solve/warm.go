package solve

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/lp"
)

// maxStart is the greatest value of a warm start that is believed. Squares of it stay finite.
const maxStart = 1e100

// positiveStart returns the warm start of a problem whose primal and dual are both non-negative.
func (s *scheduler) positiveStart() (x, y []float64) {
	return s.cleanStart(s.options.Start.Primal, 1, 0), s.cleanStart(s.options.Start.Dual, 1, 0)
}

// cleanStart returns sign·start with 0 for values that are not from least to maxStart.
// It returns nil if that leaves nothing to start from.
func (s *scheduler) cleanStart(start []float64, sign, least float64) []float64 {
	if !s.isUsable(start, sign, least) {
		return nil
	}
	clean := make([]float64, len(start))
	for k, value := range start {
		if isBelieved(sign*value, least) {
			clean[k] = sign * value
		}
	}
	return clean
}

func (s *scheduler) isUsable(start []float64, sign, least float64) bool {
	return s.ranks.Any(slices.ContainsFunc(start, func(value float64) bool { return isBelieved(sign*value, least) }))
}

func isBelieved(value, least float64) bool { return value != 0 && value >= least && value <= maxStart }

// earlierObjective is that of the warm start, times sign, if it keeps every limit. Otherwise it is +Inf.
func (s *scheduler) earlierObjective(p lp.Problem, sign float64) float64 {
	start := lp.Vectors{Primal: s.options.Start.Primal, Assignment: s.options.Start.Assignment}
	if _, linear := p.(*lp.Linear); start.Primal == nil || linear && s.options.Exact {
		return endless
	}
	report := certify.Check(p, start, certify.Options{Run: s.pool.Run})
	switch s.count(s.ranks.Total(p.Size().Nonzeros), 1); {
	case report.Violation != 0:
		return endless
	case math.IsNaN(report.Objective):
		return 0
	}
	return sign * report.Objective
}

// offerStart is the method that measures the warm start as it stands.
func (t *task) offerStart(env *method.Env) method.State {
	start := t.start()
	env.Offer(start.Primal, start.Dual)
	return method.Done
}
