package ranks

// Split says how one rank's matrix is part of a whole. Each column is on one rank. The first Private
// rows have entries on this rank alone, and no other knows of them. The rest are shared: every rank
// has them all, in one order, with the same bounds and prices.
//
// The whole matrix has the ranks' columns in rank order, and their private rows in rank order before
// the shared ones. The zero Split is a whole matrix on one machine.
type Split struct {
	*Group
	Private int
}

// Counted returns how many of its first rows a rank counts, so that each counts once in a sum over all.
func (s Split) Counted(rows int) int {
	if s.First() {
		return rows
	}
	return s.Private
}

// SumRows completes a vector over the rows that each rank has made from its own columns.
func (s Split) SumRows(values []float64) { s.SumEach(values[s.Private:]) }

// InTurn runs a step that reads and changes a vector over the rows on one rank after another, as one
// machine would go through the columns. The step must make no collective call.
func (s Split) InTurn(values []float64, step func()) {
	if s.Group == nil {
		step()
		return
	}
	shared, last := values[s.Private:], s.Size()-1
	for turn := range last {
		send, receive := make([][]float64, s.Size()), make([][]float64, s.Size())
		switch s.Rank() {
		case turn:
			step()
			send[turn+1] = shared
		case turn + 1:
			receive[turn] = shared
		}
		alltoall(s.Group, send, receive)
	}
	if s.Rank() == last {
		step()
	} else {
		clear(shared)
	}
	s.SumEach(shared)
}
