package exact

import (
	"math"
	"slices"

	"github.com/batchlp/batchlp/solve/internal/simplex"
)

const (
	// Each run adds a column for each row, and leastColumns more, lest a problem with few rows need many runs.
	leastColumns = 200
	// looseRow is the tightness below which a row with no price is left out at the start.
	looseRow = 0.9
)

// workingSet is the rows and columns that the simplex method sees. Other columns are 0, and other rows have no price.
type workingSet struct {
	rows, columns         []int32 // as the solver has them
	rowState, columnState []member
	// lambdaState is empty without the column λ.
	lambdaState []simplex.State
	guess       *iterate
}

type member struct {
	in bool
	simplex.State
}

type iterate struct {
	x, y   []float64
	lambda float64
}

func (w *workingSet) list() {
	members := func(list []int32, all []member) []int32 {
		for k, m := range all {
			if m.in {
				list = append(list, int32(k))
			}
		}
		return list
	}
	w.rows, w.columns = members(w.rows[:0], w.rowState), members(w.columns[:0], w.columnState)
}

func (s *search) chooseFirst(x, y []float64) {
	s.columnState = make([]member, s.A.Cols())
	s.rowState = slices.Repeat([]member{{State: simplex.Basic}}, s.A.Rows)
	g := &iterate{x: finiteCopy(x, s.A.Cols()), y: finiteCopy(y, s.A.Rows)}
	for i, price := range g.y {
		if s.Costless || !s.Allows(i, price) {
			g.y[i] = 0
		}
	}
	var tight []float64
	if x != nil {
		s.guess = g
		tight, g.lambda = s.tightness(g.x, s.lambda())
	}
	rows, priced := 0, 0
	for r := range s.rowState {
		if !s.isFree(r) && (x == nil || tight[r] >= looseRow || g.y[r] != 0) {
			s.rowState[r].in = true
			rows++
			if g.y[r] != 0 {
				priced++
			}
		}
	}
	interior := 0
	for j, value := range g.x {
		if s.columnState[j].in = value > 0 && s.UpperAt(j) > 0; value > 0 && value < s.UpperAt(j) {
			interior++
		}
	}
	// With more such columns than tight rows, the optimum is a face, and its vertices lie on rows that are loose now.
	if interior > priced && (s.A.Rows < 4*rows || 2*interior > 3*priced) {
		s.takeAllRows()
	}
	scores, _ := s.score(g.y, 1)
	s.takeBest(scores, rows+leastColumns)
}

func finiteCopy(values []float64, n int) []float64 {
	clean := make([]float64, n)
	for k, value := range values {
		if math.Abs(value) <= math.MaxFloat64 {
			clean[k] = value
		}
	}
	return clean
}

// score returns the reduced cost of each column outside the set as a share of its terms, from −1 to 1, and
// +Inf for the others. It says whether any is negative.
func (s *search) score(y []float64, costs float64) (scores []float32, attractive bool) {
	const stretch = 1 << 20
	scores = make([]float32, s.A.Cols())
	for j := range scores {
		if s.columnState[j].in || s.UpperAt(j) == 0 {
			scores[j] = float32(math.Inf(1))
			continue
		}
		if reduced, mass := s.reducedCost(j, costs, y); mass > 0 {
			scores[j], attractive = float32(reduced/mass), attractive || reduced < -priceNoise*mass
		}
		if s.work += s.A.Start[j+1] - s.A.Start[j] + 8; s.work > stretch && !s.spend(0) {
			break
		}
	}
	return scores, attractive
}

// takeBest adds about so many columns with the least scores. Ties are taken evenly from the whole range.
func (s *search) takeBest(scores []float32, count int) {
	const sampleSize = 4096
	var sample []float32
	stride := max(1, min(len(scores)/sampleSize, count/32)) | 1
	for j := 0; j < len(scores); j += stride {
		sample = append(sample, scores[j])
	}
	slices.Sort(sample)
	cut := float32(1)
	if count/stride < len(sample) {
		cut = min(cut, sample[count/stride])
	}
	ties := 0
	for j, score := range scores {
		if score < cut {
			s.columnState[j].in = true
			count--
		} else if score == cut {
			ties++
		}
	}
	credit := ties - 1
	for j, score := range scores {
		if score == cut {
			if credit += max(count, 1); credit >= ties {
				s.columnState[j].in, credit = true, credit-ties
			}
		}
	}
	s.work += int64(2*len(scores) + 60*len(sample))
}

// sift adds the rows that x breaks, or else columns if y makes any attractive. It says whether it did.
func (s *search) sift(x, y []float64) bool {
	return s.takeBrokenRows(x) || s.takeColumns(y, 1)
}

// siftByRay adds columns if any spoils the proof that the working set is infeasible.
func (s *search) siftByRay(ray []float64) bool { return s.takeColumns(ray, 0) }

func (s *search) takeColumns(y []float64, costs float64) bool {
	scores, attractive := s.score(y, costs)
	if attractive {
		s.retire()
		s.takeBest(scores, len(s.rows)+leastColumns)
	}
	return attractive || s.stopped
}

func (s *search) takeBrokenRows(x []float64) bool {
	tight, _ := s.tightness(x, s.lambda())
	broken := false
	for r, t := range tight {
		broken = broken || t > 1+priceNoise && !s.rowState[r].in
	}
	if broken {
		s.retire()
		for r, t := range tight {
			s.rowState[r].in = s.rowState[r].in || t >= looseRow
		}
	}
	return broken
}

// takeAllRows says whether any was left out.
func (s *search) takeAllRows() (added bool) {
	for r, state := range s.rowState {
		if !state.in && !s.isFree(r) {
			s.retire()
			s.rowState[r].in, added = true, true
		}
	}
	return added
}
