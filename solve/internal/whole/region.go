package whole

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/lp"
)

// region is the model of adding to base, within a larger model.
type region struct {
	*model
	base       []float64
	cols, rows []int32    // positions in the larger model
	byRow      *lp.Matrix // the transpose, once crossed
}

// region frees each column j to rise from base[j] by extra[j]. It leaves out the rows that this cannot make
// or break, and moves a bound that is out of reach to the nearest total that is not.
func (m *model) region(base, extra []float64) *region {
	fall, rise := make([]float64, len(m.lower)), make([]float64, len(m.lower))
	r := &region{model: &model{shape: m.shape}, base: base}
	entries := int64(0)
	for j, units := range extra {
		if units == 0 {
			continue
		}
		r.cols, entries = append(r.cols, int32(j)), entries+m.a.Start[j+1]-m.a.Start[j]
		for k := m.a.Start[j]; k < m.a.Start[j+1]; k++ {
			if i, change := m.a.Index[k], m.a.At(k)*units; change > 0 {
				rise[i] += change
			} else {
				fall[i] += change
			}
		}
	}
	// The rows that stay overwrite the front of fall and rise with their bounds, which saves two vectors.
	position := slices.Repeat([]int32{-1}, len(m.lower))
	r.rows, r.lower, r.upper = make([]int32, 0, len(fall)), fall[:0], rise[:0]
	for i, total := range totals(m.a, base) {
		lower, upper, least, most := m.lower[i]-total, m.upper[i]-total, fall[i], rise[i]
		if lower <= least {
			lower = math.Inf(-1)
		}
		if most > least && (lower > least || upper < most) {
			position[i], r.rows = int32(len(r.rows)), append(r.rows, int32(i))
			r.lower, r.upper = append(r.lower, min(lower, most)), append(r.upper, max(upper, least))
		}
	}
	r.cost, r.room = gather(m.cost, r.cols), gather(extra, r.cols)
	r.copyEntries(m.a, position, entries)
	return r
}

// copyEntries takes the region's matrix, of at most so many entries, from the larger model's.
func (r *region) copyEntries(from *lp.Matrix, position []int32, entries int64) {
	a := &lp.Matrix{Rows: len(r.rows), Start: make([]int64, 1, len(r.cols)+1), Index: make([]int32, 0, entries)}
	if from.Value != nil {
		a.Value = make([]float64, 0, entries)
	}
	for _, j := range r.cols {
		for k := from.Start[j]; k < from.Start[j+1]; k++ {
			i, value := position[from.Index[k]], from.At(k)
			if i < 0 || value == 0 {
				continue
			}
			if r.shape == covering && value > r.lower[i] { // as in entry
				value = r.lower[i]
			}
			if a.Index = append(a.Index, i); a.Value != nil {
				a.Value = append(a.Value, value)
			}
		}
		a.Start = append(a.Start, a.Nonzeros())
	}
	r.a = a
}

// crossed readies the region for a search that walks both rows and columns, and reads every value.
func (r *region) crossed() *region {
	if r.a.Value == nil {
		r.a.Value = slices.Repeat([]float64{1}, len(r.a.Index))
	}
	r.byRow = linalg.Transpose(r.a)
	return r
}

// narrow returns the point of the region that is nearest to x of the larger model.
func (r *region) narrow(x []float64) []float64 {
	z := make([]float64, len(r.cols))
	for k, j := range r.cols {
		z[k] = clamp(x[j]-r.base[j], r.room[k])
	}
	return z
}

// widen is the reverse of narrow.
func (r *region) widen(z []float64) []float64 {
	x := slices.Clone(r.base)
	for k, j := range r.cols {
		x[j] += z[k]
	}
	return x
}
