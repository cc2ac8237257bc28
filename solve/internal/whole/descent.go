package whole

import "math"

const (
	// While a facility is overloaded, the weight of its overload grows by the factor surchargeGrowth, at most mostWeightings times.
	surchargeGrowth, mostWeightings = 2, 10
	// A change must gain more than leastGain of the costs in it, so that rounding cannot make the descent cycle.
	leastGain = 1e-12
)

// descent improves a sourcing by shifting clients and swapping them, with overloads allowed at a price.
// That price rises only where a facility stays overloaded, which pushes its excess along chains of full ones.
type descent struct {
	*sourcing
	firstWeight float64
}

// surcharge is what facility j pays for its overload with so much more load.
func (s descent) surcharge(j int32, more float64) float64 {
	d := &s.depots[j]
	if over := d.load + more - d.limit; over > 0 {
		return over * max(d.weight, s.firstWeight)
	}
	return 0
}

// settle descends until no facility is overloaded, and says whether it got there. It gives up once the
// cost with half the surcharges is over ceiling.
func (s descent) settle(ceiling float64) bool {
	for range mostWeightings {
		// No change raises the cost, but rounding in the loads could yet make a cycle.
		for head := 0; head < len(s.pending) && head < 100*len(s.touched); head++ {
			j := s.pending[head]
			s.depots[j].pending = false
			s.examine(j)
		}
		for _, j := range s.pending {
			s.depots[j].pending = false
		}
		s.pending = s.pending[:0]
		charged := 0.0
		for _, j := range s.touched {
			d := &s.depots[j]
			if !math.IsInf(d.limit, 1) {
				s.addLoad(j)
			}
			if d.load > d.limit {
				charged += s.surcharge(j, 0)
				d.weight = surchargeGrowth * max(d.weight, s.firstWeight)
				s.touch(j, true)
			}
		}
		if len(s.pending) == 0 {
			return true
		}
		if s.cost+charged/2 > ceiling {
			return false
		}
	}
	return false
}

// examine draws to facility j the clients that it serves better, and then moves its own where they gain.
func (s descent) examine(j int32) {
	d := &s.depots[j]
	if d.units == 0 {
		return
	}
	links := s.bySite[s.siteStart[j]:s.siteStart[j+1]]
	s.work += int64(len(links)) + 4
	for _, l := range links {
		c := &s.clients[l.to]
		if l.cost >= c.cost || l.to == s.pinned {
			continue
		}
		demand := s.demand[l.to]
		stay, come := c.cost+s.surcharge(j, 0), l.cost+s.surcharge(j, demand)
		if c.site != leftOut {
			stay, come = stay+s.surcharge(c.site, 0), come+s.surcharge(c.site, -demand)
		}
		if s.work += 4; come < stay*(1-leastGain) {
			s.move(l.to, j, l.cost)
		}
	}
	if math.IsInf(d.limit, 1) {
		return
	}
	// Shifts are cheap to find, so swaps wait until there are none.
	if s.improveMembers(j, false) {
		return
	}
	for _, l := range links {
		s.costHere[l.to] = l.cost
	}
	s.improveMembers(j, true)
	for _, l := range links {
		s.costHere[l.to] = math.Inf(1)
	}
	s.work += int64(len(links))
}

func (s descent) improveMembers(j int32, swaps bool) (improved bool) {
	for k := len(s.depots[j].members) - 1; k >= 0; k-- {
		if i := s.depots[j].members[k]; i != s.pinned && s.improveClient(i, swaps) {
			improved = true
		}
	}
	return improved
}

// improveClient makes client i's best shift to another facility or out, or its best swap with a member of one.
func (s descent) improveClient(i int32, swaps bool) bool {
	c, demand := s.clients[i], s.demand[i]
	here := s.surcharge(c.site, 0)
	// worth is what its leaving saves. Of two clients that gain by a swap, one goes where it costs less than that.
	worth := c.cost + here - s.surcharge(c.site, -demand)
	gain, to, partner := leastGain*worth, link{to: c.site}, int32(leftOut)
	if worth-s.leaving[i] > gain {
		gain, to = worth-s.leaving[i], link{s.leaving[i], leftOut}
	}
	s.work += 4
	for _, l := range s.choices(i) {
		if s.work++; l.cost >= worth {
			break
		}
		other := &s.depots[l.to]
		if other.units == 0 || l.to == c.site {
			continue
		}
		there := s.surcharge(l.to, 0)
		if g := worth - l.cost + there - s.surcharge(l.to, demand); g > gain {
			gain, to, partner = g, l, leftOut
		}
		if s.work += 3; !swaps {
			continue
		}
		before := c.cost + here + there - l.cost
		s.work += 2 * int64(len(other.members))
		for _, k := range other.members {
			g := before + s.clients[k].cost - s.costHere[k]
			if g <= gain || k == s.pinned {
				continue
			}
			exchange := demand - s.demand[k]
			g -= s.surcharge(c.site, -exchange) + s.surcharge(l.to, exchange)
			if s.work += 2; g > gain && g > leastGain*(there+s.clients[k].cost) {
				gain, to, partner = g, l, k
			}
		}
	}
	if to.to == c.site {
		return false
	}
	s.move(i, to.to, to.cost)
	if partner != leftOut {
		s.move(partner, c.site, s.costHere[partner])
	}
	return true
}

// rehouse gives client i to its best open facility, surcharge included, or else leaves it out.
func (s descent) rehouse(i int32) {
	best, least := link{s.leaving[i], leftOut}, s.leaving[i]
	for _, l := range s.choices(i) {
		if s.work++; l.cost >= least {
			break
		}
		if s.depots[l.to].units > 0 {
			if price := l.cost + s.surcharge(l.to, s.demand[i]) - s.surcharge(l.to, 0); price < least {
				best, least = l, price
			}
		}
	}
	s.move(i, best.to, best.cost)
}

// evacuate rehouses the members of the facilities that the present move has shut.
func (s descent) evacuate() {
	for _, r := range s.resized {
		for d := &s.depots[r.site]; d.units == 0 && len(d.members) > 0; {
			s.rehouse(d.members[len(d.members)-1])
		}
	}
}

// shed leaves clients out until no facility is overloaded, first those that may be, and then the largest.
func (s descent) shed() {
	for _, j := range s.touched {
		d := &s.depots[j]
		for s.addLoad(j); d.load > d.limit; s.addLoad(j) {
			out := d.members[0]
			for _, i := range d.members {
				if a, b := s.leaving[i]/s.demand[i], s.leaving[out]/s.demand[out]; a < b || !(b < a) && s.demand[i] > s.demand[out] {
					out = i
				}
			}
			s.move(out, leftOut, s.leaving[out])
		}
	}
}

// trim shuts the units of the touched facilities that their members do not need. One that costs nothing
// may stay where there is no count.
func (s descent) trim() {
	for _, j := range s.touched {
		d := &s.depots[j]
		need := max(s.lower[j], float64(min(len(d.members), 1)))
		if len(d.members) > 0 && d.load > s.capacity[j] {
			need = max(need, math.Ceil(d.load/s.capacity[j]))
		}
		if need < d.units && (s.opening[j] > 0 || s.opened >= s.count) {
			s.resize(j, need-d.units)
		}
	}
}
