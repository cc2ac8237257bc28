package whole

import (
	"math"

	"github.com/batchlp/batchlp/solve/lp"
)

// model is min cost·x with lower ≤ Ax ≤ upper, in whole numbers 0 ≤ x ≤ room. Every room is finite, and
// a row's bound that is absent is infinite. Only its shape promises any signs.
type model struct {
	a            *lp.Matrix
	cost, room   []float64
	lower, upper []float64
	shape        shape
}

func (m *model) size() int64 { return m.a.Nonzeros() + int64(len(m.cost)+len(m.lower)) }

// entry returns the row and value of the k-th entry. In a covering model one unit cannot do more than
// cover its row, so the value is cut down to the bound, which tightens the LP.
func (m *model) entry(k int64) (row int32, value float64) {
	row, value = m.a.Index[k], m.a.At(k)
	if m.shape == covering && value > m.lower[row] {
		value = max(m.lower[row], 0)
	}
	return row, value
}

// side returns the bounds of a covering model with the sign 1, or those of a packing model with −1.
func (m *model) side() (sign float64, bound []float64) {
	if m.shape == covering {
		return 1, m.lower
	}
	return -1, m.upper
}

// totals returns Ax.
func totals(a *lp.Matrix, x []float64) []float64 {
	sums := make([]float64, a.Rows)
	for j, v := range x {
		if v != 0 {
			a.AddColumn(j, v, sums)
		}
	}
	return sums
}

func (m *model) value(x []float64) (total float64) {
	for j, v := range x {
		total += v * m.cost[j]
	}
	return total
}

// exceeds says whether a is over b by more than several roundings can explain.
func exceeds(a, b float64) bool { return a-b > 10*noise*min(math.Abs(a), math.Abs(b)) }

// plan judges whole values within their rooms.
func (m *model) plan(x []float64) plan {
	p := plan{x: x, value: m.value(x)}
	for i, total := range totals(m.a, x) {
		if exceeds(m.lower[i], total) || exceeds(total, m.upper[i]) {
			p.value, p.broken = math.Inf(1), p.broken+1
		}
	}
	return p
}

// floor is what the costs alone say of every plan.
func (m *model) floor() floor {
	var costs divisor
	bound := 0.0
	for j, cost := range m.cost {
		costs.add(math.Abs(cost))
		bound += min(cost, 0) * m.room[j]
	}
	return floor{bound, costs.step}
}
