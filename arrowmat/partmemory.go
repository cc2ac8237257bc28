package arrowmat

import (
	"math"
	"sort"
)

const (
	// imbalance allows for the rank that gets the most, since ranges are cut by a sample.
	imbalance = 1.03
	// mostRanks is where RanksNeeded gives up.
	mostRanks = 1 << 14
	// exchangeBytes is for one thread's edges on their way to and from other ranks, and
	// travellingBytes for one edge of a job that does not fill those.
	exchangeBytes, travellingBytes = 12 << 20, 64
)

// RanksNeeded returns the fewest ranks of batchlp-mpi on which the job's estimate is within limit bytes
// for each. That is 1 if one machine will do. It is 0 if no number will: the kind runs only on one machine,
// or the rows that every rank holds are too many. It is not collective, and is more exact after Measure.
func (p *Plan) RanksNeeded(limit int64) int {
	fits := func(count int) bool {
		part := p.size.part(count)
		_, cols := part.shape()
		return part.peak() <= limit && cols <= math.MaxInt32
	}
	switch {
	case limit <= 0 || fits(1):
		return 1
	case p.dividedSpace() < 0 || !fits(mostRanks):
		return 0
	}
	return 2 + sort.Search(mostRanks-2, func(i int) bool { return fits(2 + i) })
}

// part returns the sizes on the fullest of so many ranks.
func (f sizes) part(count int) sizes {
	if count == 1 {
		return f
	}
	own := func(whole, shared int64) int64 { return shared + int64(float64(whole-shared)*imbalance/float64(count)) }
	f.wholeShare = f.share(f.shape())
	f.buffers += min(int64(f.threads)*exchangeBytes, f.listed*travellingBytes)
	f.listed, f.edges = own(f.listed, 0), own(f.edges, 0)
	f.passing = own(f.passing, min(f.passing, f.shared.things*sideBytes))
	f.rows = own(f.rows, min(f.rows, f.shared.things))
	f.idCounts = idCounts{own(f.things, f.shared.things), own(f.hashed, f.shared.hashed), own(f.idBytes, f.shared.idBytes)}
	return f
}
