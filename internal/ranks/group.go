// Package ranks lets several processes work on one job. A nil Group is one machine, for which every
// call does nothing, so there is one loader and one solver.
//
// Every call but Rank, Size, First and Sent is collective: all ranks make the same calls in the same
// order, from one goroutine at a time. Numbers are combined in rank order, so all ranks get the same
// bytes, and so does every run on as many ranks.
package ranks

import (
	"unsafe"

	"github.com/batchlp/batchlp/internal/fault"
)

// Transport moves bytes between ranks. Its calls cannot fail: one that loses a rank ends the process.
type Transport interface {
	Rank() int
	Size() int
	// Allgather fills all with every rank's own, in rank order. They are of one length, which is not 0.
	Allgather(own, all []byte)
	// Alltoall sends send[r] to rank r, and fills receive[r] from rank r. Both ends know each length.
	// A rank's entries for itself are empty.
	Alltoall(send, receive [][]byte)
}

// Group is the ranks of one job, as one of them sees it.
type Group struct {
	transport Transport
	sent      int64
	// inbox is kept between folds.
	inbox []uint64
}

// New returns nil for a single rank.
func New(t Transport) *Group {
	if t.Size() == 1 {
		return nil
	}
	return &Group{transport: t}
}

// Rank is from 0 to Size−1.
func (g *Group) Rank() int {
	if g == nil {
		return 0
	}
	return g.transport.Rank()
}

// Size is the number of ranks.
func (g *Group) Size() int {
	if g == nil {
		return 1
	}
	return g.transport.Size()
}

// First is true on the one rank that speaks for all.
func (g *Group) First() bool { return g.Rank() == 0 }

// Sent counts the bytes that this rank has sent to others.
func (g *Group) Sent() int64 {
	if g == nil {
		return 0
	}
	return g.sent
}

// Agree returns nil if no rank has an error, and otherwise the lowest rank's, with its text and kind.
func (g *Group) Agree(err error) error {
	var kind fault.Kind
	if err != nil {
		kind = fault.KindOf(err)
	}
	for rank, kind := range Gather(g, kind) {
		if kind == 0 {
			continue
		}
		if rank == g.Rank() {
			Broadcast(g, rank, []byte(err.Error()))
			return err
		}
		return kind.Errorf("%s", Broadcast[byte](g, rank, nil))
	}
	return nil
}

// Gather returns every rank's value, in rank order. T must hold no pointer, slice or string.
func Gather[T comparable](g *Group, own T) []T { return gatherEqual(g, []T{own}) }

func gatherEqual[T comparable](g *Group, own []T) []T {
	if g == nil || len(own) == 0 {
		return own
	}
	all := make([]T, len(own)*g.Size())
	g.sent += int64(len(bytesOf(own)) * (g.Size() - 1))
	g.transport.Allgather(bytesOf(own), bytesOf(all))
	return all
}

// GatherLists returns every rank's list, in rank order. T is as for Gather.
func GatherLists[T comparable](g *Group, own []T) [][]T {
	send := make([][]T, g.Size())
	for rank := range send {
		send[rank] = own
	}
	return Exchange(g, send)
}

// Broadcast returns the root's list. T is as for Gather.
func Broadcast[T comparable](g *Group, root int, list []T) []T {
	if g.Rank() != root {
		list = nil
	}
	return GatherLists(g, list)[root]
}

// Exchange sends send[r] to rank r, and returns what each rank sent here. This rank's own is not copied.
// T is as for Gather.
func Exchange[T comparable](g *Group, send [][]T) [][]T {
	if g == nil {
		return send
	}
	lengths, coming := make([]int64, len(send)), make([]int64, len(send))
	out, in := make([][]int64, len(send)), make([][]int64, len(send))
	for rank, list := range send {
		lengths[rank] = int64(len(list))
		out[rank], in[rank] = lengths[rank:rank+1], coming[rank:rank+1]
	}
	alltoall(g, out, in)
	received := make([][]T, len(send))
	for rank, length := range coming {
		received[rank] = make([]T, length)
	}
	alltoall(g, send, received)
	received[g.Rank()] = send[g.Rank()]
	return received
}

func alltoall[T comparable](g *Group, send, receive [][]T) {
	out, in := make([][]byte, len(send)), make([][]byte, len(send))
	for rank := range send {
		if rank != g.Rank() {
			out[rank], in[rank] = bytesOf(send[rank]), bytesOf(receive[rank])
			g.sent += int64(len(out[rank]))
		}
	}
	g.transport.Alltoall(out, in)
}

func bytesOf[T comparable](list []T) []byte {
	var item T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(item)))
}
