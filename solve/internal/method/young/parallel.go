package young

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/internal/par"
)

// parallel is Alg. 3's operation (a): all columns in J = {j : λ(x,j) ≤ (1+η)·λ₀} grow at once,
// each in proportion to its value. J only shrinks within a phase, and a round touches only its edges.
//
// The paper has one factor z for all of J, set by the row that would grow most. Here each column takes
// the factor set by its own rows. That is at least z, so the paper's bounds on work and rounds hold,
// and still no row grows by more than 1.
type parallel struct {
	*run
	active  active
	product *product
}

// active is the set J, split by fixed runs of columns so that threads can change it side by side.
type active struct {
	parts []part
	// cuts groups the parts into runs of about equal active edges.
	cuts  par.Pieces
	edges int64
	// offsets is scratch space for cutting.
	offsets []int64
}

type part struct {
	members []int32
	steps   []float64
	edges   int64
	// least is the least ratio of the part's other columns.
	least float64
	// cost is the objective's product with the members' steps.
	cost float64
	// read counts the entries read for ratios and seeds since it was last taken.
	read int64
}

func newParallel(s *system) *parallel {
	count := s.columns.Count()
	return &parallel{
		active:  active{parts: make([]part, count), offsets: make([]int64, count+1)},
		product: newProduct(s.A, s.Split, s.Pool),
	}
}

func (p *parallel) raise(r *run, ceiling float64) float64 {
	p.run = r
	p.Pool.Run(len(p.active.parts), func(k int) { p.choose(k, ceiling) })
	for work := int64(len(p.x)); p.spend(work+p.active.recut(), 0); work = 0 {
		step := passesPerStep * p.active.edges
		if whole := p.Ranks.Total(step); whole == 0 || !p.afford(whole) {
			break
		}
		if p.increment(); !p.spend(step, 1) {
			break
		}
		p.eachPart(func(part *part) { p.prune(part, ceiling) })
	}
	least := inf
	for k := range p.active.parts {
		least = min(least, p.active.parts[k].least)
	}
	return p.Ranks.Min(least)
}

// An increment reads J's edges to find the rows' growth, to size the steps and to take them.
const passesPerStep = 3

// choose finds J's members among the k-th run of columns.
func (p *parallel) choose(k int, ceiling float64) {
	part := &p.active.parts[k]
	lo, hi := p.columns[k], p.columns[k+1]
	members, least := slices.Grow(part.members[:0], hi-lo), inf
	for offset, ratio := range p.ratio[lo:hi] {
		if ratio <= ceiling {
			members = append(members, int32(lo+offset))
		} else if ratio < least {
			least = ratio
		}
	}
	part.members, part.least = members, least
	p.prune(part, ceiling)
}

// prune renews the members' ratios and drops those that have passed the ceiling.
func (p *parallel) prune(part *part, ceiling float64) {
	kept, least, edges, read := part.members[:0], part.least, int64(0), part.read
	for _, j := range part.members {
		ratio, entries := ratioOf(p.terms(&p.now, int(j))), p.A.Start[j+1]-p.A.Start[j]
		p.ratio[j] = ratio
		read += entries
		if ratio <= ceiling {
			kept, edges = append(kept, j), edges+entries+1
		} else if ratio < least {
			least = ratio
		}
	}
	part.members, part.least, part.edges, part.read, part.cost = kept, least, edges, read, 0
}

// aim sets each member's step to its value, or to its seed while that is 0.
func (p *parallel) aim(part *part) {
	steps, cost := slices.Grow(part.steps[:0], len(part.members)), 0.0
	for _, j := range part.members {
		step := p.x[j]
		if step == 0 {
			step = p.seed(int(j))
			part.read += p.A.Start[j+1] - p.A.Start[j]
		}
		steps = append(steps, step)
		cost += step * p.WeightAt(int(j))
	}
	part.steps, part.cost = steps, cost
}

// seed is the paper's starting value, 1/(n·max Pᵢⱼ). It only steers a column's first step and is
// never added to x, so columns that are never in J stay at 0.
func (p *parallel) seed(j int) float64 {
	largest := p.outerScale(j)
	for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
		if v := p.A.At(k) * p.rowScale(p.A.Index[k]); v > largest {
			largest = v
		}
	}
	return min(1/(float64(p.Cols)*largest), math.MaxFloat64)
}

// rowScale turns row i's activity into the larger of its two loads.
func (r *run) rowScale(i int32) float64 {
	scale := 0.0
	if r.cover.rows != nil {
		scale = r.cover.rows[i].scale
	}
	if r.pack.rows != nil && r.pack.rows[i].scale > scale {
		scale = r.pack.rows[i].scale
	}
	return scale
}

// outerScale is column j's larger coefficient in its box and in the objective's row.
func (r *run) outerScale(j int) float64 {
	scale := 0.0
	if r.box.rows != nil {
		scale = r.box.rows[j].scale
	}
	if r.goal.rows != nil {
		scale = max(scale, r.goal.rows[0].scale*r.Weight[j])
	}
	return scale
}

// increment is one operation (a).
func (p *parallel) increment() {
	sums := p.product.sums
	p.eachPart(p.aim)
	p.product.multiply(&p.active, func(rows []int32) {
		for _, i := range rows {
			sums[i] *= p.rowScale(i)
		}
	})
	goalGrowth := 0.0
	if p.goal.rows != nil {
		goalGrowth = p.Ranks.Sum(p.active.cost()) * p.goal.rows[0].scale
	}
	p.eachPart(func(part *part) { p.sizeSteps(part, sums, goalGrowth) })
	p.product.multiply(&p.active, func(rows []int32) {
		for _, s := range [...]*side{&p.cover, &p.pack} {
			if s.rows == nil {
				continue
			}
			for _, i := range rows {
				s.add(i, sums[i])
			}
		}
	})
	if p.goal.rows != nil {
		p.goal.add(0, p.Ranks.Sum(p.active.cost()))
		p.readGoalPrice()
	}
	p.observeRound()
}

// sizeSteps divides each step by the most that any of the column's rows would grow, and adds it to x.
func (p *parallel) sizeSteps(part *part, growth []float64, goalGrowth float64) {
	cost := 0.0
	for k, col := range part.members {
		j, step := int(col), part.steps[k]
		rows, _ := p.A.Column(j)
		most := largestAt(growth, rows)
		if p.WeightAt(j) > 0 && goalGrowth > most {
			most = goalGrowth
		}
		if p.box.rows != nil {
			most = max(most, step*p.box.rows[j].scale)
		}
		if step = p.stride * step / most; !(step < inf) {
			step = 0 // Only numbers at the ends of the float64 range get here.
		}
		part.steps[k] = step
		p.x[j] += step
		cost += step * p.WeightAt(j)
		if p.box.rows != nil {
			p.box.add(col, step)
		}
	}
	part.cost = cost
}

func (p *parallel) observeRound() {
	if p.onIncrement == nil {
		return
	}
	for _, part := range p.active.parts {
		for k, j := range part.members {
			p.onIncrement(int(j), part.steps[k])
		}
	}
	p.settled()
}

func (p *parallel) eachPart(task func(*part)) {
	p.Pool.Each(p.active.cuts, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if part := &p.active.parts[k]; len(part.members) > 0 {
				task(part)
			}
		}
	})
}

// recut balances the parts anew, and takes their counts of entries read.
func (a *active) recut() (read int64) {
	for k := range a.parts {
		part := &a.parts[k]
		a.offsets[k+1] = a.offsets[k] + part.edges
		read, part.read = read+part.read, 0
	}
	a.edges, a.cuts = a.offsets[len(a.parts)], par.ByNonzeros(a.offsets)
	return read
}

func (a *active) cost() float64 {
	sum := 0.0
	for k := range a.parts {
		sum += a.parts[k].cost
	}
	return sum
}
