package lp

import "cmp"

// A Runner calls task once for each piece from 0 to pieces−1, perhaps side by side, and waits for
// all of them. Nil runs them in turn. No result depends on the Runner.
type Runner func(pieces int, task func(piece int))

// pieceCount is the number of pieces for a pass over so many entries.
func (run Runner) pieceCount(entries int) int {
	const grain, most = 1 << 14, 64
	if run == nil {
		return 1
	}
	return min(entries/grain+1, most)
}

// each cuts 0 to n into so many pieces.
func (run Runner) each(n, pieces int, task func(piece, lo, hi int)) {
	if pieces == 1 {
		task(0, 0, n)
		return
	}
	run(pieces, func(piece int) { task(piece, piece*n/pieces, (piece+1)*n/pieces) })
}

// firstError checks n items that hold so many entries, and returns the earliest piece's error.
func (run Runner) firstError(n, entries int, check func(lo, hi int) error) error {
	faults := make([]error, run.pieceCount(entries))
	run.each(n, len(faults), func(piece, lo, hi int) { faults[piece] = check(lo, hi) })
	return cmp.Or(faults...)
}
