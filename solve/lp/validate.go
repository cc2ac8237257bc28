package lp

import (
	"errors"
	"fmt"
	"math"
)

// Validate implements Problem.
func (p *Linear) Validate() error {
	if err := p.A.validate(); err != nil {
		return err
	}
	if p.Goal < Feasibility || p.Goal > Congestion || p.Slack < SlackPacking || p.Slack > SlackCovering {
		return fmt.Errorf("unknown goal %d or slack %d", p.Goal, p.Slack)
	}
	if (p.Goal == Minimize || p.Goal == Maximize) && len(p.Cost) != p.A.Cols() {
		return fmt.Errorf("the objective needs %d costs and has %d", p.A.Cols(), len(p.Cost))
	}
	err := errors.Join(
		checkVector("Cost", p.Cost, p.A.Cols(), math.MaxFloat64),
		checkVector("Upper", p.Upper, p.A.Cols(), unbounded),
		checkVector("RowLower", p.RowLower, p.A.Rows, math.MaxFloat64),
		checkVector("RowUpper", p.RowUpper, p.A.Rows, unbounded),
	)
	if err != nil || p.Goal == Congestion || p.RowUpper == nil {
		return err
	}
	for i, lower := range p.RowLower {
		if lower > p.RowUpper[i] {
			return fmt.Errorf("row %d has lower bound %g above upper bound %g", i, lower, p.RowUpper[i])
		}
	}
	return nil
}

// Validate implements Problem.
func (p *FacilityLocation) Validate() error {
	if err := p.Pairs.validate(); err != nil {
		return err
	}
	if len(p.Open) != p.Pairs.Rows {
		return fmt.Errorf("%d facilities have %d opening costs", p.Pairs.Rows, len(p.Open))
	}
	return errors.Join(
		checkVector("Open", p.Open, p.Pairs.Rows, math.MaxFloat64),
		checkVector("Weight", p.Weight, p.Pairs.Cols(), math.MaxFloat64),
	)
}

// Validate implements Problem.
func (p *VertexCover) Validate() error {
	return errors.Join(p.validate(), checkVector("Cost", p.Cost, p.Vertices, math.MaxFloat64))
}

// Validate implements Problem.
func (p *DominatingSet) Validate() error {
	return errors.Join(p.validate(), checkVector("Cost", p.Cost, p.Vertices, math.MaxFloat64))
}

// Validate implements Problem.
func (p *Matching) Validate() error {
	return errors.Join(
		p.validate(),
		checkVector("Weight", p.Weight, len(p.Source), math.MaxFloat64),
		checkVector("Capacity", p.Capacity, p.Vertices, math.MaxFloat64),
	)
}

// Validate implements Problem.
func (p *DensestSubgraph) Validate() error {
	if p.Vertices == 0 {
		return errors.New("a densest subgraph needs at least one vertex")
	}
	return p.validate()
}

func (g *Graph) validate() error {
	if len(g.Source) != len(g.Target) {
		return fmt.Errorf("the graph has %d sources and %d targets", len(g.Source), len(g.Target))
	}
	if g.Vertices < 0 || g.Vertices > math.MaxInt32 || len(g.Source) > math.MaxInt32 {
		return fmt.Errorf("a graph cannot have %d vertices and %d edges", g.Vertices, len(g.Source))
	}
	previous := int64(-1)
	for e, u := range g.Source {
		v := g.Target[e]
		key := int64(u)<<32 | int64(v)
		if u < 0 || u >= v || int(v) >= g.Vertices || key <= previous {
			return fmt.Errorf("edge %d (%d, %d): edges must be sorted, distinct and have 0 ≤ source < target < %d", e, u, v, g.Vertices)
		}
		previous = key
	}
	return nil
}

func (m *Matrix) validate() error {
	if m == nil || len(m.Start) == 0 || m.Rows < 0 || m.Rows > math.MaxInt32 || m.Cols() > math.MaxInt32 {
		return errors.New("the matrix is missing or has impossible dimensions")
	}
	if m.Start[0] != 0 || m.Start[m.Cols()] != m.Nonzeros() {
		return fmt.Errorf("the column offsets must run from 0 to %d", m.Nonzeros())
	}
	if !m.looksSorted() {
		return m.firstFault()
	}
	return checkVector("Value", m.Value, len(m.Index), math.MaxFloat64)
}

// looksSorted checks the rows in one flat pass, which is several times faster than going column by
// column: they may fail to rise only where a column starts. Only a column's ends can then be out of range.
func (m *Matrix) looksSorted() bool {
	index := m.Index
	falls, lo, last, outside := countFalls(index), int64(0), int64(-1), int64(0)
	for _, hi := range m.Start[1:] {
		if lo == hi {
			continue
		}
		if lo > hi || hi > int64(len(index)) {
			return false
		}
		first := int64(index[lo])
		falls += (first - last - 1) >> 63
		last, lo = int64(index[hi-1]), hi
		outside |= first | (int64(m.Rows) - 1 - last)
	}
	return falls == 0 && outside >= 0
}

// countFalls counts the entries that are not above the one before.
func countFalls(index []int32) int64 {
	rises, previous := int64(0), int64(-1)
	rest := index
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d := int64(rest[0]), int64(rest[1]), int64(rest[2]), int64(rest[3])
		rises -= (previous-a)>>63 + (a-b)>>63 + ((b-c)>>63 + (c-d)>>63)
		previous = d
	}
	for _, i := range rest {
		rises -= (previous - int64(i)) >> 63
		previous = int64(i)
	}
	return int64(len(index)) - rises
}

func (m *Matrix) firstFault() error {
	for j := range m.Cols() {
		lo, hi := m.Start[j], m.Start[j+1]
		if lo > hi || hi > m.Nonzeros() {
			return fmt.Errorf("column %d runs from offset %d to %d", j, lo, hi)
		}
		previous := int32(-1)
		for _, i := range m.Index[lo:hi] {
			if i <= previous || int(i) >= m.Rows {
				return fmt.Errorf("column %d: row %d is repeated, out of order or outside the %d rows", j, i, m.Rows)
			}
			previous = i
		}
	}
	return nil
}

// checkVector accepts nil, or n values from 0 to most.
func checkVector(name string, values []float64, n int, most float64) error {
	if values != nil && len(values) != n {
		return fmt.Errorf("%s has %d values and needs %d", name, len(values), n)
	}
	for i, v := range values {
		if !(v >= 0 && v <= most) {
			return fmt.Errorf("%s[%d] is %g, which a positive LP does not allow", name, i, v)
		}
	}
	return nil
}
