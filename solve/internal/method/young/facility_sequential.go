package young

import (
	"slices"

	"github.com/batchlp/batchlp/solve/internal/linalg/scalar"
)

// sequentialFacility is Alg. 6's operation (a): one facility at a time grows by 1, and serves Sⱼ,
// for as long as Sⱼ pays for it.
type sequentialFacility struct {
	*facilityRun
	// Facility j's pairs are entries offsets[j] to offsets[j+1] of client and cost.
	offsets []int64
	client  []int32
	cost    []float64
	// near and nearCost hold Sⱼ for the facility in hand.
	near     []int32
	nearCost []float64
}

func newSequentialFacility(s *sites) *sequentialFacility {
	n := s.Pairs.Nonzeros()
	q := &sequentialFacility{offsets: make([]int64, len(s.Open)+1), client: make([]int32, n), cost: make([]float64, n)}
	for _, j := range s.Pairs.Index {
		q.offsets[j+1]++
	}
	for j := range s.Open {
		q.offsets[j+1] += q.offsets[j]
	}
	next := slices.Clone(q.offsets)
	for i := range s.unit {
		facilities, costs := s.Pairs.Column(i)
		for k, j := range facilities {
			q.client[next[j]], q.cost[next[j]] = int32(i), s.WeightAt(i)*scalar.Entry(costs, k)
			next[j]++
		}
		if !s.tally(2*int64(len(facilities)), 0) {
			break
		}
	}
	return q
}

func (q *sequentialFacility) start(r *facilityRun) { q.facilityRun = r }

func (q *sequentialFacility) raise() {
	for j := range int32(len(q.y)) {
		lo, hi := q.offsets[j], q.offsets[j+1]
		if !q.tally(hi-lo+1, 0) {
			return
		}
		for surplus := q.keepNear(q.client[lo:hi], q.cost[lo:hi]); q.paidFor(j, surplus); surplus = q.keepNear(q.near, q.nearCost) {
			if q.increment(j); !q.tally(2*int64(len(q.near)), 1) {
				return
			}
		}
	}
}

// keepNear sets Sⱼ to those of the clients who bid more than their cost, and returns their surplus.
func (q *sequentialFacility) keepNear(clients []int32, costs []float64) (surplus float64) {
	near, nearCost := q.near[:0], q.nearCost[:0]
	for k, i := range clients {
		if cost := costs[k]; cost < q.bid[i] {
			surplus += q.bid[i] - cost
			near, nearCost = append(near, i), append(nearCost, cost)
		}
	}
	q.near, q.nearCost = near, nearCost
	return surplus
}

func (q *sequentialFacility) increment(j int32) {
	q.y[j] += q.stride
	for _, i := range q.near {
		q.load[i] += q.stride
		q.bid[i] = q.bidAt(int(i), q.load[i])
	}
	if q.onIncrement != nil {
		q.onIncrement(int(j), q.stride, q.near)
		q.settled()
	}
}
