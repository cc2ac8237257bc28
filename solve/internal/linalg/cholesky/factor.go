package cholesky

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
)

const (
	// A pivot that has lost all but lostPivot of its diagonal entry is rounding error.
	lostPivot = 1e-14
	// narrow is the width below which an update is quicker entry by entry than tile by tile.
	narrow = 3
	// A panel is shared among threads from sharedFrom values, in pieces of pieceBlocks blocks of rows.
	sharedFrom, pieceBlocks = 1 << 12, 4
	tileCols                = kernel.TileCols
)

// Factor computes L for the diagonals d, by column of B, and e, by row. It gives up and returns false once stop is true.
func (f *Factor) Factor(d, e []float64, stop func() bool) bool {
	if f.inverse == nil {
		f.allocate()
	}
	for s := range f.panels {
		p := &f.panels[s]
		for n, i := range p.rows {
			f.offsets[i] = p.offset(n)
		}
		clear(p.values)
		if len(p.values) >= sharedFrom {
			if stop() {
				return false
			}
			f.factorShared(p, d, e)
			continue
		}
		for col := range p.width {
			f.assemble(p, col, d, e)
		}
		f.subtractUpdates(p, 0, p.blocks())
		f.eliminate(p, 0, p.blocks())
	}
	return true
}

func (f *Factor) factorShared(p *panel, d, e []float64) {
	inPieces := func(from int, task func(p *panel, lo, hi int)) {
		f.pool.Run((p.blocks()-from+pieceBlocks-1)/pieceBlocks, func(piece int) {
			lo := from + piece*pieceBlocks
			task(p, lo, min(lo+pieceBlocks, p.blocks()))
		})
	}
	f.pool.Run(p.width, func(col int) { f.assemble(p, col, d, e) })
	// Every piece looks at every update, which only pays where they are few and large.
	if len(p.updates) > len(p.rows) || f.pool.Threads() == 1 {
		f.subtractUpdates(p, 0, p.blocks())
	} else {
		inPieces(0, f.subtractUpdates)
	}
	square := (p.width + lanes - 1) / lanes
	f.eliminate(p, 0, square)
	inPieces(square, f.eliminate)
}

// assemble puts a column of M, from the diagonal down, into the panel.
func (f *Factor) assemble(p *panel, col int, d, e []float64) {
	k, b, values, offsets := p.first+col, f.b, p.values[col*lanes:], f.offsets
	for at := f.byRow.start[k]; at < f.byRow.start[k+1]; at++ {
		j, place := f.byRow.col[at], f.byRow.place[at]
		rows, scale := b.Index[place:b.Start[j+1]], d[j]
		if b.Value == nil {
			for _, i := range rows {
				values[offsets[i]] += scale
			}
			continue
		}
		entries := b.Value[place:][:len(rows)]
		scale *= entries[0]
		for n, i := range rows {
			values[offsets[i]] += scale * entries[n]
		}
	}
	values[offsets[k]] += e[f.order[k]]
	f.diagonal[k] = values[offsets[k]]
}

// subtractUpdates applies the earlier panels to blocks lo to hi of p.
func (f *Factor) subtractUpdates(p *panel, lo, hi int) {
	for _, u := range p.updates {
		q := &f.panels[u.from]
		top, end := int(u.lo), len(q.rows)
		if lo > 0 {
			top, _ = slices.BinarySearch(q.rows, p.rows[lo*lanes])
		}
		if hi < p.blocks() {
			end, _ = slices.BinarySearch(q.rows, p.rows[hi*lanes])
		}
		if q.width < narrow {
			f.subtractEntries(p, q, u, top, end)
		} else {
			f.subtractTiles(p, q, u, top, end)
		}
	}
}

func (f *Factor) subtractEntries(p, q *panel, u update, top, end int) {
	for k := range q.width {
		source := q.values[k*lanes:]
		for n := int(u.lo); n < int(u.hi); n++ {
			scale, values := source[q.offset(n)], p.values[(int(q.rows[n])-p.first)*lanes:]
			for row := max(n, top); row < end; row++ {
				values[f.offsets[q.rows[row]]] -= scale * source[q.offset(row)]
			}
		}
	}
}

// subtractTiles also changes entries above the diagonal, which eliminate clears.
func (f *Factor) subtractTiles(p, q *panel, u update, top, end int) {
	lo, hi := int(u.lo), int(u.hi)
	// Where q's rows from lo on are just those of p, and its blocks too, a tile is subtracted in place.
	inPlace := len(q.rows)-lo == len(p.rows) && lo%lanes == 0
	for block := top / lanes * lanes; block < end; block += lanes {
		from := max(top, block)
		a, rows := q.values[block*q.width:], q.rows[from:min(end, block+lanes)]
		for group := lo / tileCols * tileCols; group < min(hi, block+lanes); group += tileCols {
			b := q.values[q.offset(group):]
			if inPlace && group+tileCols <= hi {
				kernel.SubtractTile((*kernel.Tile)(p.values[p.offset(block-lo)+(group-lo)*lanes:]), a, b, q.width)
				continue
			}
			var tile kernel.Tile
			kernel.SubtractTile(&tile, a, b, q.width)
			for n := max(lo, group); n < min(hi, group+tileCols); n++ {
				values, terms := p.values[(int(q.rows[n])-p.first)*lanes:], tile[(n-group)*lanes+from-block:][:len(rows)]
				for row, i := range rows {
					values[f.offsets[i]] += terms[row]
				}
			}
		}
	}
}

// eliminate finishes blocks lo to hi of p. Those that hold its diagonal must come first, and in order.
func (f *Factor) eliminate(p *panel, lo, hi int) {
	for top := lo * lanes; top < hi*lanes; top += lanes {
		block := p.values[top*p.width:][:lanes*p.width]
		live := min(p.width, top+lanes)
		clear(block[live*lanes:])
		for col := range live {
			from, pivotRow := col/tileCols*tileCols, p.values[p.offset(col):]
			switch {
			case from+tileCols > p.width:
				from = 0
			case col == from && col > 0:
				kernel.SubtractTile((*kernel.Tile)(block[col*lanes:]), block, pivotRow, col)
			}
			v := (*[lanes]float64)(block[col*lanes:])
			a, b, c, d, e, g, h, k := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
			for ; from < col; from++ {
				l, x := (*[lanes]float64)(block[from*lanes:]), pivotRow[from*lanes]
				a, b, c, d, e, g, h, k = a-l[0]*x, b-l[1]*x, c-l[2]*x, d-l[3]*x, e-l[4]*x, g-l[5]*x, h-l[6]*x, k-l[7]*x
			}
			if col >= top {
				*v = [lanes]float64{a, b, c, d, e, g, h, k}
				f.setPivot(p.first+col, v[col-top])
			}
			x := f.inverse[p.first+col]
			*v = [lanes]float64{a * x, b * x, c * x, d * x, e * x, g * x, h * x, k * x}
			if col >= top {
				clear(v[:col-top+1])
			}
		}
	}
}

func (f *Factor) setPivot(k int, square float64) {
	if f.inverse[k] = 0; square > lostPivot*f.diagonal[k] {
		f.inverse[k] = 1 / math.Sqrt(square)
	}
}
