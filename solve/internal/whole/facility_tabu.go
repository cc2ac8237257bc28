package whole

import (
	"math"
	"slices"
)

const (
	// A walk ends after a random number of steps, up to longestDetour, that find nothing better.
	longestDetour = 12
	// A facility that was flipped stays so for a random number of steps up to longestTabu.
	longestTabu = 8
)

// siteTabu is the state of a local search over which facilities are open.
type siteTabu struct {
	*network
	facilities []facility
	clients    []client
	cost       float64
	// touched lists the facilities whose saving changed during the present walk.
	touched     []int32
	clock, work int64
}

type facility struct {
	// saving is how much less the clients pay with the facility open than with it closed.
	saving        float64
	tabuUntil     int64
	open, touched bool
}

// client holds the costs of the best two open facilities, or of going alone, which is site −1.
type client struct {
	first, second float64
	site          int32
}

// newSiteTabu starts with everything closed.
func (n *network) newSiteTabu() *siteTabu {
	s := &siteTabu{network: n, facilities: make([]facility, len(n.opening)), clients: make([]client, len(n.alone))}
	for i, alone := range n.alone {
		s.clients[i] = client{alone, alone, -1}
		s.cost += alone
		for _, l := range n.choices(int32(i)) {
			s.facilities[l.to].saving += alone - l.cost
		}
	}
	return s
}

func (s *siteTabu) openings() []float64 {
	y := make([]float64, len(s.facilities))
	for j, f := range s.facilities {
		if f.open {
			y[j] = 1
		}
	}
	return y
}

// change is what flipping facility j would add to the cost.
func (s *siteTabu) change(j int32) float64 {
	f := &s.facilities[j]
	if f.open {
		return f.saving - s.opening[j]
	}
	return s.opening[j] - f.saving
}

func (s *siteTabu) flip(j int32) {
	s.cost += s.change(j)
	s.facilities[j].open = !s.facilities[j].open
	links := s.bySite[s.siteStart[j]:s.siteStart[j+1]]
	s.work += int64(len(links)) + 1
	for _, l := range links {
		if l.cost <= s.clients[l.to].second {
			s.reassign(l.to)
		}
	}
}

// reassign finds client i's best two facilities anew and mends the savings that depend on them.
func (s *siteTabu) reassign(i int32) {
	old, now, choices := s.clients[i], client{s.alone[i], s.alone[i], -1}, s.choices(i)
	for _, l := range choices {
		s.work++
		if !s.facilities[l.to].open {
			continue
		}
		if now.site >= 0 {
			now.second = l.cost
			break
		}
		now.first, now.site = l.cost, l.to
	}
	s.clients[i] = now
	s.work += 2 * rowWork
	if old.site >= 0 {
		s.addSaving(old.site, old.first-old.second)
	}
	if now.site >= 0 {
		s.addSaving(now.site, now.second-now.first)
	}
	if now.first == old.first {
		return
	}
	// A facility cheaper than the client's best is closed, and would save the difference.
	dearer, cheaper, sign := now.first, old.first, 1.0
	if dearer < cheaper {
		dearer, cheaper, sign = cheaper, dearer, -1
	}
	for _, l := range choices {
		if l.cost >= dearer {
			break
		}
		s.addSaving(l.to, sign*clamp(dearer-l.cost, dearer-cheaper))
		s.work += 2
	}
}

func (s *siteTabu) addSaving(j int32, amount float64) {
	f := &s.facilities[j]
	f.saving += amount
	if !f.touched {
		f.touched, s.touched = true, append(s.touched, j)
	}
}

// search descends to a local optimum and then takes walks from random facilities, half of them from
// those that the LP's openings y favour.
func (s *siteTabu) search(y []float64, at attempt) {
	favoured := slices.DeleteFunc(slices.Clone(s.sites), func(j int32) bool { return y[j] < 0.01 })
	s.work = 0
	for _, j := range s.sites {
		if s.change(j) < 0 && at.spend(s.takeWork()) {
			s.walk(j, 1, at)
		}
	}
	for len(s.sites) > 0 && !at.floor.reached(s.cost) && at.spend(s.takeWork()) {
		from := s.sites
		if len(favoured) > 0 && at.rng.IntN(2) == 0 {
			from = favoured
		}
		s.walk(from[at.rng.IntN(len(from))], 2+at.rng.IntN(longestDetour-1), at)
	}
}

func (s *siteTabu) takeWork() int64 {
	work := s.work + 1
	s.work = 0
	return work
}

// walk flips facility j, goes on by tabu search, and returns to the best point on its way. It looks
// only at facilities that its own flips affected, so a step costs no more on a larger map. A flip
// followed by the best reply is a swap.
func (s *siteTabu) walk(j int32, detour int, at attempt) {
	for _, k := range s.touched {
		s.facilities[k].touched = false
	}
	s.touched = s.touched[:0]
	s.clock += longestTabu + 1
	var sinceBest []int32
	for best := s.cost; j >= 0 && len(sinceBest) < detour && at.spend(s.takeWork()); j = s.bestFlip() {
		s.flip(j)
		s.clock++
		s.facilities[j].tabuUntil = s.clock + 1 + int64(at.rng.IntN(longestTabu))
		if sinceBest = append(sinceBest, j); s.cost < best-tie*best {
			best, sinceBest = s.cost, sinceBest[:0]
		}
	}
	for _, k := range slices.Backward(sinceBest) {
		s.flip(k)
	}
}

func (s *siteTabu) bestFlip() int32 {
	best, least := int32(-1), math.Inf(1)
	for _, j := range s.touched {
		if change := s.change(j); change < least && s.facilities[j].tabuUntil <= s.clock {
			best, least = j, change
		}
	}
	s.work += 2 * int64(len(s.touched))
	return best
}
