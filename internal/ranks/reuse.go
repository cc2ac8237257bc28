package ranks

import "slices"

// ExchangeInto is Exchange for one round of many. It puts what rank r sent in receive[r], whose storage
// it keeps where that is large enough, so that a long stream leaves no garbage. A rank sends itself nothing.
func ExchangeInto[T comparable](g *Group, send, receive [][]T) {
	if g == nil {
		return
	}
	lengths := make([][]int, len(send))
	for rank, list := range send {
		lengths[rank] = []int{len(list)}
	}
	for rank, length := range Exchange(g, lengths) {
		if receive[rank] = receive[rank][:0]; rank != g.Rank() {
			receive[rank] = slices.Grow(receive[rank], length[0])[:length[0]]
		}
	}
	alltoall(g, send, receive)
}
