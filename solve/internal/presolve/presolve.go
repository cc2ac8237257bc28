// Package presolve settles the rows and columns that would make an algorithm divide by zero.
//
// Columns are measured from their lower bounds. Only congestion may need a copy of the
// matrix. A settled column gets the upper bound 0, and a settled row gets the bounds 0 and +Inf.
// In what remains:
//
//   - no row has the upper bound 0, and each lower bound can be met on its own;
//   - when maximising, each column has an entry in a row with an upper bound;
//   - otherwise each column has an entry in a row with a lower bound, and has a positive cost or
//     an entry in a row with an upper bound.
package presolve

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// What is left of a bound below roundingShare of it is rounding error.
const roundingShare = 1e-13

// Reduction is a presolved problem and what is needed to undo it.
type Reduction struct {
	// Model is what remains. It has no costs if nothing is left to maximise. It is nil if the problem is Infeasible.
	Model *model.Model
	// ForVertex is Model, or one in which the columns that were settled between their bounds are still open.
	ForVertex *model.Model

	// reduced and open become those two, and offset is what the settled columns add to the objective.
	reduced, open *lp.Linear
	offset        float64
	// twins lists the rows whose upper bounds have moved to rows of their own, after the last.
	twins []int32
	// shifted is the given problem in x − lower, and lower is nil where that changes nothing.
	given, shifted *lp.Linear
	lower          []float64
	// shortRows cannot reach their lower bounds, and overfullRows cannot keep their upper ones.
	shortRows, overfullRows []int

	infeasible, unbounded bool

	split   ranks.Split
	pool    *par.Pool
	late    func() bool
	columns par.Pieces
	// earning columns are fixed at their upper bounds, and covering ones at what their rows need.
	earning, covering []fixedColumn
	rays              []int
	// closed lists the columns that a row with the upper bound 0 holds at 0.
	closed []int
}

type fixedColumn struct {
	col   int
	value float64
}

// Reduce presolves p, which it does not change. If late is true afterwards, the result may be wrong.
func Reduce(p *lp.Linear, pool *par.Pool, late func() bool) *Reduction {
	r := &Reduction{given: p, split: p.Split, pool: pool, late: late}
	r.shiftColumns()
	reduced := *r.shifted
	r.reduced, r.open, r.columns = &reduced, &reduced, par.ByNonzeros(reduced.A.Start)
	r.closeZeroRows()
	r.findShortRows()
	if r.infeasible = r.split.Any(len(r.shortRows)+len(r.overfullRows) > 0); r.infeasible {
		return r
	}
	r.fixFreeColumns()
	r.dropAbsentBounds()
	r.dropUselessColumns()
	r.open.Goal = reduced.Goal
	a, offset := r.findTwins(), r.offset
	if p.Goal == lp.Maximize {
		offset = -offset
	}
	r.Model = r.state(r.reduced, a, offset)
	if r.ForVertex = r.Model; r.open != r.reduced {
		r.ForVertex = r.state(r.open, a, offset)
	}
	return r
}

// Infeasible says whether some row cannot be met even on its own.
func (r *Reduction) Infeasible() bool { return r.infeasible }

// Unbounded says whether the objective has no bound, provided that the problem is feasible.
func (r *Reduction) Unbounded() bool { return r.unbounded }

func isPositive(v float64) bool { return v > 0 }

// liveColumns lists the columns, not yet settled, that pass a test.
func (r *Reduction) liveColumns(test func(j int) bool) []int {
	return slices.Concat(par.Map(r.pool, r.columns, func(lo, hi int) (found []int) {
		for j := lo; j < hi; j++ {
			if r.reduced.UpperAt(j) > 0 && test(j) {
				found = append(found, j)
			}
		}
		return found
	})...)
}

// touches says whether column j has a positive entry in a row whose bound is not the absent one.
func touches(a *lp.Matrix, j int, bounds []float64, absent float64) bool {
	if bounds == nil {
		return false
	}
	for k := a.Start[j]; k < a.Start[j+1]; k++ {
		if bounds[a.Index[k]] != absent && a.At(k) > 0 {
			return true
		}
	}
	return false
}

func (r *Reduction) settle(cols []int) {
	if r.split.All(len(cols) == 0) {
		return
	}
	p := r.reduced
	if p.Upper == nil {
		p.Upper = slices.Repeat([]float64{math.Inf(1)}, p.A.Cols())
	}
	p.Upper = own(p.Upper, r.shifted.Upper)
	for _, j := range cols {
		p.Upper[j] = 0
	}
}

// own returns values in a form that may be changed without changing the caller's original.
func own(values, original []float64) []float64 {
	if len(original) > 0 && &values[0] == &original[0] {
		return slices.Clone(values)
	}
	return values
}

func (r *Reduction) closeZeroRows() {
	p := r.reduced
	if !r.split.Any(slices.Contains(p.RowUpper, 0)) {
		return
	}
	isZero := make([]float64, p.A.Rows)
	p.RowUpper = slices.Clone(p.RowUpper)
	for i, upper := range p.RowUpper {
		if upper == 0 {
			isZero[i], p.RowUpper[i] = 1, math.Inf(1)
		}
	}
	r.closed = r.liveColumns(func(j int) bool { return touches(p.A, j, isZero, 0) })
	r.settle(r.closed)
}

// findShortRows compares each lower bound with the most that the columns' bounds let the row reach.
func (r *Reduction) findShortRows() {
	p := r.reduced
	if p.RowLower == nil || p.Upper == nil && r.everyRowHasAnEntry() {
		return
	}
	reach := make([]float64, p.A.Rows)
	unmet := 0
	for _, lower := range p.RowLower {
		if lower > 0 {
			unmet++
		}
	}
	for j := 0; j < p.A.Cols() && unmet > 0 && !par.Poll(j, r.late); j++ {
		upper := p.UpperAt(j)
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			if i := p.A.Index[k]; reach[i] < p.RowLower[i] && p.A.At(k) > 0 {
				if reach[i] += p.A.At(k) * upper; reach[i] >= p.RowLower[i] {
					unmet--
				}
			}
		}
	}
	if r.split.All(unmet == 0) {
		return
	}
	r.split.SumRows(reach)
	p.RowLower = own(p.RowLower, r.shifted.RowLower)
	for i, lower := range p.RowLower {
		if reach[i] < lower*(1-certify.ProofMargin) {
			r.shortRows = append(r.shortRows, i)
		}
		// A row that is short by mere rounding asks for what it can get.
		p.RowLower[i] = min(lower, reach[i])
	}
}

// everyRowHasAnEntry is the usual case, and the quick one where no column has a bound.
func (r *Reduction) everyRowHasAnEntry() bool {
	a := r.reduced.A
	blocks := min(r.pool.Threads(), r.columns.Count(), 4)
	seen := make([][]bool, blocks)
	r.pool.Run(blocks, func(b int) {
		marks, lo, hi := make([]bool, a.Rows), b*len(a.Index)/blocks, (b+1)*len(a.Index)/blocks
		if a.Value == nil {
			for _, i := range a.Index[lo:hi] {
				marks[i] = true
			}
		} else {
			values := a.Value[lo:hi]
			for k, i := range a.Index[lo:hi] {
				if values[k] > 0 {
					marks[i] = true
				}
			}
		}
		seen[b] = marks
	})
	r.pool.Each(par.Even(a.Rows), func(lo, hi int) {
		all := seen[0][lo:hi]
		for _, marks := range seen[1:] {
			for k, mark := range marks[lo:hi] {
				if mark {
					all[k] = true
				}
			}
		}
	})
	r.split.AnyEach(seen[0][r.split.Private:])
	return !r.split.Any(slices.Contains(seen[0], false))
}

func (r *Reduction) anyCostIsZero() bool { return r.split.Any(slices.Contains(r.reduced.Cost, 0)) }

// fixFreeColumns raises each column that nothing holds back as far as is of any use.
func (r *Reduction) fixFreeColumns() {
	p := r.reduced
	if p.Goal == lp.Minimize && !r.anyCostIsZero() {
		return
	}
	free := r.liveColumns(func(j int) bool {
		return (p.Goal != lp.Minimize || p.Cost[j] == 0) && !touches(p.A, j, p.RowUpper, math.Inf(1))
	})
	if r.split.All(len(free) == 0) {
		return
	}
	p.RowLower = own(p.RowLower, r.shifted.RowLower)
	var earning, covering []int
	earned := 0.0
	for _, j := range free {
		switch earns := p.Goal == lp.Maximize && p.Cost[j] > 0; {
		case earns && math.IsInf(p.UpperAt(j), 1):
			r.rays, covering = append(r.rays, j), append(covering, j)
		case earns:
			earning, earned = append(earning, j), earned+p.Upper[j]*p.Cost[j]
		default:
			covering = append(covering, j)
		}
	}
	r.offset, r.unbounded = r.offset+r.split.Sum(earned), r.split.Any(len(r.rays) > 0)
	r.earning = r.fix(earning, p.UpperAt)
	if p.RowLower != nil && len(covering) > 0 && r.split.Group == nil {
		open := *p
		open.Upper, open.RowLower, r.open = slices.Clone(p.Upper), slices.Clone(p.RowLower), &open
	}
	r.covering = r.fix(covering, func(j int) float64 { return min(p.UpperAt(j), r.fullNeed(j)) })
}

func (r *Reduction) fix(cols []int, valueOf func(j int) float64) []fixedColumn {
	fixed := make([]fixedColumn, len(cols))
	fixAll := func() {
		for k, j := range cols {
			fixed[k] = fixedColumn{j, valueOf(j)}
			r.deductFromLowerBounds(j, fixed[k].value)
		}
	}
	if lower := r.reduced.RowLower; lower == nil {
		fixAll()
	} else {
		r.split.InTurn(lower, fixAll)
	}
	r.settle(cols)
	return fixed
}

// fullNeed returns the value at which column j meets every lower bound that it has a part in.
func (r *Reduction) fullNeed(j int) float64 {
	p, need := r.reduced, 0.0
	for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
		if a := p.A.At(k); a > 0 {
			need = max(need, p.RowLowerAt(int(p.A.Index[k]))/a)
		}
	}
	return need
}

func (r *Reduction) deductFromLowerBounds(j int, value float64) {
	p := r.reduced
	if p.RowLower == nil {
		return
	}
	for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
		i := p.A.Index[k]
		if p.RowLower[i] -= p.A.At(k) * value; p.RowLower[i] < roundingShare*r.shifted.RowLower[i] {
			p.RowLower[i] = 0
		}
	}
}

func (r *Reduction) dropAbsentBounds() {
	p := r.reduced
	if r.split.Any(len(r.earning)+len(r.covering) > 0) {
		// Deducting can leave a bound a rounding error above what the other columns reach.
		r.findShortRows()
		r.shortRows = nil
	}
	if !r.split.Any(slices.ContainsFunc(p.RowLower, isPositive)) {
		p.RowLower = nil
	}
	if !r.split.Any(slices.ContainsFunc(p.RowUpper, func(upper float64) bool { return !math.IsInf(upper, 1) })) {
		p.RowUpper = nil
	}
}

func (r *Reduction) dropUselessColumns() {
	p := r.reduced
	if p.Goal == lp.Maximize && (r.Unbounded() || !r.split.Any(r.anyColumnEarns())) {
		p.Goal = lp.Feasibility
	}
	if p.Goal == lp.Maximize && !r.anyCostIsZero() || r.split.All(r.everyColumnCovers()) {
		return
	}
	r.settle(r.liveColumns(func(j int) bool {
		return (p.Goal != lp.Maximize || p.Cost[j] == 0) && !touches(p.A, j, p.RowLower, 0)
	}))
}

// everyColumnCovers is a quick test, for the usual covering problem, that no column is useless.
func (r *Reduction) everyColumnCovers() bool {
	p := r.reduced
	if p.RowLower == nil || slices.Contains(p.RowLower, 0) {
		return false
	}
	lo, values := int64(0), p.A.Value
	for _, hi := range p.A.Start[1:] {
		if lo == hi || values != nil && values[lo] == 0 {
			return false
		}
		lo = hi
	}
	return true
}

func (r *Reduction) anyColumnEarns() bool {
	for j, cost := range r.reduced.Cost {
		if cost > 0 && r.reduced.UpperAt(j) > 0 {
			return true
		}
	}
	return false
}
