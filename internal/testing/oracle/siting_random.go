package oracle

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/batchlp/batchlp/solve/lp"
)

// SitingFields is a set of the optional parts of facility location.
type SitingFields int

// The parts. Every combination of them is a number up to AllSitingFields.
const (
	Capacities SitingFields = 1 << iota
	Count
	Penalties
	OpeningBounds
	AllSitingFields = Capacities | Count | Penalties | OpeningBounds
)

func (f SitingFields) String() string {
	names := []string{"costs"}
	for bit, name := range []string{"capacities", "count", "penalties", "bounds"} {
		if f&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, "+")
}

// RandomSiting makes a valid problem with those parts, and at most size clients and facilities.
// Capacities and count are set around a planted assignment: with room, just enough, or a little short.
func RandomSiting(rng *rand.Rand, fields SitingFields, shape Shape, size int) *lp.FacilityLocation {
	g, p := generator{rng, shape}, Random(rng, FacilityLocation, shape, size).(*lp.FacilityLocation)
	clients, facilities := p.Pairs.Cols(), len(p.Open)
	if g.chance(0.2) {
		clear(p.Open)
	}
	if fields&Capacities != 0 {
		p.Demand = g.inOneUnit(g.optional(clients))
	}
	load, used := g.plant(p)
	if fields&Capacities != 0 {
		factor := []float64{0.7, 0.9999, 1, 1, 1.0001, 1.2, 2}[g.IntN(7)]
		p.Capacity = vector(facilities, func(j int) float64 {
			if !used[j] && clients > 0 && g.chance(0.5) {
				return p.DemandAt(g.IntN(clients))
			}
			return g.orNone(0.15, factor*load[j])
		})
	}
	if fields&Penalties != 0 {
		mandatory, penalties := []float64{0, 0.5}[g.IntN(2)], g.inOneUnit(g.numbers(clients))
		p.Penalty = vector(clients, func(i int) float64 { return g.orNone(mandatory, 3*penalties[i]) })
	}
	fixed := 0.0
	if fields&OpeningBounds != 0 {
		for range facilities {
			box := [][2]float64{{0, 1}, {0, 1}, {0, 1}, {1, 1}, {0, 0}, {0, 0.5}, {0.25, 1}, {0, 2}, {2, 3}, {0, math.Inf(1)}}[g.IntN(10)]
			p.Lower, p.Upper, fixed = append(p.Lower, box[0]), append(p.Upper, box[1]), fixed+box[0]
		}
	}
	if fields&Count != 0 {
		planted := len(slices.DeleteFunc(used, func(u bool) bool { return !u }))
		p.MaxOpen = max(1, int(math.Ceil(fixed)), planted-[]int{0, 0, 1, planted / 3}[g.IntN(4)])
	}
	return p
}

// plant gives each client to one of its facilities, mostly one that is in use already.
func (g generator) plant(p *lp.FacilityLocation) (load []float64, used []bool) {
	load, used = make([]float64, len(p.Open)), make([]bool, len(p.Open))
	for i := range p.Pairs.Cols() {
		if own, _ := p.Pairs.Column(i); len(own) > 0 {
			j := own[g.IntN(len(own))]
			if !used[j] {
				j = own[g.IntN(len(own))]
			}
			load[j], used[j] = load[j]+p.DemandAt(i), true
		}
	}
	return load, used
}

func (g generator) orNone(chance, limit float64) float64 {
	if g.chance(chance) {
		return math.Inf(1)
	}
	return limit
}
