package oracle

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// Kind is a family of problems.
type Kind string

// The kinds. Those from Feasibility to Congestion are mixed problems with that goal.
const (
	Covering         Kind = "covering"
	Packing          Kind = "packing"
	Feasibility      Kind = "feasibility"
	Minimize         Kind = "minimize"
	Maximize         Kind = "maximize"
	Congestion       Kind = "congestion"
	LinearSystem     Kind = "linear-system"
	FacilityLocation Kind = "facility-location"
	VertexCover      Kind = "vertex-cover"
	DominatingSet    Kind = "dominating-set"
	Matching         Kind = "matching"
	DensestSubgraph  Kind = "densest-subgraph"
)

// Kinds lists every kind.
var Kinds = []Kind{
	Covering, Packing, Feasibility, Minimize, Maximize, Congestion, LinearSystem,
	FacilityLocation, VertexCover, DominatingSet, Matching, DensestSubgraph,
}

// Shape says what a problem's numbers are like.
type Shape string

// The shapes.
const (
	Plain      Shape = "plain"      // between 0.1 and 10
	Degenerate Shape = "degenerate" // 0 to 3, with ties, empty and repeated rows and columns
	Scaled     Shape = "scaled"     // plain, with each row and column in a unit of its own: 1e-9 to 1e9
	Tight      Shape = "tight"      // small whole numbers, with bounds that meet at one point, or miss it by 1e-7 to 1e-3
	Wild       Shape = "wild"       // each on its own, from 1e-9 to 1e9
)

// Shapes lists every shape.
var Shapes = []Shape{Plain, Degenerate, Scaled, Wild, Tight}

// Random makes a valid problem with at most size rows and size columns, or size vertices.
// Some are infeasible or unbounded, where the kind allows it.
func Random(rng *rand.Rand, kind Kind, shape Shape, size int) lp.Problem {
	g := generator{rng, shape}
	rows, cols := g.dimension(size), g.dimension(size)
	switch kind {
	case FacilityLocation:
		p := &lp.FacilityLocation{Pairs: g.matrix(rows, cols), Open: g.numbers(rows), Weight: g.optional(cols)}
		if shape == Scaled {
			g.rescaleFacilities(p)
		}
		return p
	case VertexCover:
		return &lp.VertexCover{Graph: g.graph(cols), Cost: g.inOneUnit(g.optional(cols))}
	case DominatingSet:
		return &lp.DominatingSet{Graph: g.graph(cols), Cost: g.inOneUnit(g.optional(cols))}
	case Matching:
		graph := g.graph(cols)
		return &lp.Matching{Graph: graph, Weight: g.inOneUnit(g.optional(len(graph.Source))), Capacity: g.inOneUnit(g.optional(cols))}
	case DensestSubgraph:
		return &lp.DensestSubgraph{Graph: g.graph(max(cols, 1))}
	}
	p := g.linear(kind, g.matrix(rows, cols))
	if shape == Scaled {
		g.rescale(p)
	}
	return p
}

type generator struct {
	*rand.Rand
	shape Shape
}

func (g generator) chance(p float64) bool { return g.Float64() < p }

// sometimes is true only for degenerate problems.
func (g generator) sometimes(p float64) bool { return g.shape == Degenerate && g.chance(p) }

// magnitude is log-uniform from 10^−decades to 10^decades.
func (g generator) magnitude(decades float64) float64 {
	return math.Pow(10, decades*(2*g.Float64()-1))
}

func (g generator) dimension(size int) int {
	if g.sometimes(0.02) {
		return 0
	}
	return max(1+g.IntN(size), 1+g.IntN(size))
}

func (g generator) number() float64 {
	switch g.shape {
	case Degenerate:
		return []float64{0, 1, 1, 1, 2, 3}[g.IntN(6)]
	case Tight:
		return float64(1 + g.IntN(9))
	case Wild:
		return threeDigits(g.magnitude(9))
	}
	return threeDigits(g.magnitude(1))
}

// threeDigits keeps the numbers in a failure's report short.
func threeDigits(v float64) float64 {
	shift := math.Pow(10, 2-math.Floor(math.Log10(v)))
	return math.Round(v*shift) / shift
}

func (g generator) numbers(n int) []float64 {
	return vector(n, func(int) float64 { return g.number() })
}

func (g generator) optional(n int) []float64 {
	if g.chance(0.3) {
		return nil
	}
	return g.numbers(n)
}

// thinning keeps larger problems sparse.
func thinning(size int) float64 { return min(1, 8/float64(size)) }

func (g generator) matrix(rows, cols int) *lp.Matrix {
	density, allOnes := (0.25+0.6*g.Float64())*thinning(min(rows, cols)), g.chance(0.2)
	cells := make([][]float64, rows) // NaN is no entry, as 0 may be stored.
	for i := range cells {
		kept := g.IntN(max(cols, 1))
		cells[i] = vector(cols, func(j int) float64 {
			switch {
			case !g.chance(density) && (j != kept || g.sometimes(0.2)):
				return math.NaN()
			case allOnes:
				return 1
			}
			return g.number()
		})
		if i > 0 && g.sometimes(0.15) {
			copy(cells[i], cells[i-1])
		}
	}
	var entries []lp.Entry
	for j := range cols {
		repeated := j > 0 && g.sometimes(0.15)
		for i, row := range cells {
			if repeated {
				row[j] = row[j-1]
			}
			if !math.IsNaN(row[j]) {
				entries = append(entries, lp.Entry{Row: i, Col: j, Value: row[j]})
			}
		}
	}
	return matrix(rows, cols, entries)
}

func (g generator) graph(vertices int) lp.Graph {
	graph, density := lp.Graph{Vertices: vertices}, (0.15+0.7*g.Float64())*thinning(vertices)
	for u := range int32(vertices) {
		for v := u + 1; int(v) < vertices; v++ {
			if g.chance(density) {
				graph.Source, graph.Target = append(graph.Source, u), append(graph.Target, v)
			}
		}
	}
	return graph
}

// linear sets the bounds around a planted point, which makes most problems feasible.
// One in four then has some bounds moved without regard to it.
func (g generator) linear(kind Kind, a *lp.Matrix) *lp.Linear {
	goals := map[Kind]lp.Goal{Covering: lp.Minimize, Minimize: lp.Minimize, Packing: lp.Maximize, Maximize: lp.Maximize, Congestion: lp.Congestion}
	p := &lp.Linear{A: a, Goal: goals[kind], Slack: lp.Slack(g.IntN(4))}
	if p.Goal == lp.Minimize || p.Goal == lp.Maximize {
		p.Cost = g.numbers(a.Cols())
	}
	planted, disturbed := g.numbers(a.Cols()), g.chance(0.25)
	if bounded := []float64{0, 0, 0.5, 1}[g.IntN(4)]; bounded > 0 {
		p.Upper = vector(a.Cols(), func(j int) float64 {
			if !g.chance(bounded) {
				return math.Inf(1)
			}
			return planted[j] * g.room()
		})
	}
	if g.chance(0.25) {
		p.Lower = vector(a.Cols(), func(j int) float64 { return float64(g.IntN(2)) * planted[j] / g.room() })
	}
	for _, total := range activity(a, planted) {
		if disturbed && g.shape == Tight {
			total *= 1 + float64(g.IntN(3)-1)*1e-5*g.magnitude(2)
		} else if disturbed && g.chance(0.5) {
			total = total*[]float64{0, 0.5, 2, 5}[g.IntN(4)] + g.number()
		}
		lower, upper := g.rowBounds(kind, total)
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	switch kind {
	case Covering:
		p.RowUpper = nil
	case Packing:
		p.RowLower = nil
	}
	return p
}

// room is the factor by which a bound clears the planted point.
func (g generator) room() float64 {
	switch g.shape {
	case Degenerate:
		return float64(1 + g.IntN(2))
	case Tight:
		return 1
	}
	return threeDigits(1 + g.Float64())
}

func (g generator) rowBounds(kind Kind, total float64) (lower, upper float64) {
	lower, upper = total/g.room(), total*g.room()
	if kind == Congestion && g.chance(0.5) {
		upper = g.number()
	}
	switch side := g.IntN(10); {
	case kind == Covering || kind == Packing:
		return lower, upper
	case kind == LinearSystem || side == 0:
		return total, total
	case g.sometimes(0.05):
		return 0, math.Inf(1)
	case side <= 3:
		return lower, math.Inf(1)
	case side <= 6:
		return 0, upper
	}
	return lower, upper
}

// rescale changes the unit of every row and column, and of the objective.
func (g generator) rescale(p *lp.Linear) {
	unit := func(int) float64 { return g.magnitude(4.5) }
	rowUnit, colUnit, costUnit := vector(p.A.Rows, unit), vector(p.A.Cols(), unit), unit(0)
	var values []float64
	eachEntry(p.A, func(i, j int, a float64) { values = append(values, a*rowUnit[i]*colUnit[j]) })
	p.A.Value = values
	for _, bounds := range [][]float64{p.RowLower, p.RowUpper} {
		for i := range bounds {
			bounds[i] *= rowUnit[i]
		}
	}
	for j := range p.Cost {
		p.Cost[j] *= colUnit[j] * costUnit
	}
	for j := range p.Upper {
		p.Upper[j] /= colUnit[j]
	}
	for j := range p.Lower {
		p.Lower[j] /= colUnit[j]
	}
}

// rescaleFacilities gives opening and serving costs unrelated units.
func (g generator) rescaleFacilities(p *lp.FacilityLocation) {
	p.Open, p.Pairs.Value = g.inOneUnit(p.Open), g.inOneUnit(p.Pairs.Value)
}

func (g generator) inOneUnit(values []float64) []float64 {
	if g.shape != Scaled {
		return values
	}
	scaled, unit := slices.Clone(values), g.magnitude(8)
	for k := range scaled {
		scaled[k] *= unit
	}
	return scaled
}
