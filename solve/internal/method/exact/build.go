package exact

import (
	"github.com/batchlp/batchlp/solve/internal/simplex"
)

// What the solver takes beside its factors, with room for slices to grow.
const (
	bytesPerEntry    = 64
	bytesPerVariable = 200
	bytesPerRow      = 300
)

// Building a solver and its first factors takes about this much work.
const workPerEntry, workPerVariable = 40, 400

// build gives the working set to a new solver. It returns false if that would not fit, or the search has stopped.
func (s *search) build() bool {
	s.list()
	place := make([]int32, s.A.Rows)
	for k, r := range s.rows {
		place[r] = int32(k) + 1
	}
	entries := len(s.rows) // for λ
	for _, j := range s.columns {
		for _, i := range s.A.Index[s.A.Start[j]:s.A.Start[j+1]] {
			entries += int(min(place[i], 1))
		}
	}
	spare := s.SpareMemory - int64(bytesPerRow*len(s.rows)+bytesPerVariable*(len(s.rows)+len(s.columns))+bytesPerEntry*entries)
	s.outlook.Ahead = float64(simplex.Unit * (workPerEntry*entries + workPerVariable*(len(s.rows)+len(s.columns))))
	if spare <= 0 || !s.spend(0) {
		return false
	}
	s.solver = simplex.New(simplex.Options{Spend: s.spend, MaxBytes: spare, Pool: s.Pool})
	s.solver.Reserve(len(s.rows), len(s.columns)+1, entries)
	for range s.precision {
		s.solver.Tighten()
	}
	for _, i := range s.rows {
		s.addRow(int(i), widenings[s.widening])
	}
	var rows []int32
	var values []float64
	for _, j := range s.columns {
		rows, values = rows[:0], values[:0]
		for k := s.A.Start[j]; k < s.A.Start[j+1]; k++ {
			if at := place[s.A.Index[k]]; at > 0 {
				rows, values = append(rows, at-1), append(values, s.A.At(k))
			}
		}
		s.solver.AddColumn(s.CostAt(int(j)), 0, s.UpperAt(int(j)), rows, values)
		s.work += 10*(s.A.Start[j+1]-s.A.Start[j]) + 100
	}
	s.addLambda(place)
	s.start()
	return true
}

// start gives the solver the iterate the first time, and after that the last basis.
func (s *search) start() {
	if s.guess == nil {
		b := simplex.Basis{Columns: make([]simplex.State, 0, len(s.columns)+1), Rows: make([]simplex.State, 0, len(s.rows))}
		for _, j := range s.columns {
			b.Columns = append(b.Columns, s.columnState[j].State)
		}
		for _, r := range s.rows {
			b.Rows = append(b.Rows, s.rowState[r].State)
		}
		b.Columns = append(b.Columns, s.lambdaState...)
		s.solver.SetBasis(b)
		return
	}
	x, y := make([]float64, 0, len(s.columns)+1), make([]float64, 0, len(s.rows))
	for _, j := range s.columns {
		x = append(x, s.guess.x[j])
	}
	for _, i := range s.rows {
		y = append(y, s.guess.y[i])
	}
	s.solver.StartNear(append(x, s.guess.lambda)[:s.solver.Columns()], y)
	s.guess = nil
}

// retire takes the basis from the solver, which the next run builds anew.
func (s *search) retire() {
	if s.solver == nil {
		return
	}
	b := s.solver.Basis()
	for k, j := range s.columns {
		s.columnState[j].State = b.Columns[k]
	}
	for k, r := range s.rows {
		s.rowState[r].State = b.Rows[k]
	}
	s.lambdaState, s.solver = b.Columns[len(s.columns):], nil
}
