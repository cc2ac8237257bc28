package kernel

import "golang.org/x/sys/cpu"

var hasFMA = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// SubtractTile subtracts a·bᵀ from c. Both have depth > 0 columns, which lie Lanes apart.
func SubtractTile(c *Tile, a, b []float64, depth int) {
	if !hasFMA {
		plainSubtractTile(c, a, b, depth)
		return
	}
	_, _ = a[depth*Lanes-1], b[(depth-1)*Lanes+TileCols-1]
	subtractTileFMA(c, &a[0], &b[0], depth)
}

//go:noescape
func subtractTileFMA(c *Tile, a, b *float64, depth int)
