package gen

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	nearest            = 25
	clientsPerFacility = 8
)

type point struct{ x, y float64 }

type neighbour struct {
	facility int32
	squared  float64
}

// FacilityLocation scatters clients and facilities over a square and pairs each client with its 25
// nearest facilities, at a cost of the distance. Opening costs make a fifth or so of them worth opening.
func FacilityLocation(nonzeros int64, seed uint64) *lp.FacilityLocation {
	s := newSource(seed)
	clients := int(max(nonzeros, minNonzeros) / nearest)
	sites := s.scatter(max(clients/clientsPerFacility, nearest))
	pairs := &lp.Matrix{
		Rows:  len(sites.points),
		Start: make([]int64, clients+1),
		Index: make([]int32, 0, clients*nearest),
		Value: make([]float64, 0, clients*nearest),
	}
	var near []neighbour
	for i := range clients {
		near = sites.nearestTo(s.pointIn(sites.side), near)
		for _, n := range near {
			pairs.Index = append(pairs.Index, n.facility)
			pairs.Value = append(pairs.Value, hundredths(10*math.Sqrt(n.squared)))
		}
		pairs.Start[i+1] = int64(len(pairs.Index))
	}
	return &lp.FacilityLocation{Pairs: pairs, Open: s.whole(pairs.Rows, 500, 1000), Weight: s.whole(clients, 1, 5)}
}

// grid holds points in a square of unit cells, about one to a cell.
type grid struct {
	side   int
	points []point
	cells  [][]int32
}

func (s source) pointIn(side int) point {
	return point{s.Float64() * float64(side), s.Float64() * float64(side)}
}

func (s source) scatter(n int) *grid {
	side := int(math.Sqrt(float64(n)))
	g := &grid{side: side, points: make([]point, n), cells: make([][]int32, side*side)}
	for k := range g.points {
		p := s.pointIn(side)
		cell := min(int(p.y), side-1)*side + min(int(p.x), side-1)
		g.points[k], g.cells[cell] = p, append(g.cells[cell], int32(k))
	}
	return g
}

// nearestTo returns the points nearest to p in order of position, reusing found.
func (g *grid) nearestTo(p point, found []neighbour) []neighbour {
	found = found[:0]
	for radius := math.Sqrt(1.3 * nearest / math.Pi); len(found) < nearest; radius *= 1.3 {
		found = g.within(p, radius, found[:0])
	}
	slices.SortFunc(found, func(a, b neighbour) int { return cmp.Compare(a.squared, b.squared) })
	found = found[:nearest]
	slices.SortFunc(found, func(a, b neighbour) int { return cmp.Compare(a.facility, b.facility) })
	return found
}

func (g *grid) within(p point, radius float64, found []neighbour) []neighbour {
	left, right := max(int(p.x-radius), 0), min(int(p.x+radius), g.side-1)
	for y := max(int(p.y-radius), 0); y <= min(int(p.y+radius), g.side-1); y++ {
		for _, cell := range g.cells[y*g.side+left : y*g.side+right+1] {
			for _, k := range cell {
				dx, dy := g.points[k].x-p.x, g.points[k].y-p.y
				if squared := float64(dx*dx) + float64(dy*dy); squared <= radius*radius {
					found = append(found, neighbour{k, squared})
				}
			}
		}
	}
	return found
}
