// Package sliced lays part of a sparse matrix out for the kernels, by columns and by rows.
//
// Lines are sorted by length. Short ones lie side by side, one to a lane, in slices of kernel.Lanes
// lines (sliced ELLPACK), so a product has no branch that depends on one line's length. A long line
// is a slice by itself. Line 0 is always empty, and padding entries point at it: a vector must be 0 there.
package sliced

import (
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
)

const (
	lanes = kernel.Lanes
	// longLine is the length from which a line has a slice of its own.
	longLine = 256
	// lineCost is the work of a step on one line, in entries.
	lineCost = 2
)

// None stands in Lines.Source for an empty line that only pads.
const None = -1

// Lines is one orientation of the matrix.
type Lines[F kernel.Float] struct {
	// Source gives each line's column or row in the whole matrix, or None.
	Source []int32
	// Pieces cuts the lines, at multiples of kernel.Lanes, into runs of equal work.
	Pieces par.Pieces

	short int // the number of lines that share slices
	start []int64
	index []int32
	value []F
}

// Entries returns the number of stored entries, padding included.
func (l *Lines[F]) Entries() int64 { return int64(len(l.index)) }

func (l *Lines[F]) slice(line int) int {
	if line < l.short {
		return line / lanes
	}
	return l.short/lanes + line - l.short
}

// first returns where a line's first entry lies, and the distance between its entries.
func (l *Lines[F]) first(line int) (at, stride int64) {
	if line < l.short {
		return l.start[line/lanes] + int64(line%lanes), lanes
	}
	return l.start[l.slice(line)], 1
}

// classes counts lines by length. All long lines are one class.
type classes [longLine + 1]int32

// arrange places the lines sources, of the given lengths, and overwrites each length with the line's place.
func (l *Lines[F]) arrange(sources, lengths []int32, valued bool, pool *par.Pool) {
	pieces := par.Even(len(lengths))
	next := par.Map(pool, pieces, func(lo, hi int) (counts classes) {
		for _, length := range lengths[lo:hi] {
			counts[min(length, longLine)]++
		}
		return counts
	})
	long := 0
	for k := range next {
		long += int(next[k][longLine])
	}
	l.short = roundUp(len(lengths) - long + 1)
	l.Source = Resize(l.Source, l.short+roundUp(long))
	for line := range lanes {
		l.Source[line], l.Source[len(l.Source)-1-line] = None, None
	}
	l.start = Resize(l.start, l.slice(len(l.Source))+1)
	clear(l.start)
	place := int32(l.short - (len(lengths) - long))
	for class := range longLine + 1 {
		for k := range next {
			next[k][class], place = place, place+next[k][class]
		}
	}
	pool.Run(pieces.Count(), func(piece int) {
		for k := pieces[piece]; k < pieces[piece+1]; k++ {
			length := lengths[k]
			line := next[piece][min(length, longLine)]
			next[piece][min(length, longLine)]++
			l.Source[line], lengths[k] = sources[k], line
			if length >= longLine {
				l.start[l.slice(int(line))+1] = int64(roundUp(int(length)))
			} else if line%lanes == lanes-1 {
				// A slice's last line is its longest.
				l.start[line/lanes+1] = int64(length) * lanes
			}
		}
	})
	for slice := 1; slice < len(l.start); slice++ {
		l.start[slice] += l.start[slice-1]
	}
	entries := int(l.start[len(l.start)-1])
	l.index = Resize(l.index, entries)
	if valued {
		l.value = Resize(l.value, entries)
	}
	l.cut()
}

func (l *Lines[F]) cut() {
	work := make([]int64, len(l.Source)/lanes+1)
	for group := range work {
		work[group] = l.start[l.slice(group*lanes)] + int64(group*lanes*lineCost)
	}
	l.Pieces = par.ByNonzeros(work)
	for k := range l.Pieces {
		l.Pieces[k] *= lanes
	}
}

// blank turns the entries of lines lo to hi into padding.
func (l *Lines[F]) blank(lo, hi int) {
	from, to := l.start[l.slice(lo)], l.start[l.slice(hi)]
	clear(l.index[from:to])
	if l.value != nil {
		clear(l.value[from:to])
	}
}

func roundUp(n int) int { return (n + lanes - 1) / lanes * lanes }

// Resize returns a slice of n elements of no particular value, in s's memory if that fits.
func Resize[T any](s []T, n int) []T {
	// Memory that is mostly unused is given up, unless there is little of it.
	const little = 1 << 20
	if s != nil && n <= cap(s) && (cap(s) < little || n > cap(s)*2/3) {
		return s[:n]
	}
	return make([]T, n, n+n/16)
}

// Width returns a line's number of entries, padding included.
func (l *Lines[F]) Width(line int) int {
	slice := l.slice(line)
	entries := int(l.start[slice+1] - l.start[slice])
	if line < l.short {
		return entries / lanes
	}
	return entries
}
