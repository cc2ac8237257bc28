package young

import (
	"math"
	"slices"
)

// samplingPeriod is the paper's rule that a group of top 2ᵗ is due after a growth of 1/2ᵗ⁺¹.
const samplingPeriod = 0.5

// sampler keeps the loads of one column's rows on one side within 1 of the truth, by the paper's
// periodic sampling. Entries are grouped by their top, the least power of two that is not below
// their coefficient, and groups are in order of falling top.
type sampler struct {
	side    *side
	entries []sampled
	groups  []group
	// A group is due for an update once its top times the growth that it has missed reaches period.
	period float64
	// grown is by how much the column has grown in this turn.
	grown float64
}

type sampled struct {
	row   int32
	value float64
}

type group struct {
	lo, hi int
	top    float64
	// seen is the value of grown at the last update.
	seen float64
	// own is the group's product with the prices, and onward adds that of all later groups.
	// Updates change the first few groups, so the total stays right without any subtraction.
	own, onward float64
}

func (s *sampler) reset(side *side) {
	s.side, s.entries, s.groups, s.grown = side, s.entries[:0], s.groups[:0], 0
}

// push adds an entry whose coefficient is no larger than any before it.
func (s *sampler) push(row int32, value float64) {
	coefficient := value * s.side.rows[row].scale
	if coefficient == 0 {
		return
	}
	if n := len(s.groups); n == 0 || 2*coefficient <= s.groups[n-1].top {
		s.groups = append(s.groups, group{lo: len(s.entries), top: top(coefficient)})
	}
	s.entries = append(s.entries, sampled{row, value})
	last := &s.groups[len(s.groups)-1]
	last.hi = len(s.entries)
	last.own += value * s.side.price[row]
}

func top(v float64) float64 {
	const fraction = 1<<52 - 1
	return math.Float64frombits((math.Float64bits(v) + fraction) &^ fraction)
}

func (s *sampler) total() float64 {
	if len(s.groups) == 0 {
		return 0
	}
	return s.groups[0].onward
}

// largest returns the largest coefficient in an active row.
func (s *sampler) largest() float64 {
	if len(s.groups) == 0 {
		return 0
	}
	first := s.entries[s.groups[0].lo]
	return first.value * s.side.rows[first.row].scale
}

// sample follows a step of the column. It updates groups up to the first that is not due,
// and returns the entries touched.
func (s *sampler) sample(step float64) int64 {
	s.grown += step
	due := 0
	for due < len(s.groups) && (s.grown-s.groups[due].seen)*s.groups[due].top >= s.period {
		due++
	}
	return s.update(due)
}

// flush makes all loads exact.
func (s *sampler) flush() int64 { return s.update(len(s.groups)) }

// update brings the first count groups up to date, and deletes the rows that retire.
func (s *sampler) update(count int) (work int64) {
	emptied := false
	for k := range s.groups[:count] {
		g := &s.groups[k]
		missed := s.grown - g.seen
		if missed == 0 {
			continue
		}
		work += int64(g.hi - g.lo)
		kept, own := g.lo, 0.0
		for _, e := range s.entries[g.lo:g.hi] {
			s.side.add(e.row, e.value*missed)
			if s.side.rows[e.row].scale > 0 {
				s.entries[kept] = e
				kept++
				own += e.value * s.side.price[e.row]
			}
		}
		g.hi, g.own, g.seen = kept, own, s.grown
		emptied = emptied || g.lo == g.hi
	}
	if emptied {
		s.groups = slices.DeleteFunc(s.groups, func(g group) bool { return g.lo == g.hi })
	}
	s.sumUp(min(count, len(s.groups)))
	return work
}

func (s *sampler) sumUp(count int) {
	onward := 0.0
	if count < len(s.groups) {
		onward = s.groups[count].onward
	}
	for k := count - 1; k >= 0; k-- {
		onward += s.groups[k].own
		s.groups[k].onward = onward
	}
}
