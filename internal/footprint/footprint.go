// Package footprint says how many bytes the solver holds, so that a job can be refused before it is loaded.
// Factors of the matrix are left out: a method makes one only within the memory that is spare.
// A test in package solve holds these figures to what a solve keeps on the heap.
package footprint

const (
	indexBytes, valueBytes = 4, 8
	// The problem has so much beside its entries for each row and column, and the solver so much more.
	problemRowBytes, problemColBytes, solverRowBytes, solverColBytes = 32, 24, 96, 24
	// The working set has its entries by columns and by rows, with some padding, and more vectors.
	setCopies, setColBytes = 2.2, 44
	// Keeping the limits on both sides of the rows takes a few more points.
	tightColBytes = 28
	// The working set takes all columns unless there are wideCols for each row. Then it seldom takes more than
	// costedShare of them when minimising, or wideShare under another goal.
	wideCols, costedShare, wideShare = 3, 0.35, 0.65
	// Siting has all pairs by client and by facility, and about half in its working set.
	pairBytes, clientBytes = 32, 200
)

// Linear describes a problem with a matrix.
type Linear struct {
	Nonzeros, Rows, Cols int64
	// Valued says that not every entry is 1, and Tight that rows press from both sides with no slack.
	Valued, Tight bool
	// Share is the part of the columns that the working set takes.
	Share float64
	// Round says that a whole-number plan is sought after the LP.
	Round bool
}

// Share returns that of a whole problem. A system of equations uses all its columns.
func Share(rows, cols int64, minimizes, equations bool) float64 {
	switch {
	case cols < wideCols*rows || equations:
		return 1
	case minimizes:
		return costedShare
	}
	return wideShare
}

// Bytes covers the problem itself too.
func (l Linear) Bytes() int64 {
	entries := l.Nonzeros * indexBytes
	if l.Valued {
		entries += l.Nonzeros * valueBytes
	}
	// The working set's values are in single precision, but for a projection's.
	setEntries := min(entries, 2*l.Nonzeros*indexBytes)
	if l.Tight {
		setEntries = entries
	}
	set := setCopies*float64(setEntries) + float64(l.Cols*setColBytes)
	working := l.Rows*solverRowBytes + l.Cols*solverColBytes + int64(l.Share*set)
	if l.Tight {
		working += l.Cols * tightColBytes
	}
	if l.Round {
		working = max(working, Plan(false, l.Nonzeros, l.Rows, l.Cols))
	}
	return entries + l.Rows*problemRowBytes + l.Cols*problemColBytes + working
}

// Siting is Linear.Bytes for facility location.
func Siting(pairs, clients, facilities int64, round bool) int64 {
	solving := pairs*pairBytes + (clients+facilities)*clientBytes
	if round {
		return max(solving, pairs*(indexBytes+valueBytes)+Plan(true, pairs, clients, facilities))
	}
	return solving
}
