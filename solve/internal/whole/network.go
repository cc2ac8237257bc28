package whole

import (
	"slices"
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
