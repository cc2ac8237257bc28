package whole

// The work of visiting a row, and of a step down the heap, measured against that of visiting an entry.
const rowWork, heapWork = 6, 20

// cover is the state of a local search: a choice of units, each on or off, that should cover rows.
//
// A column with room n becomes n units. Packing is covering seen from the other side: a unit is on
// when it is left out, and a row is covered when enough is left out for the rest to fit.
type cover struct {
	sign  float64 // what switching a unit on adds to its column
	units []unit
	rows  []row
	// entries holds the matrix by unit, and slots by row. Rows are scaled so that their largest value
	// is 1, and values, which goes with entries, is nil if all are.
	entries []entry
	slots   []slot
	values  []float64

	cost  float64
	short []int32
	// queue holds the units that are on. A key may lag below its unit's ratio, and never above.
	queue queue
	// unsaved lists the units that were flipped since the last save.
	unsaved     []int32
	clock, work int64
}

type unit struct {
	// score is the weighted shortfall that the unit would mend if it is off, or cause if it is on.
	score, perCost    float64
	cost              float64
	flipped           int64
	start, end, col   int32
	on, saved, listed bool
}

func (u *unit) ratio() float64 { return u.score * u.perCost }

// A row's slots run from start to split for the units that are on, and from split to end for the rest.
type row struct {
	deficit, weight            float64
	start, split, end, shortAt int32
}

type entry struct{ row, slot int32 }

type slot struct{ unit, entry int32 }

// newCover starts at the values x. No cost may be 0.
func (m *model) newCover(x []float64) *cover {
	sign, bound := m.side()
	c := &cover{sign: sign, rows: make([]row, len(bound)), clock: 10}
	largest, units, entries := make([]float64, len(bound)), 0, 0
	for j, room := range m.room {
		for k := m.a.Start[j]; k < m.a.Start[j+1]; k++ {
			i := m.a.Index[k]
			largest[i] = max(largest[i], m.a.At(k))
			c.rows[i].end += int32(room)
			entries += int(room)
		}
		units += int(room)
	}
	next := int32(0)
	for i, total := range totals(m.a, x) {
		end := next + c.rows[i].end
		c.rows[i] = row{deficit: sign * (bound[i] - total) / largest[i], weight: 1, start: next, split: next, end: next, shortAt: -1}
		c.noteShortfall(int32(i))
		next = end
	}
	c.units, c.entries, c.slots = make([]unit, 0, units), make([]entry, 0, entries), make([]slot, entries)
	if m.a.Value != nil {
		c.values = make([]float64, 0, entries)
	}
	c.queue = newQueue(units)
	for j, room := range m.room {
		for n := range int(room) {
			c.addUnit(m, j, (float64(n) < x[j]) == (sign > 0), largest)
		}
	}
	c.work = rowWork * int64(entries)
	return c
}

func (c *cover) addUnit(m *model, col int, on bool, largest []float64) {
	id := int32(len(c.units))
	u := unit{cost: c.sign * m.cost[col], perCost: c.sign / m.cost[col], start: int32(len(c.entries)), col: int32(col), on: on, saved: on}
	for k := m.a.Start[col]; k < m.a.Start[col+1]; k++ {
		i, e := m.a.Index[k], int32(len(c.entries))
		r, value := &c.rows[i], m.a.At(k)/largest[i]
		if m.a.Value != nil {
			c.values = append(c.values, value)
		}
		c.entries = append(c.entries, entry{i, r.end})
		c.slots[r.end] = slot{id, e}
		r.end++
		if on {
			c.moveSlot(e, r.split)
			r.split++
			u.score += clamp(r.deficit+value, value)
		} else {
			u.score += clamp(r.deficit, value)
		}
	}
	u.end = int32(len(c.entries))
	c.units = append(c.units, u)
	if on {
		c.cost += u.cost
		c.queue.push(id, u.ratio(), 0)
	}
}

func (c *cover) takeWork() int64 {
	work := c.work + 1
	c.work = 0
	return work
}

func (c *cover) value(entry int32) float64 {
	if c.values == nil {
		return 1
	}
	return c.values[entry]
}

// moveSlot swaps an entry's slot with another of its row.
func (c *cover) moveSlot(e, to int32) {
	from, other := c.entries[e].slot, c.slots[to]
	c.slots[to], c.slots[from] = c.slots[from], other
	c.entries[other.entry].slot, c.entries[e].slot = from, to
}

// flip switches a unit that is not in the queue.
func (c *cover) flip(j int32) {
	u := &c.units[j]
	u.on, u.flipped = !u.on, c.clock
	if !u.listed {
		u.listed, c.unsaved = true, append(c.unsaved, j)
	}
	score := u.score // What it gains by going on is what it loses by going off again.
	for e := u.start; e < u.end; e++ {
		i := c.entries[e].row
		r := &c.rows[i]
		if u.on {
			c.moveSlot(e, r.split)
			r.split++
			c.setDeficit(i, r.deficit-c.value(e))
		} else {
			r.split--
			c.moveSlot(e, r.split)
			c.setDeficit(i, r.deficit+c.value(e))
		}
	}
	u.score = score
	if c.work += rowWork * int64(u.end-u.start); u.on {
		c.cost += u.cost
	} else {
		c.cost -= u.cost
	}
}

// setDeficit visits only the side of the row whose scores can change.
func (c *cover) setDeficit(i int32, now float64) {
	r := &c.rows[i]
	old := r.deficit
	r.deficit = now
	if (old > 0 || now > 0) && (old < 1 || now < 1) {
		c.rescore(c.slots[r.split:r.end], r.weight, old, now, 0)
		c.noteShortfall(i)
	}
	if (old > -1 || now > -1) && (old < 0 || now < 0) {
		on := c.slots[r.start:r.split]
		c.rescore(on, r.weight, old, now, 1)
		if now < old {
			for _, s := range on {
				c.queue.lower(s.unit, c.units[s.unit].ratio())
			}
			c.work += int64(len(on))
		}
	}
}

// rescore moves scores from one deficit to another. The slots' units are all on (1) or all off (0).
func (c *cover) rescore(slots []slot, weight, old, now, on float64) {
	c.work += int64(len(slots))
	if c.values == nil {
		change := weight * (clamp(now+on, 1) - clamp(old+on, 1))
		for _, s := range slots {
			c.units[s.unit].score += change
		}
		return
	}
	c.work += 2 * int64(len(slots))
	for _, s := range slots {
		a := c.values[s.entry]
		c.units[s.unit].score += weight * (clamp(now+on*a, a) - clamp(old+on*a, a))
	}
}

func (c *cover) raiseWeight(r *row) {
	r.weight++
	c.rescore(c.slots[r.start:r.split], 1, -1, r.deficit, 1)
	c.rescore(c.slots[r.split:r.end], 1, -1, r.deficit, 0)
	c.work += rowWork
}

// noteShortfall keeps the list of short rows true for row i.
func (c *cover) noteShortfall(i int32) {
	r := &c.rows[i]
	switch short := r.deficit > noise; {
	case short && r.shortAt < 0:
		r.shortAt, c.short = int32(len(c.short)), append(c.short, i)
	case !short && r.shortAt >= 0:
		last := c.short[len(c.short)-1]
		c.short[r.shortAt], c.rows[last].shortAt = last, r.shortAt
		r.shortAt, c.short = -1, c.short[:len(c.short)-1]
	}
}

// save brings x, as the last save left it, up to date.
func (c *cover) save(x []float64) {
	for _, j := range c.unsaved {
		u := &c.units[j]
		if u.on && !u.saved {
			x[u.col] += c.sign
		} else if u.saved && !u.on {
			x[u.col] -= c.sign
		}
		u.saved, u.listed = u.on, false
	}
	c.unsaved = c.unsaved[:0]
}
