package simplex

import "math"

// tableauRow is the product of rho with the columns of the variables that can move.
type tableauRow struct {
	index []int32
	value []float64
	dense []float64 // zeros between uses
}

func (r *tableauRow) add(v int32, alpha float64) {
	r.index, r.value = append(r.index, v), append(r.value, alpha)
}

// computeRow goes by the rows that rho has, or by column where that is nearly all of them.
func (s *Solver) computeRow() {
	s.row.index, s.row.value = s.row.index[:0], s.row.value[:0]
	entries := 0
	for _, i := range s.rho.Index {
		entries += s.byRow.Length(int(i))
	}
	switch {
	case s.precision > 1 || 2*entries > len(s.a.Index):
		s.computeRowByColumn()
	case 4*entries > len(s.x):
		s.computeDenseRow()
		s.work += int64(entries + 2*len(s.x))
	default:
		s.computeSparseRow()
		s.work += int64(5 * entries)
	}
	s.work += int64(8*len(s.rho.Index) + 3*len(s.row.index))
}

func (s *Solver) computeRowByColumn() {
	entries := 0
	for v, direction := range s.direction {
		if direction == 0 {
			continue
		}
		alpha := s.a.Dot(v, s.rho.Value)
		if s.precision > 1 {
			alpha = s.significantDot(v, s.rho.Value, 0)
		}
		if math.Abs(alpha) > s.tol.drop {
			s.row.add(int32(v), alpha)
		}
		entries += s.a.Length(int(v)) + 4
	}
	s.work += int64(entries + len(s.x))
}

func (s *Solver) computeDenseRow() {
	dense := s.row.dense
	for _, i := range s.rho.Index {
		index, value := s.byRow.Line(int(i))
		times := s.rho.Value[i]
		for e, v := range index {
			dense[v] += times * value[e]
		}
	}
	for v, alpha := range dense {
		if math.Abs(alpha) > s.tol.drop && s.direction[v] != 0 {
			s.row.add(int32(v), alpha)
		}
	}
	clear(dense)
}

func (s *Solver) computeSparseRow() {
	dense, touched := s.row.dense, s.row.index
	for _, i := range s.rho.Index {
		index, value := s.byRow.Line(int(i))
		times := s.rho.Value[i]
		for e, v := range index {
			if s.direction[v] == 0 {
				continue
			}
			if dense[v] == 0 {
				touched = append(touched, v)
			}
			dense[v] += times * value[e]
		}
	}
	// A variable that is listed twice is 0 the second time.
	s.row.index = touched[:0]
	for _, v := range touched {
		if math.Abs(dense[v]) > s.tol.drop {
			s.row.add(v, dense[v])
		}
		dense[v] = 0
	}
}
