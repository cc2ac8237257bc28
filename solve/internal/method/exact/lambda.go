package exact

import "math"

// The column λ comes after the working set's own, and moves the upper bounds to the left side: Ax − λ·upper ≤ 0.

// addRow gives the solver row i, with its bounds moved apart by a share.
func (s *search) addRow(i int, share float64) {
	upper := s.RowUpperAt(i)
	if s.HasLambda && s.HasUpper(i) {
		upper = 0
	}
	s.solver.AddRow(s.RowLowerAt(i)*(1-share), upper*(1+share), nil, nil)
}

// addLambda takes each row's place in the solver, counted from 1.
func (s *search) addLambda(place []int32) {
	if !s.HasLambda {
		return
	}
	var rows []int32
	var values []float64
	for k, i := range s.Lambda.Index {
		if place[i] > 0 {
			rows, values = append(rows, place[i]-1), append(values, -s.Lambda.At(int64(k)))
		}
	}
	s.solver.AddColumn(1, 0, math.Inf(1), rows, values)
}

// lambda is the stretch of the upper bounds in the last solve, or NaN if there is one and no solve has told it.
func (s *search) lambda() float64 {
	switch {
	case !s.HasLambda:
		return 1
	case s.solver == nil:
		return math.NaN()
	}
	return max(s.solver.Value(len(s.columns)), 0)
}

// unpriceLambda clears the prices of the bounds that stretch, as they can have no part in a clash.
func (s *search) unpriceLambda(y []float64) {
	if s.HasLambda {
		for _, i := range s.Lambda.Index {
			y[i] = 0
		}
	}
}
