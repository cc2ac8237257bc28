package simplex

import (
	"math"
	"slices"
)

// scalePasses is how often rows and then columns are brought to a geometric mean of 1.
const scalePasses = 4

func (m *model) scaled() bool { return m.costUnit != 0 }

// scale chooses units in which entries, bounds and costs are near 1, once, before the first solve.
func (s *Solver) scale() {
	rowLog, columnLog := s.balance()
	for i, v := range s.ofRow {
		s.unit[v] = powerOfTwo(rowLog[i])
	}
	var bounds, columnBounds, costs logMean
	for _, v := range s.ofRow {
		bounds.add(s.typicalBound(v) / s.unit[v])
	}
	for _, v := range s.ofColumn {
		index, value := s.a.Line(int(v))
		for e, i := range index {
			value[e] /= s.unit[s.ofRow[i]]
		}
		s.unit[v] = 1 / equilibrate(value, powerOfTwo(columnLog[v]))
		columnBounds.add(s.typicalBound(v) / s.unit[v])
		costs.add(s.cost[v] * s.unit[v])
	}
	if bounds.count == 0 {
		bounds = columnBounds
	}
	s.boundUnit = powerOfTwo(bounds.mean())
	s.costUnit = powerOfTwo(costs.mean()) * s.boundUnit
	for v := range s.unit {
		s.unit[v] *= s.boundUnit
		s.cost[v] *= s.unit[v] / s.costUnit
		s.lower[v] /= s.unit[v]
		s.upper[v] /= s.unit[v]
	}
	s.work += int64(4 * len(s.a.Index))
}

// balance fits log|a_ij| by the sum of a term for the row and one for the column. The rows' bounds count
// as one more column and the costs as one more row, which ties the parts of a disconnected matrix together.
func (s *Solver) balance() (rowLog, columnLog []float64) {
	rowLog, columnLog = make([]float64, s.Rows()), make([]float64, len(s.x))
	if !slices.ContainsFunc(s.a.Value, func(a float64) bool { return math.Abs(a) != 1 }) {
		return rowLog, columnLog
	}
	rows := make([]logMean, s.Rows())
	var boundLog, costLog float64
	for range scalePasses {
		for i, v := range s.ofRow {
			rows[i] = logMean{}
			rows[i].addOver(s.typicalBound(v), boundLog)
		}
		for _, v := range s.ofColumn {
			index, value := s.a.Line(int(v))
			for e, i := range index {
				rows[i].sum += roughLog(value[e]) - columnLog[v]
				rows[i].count++
			}
		}
		var bounds, costs logMean
		for i, v := range s.ofRow {
			rowLog[i] = rows[i].mean()
			bounds.addOver(s.typicalBound(v), rowLog[i])
		}
		for _, v := range s.ofColumn {
			index, value := s.a.Line(int(v))
			column := logMean{count: float64(len(index))}
			for e, i := range index {
				column.sum += roughLog(value[e]) - rowLog[i]
			}
			column.addOver(s.cost[v], costLog)
			columnLog[v] = column.mean()
			costs.addOver(s.cost[v], columnLog[v])
		}
		boundLog, costLog = bounds.mean(), costs.mean()
	}
	s.work += int64(4 * scalePasses * len(s.a.Index))
	return rowLog, columnLog
}

// typicalBound is the lower bound where that gives a size, since an upper one is often a mere stand-in for none.
func (m *model) typicalBound(v int32) float64 {
	if m.lower[v] != 0 && isFinite(m.lower[v]) {
		return m.lower[v]
	}
	return m.upper[v]
}

// equilibrate divides values by the power of 2 nearest their largest, and returns it, or ifEmpty.
func equilibrate(values []float64, ifEmpty float64) float64 {
	largest := largestOf(values)
	if largest == 0 {
		return ifEmpty
	}
	divisor := powerOfTwo(roughLog(largest))
	for e := range values {
		values[e] /= divisor
	}
	return divisor
}

func largestOf(values []float64) float64 {
	largest := 0.0
	for _, value := range values {
		if value = math.Abs(value); value > largest {
			largest = value
		}
	}
	return largest
}

// logMean averages the logarithms of numbers that are neither 0 nor infinite.
type logMean struct{ sum, count float64 }

func (m *logMean) add(x float64) { m.addOver(x, 0) }

// addOver adds x divided by the number whose logarithm is given.
func (m *logMean) addOver(x, log float64) {
	if x != 0 && isFinite(x) {
		m.sum, m.count = m.sum+roughLog(x)-log, m.count+1
	}
}

func (m *logMean) mean() float64 { return m.sum / max(m.count, 1) }

// roughLog is log₂|x| to within 0.09, read from its bits.
func roughLog(x float64) float64 { return float64(int64(math.Float64bits(x)<<1>>1))/(1<<52) - 1023 }

// powerOfTwo stays well inside the range of a float64, so that products of units do too.
func powerOfTwo(log float64) float64 {
	return math.Float64frombits(uint64(min(max(log, -480), 480)+1023.5) << 52)
}
