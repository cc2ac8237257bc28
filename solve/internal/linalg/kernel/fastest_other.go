//go:build !amd64

package kernel

// Fastest returns the best single-precision kernels for this processor.
func Fastest() Set[float32] { return Plain[float32]() }

// SubtractTile subtracts a·bᵀ from c. Both have depth > 0 columns, which lie Lanes apart.
func SubtractTile(c *Tile, a, b []float64, depth int) { plainSubtractTile(c, a, b, depth) }

// FastestPairs is Fastest for a facility's step.
func FastestPairs() PairSet { return PlainPairs() }
