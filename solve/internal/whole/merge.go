package whole

import "slices"

// merge returns a plan at least as good as both a and b. The columns on which they differ fall into
// groups that share no row at risk, and each group takes its values from the plan that does better there.
func (p *program) merge(a, b plan) plan {
	worst := p.newDraft()
	for j, v := range a.x {
		if v = p.sign * min(p.sign*v, p.sign*b.x[j]); v > 0 {
			worst.set(j, v)
		}
	}
	groups := newUnionFind(len(a.x))
	firstCol := slices.Repeat([]int32{-1}, len(p.bound))
	for j, v := range a.x {
		if v == b.x[j] {
			continue
		}
		rows, _ := p.a.Column(j)
		for _, i := range rows {
			switch {
			case p.sign*worst.left[i] <= 0:
			case firstCol[i] < 0:
				firstCol[i] = int32(j)
			default:
				groups.join(firstCol[i], int32(j))
			}
		}
	}
	change := make([]float64, len(a.x))
	for j, v := range a.x {
		change[j] = p.sign * p.cost[j] * (b.x[j] - v)
	}
	return p.plan(groups.choose(a.x, b.x, change))
}

// merge does the same for facilities. A client ties together those that it would prefer to the best
// that both plans have open.
func (m siteSearch) merge(a, b plan) plan {
	p, groups := m.problem, newUnionFind(len(a.x))
	common, change := make([]float64, len(a.x)), make([]float64, len(a.x))
	for j, y := range a.x {
		common[j], change[j] = y*b.x[j], p.Open[j]*(b.x[j]-y)
	}
	for i := range p.Pairs.Cols() {
		_, fallback := cheapestOpen(p, i, common)
		first := int32(-1)
		for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
			if j := p.Pairs.Index[k]; a.x[j] != b.x[j] && p.WeightAt(i)*p.Pairs.At(k) <= fallback {
				if first < 0 {
					first = j
				}
				groups.join(first, j)
			}
		}
		if first >= 0 {
			_, before := cheapestOpen(p, i, a.x)
			_, after := cheapestOpen(p, i, b.x)
			change[first] += after - before
		}
	}
	return completeSites(p, groups.choose(a.x, b.x, change))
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

// choose takes b's values in each group where the changes from a to b add up to no loss, and a's elsewhere.
func (u unionFind) choose(a, b, change []float64) []float64 {
	totals := make([]float64, len(u))
	for k, c := range change {
		totals[u.root(int32(k))] += c
	}
	chosen := slices.Clone(a)
	for k := range chosen {
		if totals[u.root(int32(k))] <= 0 {
			chosen[k] = b[k]
		}
	}
	return chosen
}
