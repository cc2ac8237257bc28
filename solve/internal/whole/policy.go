package whole

import "math"

// method names a search.
type method string

const (
	vertexMethod         method = "vertex"
	pricingMethod        method = "pricing"
	weightingMethod      method = "weighting"
	rebuildingMethod     method = "rebuilding"
	treesMethod          method = "trees"
	chainsMethod         method = "chains"
	neighbourhoodsMethod method = "neighbourhoods"
	annealingMethod      method = "annealing"
)

// shape is the structure that decides which searches can work on a model.
type shape int

const (
	twoSided     shape = iota
	covering           // nothing is negative, and no row has an upper bound
	packing            // no entry is negative, no cost is positive, and no row has a lower bound
	plainSites         // facility location with only costs and weights
	limitedSites       // facility location with any of its other fields
)

// traits is all that the choice of searches rests on.
type traits struct {
	shape shape
	// network says that every vertex of the LP is whole.
	network bool
	// size counts the entries, rows and columns.
	size int64
	// sharedBy is how many like models divide one rounding's effort among them.
	sharedBy int64
}

// allotment is a search's place in a schedule.
type allotment struct {
	method method
	// work is what each lane may spend in one turn.
	work int64
	// patience is how many idle turns in a row end the search.
	patience int
}

const (
	// A turn's work grows with the model up to usualWork, so that a small job ends at once and a middling one
	// in seconds. It grows again where it would not last for leastPasses, as no search gets anywhere with fewer.
	smallPasses = 3000
	usualWork   = 120e6
	leastPasses = 40
	// A budget lasts for mostTurns. Turns of more than the usual work are fewer, down to fewestTurns.
	fewestTurns, mostTurns = 6, 9
	// twoSidedFactor multiplies the work for a two-sided model. Its searches count cheaper steps, of about a
	// nanosecond as the simplex method does, and have yet to find any plan at all.
	twoSidedFactor = 8
	// unlimited is the work of a turn that runs to its end, and is not charged to the budget.
	unlimited = math.MaxInt64

	// A turn is idle if it closes less than usefulGain of the gap. A gap over mostGap of the value says more of
	// the bound than of the plan, and one under leastGap matters little, so each counts as that limit.
	usefulGain        = 0.01
	leastGap, mostGap = 0.005, 0.1
)

// choose returns the searches for a model, in the order of their first turns, and the work for them all.
func choose(t traits) (searches []allotment, budget int64) {
	work := max(min(smallPasses*t.size, usualWork), leastPasses*t.size, 1)
	turns := min(max(mostTurns*usualWork/work, fewestTurns), mostTurns)
	switch t.shape {
	case twoSided:
		work *= twoSidedFactor
	case plainSites: // With no overloads to push about, a move is over sooner.
		work /= 2
	}
	work = max(work/t.sharedBy, 2)

	switch {
	case t.network: // The optimal vertex is the best plan. The other searches are for when memory is too short for it.
		searches = []allotment{{vertexMethod, unlimited, 1}}
	case t.shape == twoSided: // Trees need a vertex, and chains need true prices.
		searches = []allotment{{vertexMethod, work, 1}}
	case t.shape == covering || t.shape == packing: // Rough prices are enough to pick a core, and far cheaper.
		searches = []allotment{{pricingMethod, 2 * work, 1}}
	}
	switch t.shape {
	case twoSided:
		// Trees suit partitioning, chains assignment and neighbourhoods rotas. Chains show their worth in half the time.
		searches = append(searches, allotment{treesMethod, work, 2}, allotment{chainsMethod, work / 2, 2}, allotment{neighbourhoodsMethod, work, 2})
	case covering, packing:
		// Weighting suits a weak LP, and rebuilding a large model with varied costs.
		searches = append(searches, allotment{weightingMethod, work, 2}, allotment{rebuildingMethod, work, 2})
	case plainSites, limitedSites:
		// Annealing has no rival to hand over to, and its turns vary much.
		searches = append(searches, allotment{annealingMethod, work, 3})
	}
	return searches, turns * work
}
