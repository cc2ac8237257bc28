package lu

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// scratch is the vector that a solve works on, by slot. A bit for each slot marks where it may be nonzero,
// and a flag for each word of bits marks where that may be. So a sweep skips zeros by the thousand,
// and a sparse solve costs little more than its arithmetic.
type scratch struct {
	values []float64
	marks  []uint64
	flags  []byte
	slots  int
	drop   float64
	// full says that every slot is marked, which is done once marking has cost more than it can save.
	full bool
	work int
}

func (s *scratch) resize(slots int) {
	if len(s.values) < slots {
		s.values, s.marks, s.flags = make([]float64, slots), make([]uint64, slots/64+1), make([]byte, slots/64+1)
	}
}

func (s *scratch) begin(slots int, drop float64) {
	s.slots, s.drop, s.full, s.work = slots, drop, false, 200+slots/256
}

func (s *scratch) set(k int, x float64) {
	s.values[k] = x
	s.marks[k>>6] |= 1 << (k & 63)
	s.flags[k>>6] = 1
}

func (s *scratch) markAll(from, to int) {
	for word := from >> 6; word<<6 < to; word++ {
		s.marks[word] |= within(word, from, to)
		s.flags[word] = 1
	}
}

// within returns the bits of a word of marks that stand for slots from from to to.
func within(word, from, to int) uint64 {
	return ^uint64(0) << max(from-word<<6, 0) & (^uint64(0) >> max(word<<6+64-to, 0))
}

// nextWord returns the first word from this one on that has marks, or −1.
func (s *scratch) nextWord(word int) int {
	rest := s.flags[word : s.slots>>6+1]
	if len(rest) > 0 && rest[0] != 0 {
		return word
	}
	if at := bytes.IndexByte(rest, 1); at >= 0 {
		return word + at
	}
	return -1
}

// previousWord returns the last word up to this one that has marks, or −1.
func (s *scratch) previousWord(word int) int {
	for word >= 7 && binary.LittleEndian.Uint64(s.flags[word-7:]) == 0 {
		word -= 8
	}
	for word >= 0 && s.flags[word] == 0 {
		word--
	}
	return word
}

// nextMarked returns the first marked slot from k on, or −1.
func (s *scratch) nextMarked(k int) int {
	if rest := s.marks[k>>6] >> (k & 63); rest != 0 {
		return k + bits.TrailingZeros64(rest)
	}
	if word := s.nextWord(k>>6 + 1); word >= 0 {
		return word<<6 + bits.TrailingZeros64(s.marks[word])
	}
	return -1
}

// scatter moves v in, and leaves it zero.
func (s *scratch) scatter(v *Vector, slotOf []int32) {
	for _, i := range v.Index {
		s.set(int(slotOf[i]), v.Value[i])
		v.Value[i] = 0
	}
	s.work += 3 * len(v.Index)
}

// gather moves the values out to v, and leaves the scratch zero.
func (s *scratch) gather(v *Vector, placeOf []int32) {
	index, values, drop := v.Index[:0], s.values, s.drop
	for word := s.nextWord(0); word >= 0; word = s.nextWord(word + 1) {
		rest := s.marks[word]
		s.marks[word], s.flags[word] = 0, 0
		for s.work += 10 + bits.OnesCount64(rest); rest != 0; rest &= rest - 1 {
			k := word<<6 + bits.TrailingZeros64(rest)
			if x := values[k]; math.Abs(x) > drop {
				v.Value[placeOf[k]], index = x, append(index, placeOf[k])
			}
			values[k] = 0
		}
	}
	v.Index = index
	s.work += 3 * len(index)
}

func (s *scratch) discard() {
	for word := s.nextWord(0); word >= 0; word = s.nextWord(word + 1) {
		clear(s.values[word<<6 : min(word<<6+64, s.slots)])
		s.marks[word], s.flags[word] = 0, 0
		s.work += 20
	}
}

// copyTo makes the values the only entries of a.
func (s *scratch) copyTo(a *Matrix) {
	index, value := a.Index[:0], a.Value[:0]
	for word := s.nextWord(0); word >= 0; word = s.nextWord(word + 1) {
		for rest := s.marks[word]; rest != 0; rest &= rest - 1 {
			if k := word<<6 + bits.TrailingZeros64(rest); math.Abs(s.values[k]) > s.drop {
				index, value = append(index, int32(k)), append(value, s.values[k])
			}
		}
	}
	a.Index, a.Value = index, value
	s.work += 5 * len(index)
}

// forward solves with the first lines of a triangle, whose entries lie in later slots.
// inverse holds 1 over its diagonal, or is nil for a diagonal of 1.
func (s *scratch) forward(t *Matrix, inverse []float64, to int) {
	for word := s.nextWord(0); word >= 0 && word<<6 < to; word = s.nextWord(word + 1) {
		for open := within(word, 0, to); s.marks[word]&open != 0; {
			bit := bits.TrailingZeros64(s.marks[word]&open) & 63
			open &= ^uint64(1) << bit
			if k := word<<6 + bit; s.values[k] != 0 {
				s.eliminate(t, inverse, k)
			}
		}
		s.work += 10 + 2*bits.OnesCount64(s.marks[word])
	}
}

// backward solves with some lines of a triangle whose entries lie in earlier slots.
func (s *scratch) backward(t *Matrix, inverse []float64, from, to int) {
	for word := s.previousWord((to - 1) >> 6); word >= from>>6; word = s.previousWord(word - 1) {
		for open := within(word, from, to); s.marks[word]&open != 0; {
			bit := (bits.Len64(s.marks[word]&open) - 1) & 63
			open &= 1<<bit - 1
			if k := word<<6 + bit; s.values[k] != 0 {
				s.eliminate(t, inverse, k)
			}
		}
		s.work += 10 + 2*bits.OnesCount64(s.marks[word])
	}
}

func (s *scratch) eliminate(t *Matrix, inverse []float64, k int) {
	values := s.values
	x := values[k]
	if math.Abs(x) <= s.drop {
		values[k] = 0
		return
	}
	if inverse != nil {
		x *= inverse[k]
		values[k] = x
	}
	index, value := t.Line(k)
	if len(index) == 0 || x == 0 {
		return
	}
	if s.full {
		for e, i := range index {
			values[i] -= x * value[e]
		}
		s.work += len(index) + 8
		return
	}
	marks := s.marks
	flags := s.flags[:len(marks)]
	for e, i := range index {
		values[i] -= x * value[e]
		marks[i>>6] |= 1 << (i & 63)
		flags[i>>6] = 1
	}
	if s.work += 2*len(index) + 8; s.work > 4*s.slots+1000 {
		s.full = true
		s.markAll(0, s.slots)
	}
}
