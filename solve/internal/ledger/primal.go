package ledger

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// crumb is a relative amount that is not worth moving.
	crumb = 1e-11
	// rowTolerance is the relative miss that is left alone, as the promise forgives it. Mending it can
	// cost more than the rest of the objective where the numbers are badly scaled.
	rowTolerance = 0.9 * certify.Rounding
	// alternations bounds the tries at mending one side of a two-sided problem after the other.
	alternations = 6
	// inset is the share of the slack by which those tries aim inside a bound, so that they end.
	inset = 0.15
)

// primalRepair makes an x keep the promise. Its passes touch only the columns where x is positive.
type primalRepair struct {
	p    *lp.Linear
	stop func() bool
	// A row must reach floor·lower and may reach ceiling·upper.
	floor, ceiling float64

	x        []float64
	support  []int32
	loaded   int // the length of the sorted part of support
	activity []float64
	perRow   []float64

	objective, violation float64
	// spread is the violation after the first scaling, which measures the x that was offered.
	spread float64
	work   int64
}

// KeepsLimits says whether p is two-sided and has no slack to spend.
func KeepsLimits(p *lp.Linear) bool {
	return p.RowLower != nil && p.RowUpper != nil && p.Goal != lp.Congestion && (p.Slack == lp.SlackNone || p.Slack == lp.SlackAuto)
}

func newPrimalRepair(p *lp.Linear, epsilon float64, stop func() bool) *primalRepair {
	r := &primalRepair{p: p, stop: stop, floor: 1, ceiling: 1, activity: make([]float64, p.A.Rows), perRow: make([]float64, p.A.Rows)}
	r.setSlack(epsilon)
	return r
}

func (r *primalRepair) setSlack(epsilon float64) {
	switch p := r.p; {
	case p.Goal == lp.Congestion:
		r.ceiling = math.Inf(1)
	case p.RowLower == nil || p.RowUpper == nil || KeepsLimits(p):
	case p.Slack == lp.SlackCovering:
		r.floor = 1 / (1 + epsilon - safety)
	default:
		r.ceiling = 1 + epsilon - safety
	}
}

func (r *primalRepair) repair(x []float64) {
	r.load(x)
	if KeepsLimits(r.p) {
		if r.measure(); r.violation == 0 {
			return
		}
	}
	if r.p.Goal == lp.Maximize {
		r.scaleToUpper(0, 1)
	} else {
		r.scaleToLower(0)
	}
	r.alternate()
	r.patch()
	r.measure()
}

// improve spends what the rows can spare on the objective.
func (r *primalRepair) improve() {
	if r.p.Goal == lp.Maximize {
		r.fill()
	} else {
		r.trim()
	}
	r.measure()
}

// alternate mends each side in turn, for as long as that converges.
func (r *primalRepair) alternate() {
	aim := 1.0
	if isFinite(r.ceiling) {
		aim += inset * (r.ceiling/r.floor - 1)
	}
	previous := math.Inf(1)
	for try := range alternations {
		low, high := r.ratios()
		violation := max(1/low, high) - 1
		if try == 0 {
			r.spread = violation
		}
		if violation <= rowTolerance || violation > 0.7*previous || r.stop() {
			return
		}
		if high > 1+rowTolerance {
			r.scaleToUpper(1, 1/aim)
		}
		r.scaleToLower(1)
		previous = violation
	}
}

func (r *primalRepair) load(x []float64) {
	if r.x == nil {
		r.x = make([]float64, len(x))
	}
	for _, j := range r.support {
		r.x[j] = 0
	}
	clear(r.activity)
	r.support = r.support[:0]
	// Elsewhere x is scaled before it is clipped.
	asItIs := KeepsLimits(r.p)
	for j, value := range x {
		if par.Poll(j, r.stop) {
			break
		}
		if value > 0 && value <= math.MaxFloat64 && r.p.UpperAt(j) > 0 {
			if asItIs {
				value = min(value, r.p.UpperAt(j))
			}
			r.x[j] = value
			r.support = append(r.support, int32(j))
			r.add(j, value)
		}
	}
	r.loaded = len(r.support)
}

// inUse yields the support, or some of it if the repair is stopped.
func (r *primalRepair) inUse(yield func(col int32) bool) {
	for n, col := range r.support {
		if par.Poll(n, r.stop) || !yield(col) {
			return
		}
	}
}

// add records in the activities that column j has grown by step.
func (r *primalRepair) add(j int, step float64) {
	r.p.A.AddColumn(j, step, r.activity)
	r.work += r.p.A.Start[j+1] - r.p.A.Start[j]
}

// scaleToLower multiplies each column by the most that any of its rows needs. That meets every
// lower bound with a positive activity, and gives no column more than one common factor would.
func (r *primalRepair) scaleToLower(least float64) {
	for i, lower := range r.p.RowLower {
		r.perRow[i] = 0
		if r.activity[i] > 0 {
			r.perRow[i] = r.floor * lower / r.activity[i]
		}
	}
	r.rescale(least, false)
}

// scaleToUpper divides each column by the greatest load among its rows.
func (r *primalRepair) scaleToUpper(least, aim float64) {
	for i, upper := range r.p.RowUpper {
		r.perRow[i] = r.activity[i] / (aim * r.ceiling * upper)
	}
	r.rescale(least, true)
}

// rescale multiplies or divides each column by the greatest of least and its rows' perRow, and clips it.
func (r *primalRepair) rescale(least float64, divide bool) {
	clear(r.activity)
	for col := range r.inUse {
		j := int(col)
		if r.x[j] == 0 {
			continue
		}
		rows, values := r.p.A.Column(j)
		worst := least
		for k, i := range rows {
			if v := r.perRow[i]; v > worst && (values == nil || values[k] > 0) {
				worst = v
			}
		}
		if divide {
			worst = 1 / worst
		}
		value := min(r.x[j]*worst, r.p.UpperAt(j))
		if !isFinite(value) {
			value = 0
		}
		r.x[j] = value
		r.add(j, value)
	}
}

// ratios returns the least share of its floor that a row reaches, and the greatest share of its ceiling.
func (r *primalRepair) ratios() (low, high float64) {
	low = 1
	for i, lower := range r.p.RowLower {
		if r.activity[i] < low*r.floor*lower {
			low = r.activity[i] / (r.floor * lower)
		}
	}
	return low, r.greatestLoad() / r.ceiling
}

func (r *primalRepair) greatestLoad() float64 {
	load := 0.0
	for i, upper := range r.p.RowUpper {
		if v := r.activity[i] / upper; v > load {
			load = v
		}
	}
	return load
}

func (r *primalRepair) measure() {
	r.violation, r.objective = 0, 0
	if low, high := r.ratios(); low < 1-rowTolerance || high > 1+rowTolerance {
		r.violation = min(max(1/low, high)-1, math.MaxFloat64)
	}
	if r.p.Goal == lp.Congestion {
		r.objective = r.greatestLoad()
		return
	}
	for _, j := range r.support {
		r.objective += r.p.CostAt(int(j)) * r.x[j]
	}
}
