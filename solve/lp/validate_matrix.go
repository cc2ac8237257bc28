package lp

import (
	"errors"
	"fmt"
	"math"
)

func (m *Matrix) validate(run Runner) error {
	if m == nil || len(m.Start) == 0 || m.Rows < 0 || m.Rows > math.MaxInt32 || m.Cols() > math.MaxInt32 {
		return errors.New("the matrix is missing or has impossible dimensions")
	}
	if m.Start[0] != 0 || m.Start[m.Cols()] != m.Nonzeros() {
		return fmt.Errorf("the column offsets must run from 0 to %d", m.Nonzeros())
	}
	err := run.firstError(m.Cols(), len(m.Index), func(first, end int) error {
		if m.looksSorted(first, end) {
			return nil
		}
		return m.firstFault(first, end)
	})
	if err != nil {
		return err
	}
	return run.checkVector("Value", m.Value, len(m.Index), math.MaxFloat64)
}

// looksSorted checks some columns' rows in one flat pass, which is several times faster than going column
// by column: they may fail to rise only where a column starts. Only a column's ends can then be out of range.
func (m *Matrix) looksSorted(first, end int) bool {
	lo, index := m.Start[first], m.Index
	if lo < 0 || lo > m.Start[end] || m.Start[end] > m.Nonzeros() {
		return false
	}
	falls, last, outside := countFalls(index[lo:m.Start[end]]), int64(-1), int64(0)
	for _, hi := range m.Start[first+1 : end+1] {
		if lo == hi {
			continue
		}
		if lo > hi || hi > int64(len(index)) {
			return false
		}
		lowest := int64(index[lo])
		falls += (lowest - last - 1) >> 63
		last, lo = int64(index[hi-1]), hi
		outside |= lowest | (int64(m.Rows) - 1 - last)
	}
	return falls == 0 && outside >= 0
}

// countFalls counts the entries that are not above the one before.
func countFalls(index []int32) int64 {
	rises, previous := int64(0), int64(-1)
	rest := index
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d := int64(rest[0]), int64(rest[1]), int64(rest[2]), int64(rest[3])
		rises -= (previous-a)>>63 + (a-b)>>63 + ((b-c)>>63 + (c-d)>>63)
		previous = d
	}
	for _, i := range rest {
		rises -= (previous - int64(i)) >> 63
		previous = int64(i)
	}
	return int64(len(index)) - rises
}

func (m *Matrix) firstFault(first, end int) error {
	for j := first; j < end; j++ {
		lo, hi := m.Start[j], m.Start[j+1]
		if lo < 0 || lo > hi || hi > m.Nonzeros() {
			return fmt.Errorf("column %d runs from offset %d to %d", j, lo, hi)
		}
		previous := int32(-1)
		for _, i := range m.Index[lo:hi] {
			if i <= previous || int(i) >= m.Rows {
				return fmt.Errorf("column %d: row %d is repeated, out of order or outside the %d rows", j, i, m.Rows)
			}
			previous = i
		}
	}
	return nil
}
