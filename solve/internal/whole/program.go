package whole

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// forgiven loosens each row's bound, so that ten times 0.1 makes 1.
	forgiven = 1e-12
	// noise is the part of a bound that may be left over by rounding errors alone.
	noise = 1e-14
	// unreachable is the shortfall that proves a row cannot be covered. The final check allows more.
	unreachable = 1e-10
)

// program is a covering or packing problem in whole numbers 0 ≤ x ≤ room:
// min sign·cost·x with sign·Ax ≥ sign·bound.
type program struct {
	a                 *lp.Matrix
	sign              float64
	cost, room, bound []float64
}

func (p *program) covering() bool { return p.sign > 0 }

func (p *program) size() int64 { return p.a.Nonzeros() + int64(len(p.cost)+len(p.bound)) }

func (p *program) plan(x []float64) plan {
	total := 0.0
	for j, v := range x {
		total += v * p.cost[j]
	}
	return plan{x, p.sign * total}
}

// entry returns the row and value of the k-th entry. One unit cannot do more than cover its row, and
// one that overfills a packing row has no room, so the value is cut down to the bound.
func (p *program) entry(k int64) (row int32, value float64) {
	row = p.a.Index[k]
	return row, clamp(p.a.At(k), p.bound[row])
}

// newProgram shares the problem's matrix and gives every column a finite room.
func newProgram(problem *lp.Linear) (*program, error) {
	a := problem.A
	p := &program{a: a, sign: 1, cost: problem.Cost, room: make([]float64, a.Cols()), bound: make([]float64, a.Rows)}
	boundAt := problem.RowLowerAt
	if problem.Goal == lp.Maximize {
		p.sign, boundAt = -1, problem.RowUpperAt
	}
	wholeRows := !slices.ContainsFunc(a.Value, func(v float64) bool { return !isWhole(v) })
	for i := range p.bound {
		b := boundAt(i)
		p.bound[i] = b * (1 - p.sign*forgiven)
		if wholeRows {
			p.bound[i] = math.Abs(math.Ceil(p.sign*b - min(b*forgiven, 0.5)))
		}
	}
	empty := p.newDraft()
	for j := range p.room {
		p.room[j] = math.Floor(problem.UpperAt(j))
		if p.covering() || p.cost[j] > 0 {
			p.room[j] = empty.wanted(j)
		} else {
			p.room[j] = 0
		}
		if math.IsInf(p.room[j], 1) {
			if !p.covering() {
				return nil, ErrNoOptimum
			}
			p.room[j] = math.MaxFloat64
		}
	}
	if p.covering() {
		for i, reach := range p.reach(p.room) {
			if reach < p.bound[i]*(1-unreachable) {
				return nil, &ShortRowError{i, reach, boundAt(i)}
			}
		}
	}
	return p, nil
}

func (p *program) reach(x []float64) []float64 { return totals(p.a, x) }

// totals returns Ax.
func totals(a *lp.Matrix, x []float64) []float64 {
	totals := make([]float64, a.Rows)
	for j, v := range x {
		if v > 0 {
			a.AddColumn(j, v, totals)
		}
	}
	return totals
}

// part is what remains of a program once some values are settled.
type part struct {
	*program
	// cols and rows are positions in the larger program.
	cols, rows []int32
}

// restrict returns the problem of adding up to extra[j] to each value of the draft. It leaves out
// the rows that this cannot make or break, and the columns that cannot help.
func (d *draft) restrict(extra []float64) part {
	extra = slices.Clone(extra)
	for j, most := range extra {
		if most > 0 {
			extra[j] = min(most, d.wanted(j))
		}
	}
	sub := part{program: &program{a: &lp.Matrix{Start: []int64{0}}, sign: d.sign}}
	position := make([]int32, len(d.bound))
	for i, reach := range d.reach(extra) {
		position[i] = -1
		if d.covering() && d.short(int32(i)) && reach > 0 || !d.covering() && reach > max(d.left[i], 0) {
			position[i] = int32(len(sub.rows))
			sub.rows = append(sub.rows, int32(i))
			sub.bound = append(sub.bound, min(d.left[i], reach))
		}
	}
	a := sub.a
	a.Rows = len(sub.rows)
	for j, most := range extra {
		if most == 0 {
			continue
		}
		for k := d.a.Start[j]; k < d.a.Start[j+1]; k++ {
			if i, value := position[d.a.Index[k]], d.a.At(k); i >= 0 && value > 0 {
				a.Index = append(a.Index, i)
				if d.a.Value != nil {
					a.Value = append(a.Value, min(value, sub.bound[i]))
				}
			}
		}
		a.Start = append(a.Start, a.Nonzeros())
		sub.cols = append(sub.cols, int32(j))
	}
	sub.cost, sub.room = gather(d.cost, sub.cols), gather(extra, sub.cols)
	return sub
}
