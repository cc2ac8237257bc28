package barrier

import (
	"math"
	"slices"
)

// Start moves a first-order iterate inside the bounds, to where every product of gap and multiplier is
// the same. Together they are the share distrust of the objective's size.
func (s *Solver) Start(x, y []float64, distrust float64) {
	n, m := s.a.Cols(), s.a.Rows
	for _, v := range []*[]float64{&s.value, &s.reduced, &s.stiffness, &s.theta, &s.scale, &s.scratch, &s.step.value, &s.try.value} {
		*v = make([]float64, n+m)
	}
	for _, v := range []*[]float64{&s.y, &s.residual, &s.step.y, &s.try.y} {
		*v = make([]float64, m)
	}
	s.cost, s.dualError = make([]float64, n), 1
	for k, j := range s.cols {
		s.cost[k], s.value[k] = s.p.CostAt(int(j)), x[j]
	}
	for k, i := range s.rows {
		if !s.p.Costless {
			s.y[k] = y[i]
		}
	}
	s.multiply(s.at, s.value[n:], s.value[:n])
	s.Measure()
	mu := distrust * s.setScales() / float64(n+m)
	for side, sign := range []float64{1, -1} {
		s.bounds[side] = bounds{sign: sign, variable: make([]int32, 0, (n+m)*(1-side))}
	}
	for k := range s.value {
		s.enter(k, mu)
	}
	for side := range s.bounds {
		count := len(s.bounds[side].gap)
		s.bounds[side].target, s.step.z[side], s.try.z[side] = make([]float64, count), make([]float64, count), make([]float64, count)
	}
}

// limits returns the bounds of a variable.
func (s *system) limits(variable int) (lower, upper float64) {
	if variable < len(s.cols) {
		return 0, s.p.UpperAt(int(s.cols[variable]))
	}
	i := int(s.rows[variable-len(s.cols)])
	return s.p.RowLowerAt(i), s.p.RowUpperAt(i)
}

// setScales measures a slack by its row's bound, and a column in units that take an average one of its
// rows to that bound, times what the columns in use have of those. It returns the objective's size.
func (s *Solver) setScales() (size float64) {
	n := s.a.Cols()
	perBound := s.scratch[n:]
	for i := range perBound {
		s.scale[n+i] = s.p.RowScale(int(s.rows[i]))
		perBound[i] = 1 / s.scale[n+i]
	}
	s.multiply(s.a, s.scale[:n], perBound)
	mass, used := 0.0, 0.0
	for j, reach := range s.scale[:n] {
		_, upper := s.limits(j)
		if s.scale[j] = min(float64(s.a.Start[j+1]-s.a.Start[j])/reach, upper); !(reach > 0) {
			s.scale[j] = min(max(s.value[j], 1), upper)
		}
		if s.value[j] > 0 {
			mass, used, size = mass+s.value[j]/s.scale[j], used+1, size+math.Abs(s.cost[j])*s.value[j]
		}
	}
	if used > 0 {
		for j := range n {
			s.scale[j] *= mass / used
		}
	}
	if size == 0 {
		size = max(slices.Max(s.cost), -slices.Min(s.cost), 1)
	}
	s.typicalCost = size / max(used, 1)
	s.typicalPrice = make([]float64, s.a.Rows)
	for j := range n {
		s.scratch[j] = s.scale[j] * float64(s.a.Start[j+1]-s.a.Start[j])
	}
	s.multiply(s.at, s.typicalPrice, s.scratch[:n])
	for i, reach := range s.typicalPrice {
		s.typicalPrice[i] = s.typicalCost * float64(s.at.Start[i+1]-s.at.Start[i]+1) / reach
	}
	return size
}

// enter places variable k so that its gap and multiplier have the product mu, and in natural units the same difference as before.
func (s *Solver) enter(k int, mu float64) {
	lower, upper := s.limits(k)
	if lower == upper {
		s.value[k] = lower
		return
	}
	perPrice := s.scale[k] * s.scale[k] / s.typicalCost
	position, nearest, sign := s.value[k]-perPrice*s.reduced[k], lower, 1.0
	if upper-position < position-lower {
		nearest, sign = upper, -1
	}
	lead := sign * (position - nearest)
	gap := (math.Abs(lead) + math.Sqrt(lead*lead+4*perPrice*mu)) / 2
	if lead < 0 {
		gap = perPrice * mu / gap
	}
	gap = min(gap, (upper-lower)/2)
	s.value[k] = nearest + sign*gap
	for side, limit := range [2]float64{lower, upper} {
		if b := &s.bounds[side]; !math.IsInf(limit, 0) {
			own := upper - lower - gap
			if b.sign == sign {
				own = gap
			}
			b.variable, b.gap, b.z = append(b.variable, int32(k)), append(b.gap, own), append(b.z, mu/own)
		}
	}
}
