package whole

import "slices"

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
	x := slices.Clone(a.x)
	for j := range x {
		if change[groups.root(int32(j))] <= 0 {
			x[j] = b.x[j]
		}
	}
	return better(better(a, b), m.plan(x))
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
