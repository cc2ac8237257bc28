package whole

import (
	"math"
	"slices"
)

// leftOut stands for the facility of a client that has none.
const leftOut = -1

// sourcing is the state of a local search. Within a move, facilities may be overloaded.
type sourcing struct {
	*siteModel
	clients []sourced
	depots  []depot
	// cost leaves out the clients that must be served and are not, which missing counts.
	cost, opened float64
	missing      int
	// held is the capacity of the open facilities that have one, and unlimited counts the others.
	held      float64
	unlimited int

	// The journal of the present move: what it has changed, and the facilities that this touched.
	moved    []reassignment
	resized  []resizing
	touched  []int32
	pending  []int32
	pinned   int32
	costHere []float64 // by client, its cost at the facility that is being examined, or +Inf
	work     int64
}

// sourced is a client's place: its facility, its position among that one's members, and its cost there.
type sourced struct {
	cost      float64
	site, pos int32
}

type depot struct {
	// limit is the capacity of its units, and weight what each unit of load over that is charged.
	units, load, limit, weight float64
	members                    []int32
	touched, pending           bool
}

type reassignment struct {
	client, site int32
	cost         float64
}

type resizing struct {
	site  int32
	units float64
}

// newSourcing starts with those openings and every client left out.
func (q *siteModel) newSourcing(units []float64) *sourcing {
	n := len(q.demand)
	s := &sourcing{
		siteModel: q, clients: make([]sourced, n), depots: make([]depot, len(q.lower)),
		pinned: leftOut, costHere: slices.Repeat([]float64{math.Inf(1)}, n),
	}
	for i, cost := range q.leaving {
		s.clients[i] = sourced{cost: cost, site: leftOut}
		s.charge(cost, 1)
	}
	for j, y := range units {
		s.setUnits(int32(j), y)
	}
	return s
}

// charge adds a client's cost to the total with sign 1, and takes it away with −1.
func (s *sourcing) charge(cost float64, sign int) {
	if math.IsInf(cost, 1) {
		s.missing += sign
	} else {
		s.cost += float64(sign) * cost
	}
}

func (s *sourcing) setUnits(j int32, units float64) {
	d := &s.depots[j]
	change := units - d.units
	s.cost, s.opened = s.cost+change*s.opening[j], s.opened+change
	if d.units, d.limit = units, 0; units > 0 {
		d.limit = units * s.capacity[j]
	}
	if math.IsInf(s.capacity[j], 1) {
		s.unlimited += int(change)
	} else {
		s.held += change * s.capacity[j]
	}
}

func (s *sourcing) place(i, j int32, cost float64) {
	c := &s.clients[i]
	if c.site != leftOut {
		d := &s.depots[c.site]
		last := d.members[len(d.members)-1]
		d.members[c.pos], s.clients[last].pos = last, c.pos
		d.members, d.load = d.members[:len(d.members)-1], d.load-s.demand[i]
	}
	s.charge(c.cost, -1)
	s.charge(cost, 1)
	if c.site, c.cost = j, cost; j != leftOut {
		d := &s.depots[j]
		c.pos, d.members, d.load = int32(len(d.members)), append(d.members, i), d.load+s.demand[i]
	}
	s.work += 8
}

// move gives client i to facility j at that cost, as part of the present move.
func (s *sourcing) move(i, j int32, cost float64) {
	from := s.clients[i].site
	s.moved = append(s.moved, reassignment{i, from, s.clients[i].cost})
	s.place(i, j, cost)
	for _, site := range [...]int32{from, j} {
		if site != leftOut {
			s.touch(site, !math.IsInf(s.capacity[site], 1))
		}
	}
}

// resize changes facility j's opening, as part of the present move.
func (s *sourcing) resize(j int32, change float64) {
	s.resized = append(s.resized, resizing{j, s.depots[j].units})
	s.setUnits(j, s.depots[j].units+change)
	s.touch(j, true)
}

// touch notes that facility j has changed, and whether the descent should look at it.
func (s *sourcing) touch(j int32, examine bool) {
	d := &s.depots[j]
	if !d.touched {
		d.touched, s.touched = true, append(s.touched, j)
	}
	if examine && !d.pending {
		d.pending, s.pending = true, append(s.pending, j)
	}
}

// addLoad finds facility j's load anew, free of the rounding of its updates.
func (s *sourcing) addLoad(j int32) {
	d := &s.depots[j]
	d.load = 0
	for _, i := range d.members {
		d.load += s.demand[i]
	}
	s.work += int64(len(d.members))
}

// undo takes back the present move.
func (s *sourcing) undo() {
	for _, r := range slices.Backward(s.moved) {
		s.place(r.client, r.site, r.cost)
	}
	for _, r := range slices.Backward(s.resized) {
		s.setUnits(r.site, r.units)
	}
	s.commit()
}

// commit ends the present move.
func (s *sourcing) commit() {
	for _, j := range s.touched {
		d := &s.depots[j]
		d.touched, d.pending, d.weight = false, false, 0
		if !math.IsInf(s.capacity[j], 1) {
			s.addLoad(j)
		}
	}
	s.moved, s.resized, s.touched, s.pending, s.pinned = s.moved[:0], s.resized[:0], s.touched[:0], s.pending[:0], leftOut
}

// plan lists the openings and then each client's facility. A client that it misses counts as a broken limit.
func (s *sourcing) plan() plan {
	p := plan{x: make([]float64, 0, len(s.depots)+len(s.clients)), broken: s.missing}
	for j, d := range s.depots {
		p.x, p.value = append(p.x, d.units), p.value+d.units*s.opening[j]
	}
	for _, c := range s.clients {
		p.x, p.value = append(p.x, float64(c.site)), p.value+c.cost
	}
	s.work += int64(len(p.x))
	return p
}

// restore is the inverse of plan. It leaves out a client whose pair the network lacks.
func (q *siteModel) restore(p plan) *sourcing {
	s := q.newSourcing(p.x[:len(q.lower)])
	for i, site := range p.x[len(q.lower):] {
		choices := q.choices(int32(i))
		if k := slices.IndexFunc(choices, func(l link) bool { return l.to == int32(site) }); k >= 0 {
			s.place(int32(i), choices[k].to, choices[k].cost)
		}
	}
	return s
}
