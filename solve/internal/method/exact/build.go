package exact

import (
	"math"

	"github.com/batchlp/batchlp/solve/internal/simplex"
	"github.com/batchlp/batchlp/solve/lp"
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
	place := make([]int32, s.constraints)
	for k, r := range s.rows {
		place[r] = int32(k) + 1
	}
	entries := len(s.rows) // for λ
	for _, j := range s.columns {
		for _, i := range s.A.Index[s.A.Start[j]:s.A.Start[j+1]] {
			for r := int(i); r < s.constraints; r += s.A.Rows {
				entries += int(min(place[r], 1))
			}
		}
	}
	spare := s.SpareMemory - int64(bytesPerRow*len(s.rows)+bytesPerVariable*(len(s.rows)+len(s.columns))+bytesPerEntry*entries)
	s.progress.Ahead = int64(workPerEntry*entries + workPerVariable*(len(s.rows)+len(s.columns)))
	if spare <= 0 || !s.spend(0) {
		return false
	}
	s.solver = simplex.New(simplex.Options{Spend: s.spend, MaxBytes: spare, Pool: s.Pool})
	s.solver.Reserve(len(s.rows), len(s.columns)+1, entries)
	for range s.precision {
		s.solver.Tighten()
	}
	for _, r := range s.rows {
		lower, upper := s.bounds(r)
		s.solver.AddRow(lower*(1-widenings[s.widening]), upper*(1+widenings[s.widening]), nil, nil)
	}
	var rows []int32
	var values []float64
	for _, j := range s.columns {
		rows, values = rows[:0], values[:0]
		for k := s.A.Start[j]; k < s.A.Start[j+1]; k++ {
			for r := int(s.A.Index[k]); r < s.constraints; r += s.A.Rows {
				if place[r] > 0 {
					rows, values = append(rows, place[r]-1), append(values, s.A.At(k))
				}
			}
		}
		s.solver.AddColumn(s.cost(int(j)), 0, s.UpperAt(int(j)), rows, values)
		s.work += 10*(s.A.Start[j+1]-s.A.Start[j]) + 100
	}
	if s.Goal == lp.Congestion {
		s.addLambda()
	}
	s.start()
	return true
}

func (s *search) addLambda() {
	var rows []int32
	var values []float64
	for k, r := range s.rows {
		if int(r) >= s.A.Rows {
			rows, values = append(rows, int32(k)), append(values, -s.RowUpperAt(s.source(r)))
		}
	}
	s.solver.AddColumn(1, 0, math.Inf(1), rows, values)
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
		b.Columns = append(b.Columns, s.lambdaState)
		s.solver.SetBasis(b)
		return
	}
	x, y := make([]float64, 0, len(s.columns)+1), make([]float64, 0, len(s.rows))
	for _, j := range s.columns {
		x = append(x, s.guess.x[j])
	}
	if s.Goal == lp.Congestion {
		x = append(x, s.guess.lambda)
	}
	for _, r := range s.rows {
		y = append(y, s.priceOf(r, s.guess.y))
	}
	s.solver.StartNear(x, y)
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
	if s.Goal == lp.Congestion {
		s.lambdaState = b.Columns[len(s.columns)]
	}
	s.solver = nil
}
