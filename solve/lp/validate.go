package lp

import (
	"errors"
	"fmt"
	"math"
)

// Validate is p.Validate with its passes shared out by run.
func Validate(p Problem, run Runner) error { return p.validate(run) }

// Validate implements Problem.
func (p *Linear) Validate() error { return p.validate(nil) }

// Validate implements Problem.
func (p *FacilityLocation) Validate() error { return p.validate(nil) }

// Validate implements Problem.
func (p *VertexCover) Validate() error { return p.validate(nil) }

// Validate implements Problem.
func (p *DominatingSet) Validate() error { return p.validate(nil) }

// Validate implements Problem.
func (p *Matching) Validate() error { return p.validate(nil) }

// Validate implements Problem.
func (p *DensestSubgraph) Validate() error { return p.validate(nil) }

func (p *Linear) validate(run Runner) error {
	if err := p.A.validate(run); err != nil {
		return err
	}
	if p.Goal < Feasibility || p.Goal > Congestion || p.Slack < SlackPacking || p.Slack > SlackAuto {
		return fmt.Errorf("unknown goal %d or slack %d", p.Goal, p.Slack)
	}
	if private := p.Split.Private; private < 0 || private > p.A.Rows || private > 0 && p.Goal == Congestion {
		return fmt.Errorf("this part of a problem cannot have %d rows of its own", private)
	}
	if (p.Goal == Minimize || p.Goal == Maximize) && len(p.Cost) != p.A.Cols() {
		return fmt.Errorf("the objective needs %d costs and has %d", p.A.Cols(), len(p.Cost))
	}
	err := errors.Join(
		run.checkVector("Cost", p.Cost, p.A.Cols(), math.MaxFloat64),
		run.checkVector("Lower", p.Lower, p.A.Cols(), math.MaxFloat64),
		run.checkVector("Upper", p.Upper, p.A.Cols(), unbounded),
		run.checkVector("RowLower", p.RowLower, p.A.Rows, math.MaxFloat64),
		run.checkVector("RowUpper", p.RowUpper, p.A.Rows, unbounded),
	)
	if err == nil && p.Goal != Congestion {
		err = checkOrder("row", p.RowLower, p.RowUpperAt)
	}
	if err != nil {
		return err
	}
	return checkOrder("column", p.Lower, p.UpperAt)
}

func checkOrder(what string, lower []float64, upperAt func(int) float64) error {
	for k, bound := range lower {
		if bound > upperAt(k) {
			return fmt.Errorf("%s %d has lower bound %g above upper bound %g", what, k, bound, upperAt(k))
		}
	}
	return nil
}

func (p *VertexCover) validate(run Runner) error {
	return errors.Join(p.checkGraph(run), run.checkVector("Cost", p.Cost, p.Vertices, math.MaxFloat64))
}

func (p *DominatingSet) validate(run Runner) error {
	return errors.Join(p.checkGraph(run), run.checkVector("Cost", p.Cost, p.Vertices, math.MaxFloat64))
}

func (p *Matching) validate(run Runner) error {
	return errors.Join(
		p.checkGraph(run),
		run.checkVector("Weight", p.Weight, len(p.Source), math.MaxFloat64),
		run.checkVector("Capacity", p.Capacity, p.Vertices, math.MaxFloat64),
	)
}

func (p *DensestSubgraph) validate(run Runner) error {
	if p.Vertices == 0 {
		return errors.New("a densest subgraph needs at least one vertex")
	}
	return p.checkGraph(run)
}

func (g *Graph) checkGraph(run Runner) error {
	if len(g.Source) != len(g.Target) {
		return fmt.Errorf("the graph has %d sources and %d targets", len(g.Source), len(g.Target))
	}
	if g.Vertices < 0 || g.Vertices > math.MaxInt32 || len(g.Source) > math.MaxInt32 {
		return fmt.Errorf("a graph cannot have %d vertices and %d edges", g.Vertices, len(g.Source))
	}
	return run.firstError(len(g.Source), len(g.Source), g.checkEdges)
}

func (g *Graph) checkEdges(lo, hi int) error {
	key := func(e int) int64 { return int64(g.Source[e])<<32 | int64(g.Target[e]) }
	for e := lo; e < hi; e++ {
		if u, v := g.Source[e], g.Target[e]; u < 0 || u >= v || int(v) >= g.Vertices || e > 0 && key(e) <= key(e-1) {
			return fmt.Errorf("edge %d (%d, %d): edges must be sorted, distinct and have 0 ≤ source < target < %d", e, u, v, g.Vertices)
		}
	}
	return nil
}

// checkVector accepts nil, or n values from 0 to most.
func (run Runner) checkVector(name string, values []float64, n int, most float64) error {
	if values != nil && len(values) != n {
		return fmt.Errorf("%s has %d values and needs %d", name, len(values), n)
	}
	return run.firstError(len(values), len(values), func(lo, hi int) error {
		for k, v := range values[lo:hi] {
			if !(v >= 0 && v <= most) {
				return fmt.Errorf("%s[%d] is %g, which a positive LP does not allow", name, lo+k, v)
			}
		}
		return nil
	})
}
