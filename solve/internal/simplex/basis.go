package simplex

import (
	"errors"
	"math"

	"github.com/batchlp/batchlp/solve/internal/linalg/lu"
)

// State says where a variable stands in a basis.
type State int8

// The states of a column, or of a row's activity. One outside the basis that lacks the bound
// named stands at its other, or at 0.
const (
	AtLower State = iota
	AtUpper
	Basic
)

// Basis has a State for each column and row.
type Basis struct {
	Columns, Rows []State
}

// either is the direction of a variable that has no bounds and is outside the basis.
const either = 2

// basis is the state that both methods share.
type basis struct {
	basic    []int32 // the variable at each position
	position []int32 // of each variable, or −1
	atUpper  []bool
	// direction is +1 or −1 for a variable that can leave its bound that way, and 0 if it is basic or fixed.
	direction []int8
	// x has the values outside the basis, and d the reduced costs, which are kept up only where direction is not 0.
	x, d []float64
	// slots has those inside it, by position.
	slots []boundedValue
	// The methods work with shifted bounds and costs. perturbed marks the variables that have had a random shift.
	shiftedCost, shiftedLower, shiftedUpper []float64
	perturbed                               []bool

	factors  *lu.Factors
	factored bool
	// computedAt is the work at the time that values were last computed afresh, and stale counts iterations since.
	computedAt int64
	stale      int
}

type boundedValue struct{ x, lower, upper float64 }

func (b *basis) resize(m, n int) {
	b.slots, b.direction, b.d = extended(b.slots, m, boundedValue{}), extended(b.direction, n, 0), extended(b.d, n, 0)
	b.perturbed = extended(b.perturbed, n, false)
}

func (b *basis) current(v int32) float64 {
	if p := b.position[v]; p >= 0 && int(p) < len(b.slots) {
		return b.slots[p].x
	}
	return b.x[v]
}

// Basis returns a copy of the present one.
func (s *Solver) Basis() Basis {
	states := func(variables []int32) []State {
		list := make([]State, len(variables))
		for k, v := range variables {
			if s.position[v] >= 0 {
				list[k] = Basic
			} else if s.atUpper[v] {
				list[k] = AtUpper
			}
		}
		return list
	}
	return Basis{states(s.ofColumn), states(s.ofRow)}
}

// SetBasis makes the next solve start from b. Columns past its end are AtLower, and rows Basic.
// It may be singular, or have too many or too few basic variables.
func (s *Solver) SetBasis(b Basis) {
	s.basic, s.factored, s.guess = s.basic[:0], false, nil
	set := func(variables []int32, states []State, absent State) {
		for k, v := range variables {
			state := absent
			if k < len(states) {
				state = states[k]
			}
			if s.position[v], s.atUpper[v] = -1, state == AtUpper; state == Basic {
				s.position[v], s.basic = int32(len(s.basic)), append(s.basic, v)
			}
		}
	}
	set(s.ofRow, b.Rows, Basic)
	set(s.ofColumn, b.Columns, AtLower)
	s.forgetDualWeights()
}

// unshift returns to the true bounds and costs. The values and reduced costs must then be computed.
func (s *Solver) unshift() {
	s.shiftedCost = append(s.shiftedCost[:0], s.cost...)
	s.shiftedLower, s.shiftedUpper = append(s.shiftedLower[:0], s.lower...), append(s.shiftedUpper[:0], s.upper...)
	clear(s.perturbed)
	for v, p := range s.position {
		if s.direction[v] = 0; p < 0 {
			s.place(int32(v), s.atUpper[v])
		}
	}
	s.work += int64(5 * len(s.x))
}

// place puts a variable that is outside the basis on a bound: the one asked for, if it has it.
func (s *Solver) place(v int32, atUpper bool) {
	lower, upper := s.shiftedLower[v], s.shiftedUpper[v]
	switch {
	case lower == upper:
		s.x[v], s.direction[v], s.atUpper[v] = lower, 0, atUpper
	case isFinite(upper) && (atUpper || !isFinite(lower)):
		s.x[v], s.direction[v], s.atUpper[v] = upper, -1, true
	case isFinite(lower):
		s.x[v], s.direction[v], s.atUpper[v] = lower, 1, false
	default:
		s.x[v], s.direction[v], s.atUpper[v] = 0, either, false
	}
}

// factor computes the factors, and replaces dependent columns by logical ones, which leaves the values
// to be computed. If it returns false, halted says why.
func (s *Solver) factor() bool {
	missing, err := s.factors.Factor(&s.a, s.Rows(), s.basic)
	if s.factored = err == nil; errors.Is(err, lu.ErrMemory) {
		s.halted = OutOfMemory
	}
	if missing.Positions != nil || missing.Rows != nil {
		s.repair(missing)
	}
	return s.factored
}

func (s *Solver) repair(missing lu.Deficiency) {
	for _, p := range missing.Positions {
		v := s.basic[p]
		x := s.current(v)
		s.position[v], s.basic[p] = -1, -1
		s.place(v, s.shiftedUpper[v]-x < x-s.shiftedLower[v])
	}
	kept := s.basic[:0]
	for _, v := range s.basic {
		if v >= 0 {
			kept = append(kept, v)
		}
	}
	for _, i := range missing.Rows {
		kept = append(kept, s.ofRow[i])
	}
	s.basic = kept
	for p, v := range s.basic {
		s.position[v], s.direction[v] = int32(p), 0
	}
	s.forgetDualWeights()
	s.computedAt = math.MinInt64 / 2
	// A basis that pivots have made singular calls for more accurate factors.
	if s.stale > 0 {
		const maxThreshold = 0.9
		s.factors.Threshold = min(2*s.factors.Threshold, maxThreshold)
	}
}

// solveColumn computes the column of the tableau for a variable.
func (s *Solver) solveColumn(v int32) {
	s.column.Clear()
	s.addColumn(s.column, v, 1)
	s.factors.SolveColumn(s.column)
}

func (s *Solver) addColumn(to *lu.Vector, v int32, times float64) {
	index, value := s.a.Line(int(v))
	for e, i := range index {
		to.Add(i, times*value[e])
	}
	s.work += int64(2*len(index) + 10)
}

// exchange brings q in at position p with the value x, after solveColumn and SolveRow.
// The variable that leaves goes to the bound named.
func (s *Solver) exchange(p, q int32, x float64, toUpper bool) {
	leaving := s.basic[p]
	s.factors.Update(p, s.column.Value[p])
	s.basic[p], s.position[q], s.position[leaving] = q, p, -1
	s.slots[p], s.direction[q], s.d[q] = boundedValue{x, s.shiftedLower[q], s.shiftedUpper[q]}, 0, 0
	s.place(leaving, toUpper)
	s.countIteration()
}

func (s *Solver) countIteration() {
	const overhead = 300
	s.iterations, s.stale, s.work = s.iterations+1, s.stale+1, s.work+overhead
}

// pivotsAgree compares the pivot as its row and its column have it, which shows how accurate the factors are.
func (s *Solver) pivotsAgree(inRow, inColumn float64) bool {
	const updated, fresh = 1e-8, 1e-3
	tolerance := updated
	if s.factors.Updates() == 0 {
		tolerance = fresh
	}
	return math.Abs(inRow-inColumn) < tolerance*math.Abs(inColumn)
}
