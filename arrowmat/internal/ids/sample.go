package ids

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
)

// Sample draws edges by a hash of their two ids, so that neither their order nor who reads them has a say
// in which. It is safe for concurrent use.
type Sample struct {
	// Size is the most edges that are drawn on average. At least half as many are, if there are so many.
	Size int64

	mu    sync.Mutex
	seen  int64
	drawn []drawnEdge
}

type drawnEdge struct {
	hash uint64
	key  string
}

// Stride returns how many edges each drawn one stands for, among so many.
func (s *Sample) Stride(edges int64) int64 { return 1 << bits.Len64(uint64(edges/s.Size)) }

// Seen counts the edges that were added.
func (s *Sample) Seen() int64 { return s.seen }

// Add draws from as many edges as hashes has room for, and keeps the ids that they have in the column kept.
func (s *Sample) Add(kept, other *Column, hashes []uint64) {
	clear(hashes)
	kept.mixInto(hashes)
	other.mixInto(hashes)
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.Stride(s.seen)
	s.seen += int64(len(hashes))
	stride := s.Stride(s.seen)
	if stride > before {
		s.thin(stride)
	}
	for row, hash := range hashes {
		if hash&uint64(stride-1) == 0 {
			s.drawn = append(s.drawn, drawnEdge{hash, kept.sortKey(row)})
		}
	}
}

func (c *Column) mixInto(hashes []uint64) {
	if c.strings != nil {
		for row := range hashes {
			hashes[row] = mix(hashes[row] + xxh3.Hash(c.stringAt(row)))
		}
		return
	}
	for row, id := range c.integers[:len(hashes)] {
		hashes[row] = mix(hashes[row] + id)
	}
}

func (s *Sample) thin(stride int64) {
	s.drawn = slices.DeleteFunc(s.drawn, func(e drawnEdge) bool { return e.hash&uint64(stride-1) != 0 })
}

// Encode returns this reader's part of the sample, once it is known how many edges all have seen.
func (s *Sample) Encode(edges int64) (encoded []byte) {
	s.thin(s.Stride(edges))
	for _, e := range s.drawn {
		encoded = append(binary.AppendUvarint(encoded, uint64(len(e.key))), e.key...)
	}
	return encoded
}

// SortKeys joins what each reader's Encode returned, for Cut.
func SortKeys(parts [][]byte) (keys []string) {
	for _, encoded := range parts {
		for len(encoded) > 0 {
			length, start := binary.Uvarint(encoded)
			keys, encoded = append(keys, string(encoded[start:][:length])), encoded[start+int(length):]
		}
	}
	return keys
}
