package young

import (
	"cmp"
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// assignment holds Alg. 7's xᵢⱼ, with each client's pairs in order of cost. The repair finds its own
// assignment for y, so this one serves only the top-up.
type assignment struct {
	// order lists each client's positions in the pair matrix by rising cost.
	order []int32
	// x is laid out like the pair matrix.
	x []float64
}

// piecesPerSort is how many runs of clients are sorted between calls to the scheduler.
const piecesPerSort = 16

func newAssignment(s *sites) *assignment {
	a := &assignment{order: make([]int32, s.Pairs.Nonzeros()), x: make([]float64, s.Pairs.Nonzeros())}
	for first := 0; first < s.clients.Count() && !s.stopped; first += piecesPerSort {
		batch := s.clients[first : min(first+piecesPerSort, s.clients.Count())+1]
		s.Pool.Each(batch, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				_, costs := s.Pairs.Column(i)
				order := a.order[s.Pairs.Start[i]:s.Pairs.Start[i+1]]
				for k := range order {
					order[k] = int32(k)
				}
				if costs != nil {
					slices.SortFunc(order, func(k, l int32) int { return cmp.Compare(costs[k], costs[l]) })
				}
			}
		})
		s.spend(s.Pairs.Start[batch[batch.Count()]]-s.Pairs.Start[batch[0]], 1)
	}
	return a
}

// topUp serves client i from facilities that are already open, cheapest first, for as long as it bids
// more than the cost. It returns the positions of the pairs with cᵢⱼ < vᵢ, all of which then have xᵢⱼ = yⱼ.
func (a *assignment) topUp(r *facilityRun, i int) []int32 {
	facilities, costs := r.Pairs.Column(i)
	lo, hi := r.Pairs.Start[i], r.Pairs.Start[i+1]
	order, x, weight := a.order[lo:hi], a.x[lo:hi], r.WeightAt(i)
	load, bid := r.load[i], r.bid[i]
	count := 0
	for ; count < len(order) && weight*scalar.Entry(costs, int(order[count])) < bid; count++ {
		k := order[count]
		cost, open := weight*scalar.Entry(costs, int(k)), r.y[facilities[k]]
		if x[k] == open {
			continue
		}
		if full := load + open - x[k]; r.bidAt(i, full) > cost {
			load, bid, x[k] = full, r.bidAt(i, full), open
			continue
		}
		// The bid comes down to the cost, or the client is done, before the facility is used up.
		level := max((math.Log2(cost/r.unit[i])-r.logLambda)/r.rate, load)
		if bid = cost; level >= r.limit {
			level, bid = r.limit, 0
		}
		load, x[k] = level, min(x[k]+level-load, open)
	}
	r.load[i], r.bid[i] = load, bid
	for count > 0 && weight*scalar.Entry(costs, int(order[count-1])) >= bid {
		count--
	}
	return order[:count]
}
