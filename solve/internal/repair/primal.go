package repair

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/linalg/scatter"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// negligible is a relative amount that is not worth moving.
	negligible = 1e-11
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
	p    *model.Model
	stop func() bool
	// pool is nil where the dual's repair runs beside this one.
	pool *par.Pool
	bins scatter.Bins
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

func newPrimalRepair(p *model.Model, epsilon float64, pool *par.Pool, stop func() bool) *primalRepair {
	r := &primalRepair{p: p, pool: pool, stop: stop, floor: 1, ceiling: 1, activity: make([]float64, p.A.Rows), perRow: make([]float64, p.A.Rows)}
	switch {
	case p.HasLambda:
		r.ceiling = math.Inf(1)
	case !p.TwoSided() || p.Tight:
	case p.Stated.Slack == lp.SlackCovering:
		r.floor = 1 / (1 + epsilon - Safety)
	default:
		r.ceiling = 1 + epsilon - Safety
	}
	return r
}

func (r *primalRepair) repair(x []float64) {
	r.load(x)
	if r.p.Tight {
		if r.measure(); r.violation == 0 {
			return
		}
	}
	if r.p.Earns() {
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
	if r.p.Earns() {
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
	// Elsewhere x is scaled before it is clipped.
	asItIs := r.p.Tight
	r.support = r.appendColumns(r.support[:0], func(found []int32, lo, hi int) []int32 {
		clear(r.x[lo:hi])
		for j := lo; j < hi; j++ {
			if value := x[j]; value > 0 && value <= math.MaxFloat64 && r.p.UpperAt(j) > 0 {
				if asItIs {
					value = min(value, r.p.UpperAt(j))
				}
				r.x[j], found = value, append(found, int32(j))
			}
		}
		return found
	})
	r.loaded = len(r.support)
	r.recount()
}

// appendColumns appends what find appends for each run of the columns, or for some if the repair is stopped.
func (r *primalRepair) appendColumns(list []int32, find func(found []int32, lo, hi int) []int32) []int32 {
	pieces := par.Split(len(r.x), r.p.A.Nonzeros())
	if r.pool == nil {
		for k := 0; k < pieces.Count() && !r.stop(); k++ {
			list = find(list, pieces[k], pieces[k+1])
		}
		return list
	}
	return append(list, slices.Concat(par.Map(r.pool, pieces, func(lo, hi int) []int32 {
		if r.stop() {
			return nil
		}
		return find(nil, lo, hi)
	})...)...)
}

// inSupport returns what task makes of each run of the support, or of some if the repair is stopped.
func inSupport[T any](r *primalRepair, task func(cols []int32) T) []T {
	entries := int64(len(r.support)) * (r.p.A.Nonzeros()/int64(max(1, len(r.x))) + 1)
	r.work += entries
	return par.Map(r.pool, par.Split(len(r.support), entries), func(lo, hi int) (result T) {
		if r.stop() {
			return result
		}
		return task(r.support[lo:hi])
	})
}

// recount sets the activities anew.
func (r *primalRepair) recount() {
	// Each thread takes about so many terms at a time, which then stay in the cache.
	const termsPerPiece = 1 << 16
	a, threads := r.p.A, r.pool.Threads()
	r.eachRow(func(lo, hi int) { clear(r.activity[lo:hi]) })
	for cols := range slices.Chunk(r.support, threads*(1+int(termsPerPiece*int64(a.Cols())/max(a.Nonzeros(), 1)))) {
		if r.stop() {
			return
		}
		if r.pool == nil {
			for _, j := range cols {
				rows, values := a.Column(int(j))
				scatter.Add(r.activity, rows, values, r.x[j])
			}
			continue
		}
		r.bins.Reset(threads, a.Rows, threads)
		r.pool.Run(threads, func(piece int) {
			for _, j := range cols[piece*len(cols)/threads : (piece+1)*len(cols)/threads] {
				rows, values := a.Column(int(j))
				r.bins.Put(piece, rows, values, r.x[j])
			}
		})
		r.pool.Run(r.bins.Bands(), func(band int) { r.bins.Drain(band, r.activity) })
	}
	r.p.Split.SumRows(r.activity)
}

func (r *primalRepair) eachRow(task func(lo, hi int)) { r.pool.Each(par.Even(len(r.activity)), task) }

// add records in the activities that column j has grown by step.
func (r *primalRepair) add(j int, step float64) {
	r.p.A.AddColumn(j, step, r.activity)
	r.work += r.p.A.Start[j+1] - r.p.A.Start[j]
}

// scaleToLower multiplies each column by the most that any of its rows needs. That meets every
// lower bound with a positive activity, and gives no column more than one common factor would.
func (r *primalRepair) scaleToLower(least float64) {
	r.eachRow(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if r.perRow[i] = 0; r.activity[i] > 0 {
				r.perRow[i] = r.floor * r.p.RowLowerAt(i) / r.activity[i]
			}
		}
	})
	r.rescale(least, false)
}

// scaleToUpper divides each column by the greatest load among its rows.
func (r *primalRepair) scaleToUpper(least, aim float64) {
	r.eachRow(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r.perRow[i] = r.activity[i] / (aim * r.ceiling * r.p.RowUpperAt(i))
		}
	})
	r.rescale(least, true)
}

// rescale multiplies or divides each column by the greatest of least and its rows' perRow, and clips it.
func (r *primalRepair) rescale(least float64, divide bool) {
	inSupport(r, func(cols []int32) (none struct{}) {
		for _, col := range cols {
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
			if r.x[j] = min(r.x[j]*worst, r.p.UpperAt(j)); !isFinite(r.x[j]) {
				r.x[j] = 0
			}
		}
		return none
	})
	r.recount()
}

// ratios returns the least share of its floor that a row reaches, and the greatest share of its ceiling.
func (r *primalRepair) ratios() (low, high float64) {
	low, load := r.extremes()
	return low, load / r.ceiling
}

// extremes returns the least share of its floor that a row reaches, up to 1, and the greatest of its upper bound.
func (r *primalRepair) extremes() (low, load float64) {
	type shares struct{ low, load float64 }
	low = 1
	for _, s := range par.Map(r.pool, par.Even(len(r.activity)), func(lo, hi int) shares {
		s := shares{low: 1}
		for i := lo; i < hi; i++ {
			if floor := r.floor * r.p.RowLowerAt(i); floor > 0 && r.activity[i] < s.low*floor {
				s.low = r.activity[i] / floor
			}
			if r.p.RowUpper != nil && r.activity[i]/r.p.RowUpper[i] > s.load {
				s.load = r.activity[i] / r.p.RowUpper[i]
			}
		}
		return s
	}) {
		low, load = min(low, s.low), max(load, s.load)
	}
	return r.p.Split.Min(low), r.p.Split.Max(load)
}

func (r *primalRepair) measure() {
	r.violation, r.objective = 0, 0
	low, load := r.extremes()
	if high := load / r.ceiling; low < 1-rowTolerance || high > 1+rowTolerance {
		r.violation = min(max(1/low, high)-1, math.MaxFloat64)
	}
	if r.p.HasLambda {
		r.objective = load
		return
	}
	r.objective = r.p.Split.Sum(r.pool.Sum(par.Even(len(r.support)), func(lo, hi int) (sum float64) {
		for _, j := range r.support[lo:hi] {
			sum += r.p.CostAt(int(j)) * r.x[j]
		}
		return sum
	}))
}
