package lu

import (
	"math"
	"math/bits"
)

// scratch is the vector that a solve works on, by slot. A bit for each slot marks where it may be nonzero,
// so a sweep skips 64 zeros at a time and a sparse solve costs little more than its arithmetic.
type scratch struct {
	values []float64
	marks  []uint64
	slots  int
	drop   float64
	// full says that every slot is marked, which is done once marking has cost more than it can save.
	full bool
	work int
}

func (s *scratch) resize(slots int) {
	if len(s.values) < slots {
		s.values, s.marks = make([]float64, slots), make([]uint64, slots/64+1)
	}
}

func (s *scratch) set(k int, x float64) {
	s.values[k] = x
	s.marks[k>>6] |= 1 << (k & 63)
}

func (s *scratch) markAll(from, to int) {
	for word := from >> 6; word<<6 < to; word++ {
		s.marks[word] |= within(word, from, to)
	}
}

// within returns the bits of a word of marks that stand for slots from from to to.
func within(word, from, to int) uint64 {
	return ^uint64(0) << max(from-word<<6, 0) & (^uint64(0) >> max(word<<6+64-to, 0))
}

// scatter moves v in, and leaves it zero.
func (s *scratch) scatter(v *Vector, slotOf []int32, slots int, drop float64) {
	s.slots, s.drop, s.full, s.work = slots, drop, false, 3*len(v.Index)
	for _, i := range v.Index {
		s.set(int(slotOf[i]), v.Value[i])
		v.Value[i] = 0
	}
}

// gather moves the values out to v, and leaves the scratch zero.
func (s *scratch) gather(v *Vector, placeOf []int32) {
	index, values, drop := v.Index[:0], s.values, s.drop
	for word, rest := range s.marks[:s.slots>>6+1] {
		if rest == 0 {
			continue
		}
		s.work += 2 * bits.OnesCount64(rest)
		for s.marks[word] = 0; rest != 0; rest &= rest - 1 {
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

// copyTo makes the values the only entries of a.
func (s *scratch) copyTo(a *Matrix) {
	a.Reset()
	for word, rest := range s.marks[:s.slots>>6+1] {
		for ; rest != 0; rest &= rest - 1 {
			if k := word<<6 + bits.TrailingZeros64(rest); math.Abs(s.values[k]) > s.drop {
				a.Add(int32(k), s.values[k])
			}
		}
	}
	s.work += 5 * len(a.Index)
}

// forward solves with the first lines of a triangle, whose entries lie in later slots.
// inverse holds 1 over its diagonal, or is nil for a diagonal of 1.
func (s *scratch) forward(t *Matrix, inverse []float64, to int) {
	for word := 0; word<<6 < to; word++ {
		if s.marks[word] == 0 {
			continue
		}
		for open := within(word, 0, to); s.marks[word]&open != 0; {
			bit := bits.TrailingZeros64(s.marks[word]&open) & 63
			open &= ^uint64(1) << bit
			if k := word<<6 + bit; s.values[k] != 0 {
				s.eliminate(t, inverse, k)
			}
		}
		s.work += 2 * bits.OnesCount64(s.marks[word])
	}
}

// backward solves with some lines of a triangle whose entries lie in earlier slots.
func (s *scratch) backward(t *Matrix, inverse []float64, from, to int) {
	for word := (to - 1) >> 6; word >= from>>6; word-- {
		if s.marks[word] == 0 {
			continue
		}
		for open := within(word, from, to); s.marks[word]&open != 0; {
			bit := (bits.Len64(s.marks[word]&open) - 1) & 63
			open &= 1<<bit - 1
			if k := word<<6 + bit; s.values[k] != 0 {
				s.eliminate(t, inverse, k)
			}
		}
		s.work += 2 * bits.OnesCount64(s.marks[word])
	}
}

func (s *scratch) eliminate(t *Matrix, inverse []float64, k int) {
	x := s.values[k]
	if math.Abs(x) <= s.drop {
		s.values[k] = 0
		return
	}
	if inverse != nil {
		x *= inverse[k]
		s.values[k] = x
	}
	if t.Start[k] != t.Start[k+1] && x != 0 {
		s.subtractLine(t, k, x)
	}
}

func (s *scratch) subtractLine(t *Matrix, k int, x float64) {
	index, value := t.Line(k)
	values, marks := s.values, s.marks
	if s.full {
		for e, i := range index {
			values[i] -= x * value[e]
		}
		s.work += len(index) + 8
		return
	}
	for e, i := range index {
		values[i] -= x * value[e]
		marks[i>>6] |= 1 << (i & 63)
	}
	if s.work += 2*len(index) + 8; s.work > 8*s.slots {
		s.full = true
		s.markAll(0, s.slots)
	}
}
