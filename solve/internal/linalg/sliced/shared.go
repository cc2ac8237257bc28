package sliced

import (
	"slices"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
)

// Shared gives each laid-out row that all ranks have entries in to one of them, its owner. Only the owner
// steps the row and counts it in sums. Vectors are over Matrix.Rows. A nil Shared does nothing.
type Shared[F kernel.Float] struct {
	group *ranks.Group
	pool  *par.Pool
	// lines has the shared rows' places, in the order that all ranks know. This one owns those from lo to hi.
	lines  []int32
	lo, hi int
	packed []F
}

// Share follows a Build of part, which has the same shared rows on every rank. It returns nil on one machine.
func (m *Matrix[F]) Share(part *Part, split ranks.Split, pool *par.Pool) *Shared[F] {
	if split.Group == nil {
		return nil
	}
	private, _ := slices.BinarySearch(part.Rows, int32(split.Private))
	s := &Shared[F]{group: split.Group, pool: pool, lines: m.rowLines[private:], packed: make([]F, len(part.Rows)-private)}
	s.lo, s.hi = split.Stretch(len(s.lines))
	return s
}

// Others counts the rows that other ranks own.
func (s *Shared[F]) Others() int {
	if s == nil {
		return 0
	}
	return len(s.lines) - (s.hi - s.lo)
}

// Fold adds up the ranks' products with their own columns. A row's owner gets the sum, and the others 0.
func (s *Shared[F]) Fold(v []F) {
	if s == nil {
		return
	}
	s.each(0, len(s.lines), func(lines []int32, packed []F) {
		for k, line := range lines {
			packed[k], v[line] = v[line], 0
		}
	})
	ranks.Fold(s.group, s.packed, ranks.Add)
	s.unpack(s.lo, s.hi, v)
}

// Spread gives all ranks each owner's value.
func (s *Shared[F]) Spread(v []F) {
	if s == nil {
		return
	}
	s.each(s.lo, s.hi, func(lines []int32, packed []F) {
		for k, line := range lines {
			packed[k] = v[line]
		}
	})
	ranks.Spread(s.group, s.packed)
	s.unpack(0, s.lo, v)
	s.unpack(s.hi, len(s.lines), v)
}

// ClearOthers sets the rows that other ranks own to 0.
func (s *Shared[F]) ClearOthers(vectors ...[]F) {
	if s == nil {
		return
	}
	clear(s.packed)
	for _, v := range vectors {
		s.unpack(0, s.lo, v)
		s.unpack(s.hi, len(s.lines), v)
	}
}

func (s *Shared[F]) unpack(from, to int, v []F) {
	s.each(from, to, func(lines []int32, packed []F) {
		for k, line := range lines {
			v[line] = packed[k]
		}
	})
}

func (s *Shared[F]) each(from, to int, task func(lines []int32, packed []F)) {
	s.pool.Each(par.Even(to-from), func(lo, hi int) { task(s.lines[from+lo:from+hi], s.packed[from+lo:from+hi]) })
}
