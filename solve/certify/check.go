package certify

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// Check measures v against p, which must be valid, and says what it proves.
// A vector of the wrong length, or with a value that is not finite, proves nothing.
func Check(p lp.Problem, v lp.Vectors, o Options) Report {
	r := checkKind(p, v, o)
	linear, _ := p.(*lp.Linear)
	missesEarly := o.Unfinished && r.RowsMissed > 0 && linear != nil && linear.Slack == lp.SlackAuto
	if r.Status == Solved && (o.Vertex && r.NotVertex || missesEarly) {
		r.Status = Stopped
	}
	return r
}

func checkKind(p lp.Problem, v lp.Vectors, o Options) Report {
	switch p := p.(type) {
	case *lp.Linear:
		return checkLinear(p, v, o)
	case *lp.FacilityLocation:
		return checkFacility(p, v, o)
	case *lp.VertexCover:
		return withRows(checkVertexCover(p, v, o), p, v, o)
	case *lp.DominatingSet:
		return withRows(checkDominatingSet(p, v, o), p, v, o)
	case *lp.Matching:
		return withRows(checkMatching(p, v, o), p, v, o)
	case *lp.DensestSubgraph:
		return checkDensest(p, v, o)
	}
	return blankReport()
}

func blankReport() Report {
	nan := math.NaN()
	return Report{Status: Stopped, Objective: nan, Bound: nan, Gap: nan, LowerRatio: nan, UpperRatio: nan, Violation: nan}
}

// Gap returns high/low − 1, or 0 where high is not above low. Minimising, high is the objective
// and low the bound; maximising, the reverse.
func Gap(high, low float64) float64 {
	switch {
	case math.IsNaN(high) || math.IsNaN(low):
		return math.NaN()
	case math.IsInf(high, 0) || math.IsInf(low, 0):
		return math.Inf(1)
	case high <= low:
		return 0
	case low <= 0:
		return math.Inf(1)
	}
	return high/low - 1
}

// conclude sets the gap, and the status of a problem with an objective.
func (r *Report) conclude(maximize bool, epsilon float64) {
	r.Gap = Gap(r.Objective, r.Bound)
	if maximize {
		r.Gap = Gap(r.Bound, r.Objective)
	}
	if r.Violation == 0 && r.Gap <= epsilon+Rounding {
		r.Status = Solved
	}
}

// violation turns ratios that should each be at most 1 into Report.Violation.
func violation(ratios ...float64) float64 {
	worst := slices.Max(ratios)
	if worst <= 1+Rounding {
		return 0
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst - 1
}

// countMissed records the rows, out of this rank's n, whose ratio to a bound is over 1.
func (r *Report) countMissed(g *ranks.Group, n int, ratio func(i int) float64) {
	r.WorstRows = heaviest(g, n, func(i int) float64 {
		over := ratio(i)
		if over <= 1+Rounding {
			return 0
		}
		r.RowsMissed++
		return over
	})
	r.RowsMissed = int(g.Total(int64(r.RowsMissed)))
}

// ratio is a/b for non-negative numbers, with 0/0 = 0. A b of −0 counts as 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / math.Abs(b)
}

// usable says whether values is n finite numbers, none below least.
func usable(values []float64, n int, least float64) bool {
	if values == nil || len(values) != n {
		return false
	}
	for _, v := range values {
		if !(v >= least && v <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

func (o Options) run(pieces int, task func(piece int)) {
	if o.Run != nil {
		o.Run(pieces, task)
		return
	}
	for piece := range pieces {
		task(piece)
	}
}

// both runs the primal and the dual half of a check side by side.
func (o Options) both(primal, dual func()) {
	halves := [...]func(){primal, dual}
	o.run(len(halves), func(half int) { halves[half]() })
}

const maxBlamed = 10

// heaviest returns the positions, out of each rank's n, with the greatest positive weight. Another rank's is −1.
func heaviest(g *ranks.Group, n int, weight func(i int) float64) []int {
	type weighed struct {
		rank, at int
		weight   float64
	}
	keep := func(top []weighed) []weighed {
		slices.SortStableFunc(top, func(a, b weighed) int { return cmp.Compare(b.weight, a.weight) })
		return top[:min(len(top), maxBlamed)]
	}
	var top []weighed
	for i := range n {
		w := weight(i)
		if !(w > 0) || len(top) == maxBlamed && w <= top[maxBlamed-1].weight {
			continue
		}
		top = keep(append(top, weighed{g.Rank(), i, w}))
	}
	var positions []int
	for _, t := range keep(slices.Concat(ranks.GatherLists(g, top)...)) {
		if t.rank != g.Rank() {
			t.at = -1
		}
		positions = append(positions, t.at)
	}
	return positions
}
