//go:build mpi

package mpi

import "unsafe"

const (
	// A long message moves only while both ends poll. So an empty one goes first, and the wait for a late
	// rank, which sleeps, is over before the bytes set out.
	shortMessage = 32 << 10
	// longestPiece is far below the 2 GiB that MPI can count, so that a heartbeat never queues for long.
	longestPiece = 4 << 20
)

// Allgather fills all with every rank's own.
func (w *World) Allgather(own, all []byte) {
	if len(own) > shortMessage {
		send, receive := make([][]byte, w.size), make([][]byte, w.size)
		for rank := range send {
			send[rank], receive[rank] = own, all[rank*len(own):][:len(own)]
		}
		copy(receive[w.rank], own)
		w.Alltoall(send, receive)
		return
	}
	w.begun.Add(1)
	t, length := &w.collective, uintptr(len(own))
	w.call(w.lib.iallgather, t.pin(own), length, typeByte, t.pin(all), length, typeByte, commWorld, uintptr(unsafe.Pointer(&t.result)))
	t.requests = append(t.requests, t.result)
	w.wait(t)
}

// Alltoall sends send[r] to rank r, and fills receive[r] from it.
func (w *World) Alltoall(send, receive [][]byte) { w.exchange(send, receive, tagData) }

// farewell gathers the ranks' exit codes, in messages that no other collective can take for its own.
func (w *World) farewell(code byte) []byte {
	codes := make([]byte, w.size)
	codes[w.rank] = code
	send, receive := make([][]byte, w.size), make([][]byte, w.size)
	for rank := range send {
		send[rank], receive[rank] = codes[w.rank:][:1], codes[rank:][:1]
	}
	w.exchange(send, receive, tagFarewell)
	return codes
}

// exchange moves a piece of every message in each round.
func (w *World) exchange(send, receive [][]byte, tag int) {
	w.begun.Add(1)
	t := &w.collective
	for round := 0; ; round++ {
		// Each rank begins with its neighbour, so that they do not all begin with the same one.
		for step := 1; step < w.size; step++ {
			from, to := (w.rank+w.size-step)%w.size, (w.rank+step)%w.size
			if buffer, ok := piece(receive[from], round); ok {
				w.post(t, w.lib.irecv, buffer, from, tag)
			}
			if buffer, ok := piece(send[to], round); ok {
				w.post(t, w.lib.isend, buffer, to, tag)
			}
		}
		if len(t.requests) == 0 {
			return
		}
		w.wait(t)
	}
}

// piece returns what moves of a message in a round, if anything does.
func piece(message []byte, round int) (buffer []byte, ok bool) {
	if len(message) <= shortMessage {
		return message, round == 0 && len(message) > 0
	}
	if round == 0 {
		return nil, true
	}
	rest := message[min(len(message), (round-1)*longestPiece):]
	return rest[:min(len(rest), longestPiece)], len(rest) > 0
}
