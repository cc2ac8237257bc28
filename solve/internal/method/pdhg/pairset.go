package pdhg

import (
	"math"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/ledger"
	"github.com/batchlp/batchlp/solve/internal/linalg/sliced"
	"github.com/batchlp/batchlp/solve/lp"
)

const (
	// A budget may grow by nearReach of its spare part before the next review, or by farReach if it was held back.
	nearReach, farReach = 0.3, 1.0
	// firstPerOpen is how many spare facilities the first set has for each that is likely to open.
	firstPerOpen = 6
	// pairLayoutCost is the cost of sorting and laying out the pairs, in iterations on them.
	pairLayoutCost = 25
	// aloneMargin keeps a budget's last limit from binding at the optimum, where it would serve in place of a facility.
	aloneMargin = 0.1
)

// pairSet is facility location's working set: the facilities that are nearly paid for, and their pairs
// that cost less than a limit a little above the client's budget. Budgets stay under those limits until
// the next choice, so step sizes need allow for no other pairs.
type pairSet struct {
	// Part has a column per client, in order of cost above the client's cheapest pair.
	sliced.Part
	clients []client
	// meanSpare is the mean budget above the cheapest pair, and likelyOpen a first guess at Σ y.
	meanSpare, likelyOpen float64

	p        *lp.FacilityLocation
	pool     *par.Pool
	pieces   par.Pieces
	payments *ledger.Budgets
	grades   []uint8
	reserve  reserve
	// cutoff is the least grade in Rows. Part.A holds their pairs once gathered is set.
	cutoff   uint8
	gathered bool
}

type client struct {
	cheapest, limit float64
	// alone is a little over the cost of the cheapest facility, opening included. No useful budget is that high.
	alone float64
	// nextLimit and nextCount are the limit and the number of pairs in a choice that is being weighed.
	nextLimit float64
	nextCount int32
}

// newPairSet also brings each budget into its useful range.
func newPairSet(p *lp.FacilityLocation, pool *par.Pool, budgets []float64) *pairSet {
	s := &pairSet{
		Part:    sliced.Part{A: &lp.Matrix{Rows: len(p.Open), Start: make([]int64, len(budgets)+1)}, Cols: make([]int32, len(budgets))},
		clients: make([]client, len(budgets)), grades: make([]uint8, len(p.Open)),
		p: p, pool: pool, pieces: par.ByNonzeros(p.Pairs.Start), payments: ledger.NewBudgets(p, pool),
	}
	payers := pool.Sum(s.pieces, func(lo, hi int) float64 {
		payers := 0
		for i := lo; i < hi; i++ {
			c, weight, budget := client{cheapest: math.Inf(1), alone: math.Inf(1)}, p.WeightAt(i), budgets[i]
			for k := p.Pairs.Start[i]; k < p.Pairs.Start[i+1]; k++ {
				cost := weight * p.Pairs.At(k)
				if cost < c.cheapest {
					c.cheapest = cost
				}
				if alone := cost + p.Open[p.Pairs.Index[k]]; alone < c.alone {
					c.alone = alone
				}
				if cost < budget {
					payers++
				}
			}
			c.alone += aloneMargin * (c.alone - c.cheapest)
			s.clients[i], s.Cols[i], budgets[i] = c, int32(i), min(max(budget, c.cheapest), c.alone)
		}
		return float64(payers)
	})
	s.likelyOpen = float64(len(budgets)) / max(1, payers/float64(len(p.Open)))
	return s
}

// review chooses anew, and says whether the set has changed, as workingSet.review does.
func (s *pairSet) review(open, budgets []float64, o outlook) bool {
	held := s.proposeLimits(budgets)
	cutoff, wanted := s.gradeFacilities(open, budgets, o.residual)
	s.feedStarvedClients(cutoff)
	next := s.countPairs(cutoff)
	if !held && !wanted && o.remaining*(float64(s.A.Nonzeros())-next) <= pairLayoutCost*next {
		return false
	}
	s.Rows = make([]int32, 0, len(s.grades))
	for j, grade := range s.grades {
		if grade >= cutoff {
			s.Rows = append(s.Rows, int32(j))
		}
	}
	s.cutoff, s.gathered = cutoff, false
	return true
}

// proposeLimits also says whether any budget is held back by its present limit.
func (s *pairSet) proposeLimits(budgets []float64) (held bool) {
	const nearly = 0.999
	spare, most := 0.0, 0.0
	for i, c := range s.clients {
		spare, most = spare+budgets[i]-c.cheapest, most+c.alone-c.cheapest
	}
	// Budgets that have nothing to spare yet must still have room to grow.
	s.meanSpare = max(spare, most/float64(s.p.Pairs.Nonzeros())) / float64(len(budgets))
	for i := range s.clients {
		c, reach := &s.clients[i], nearReach
		if s.Rows != nil && c.limit < c.alone && budgets[i]-c.cheapest >= nearly*(c.limit-c.cheapest) {
			reach, held = farReach, true
		}
		c.nextLimit = min(c.alone, budgets[i]+reach*(budgets[i]-c.cheapest+s.meanSpare))
	}
	return held
}

// gradeFacilities returns the least grade that belongs in the set, and whether a facility outside it wants to open.
func (s *pairSet) gradeFacilities(open, budgets []float64, residual float64) (cutoff uint8, wanted bool) {
	s.payments.Pay(budgets)
	var counts histogram
	for j, paid := range s.payments.Paid {
		s.grades[j] = gradeOf(paid, s.p.Open[j])
		if open[j] > 0 || s.p.Open[j] == 0 {
			s.grades[j] = inUse
		}
		counts[s.grades[j]]++
	}
	if s.Rows == nil {
		s.reserve.spare = firstPerOpen * s.likelyOpen
		return counts.cutoff(counts[inUse] + 1 + int(s.reserve.spare)), true
	}
	return s.reserve.choose(&counts, s.grades, s.Rows, sparePerUsed*float64(counts[inUse]), residual)
}

// feedStarvedClients promotes the best facility within reach of each client that would have none.
func (s *pairSet) feedStarvedClients(cutoff uint8) {
	pairs := s.p.Pairs
	for _, promoted := range par.Map(s.pool, s.pieces, func(lo, hi int) (promoted []int32) {
		for i := lo; i < hi; i++ {
			best, grade, weight, limit := int32(0), uint8(0), s.p.WeightAt(i), s.clients[i].nextLimit
			for k := pairs.Start[i]; k < pairs.Start[i+1] && grade < cutoff; k++ {
				if j := pairs.Index[k]; s.grades[j] > grade && weight*pairs.At(k) <= limit {
					best, grade = j, s.grades[j]
				}
			}
			if grade < cutoff {
				promoted = append(promoted, best)
			}
		}
		return promoted
	}) {
		for _, j := range promoted {
			s.grades[j] = cutoff
		}
	}
}
