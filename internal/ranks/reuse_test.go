package ranks_test

import (
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
)

func TestRoundsOfExchangeShareTheirStorage(t *testing.T) {
	rankstest.Run(t, 2, func(g *ranks.Group) {
		other, receive := 1-g.Rank(), make([][]int, 2)
		var storage *int
		for _, length := range []int{5, 2} {
			own := slices.Repeat([]int{g.Rank() + length}, length)
			ranks.ExchangeInto(g, [][]int{own, own}, receive)
			if !slices.Equal(receive[other], slices.Repeat([]int{other + length}, length)) || len(receive[g.Rank()]) > 0 {
				t.Errorf("rank %d has %v", g.Rank(), receive)
			} else if storage != nil && storage != &receive[other][0] {
				t.Errorf("rank %d has new storage for a shorter list", g.Rank())
			} else {
				storage = &receive[other][0]
			}
		}
	})
}
