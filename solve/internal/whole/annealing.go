package whole

import (
	"math"
	"math/rand/v2"
)

const (
	// The first temperature is heat times the gap for each open facility, with the gap taken to be from leastHeatGap to mostHeatGap.
	heat, leastHeatGap, mostHeatGap = 0.8, 0.003, 0.05
	// Where there are capacities, forcedShare of the moves force a client elsewhere.
	forcedShare = 0.15
	// What is near a client ends at its nearOpen-th open facility.
	nearOpen = 3
	// draws bounds every search for a random facility or client of some kind.
	draws = 30
)

// annealer anneals a siting model, from the best plan or a new rounding of the LP's openings.
type annealer struct{ *siteGuide }

func (g annealer) take(t turn) bool {
	t.attempt(func(at attempt) plan {
		s := g.restore(at.best)
		if at.afresh() {
			s = g.roundOpenings(at.rng)
		}
		s.work = 0
		return annealing{descent{s, g.firstWeight}, g.appeal, at.rng}.run(at)
	})
	return true
}

// annealing is a local search in which a move opens and shuts a few facilities around a client, or forces
// the client elsewhere, and then descends.
type annealing struct {
	descent
	appeal []float64
	rng    *rand.Rand
}

// run anneals for as long as the attempt's work lasts, and returns the best plan on its way.
func (s annealing) run(at attempt) plan {
	best, work := s.plan(), float64(at.left)
	gap := min(max(s.cost-at.floor.bound, leastHeatGap*s.cost), mostHeatGap*s.cost)
	first := heat * gap / max(s.opened, 1)
	// A plan costs a pass to write down, so one is kept only after that much work.
	for sinceKept := int64(0); len(s.clients) > 0 && !at.floor.reached(best.value) && at.spend(s.work); {
		sinceKept, s.work = sinceKept+s.work, 20
		s.tryMove(first * float64(at.left) / work * s.rng.ExpFloat64())
		if sinceKept >= int64(len(best.x)) && (s.missing < best.broken || s.missing == 0 && s.cost < best.value*(1-tie)) {
			best, sinceKept = better(best, s.plan()), 0
		}
	}
	return better(best, s.plan())
}

// tryMove keeps a move that misses fewer clients, or no more and costs at most tolerance more.
func (s annealing) tryMove(tolerance float64) {
	cost, missing := s.cost, s.missing
	ceiling := cost + tolerance
	if missing > 0 {
		ceiling = math.Inf(1)
	}
	kept := s.perturb()
	if kept {
		s.evacuate()
		if kept = s.settle(ceiling); !kept && missing > 0 {
			s.shed()
			kept = true
		}
	}
	if kept {
		s.trim()
	}
	if kept && s.missing <= missing && s.cost <= ceiling {
		s.commit()
		return
	}
	s.undo()
	s.cost = cost
}

// perturb begins a move, and returns false if it is hopeless.
func (s annealing) perturb() bool {
	i := s.drawClient()
	opens, shuts := s.drawKind()
	if opens+shuts == 0 {
		return s.force(i)
	}
	// The facilities of one move are neighbours: each is drawn for a client of the one before.
	shut := [...]int32{leftOut, leftOut}
	for n := range max(opens, shuts) {
		if n > 0 {
			i = s.drawNeighbour(i)
		}
		if j := s.clients[i].site; n < shuts && j != leftOut && s.depots[j].units > s.lower[j] {
			s.resize(j, -1)
			shut[n] = j
		}
		if n < opens {
			if j := s.drawShut(i); j != leftOut && j != shut[0] && j != shut[1] {
				s.resize(j, 1)
			}
		}
	}
	for s.opened > s.count {
		j := s.drawOpen()
		if j == leftOut {
			return false
		}
		s.resize(j, -1)
	}
	return len(s.resized) > 0 && (s.unlimited > 0 || s.held >= s.needed || s.missing > 0)
}

// drawKind returns how many facilities to open and to shut.
func (s annealing) drawKind() (opens, shuts int) {
	kinds := [...][2]int{{1, 1}, {1, 1}, {1, 1}, {1, 1}, {1, 0}, {1, 0}, {0, 1}, {2, 2}, {2, 1}, {1, 2}}
	if s.held > 0 && s.rng.Float64() < forcedShare {
		return 0, 0
	}
	kind := kinds[s.rng.IntN(len(kinds))]
	return kind[0], kind[1]
}

// drawClient favours those that must be served and are not.
func (s annealing) drawClient() int32 {
	i := s.rng.IntN(len(s.clients))
	if s.missing > 0 && s.rng.IntN(2) == 0 {
		for ; !math.IsInf(s.clients[i].cost, 1); i = (i + 1) % len(s.clients) {
			s.work++
		}
	}
	return int32(i)
}

// near returns client i's choices that are near it.
func (s annealing) near(i int32) []link {
	choices, open := s.choices(i), 0
	for k, l := range choices {
		if s.depots[l.to].units > 0 {
			if open++; open == nearOpen {
				choices = choices[:k+1]
				break
			}
		}
	}
	s.work += int64(len(choices))
	return choices
}

// drawShut returns a facility near client i that can open further, or leftOut.
func (s annealing) drawShut(i int32) int32 {
	near := s.near(i)
	for range min(draws, 4*len(near)) {
		j := near[s.rng.IntN(len(near))].to
		s.work += 4
		if units := s.depots[j].units; units < s.upper[j] && (units == 0 || !math.IsInf(s.capacity[j], 1)) && s.rng.Float64() < s.appeal[j] {
			return j
		}
	}
	return leftOut
}

// drawOther returns another open facility near client i, or one that is leftOut.
func (s annealing) drawOther(i int32) link {
	other, count := link{to: leftOut}, 0
	for _, l := range s.near(i) {
		if s.depots[l.to].units > 0 && l.to != s.clients[i].site {
			if count++; s.rng.IntN(count) == 0 {
				other = l
			}
		}
	}
	return other
}

// drawNeighbour returns a client of another facility near client i, or else any client.
func (s annealing) drawNeighbour(i int32) int32 {
	if j := s.drawOther(i).to; j != leftOut && len(s.depots[j].members) > 0 {
		return s.depots[j].members[s.rng.IntN(len(s.depots[j].members))]
	}
	return s.rng.Int32N(int32(len(s.clients)))
}

// drawOpen returns a facility, anywhere, that can give up a unit and that the move has not touched, or leftOut.
func (s annealing) drawOpen() int32 {
	for range draws {
		j := s.rng.Int32N(int32(len(s.depots)))
		if s.depots[j].units == 0 {
			j = s.clients[s.rng.IntN(len(s.clients))].site
		}
		if s.work += 4; j != leftOut && s.depots[j].units > s.lower[j] && !s.depots[j].touched {
			return j
		}
	}
	return leftOut
}

// force pins client i to another facility.
func (s annealing) force(i int32) bool {
	other := s.drawOther(i)
	if other.to == leftOut {
		return false
	}
	s.move(i, other.to, other.cost)
	s.pinned = i
	return true
}
