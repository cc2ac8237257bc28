package whole

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

// network holds the pairs that a good plan could use, by client in order of cost and by facility.
type network struct {
	opening                []float64
	sites                  []int32
	clientStart, siteStart []int64
	byClient, bySite       []link
}

type link struct {
	cost float64
	to   int32
}

// openingsInReach ends a client's choices: they are its cheapest pairs, until the LP opens those by so much together.
const openingsInReach = 12

// link builds the network of the pairs within reach, and says whether those are all that are of use.
func (g *siteGuide) link(p *lp.FacilityLocation, reach float64) (complete bool) {
	complete = true
	g.network = &network{opening: p.Open, clientStart: []int64{0}}
	var links []link
	for i, leaving := range g.leaving {
		links = links[:0]
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			j, cost := p.Pairs.Index[k], min(p.WeightAt(i)*p.Pairs.At(k), mostCost)
			if cost < leaving && g.upper[j] > 0 && !(g.demand[i] > g.upper[j]*g.capacity[j]) && (g.capacity[j] > 0 || g.demand[i] == 0) {
				links = append(links, link{cost, j})
			}
		}
		slices.SortFunc(links, func(a, b link) int { return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.to, b.to)) })
		count := 0
		for open := 0.0; count < len(links) && (open < reach || links[count].cost == links[count-1].cost); count++ {
			open += min(g.y[links[count].to], 1)
		}
		complete = complete && count == len(links)
		g.byClient = append(g.byClient, links[:count]...)
		g.clientStart = append(g.clientStart, int64(len(g.byClient)))
	}
	g.listBySite()
	return complete
}

// strandsClient says whether a client that must be served fits in none of its facilities.
func (g *siteGuide) strandsClient() bool {
	for i, leaving := range g.leaving {
		if math.IsInf(leaving, 1) && len(g.choices(int32(i))) == 0 {
			return true
		}
	}
	return false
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
