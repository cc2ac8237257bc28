package par

import "sort"

const (
	// grain is the least work, in entries, that is worth handing to another thread.
	grain     = 1 << 13
	maxPieces = 256
)

// Pieces cuts 0..n into runs: piece k is Pieces[k] to Pieces[k+1].
type Pieces []int

// Count returns the number of pieces.
func (c Pieces) Count() int { return len(c) - 1 }

// Even cuts n items of equal cost.
func Even(n int) Pieces { return Split(n, int64(n)) }

// Split cuts n items that share so many entries about equally.
func Split(n int, entries int64) Pieces {
	count := pieceCount(entries)
	cuts := make(Pieces, count+1)
	for k := range cuts {
		cuts[k] = k * n / count
	}
	return cuts
}

// ByNonzeros cuts the lines of a compressed matrix, given their offsets, into runs of about
// equal entries. A line costs one more than its length, so empty lines count too.
func ByNonzeros(start []int64) Pieces {
	lines := len(start) - 1
	total := start[lines] - start[0] + int64(lines)
	count := pieceCount(total)
	cuts := make(Pieces, count+1)
	for k := 1; k <= count; k++ {
		goal := total * int64(k) / int64(count)
		cuts[k] = sort.Search(lines, func(j int) bool { return start[j]-start[0]+int64(j) >= goal })
	}
	return cuts
}

// UsefulThreads returns the most threads that a pass over so many entries can keep busy.
func UsefulThreads(entries int64) int { return pieceCount(entries) }

// pieceCount is a power of two, which common thread counts divide.
func pieceCount(work int64) int {
	count := 1
	for count < maxPieces && work >= 2*grain*int64(count) {
		count *= 2
	}
	return count
}

// Each calls task on every piece.
func (p *Pool) Each(cuts Pieces, task func(lo, hi int)) {
	p.Run(cuts.Count(), func(k int) { task(cuts[k], cuts[k+1]) })
}

// Sum adds the pieces' results in piece order.
func (p *Pool) Sum(cuts Pieces, task func(lo, hi int) float64) float64 {
	sum := 0.0
	for _, part := range Map(p, cuts, task) {
		sum += part
	}
	return sum
}

// Map returns the pieces' results in piece order.
func Map[T any](p *Pool, cuts Pieces, task func(lo, hi int) T) []T {
	parts := make([]T, cuts.Count())
	p.Run(len(parts), func(k int) { parts[k] = task(cuts[k], cuts[k+1]) })
	return parts
}

// Poll asks stop at one step in some thousands, so that a long loop can end early at no cost.
func Poll(step int, stop func() bool) bool { return step&(1<<12-1) == 0 && stop() }
