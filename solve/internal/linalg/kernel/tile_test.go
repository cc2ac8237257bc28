package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestSubtractTileGivesThePlainBytes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for depth := 1; depth < 20; depth++ {
		numbers := make([]float64, 2*depth*Lanes+len(Tile{}))
		for k := range numbers {
			numbers[k] = rng.NormFloat64()
		}
		a, b, got := numbers, numbers[depth*Lanes+TileCols:], Tile(numbers[2*depth*Lanes:])
		want := got
		SubtractTile(&got, a, b, depth)
		if plainSubtractTile(&want, a, b, depth); got != want {
			t.Fatalf("depth %d: got %v, want %v", depth, got, want)
		}
	}
}
