package whole

import "slices"

// epochSteps is the number of primal-dual steps between restarts.
const epochSteps = 40

// epochWork is what relax spends.
func (p *program) epochWork() int64 { return epochSteps * (p.a.Nonzeros() + 2*p.size()) / 2 }

// relax moves x and y ≥ 0 towards the optimum of the program's LP, by one epoch of reflected
// Halpern PDHG. A dive needs hundreds of rough, warm solves of a fixed cost, and no certificate.
func (p *program) relax(x, y []float64, m *meter) {
	tau, sigma := p.stepSizes(x, y)
	x0, y0 := slices.Clone(x), slices.Clone(y)
	totals := make([]float64, len(y))
	for step, last := 1, false; !last; step++ {
		last = !m.spend(p.epochWork()/epochSteps) || step == epochSteps
		keep := float64(step) / float64(step+1)
		clear(totals)
		for j, old := range x {
			next := clamp(old-tau[j]*p.sign*(p.cost[j]-p.a.Dot(j, y)), p.room[j])
			reflected := 2*next - old
			if reflected != 0 {
				p.a.AddColumn(j, reflected, totals)
			}
			if x[j] = next; !last {
				x[j] = keep*reflected + (1-keep)*x0[j]
			}
		}
		for i, old := range y {
			next := clamp(old+sigma[i]*p.sign*(p.bound[i]-totals[i]), maxPrice)
			if y[i] = next; !last {
				y[i] = keep*(2*next-old) + (1-keep)*y0[i]
			}
		}
	}
}

// maxPrice keeps prices finite.
const maxPrice = 1e300

// stepSizes lets each value move in proportion to its size plus the mean size, in its own unit.
func (p *program) stepSizes(x, y []float64) (tau, sigma []float64) {
	filled, worth, cost := 0.0, 0.0, 0.0
	for j, v := range x {
		filled += v / p.room[j]
		cost += v * p.cost[j]
	}
	for i, price := range y {
		worth += price * p.bound[i]
	}
	filled = max(filled, 1) / float64(len(x))
	if worth = max(worth, cost/10); worth == 0 {
		worth = slices.Max(p.cost)
	}
	tau, sigma = make([]float64, len(x)), make([]float64, len(y))
	for j, v := range x {
		tau[j] = v + filled*p.room[j]
	}
	for i, price := range y {
		sigma[i] = price + worth/float64(len(y))/p.bound[i]
	}
	totals := p.reach(tau)
	for j := range tau {
		tau[j] /= p.a.Dot(j, sigma)
	}
	for i := range sigma {
		sigma[i] /= totals[i]
	}
	return tau, sigma
}
