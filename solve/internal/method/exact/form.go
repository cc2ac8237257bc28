package exact

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/model"
)

// tightness returns for each row the greater of lower/Ax and Ax/upper, which is 1 where it is tight and 0 where
// it is free. The upper bounds are stretched by lambda or, if that is NaN, by the least λ that x needs, which it returns.
func (s *search) tightness(x []float64, lambda float64) ([]float64, float64) {
	activity, tight := make([]float64, s.A.Rows), make([]float64, s.A.Rows)
	for j, value := range x {
		if value > 0 {
			s.A.AddColumn(j, value, activity)
			s.work += s.A.Start[j+1] - s.A.Start[j]
		}
	}
	s.work += int64(len(x) + 5*len(tight))
	needed := 0.0
	for i, upper := range s.RowUpper {
		tight[i] = activity[i] / upper
		needed = max(needed, tight[i])
	}
	if math.IsNaN(lambda) {
		lambda = needed
	}
	for i, total := range activity {
		if tight[i] > 0 {
			tight[i] /= lambda
		}
		if s.HasLower(i) {
			tight[i] = max(tight[i], s.RowLower[i]/total)
		}
	}
	return tight, lambda
}

// reducedCost returns that of column j at so many times its cost, and the sum of the sizes of its terms.
func (s *search) reducedCost(j int, costs float64, y []float64) (reduced, mass float64) {
	benefit, charge := model.SplitDot(s.A, j, y)
	cost := costs * s.CostAt(j)
	return cost + charge - benefit, math.Abs(cost) + charge + benefit
}

func (s *search) isFree(i int) bool { return !s.HasLower(i) && !s.HasUpper(i) }
