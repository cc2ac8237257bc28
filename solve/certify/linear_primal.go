package certify

import (
	"math"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// atBound is how near, relatively, a row must be to a bound to count towards a vertex.
const atBound = 50 * Rounding

// activity is Ax and Cost·x for some x ≥ 0.
type activity struct {
	*lp.Linear
	cost   float64
	totals []sum
	lost   []float64 // the most by which underflow has changed each total; nil if there was none
}

func measureActivity(p *lp.Linear, x []float64) *activity {
	a := &activity{Linear: p, totals: make([]sum, p.A.Rows)}
	var cost sum
	for j, value := range x {
		if value > 0 {
			cost.raise(p.CostAt(j) * value)
			a.addColumn(j, value)
		}
	}
	split := p.Split
	ranks.Reduce(split.Group, a.totals[split.Private:], mergeEach)
	if split.Any(a.lost != nil) {
		a.lost = append(a.lost, make([]float64, len(a.totals)-len(a.lost))...)
		split.SumRows(a.lost)
	}
	a.cost = split.Sum(cost.value())
	return a
}

func (a *activity) addColumn(j int, x float64) {
	totals := a.totals
	rows, values := a.A.Column(j)
	if values == nil {
		for _, i := range rows {
			totals[i].raise(x)
		}
		return
	}
	underflows := false
	values = values[:len(rows)]
	for k, i := range rows {
		term := float64(values[k] * x)
		totals[i].raise(term)
		if term < tiny {
			underflows = true
		}
	}
	if underflows && x != 1 {
		a.noteUnderflow(rows, values, x)
	}
}

func (a *activity) noteUnderflow(rows []int32, values []float64, x float64) {
	for k, i := range rows {
		if values[k]*x < tiny && values[k] != 0 && values[k] != 1 {
			if a.lost == nil {
				a.lost = make([]float64, len(a.totals))
			}
			a.lost[i] += math.SmallestNonzeroFloat64
		}
	}
}

func (a *activity) least(i int) float64 {
	total := min(a.totals[i].value(), math.MaxFloat64)
	if a.lost == nil {
		return total
	}
	return max(0, total-a.lost[i])
}

func (a *activity) most(i int) float64 {
	if a.lost == nil {
		return a.totals[i].value()
	}
	return a.totals[i].value() + a.lost[i]
}

// short is lower/Ax and over is Ax/upper, each 0 where row i has no such bound.
func (a *activity) short(i int) float64 { return ratio(a.RowLowerAt(i), a.least(i)) }

func (a *activity) over(i int) float64 {
	if upper := a.RowUpperAt(i); !math.IsInf(upper, 1) {
		return ratio(a.most(i), upper)
	}
	return 0
}

// stretches says that row i's upper bound grows with λ, and so cannot be missed.
func (a *activity) stretches(i int) bool { return a.Goal == lp.Congestion && a.RowUpperAt(i) > 0 }

func (a *activity) miss(i int) float64 {
	if a.stretches(i) {
		return a.short(i)
	}
	return max(a.short(i), a.over(i))
}

func measurePrimal(p *lp.Linear, x []float64, epsilon float64, r *Report) {
	a := measureActivity(p, x)
	low, high, over, hasLower, hasUpper := math.Inf(1), 0.0, 0.0, false, false
	for i, lower := range p.RowLower {
		if lower > 0 {
			low, hasLower = min(low, a.least(i)/lower), true
		}
	}
	for i, upper := range p.RowUpper {
		if !math.IsInf(upper, 1) {
			fullness := ratio(a.most(i), upper)
			high, hasUpper = max(high, fullness), true
			if !a.stretches(i) {
				over = max(over, fullness)
			}
		}
	}
	g := p.Split.Group
	low, high, over, hasLower, hasUpper = g.Min(low), g.Max(high), g.Max(over), g.Any(hasLower), g.Any(hasUpper)
	if hasLower {
		r.LowerRatio = low
	}
	if hasUpper {
		r.UpperRatio = high
	}
	short := 1 / low
	if violation(short, over) > 0 {
		r.countMissed(g, p.Split.Counted(p.A.Rows), a.miss)
	}
	switch {
	case p.Goal == lp.Congestion || !hasLower || !hasUpper || p.Slack == lp.SlackNone:
	case p.Slack == lp.SlackCovering:
		short /= 1 + epsilon
	default:
		over /= 1 + epsilon
	}
	r.Violation = violation(g.Max(outside(x, p.Lower, p.Upper)), short, over)
	switch p.Goal {
	case lp.Congestion:
		r.Objective = high
	case lp.Minimize, lp.Maximize:
		r.Objective = a.cost
	}
	r.NotVertex = epsilon == 0 && p.Goal != lp.Congestion && !a.isVertex(x)
}

// outside returns the greatest of lower/x and x/upper where that is over 1. Either may be nil.
func outside(x, lower, upper []float64) float64 {
	worst := 0.0
	for j, bound := range lower {
		if x[j] < bound {
			worst = max(worst, ratio(bound, x[j]))
		}
	}
	for j, bound := range upper {
		if x[j] > bound {
			worst = max(worst, ratio(x[j], bound))
		}
	}
	return worst
}

func (a *activity) isVertex(x []float64) bool {
	free := 0
	for j, value := range x {
		if value > a.LowerAt(j)*(1+Rounding) && value < a.UpperAt(j)*(1-Rounding) {
			free++
		}
	}
	for i := range a.Split.Counted(len(a.totals)) {
		if a.least(i) <= a.RowLowerAt(i)*(1+atBound) || a.most(i) >= a.RowUpperAt(i)*(1-atBound) {
			free--
		}
	}
	return a.Split.Total(int64(free)) <= 0
}
