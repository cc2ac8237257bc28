package whole

import (
	"math"
	"slices"
)

// merge returns a plan at least as good as both a and b. The columns on which they differ fall into
// groups that share no row at risk, and each group takes its values from the plan that does better there.
func (m *model) merge(a, b plan) plan {
	if a.broken > 0 || b.broken > 0 {
		return better(a, b)
	}
	atRisk := m.rowsAtRisk(a.x, b.x)
	groups, firstCol := newUnionFind(len(a.x)), slices.Repeat([]int32{-1}, len(atRisk))
	for j, v := range a.x {
		if v == b.x[j] {
			continue
		}
		rows, _ := m.a.Column(j)
		for _, i := range rows {
			if firstCol[i] < 0 {
				firstCol[i] = int32(j)
			} else if atRisk[i] {
				groups.join(firstCol[i], int32(j))
			}
		}
	}
	change := make([]float64, len(a.x))
	for j, v := range a.x {
		change[groups.root(int32(j))] += m.cost[j] * (b.x[j] - v)
	}
	return better(better(a, b), m.plan(groups.choose(a.x, b.x, change)))
}

// rowsAtRisk marks the rows that some mixture of a and b would break.
func (m *model) rowsAtRisk(a, b []float64) []bool {
	least, most := make([]float64, len(m.lower)), make([]float64, len(m.lower))
	for j := range a {
		for k := m.a.Start[j]; k < m.a.Start[j+1] && a[j]+b[j] > 0; k++ {
			i, value := m.a.Index[k], m.a.At(k)
			least[i], most[i] = least[i]+min(value*a[j], value*b[j]), most[i]+max(value*a[j], value*b[j])
		}
	}
	atRisk := make([]bool, len(least))
	for i := range atRisk {
		atRisk[i] = least[i] < m.lower[i] || most[i] > m.upper[i]
	}
	return atRisk
}

// merge does the same for facilities, which a client ties together if the plans give it different ones.
// The better plan takes over each group in which the other costs less, while the count allows.
func (q *siteModel) merge(a, b plan) plan {
	if a.broken > 0 || b.broken > 0 {
		return better(a, b)
	}
	if a.value < b.value {
		a, b = b, a
	}
	worse, best, sites := q.restore(a), q.restore(b), len(q.lower)
	groups := newUnionFind(len(a.x)) // of facilities and clients, as a plan lists them
	for i := range best.clients {
		if from, to := best.clients[i].site, worse.clients[i].site; from != to {
			for _, j := range [...]int32{from, to} {
				if j != leftOut {
					groups.join(j, int32(sites+i))
				}
			}
		}
	}
	change, opens := make([]float64, len(a.x)), make([]float64, len(a.x))
	for k := range a.x {
		if group := groups.root(int32(k)); k < sites {
			change[group], opens[group] = change[group]+q.opening[k]*(a.x[k]-b.x[k]), opens[group]+a.x[k]-b.x[k]
		} else {
			change[group] += worse.clients[k-sites].cost - best.clients[k-sites].cost
		}
	}
	for group, more := range opens {
		if change[group] >= 0 || best.opened+more > q.count {
			change[group] = math.Inf(1)
		} else {
			best.opened += more
		}
	}
	return better(b, q.restore(plan{x: groups.choose(b.x, a.x, change)}).plan())
}

// unionFind holds each item's parent.
type unionFind []int32

func newUnionFind(n int) unionFind {
	u := make(unionFind, n)
	for k := range u {
		u[k] = int32(k)
	}
	return u
}

func (u unionFind) root(k int32) int32 {
	for u[k] != k {
		u[k] = u[u[k]]
		k = u[k]
	}
	return k
}

func (u unionFind) join(a, b int32) { u[u.root(b)] = u.root(a) }

// choose takes b's values in each group whose change from a to b, kept at its root, is no loss. It takes a's elsewhere.
func (u unionFind) choose(a, b, change []float64) []float64 {
	chosen := slices.Clone(a)
	for k := range chosen {
		if change[u.root(int32(k))] <= 0 {
			chosen[k] = b[k]
		}
	}
	return chosen
}
