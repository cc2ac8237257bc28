package whole

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// network holds the pairs that a good plan could use, by client in order of cost and by facility.
type network struct {
	opening []float64
	sites   []int32
	// alone is the least that a client would pay with a facility opened just for it. The search charges
	// this where nothing cheaper is open, so every set of facilities is feasible.
	alone                  []float64
	clientStart, siteStart []int64
	byClient, bySite       []link
}

type link struct {
	cost float64
	to   int32
}

// newNetwork keeps the facilities that are useful. It returns nil if ctx ends.
func newNetwork(ctx context.Context, p *lp.FacilityLocation, useful func(j int32) bool) *network {
	n := &network{opening: p.Open, alone: make([]float64, p.Pairs.Cols()), clientStart: []int64{0}}
	m := newMeter(ctx, math.MaxInt64)
	for i := range n.alone {
		_, n.alone[i] = cheapestSite(p, i, func(j int32) float64 { return p.Open[j] })
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			if j, cost := p.Pairs.Index[k], p.WeightAt(i)*p.Pairs.At(k); cost < n.alone[i] && useful(j) {
				n.byClient = append(n.byClient, link{cost, j})
			}
		}
		slices.SortFunc(n.byClient[n.clientStart[i]:], func(a, b link) int { return cmp.Compare(a.cost, b.cost) })
		n.clientStart = append(n.clientStart, int64(len(n.byClient)))
		if !m.spend(p.Pairs.Start[i+1] - p.Pairs.Start[i]) {
			return nil
		}
	}
	n.listBySite()
	return n
}

// listBySite fills in the rest from the clients' choices.
func (n *network) listBySite() {
	n.siteStart = make([]int64, len(n.opening)+1)
	for _, l := range n.byClient {
		n.siteStart[l.to+1]++
	}
	for j := range n.opening {
		if n.siteStart[j+1] > 0 {
			n.sites = append(n.sites, int32(j))
		}
		n.siteStart[j+1] += n.siteStart[j]
	}
	next := slices.Clone(n.siteStart)
	n.bySite = make([]link, len(n.byClient))
	for i := range int32(len(n.clientStart) - 1) {
		for _, l := range n.choices(i) {
			n.bySite[next[l.to]] = link{l.cost, i}
			next[l.to]++
		}
	}
}

func (n *network) choices(client int32) []link {
	return n.byClient[n.clientStart[client]:n.clientStart[client+1]]
}
