package young

import "github.com/batchlp/batchlp/solve/internal/linalg/scalar"

// sequentialCovering is Alg. 5's operation (a): one column at a time grows until the largest
// increase in an active row is 1, and all its rows are brought up to date at once.
type sequentialCovering struct{}

func (sequentialCovering) raise(r *run, ceiling float64) float64 {
	return r.roundRobin(ceiling, func(j int) float64 {
		rows, values := r.A.Column(j)
		for {
			largest := 0.0
			for k, i := range rows {
				if v := scalar.Entry(values, k) * r.cover.rows[i].scale; v > largest {
					largest = v
				}
			}
			step, worth := r.stride/largest, 0.0
			if step == inf {
				return inf
			}
			r.x[j] += step
			for k, i := range rows {
				r.cover.add(i, step*scalar.Entry(values, k))
				worth += r.cover.price[i] * scalar.Entry(values, k)
			}
			r.observe(j, step)
			if ratio := ratioOf(r.Weight[j], worth); !r.tally(2*int64(len(rows)), 1) || ratio > ceiling {
				return ratio
			}
		}
	})
}
