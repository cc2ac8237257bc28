package cholesky

import (
	"slices"

	"github.com/batchlp/batchlp/solve/lp"
)

const (
	none = -1
	// A supernode may store freeZeros zeros, and zeroShare of its entries more, to be wider.
	freeZeros, zeroShare = 24, 0.15
)

// postorder rearranges an order so that each subtree of its elimination tree is one run. The fill is the same.
func postorder(bt *lp.Matrix, order []int32) []int32 {
	n := len(order)
	parent, ancestor, last := filled(n, none), filled(n, none), filled(bt.Rows, none)
	for k, i := range order {
		cols, _ := bt.Column(int(i))
		for _, j := range cols {
			for node := last[j]; node != none && node != int32(k); {
				next := ancestor[node]
				if ancestor[node] = int32(k); next == none {
					parent[node] = int32(k)
				}
				node = next
			}
			last[j] = int32(k)
		}
	}
	size := filled(n, 1)
	for k, up := range parent {
		if up != none {
			size[up] += size[k]
		}
	}
	// From the roots down, each node takes the last place that is left in its parent's run.
	end, rest, sorted := ancestor, int32(n), make([]int32, n)
	for k := n - 1; k >= 0; k-- {
		left := &rest
		if parent[k] != none {
			left = &end[parent[k]]
		}
		end[k] = *left - 1
		*left -= size[k]
		sorted[end[k]] = order[k]
	}
	return sorted
}

func filled(n int, value int32) []int32 { return slices.Repeat([]int32{value}, n) }

// findPanels joins each column to the supernode of the one before, if that is its child and few zeros result.
func (f *Factor) findPanels() {
	n := int32(len(f.order))
	// children holds, for each column, the rows that finished supernodes pass on to it.
	children, mark := make([][][]int32, n), filled(int(n), none)
	var rows, own []int32
	first, zeros := int32(0), 0
	finish := func(end int32) {
		slices.Sort(rows)
		kept := slices.Clone(rows)
		f.addPanels(int(first), int(end), kept)
		if below := kept[end-first:]; len(below) > 0 {
			children[below[0]] = append(children[below[0]], below)
		}
	}
	take := func(into, from []int32, stamp int32) []int32 {
		for _, i := range from {
			if mark[i] != stamp {
				mark[i], into = stamp, append(into, i)
			}
		}
		return into
	}
	// gather appends the rows of column k that do not bear the stamp yet.
	gather := func(into []int32, k, stamp int32) []int32 {
		for at := f.byRow.start[k]; at < f.byRow.start[k+1]; at++ {
			if j := f.byRow.col[at]; f.byRow.place[at] == f.b.Start[j] {
				into = take(into, f.b.Index[f.b.Start[j]:f.b.Start[j+1]], stamp)
			}
		}
		for _, below := range children[k] {
			into = take(into, below, stamp)
		}
		return into
	}
	for k := range n {
		if mark[k] == first && k > 0 {
			own = gather(own[:0], k, first)
			width := int(k - first)
			if more := zeros + width*len(own); float64(more) <= freeZeros+zeroShare*float64(width*(len(rows)-width/2)) {
				rows, zeros, children[k] = append(rows, own...), more, nil
				continue
			}
		}
		finish(k)
		first, zeros, mark[k] = k, 0, k
		rows, children[k] = gather(append(rows[:0], k), k, k), nil
	}
	finish(n)
}

func (f *Factor) addPanels(first, end int, rows []int32) {
	for ; first < end; first += widest {
		p := panel{first: first, width: min(widest, end-first), rows: rows}
		rows = rows[p.width:]
		width, below := float64(p.width), float64(len(rows))
		f.Products += width * (below*below + below*width + width*width/3) / 2
		f.Entries += float64(p.blocks() * lanes * p.width)
		f.panels = append(f.panels, p)
	}
}

// allocate makes room for the values, and lists the updates.
func (f *Factor) allocate() {
	n := len(f.order)
	f.inverse, f.diagonal, f.permuted, f.offsets = make([]float64, n), make([]float64, n), make([]float64, n), make([]int, n)
	values, panelOf := make([]float64, int(f.Entries)), make([]*panel, n)
	for s := range f.panels {
		p := &f.panels[s]
		size := p.blocks() * lanes * p.width
		p.values, values = values[:size], values[size:]
		for k := range p.width {
			panelOf[p.first+k] = p
		}
	}
	for s, p := range f.panels {
		for lo, hi := p.width, p.width; lo < len(p.rows); lo = hi {
			target := panelOf[p.rows[lo]]
			for hi < len(p.rows) && panelOf[p.rows[hi]] == target {
				hi++
			}
			target.updates = append(target.updates, update{int32(s), int32(lo), int32(hi)})
		}
	}
}
