package kernel

import "math"

// TileCols is the number of columns in a Tile.
const TileCols = 4

// Tile is a dense block of Lanes rows, column by column.
type Tile [Lanes * TileCols]float64

// plainSubtractTile subtracts a·bᵀ from c. Both have depth columns, which lie Lanes apart.
// Each step is one fused multiply-add, which rounds the same on every processor.
func plainSubtractTile(c *Tile, a, b []float64, depth int) {
	for col := range TileCols {
		v := (*[Lanes]float64)(c[col*Lanes:])
		p, q, r, s, t, u, w, z := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
		for k := range depth {
			l, x := (*[Lanes]float64)(a[k*Lanes:]), -b[k*Lanes+col]
			p, q, r, s = math.FMA(l[0], x, p), math.FMA(l[1], x, q), math.FMA(l[2], x, r), math.FMA(l[3], x, s)
			t, u, w, z = math.FMA(l[4], x, t), math.FMA(l[5], x, u), math.FMA(l[6], x, w), math.FMA(l[7], x, z)
		}
		*v = [Lanes]float64{p, q, r, s, t, u, w, z}
	}
}
