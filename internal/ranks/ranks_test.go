package ranks_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
)

func TestVectorsAreCombinedOnEveryRank(t *testing.T) {
	for _, size := range []int{1, 2, 5} {
		for _, n := range []int{0, 1, 1024, 1025, 5003} {
			rankstest.Run(t, size, func(g *ranks.Group) {
				sum := make([]float64, n)
				for k := range sum {
					sum[k] = float64(k * (g.Rank() + 1))
				}
				least := slices.Clone(sum)
				g.SumEach(sum)
				g.MinEach(least)
				for k := range sum {
					if sum[k] != float64(k*size*(size+1)/2) || least[k] != float64(k) {
						t.Errorf("%d ranks, value %d of %d: sum %v, least %v", size, k, n, sum[k], least[k])
						break
					}
				}
			})
		}
	}
}

func TestALongSumSendsUnderTwiceTheVector(t *testing.T) {
	const n = 8000
	rankstest.Run(t, 8, func(g *ranks.Group) {
		if g.SumEach(make([]float64, n)); g.Sent() != 2*8*n*7/8 {
			t.Errorf("rank %d sent %d bytes", g.Rank(), g.Sent())
		}
	})
}

func TestListsReachTheirRanks(t *testing.T) {
	rankstest.Run(t, 3, func(g *ranks.Group) {
		send := make([][]int32, 3)
		for to := range send {
			send[to] = slices.Repeat([]int32{int32(g.Rank())}, to)
		}
		for from, list := range ranks.Exchange(g, send) {
			if !slices.Equal(list, slices.Repeat([]int32{int32(from)}, g.Rank())) {
				t.Errorf("rank %d has %v from rank %d", g.Rank(), list, from)
			}
		}
		if got := ranks.Broadcast(g, 1, fmt.Append(nil, "from ", g.Rank())); string(got) != "from 1" {
			t.Errorf("rank %d was told %q", g.Rank(), got)
		}
	})
}

func TestAllRanksEndWithTheLowestRanksError(t *testing.T) {
	rankstest.Run(t, 3, func(g *ranks.Group) {
		if err := g.Agree(nil); err != nil {
			t.Errorf("rank %d: %v", g.Rank(), err)
		}
		own := []error{nil, fault.Data.Errorf("100%% wrong"), fault.Missing.Errorf("absent")}[g.Rank()]
		if err := g.Agree(own); fault.KindOf(err) != fault.Data || err.Error() != "100% wrong" {
			t.Errorf("rank %d ends with %v", g.Rank(), err)
		}
	})
}

func TestEachTurnSeesTheOnesBefore(t *testing.T) {
	rankstest.Run(t, 4, func(g *ranks.Group) {
		values := []float64{0, 9}
		ranks.Split{Group: g, Private: 1}.InTurn(values, func() {
			values[0], values[1] = values[1], 10*values[1]+float64(g.Rank())
		})
		if want := []float64{[]float64{9, 90, 901, 9012}[g.Rank()], 90123}; !slices.Equal(values, want) {
			t.Errorf("rank %d has %v, want %v", g.Rank(), values, want)
		}
	})
}
