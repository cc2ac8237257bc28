package results

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/lp"
)

// Digest hashes a problem's arrays. It is part of the stored format: verify compares it with the
// digests in old certificates. It guards against accidents, not forgery, and runs at memory speed.
//
// For one rank's part it is collective, and gives the digest of the whole.
func Digest(problem lp.Problem) string {
	h := &hasher{state: xxh3.New()}
	switch p := problem.(type) {
	case *lp.Linear:
		h.split = p.Split
		h.matrix(p.A)
		hashArrays(h, p.Cost, p.Upper)
		h.byRow(p.RowLower)
		h.byRow(p.RowUpper)
		h.ifAny(p.Lower)
	case *lp.FacilityLocation:
		h.matrix(p.Pairs)
		hashArrays(h, p.Open, p.Weight)
		h.ifAny(p.Demand, p.Penalty, p.Capacity, p.Lower, p.Upper)
		if p.MaxOpen > 0 {
			h.number(int64(p.MaxOpen))
		}
	case *lp.VertexCover:
		h.graph(p.Graph, p.Cost)
	case *lp.DominatingSet:
		h.graph(p.Graph, p.Cost)
	case *lp.Matching:
		h.graph(p.Graph, p.Weight, p.Capacity)
	case *lp.DensestSubgraph:
		h.graph(p.Graph)
	}
	sum := h.state.Sum128().Bytes()
	return fmt.Sprintf("xxh3-128:%x", ranks.Broadcast(h.split.Group, 0, sum[:]))
}

// hasher adds each array as its length and its bytes, which are little-endian on every supported machine.
// Only the first rank hashes. The others send it their stretches, a chunk at a time.
type hasher struct {
	state   *xxh3.Hasher
	split   ranks.Split
	sending bool
}

// chunkValues bounds the memory that a stretch takes on its way.
const chunkValues = 1 << 18

// inTurn has each rank add its own stretch of an array.
func (h *hasher) inTurn(add func()) {
	for rank := range h.split.Size() {
		if h.sending = rank == h.split.Rank(); h.sending {
			add()
		}
		for h.sending = false; rank > 0 && h.pass(nil); {
		}
	}
}

// pass takes one rank's chunk to the first, and says whether there was one.
func (h *hasher) pass(chunk []byte) bool {
	if !h.split.Any(len(chunk) > 0) {
		return false
	}
	send := make([][]byte, h.split.Size())
	send[0] = chunk
	for _, received := range ranks.Exchange(h.split.Group, send) {
		_, _ = h.state.Write(received)
	}
	return true
}

// write adds bytes that are this rank's own stretch, or that the first rank has too.
func (h *hasher) write(data []byte) {
	if h.split.First() {
		_, _ = h.state.Write(data)
	} else if h.sending {
		for chunk := range slices.Chunk(data, 8*chunkValues) {
			h.pass(chunk)
		}
	}
}

// before returns the sums of a count over the ranks ahead of this one, and over all.
func (h *hasher) before(own int64) (ahead, total int64) {
	for rank, count := range ranks.Gather(h.split.Group, own) {
		if rank == h.split.Rank() {
			ahead = total
		}
		total += count
	}
	return ahead, total
}

func (h *hasher) word(n int64) { h.write(binary.LittleEndian.AppendUint64(nil, uint64(n))) }

// number adds an array of one value.
func (h *hasher) number(n int64) {
	h.word(1)
	h.word(n)
}

// matrix numbers entries and rows as the whole matrix does.
func (h *hasher) matrix(m *lp.Matrix) {
	private := int64(h.split.Private)
	privateAhead, allPrivate := h.before(private)
	entriesAhead, entries := h.before(m.Nonzeros())
	h.number(allPrivate + int64(m.Rows) - private)

	h.word(h.split.Total(int64(m.Cols())) + 1)
	h.word(0)
	h.inTurn(func() { hashShifted(h, m.Start[1:], 0, 0, entriesAhead) })

	h.word(entries)
	h.inTurn(func() { hashShifted(h, m.Index, int32(private), int32(privateAhead), int32(allPrivate-private)) })
	hashArrays(h, m.Value)
}

func (h *hasher) byRow(values []float64) {
	private := min(h.split.Private, len(values))
	h.word(h.split.Total(int64(private)) + int64(len(values)-private))
	h.inTurn(func() { hashValues(h, values[:private]) })
	hashValues(h, values[private:])
}

// ifAny adds nothing for a problem that has none of the arrays, so that older digests stand.
func (h *hasher) ifAny(arrays ...[]float64) {
	if h.split.Any(slices.ContainsFunc(arrays, func(values []float64) bool { return values != nil })) {
		hashArrays(h, arrays...)
	}
}

func (h *hasher) graph(g lp.Graph, weights ...[]float64) {
	h.number(int64(g.Vertices))
	hashArrays(h, g.Source, g.Target)
	hashArrays(h, weights...)
}

// hashArrays is for arrays of which each rank has a stretch.
func hashArrays[T int32 | float64](h *hasher, arrays ...[]T) {
	for _, values := range arrays {
		h.word(h.split.Total(int64(len(values))))
		h.inTurn(func() { hashValues(h, values) })
	}
}

// hashShifted adds low to the values below edge, and high to the rest.
func hashShifted[T int32 | int64](h *hasher, values []T, edge, low, high T) {
	if low == 0 && high == 0 {
		hashValues(h, values)
		return
	}
	shifted := make([]T, min(len(values)+1, chunkValues))
	for chunk := range slices.Chunk(values, len(shifted)) {
		for k, value := range chunk {
			shift := high
			if value < edge {
				shift = low
			}
			shifted[k] = value + shift
		}
		hashValues(h, shifted[:len(chunk)])
	}
}

func hashValues[T int32 | int64 | float64](h *hasher, values []T) {
	if len(values) > 0 {
		h.write(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0]))))
	}
}
