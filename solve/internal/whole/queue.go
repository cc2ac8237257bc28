package whole

import "slices"

// queue is a binary heap of ids by least key, and then by least age stamp. Unlike container/heap it
// makes no indirect calls, which matters in the search's innermost loop.
type queue struct {
	items []item
	// at is each id's place in items, or −1.
	at []int32
}

type item struct {
	key   float64
	stamp int64
	id    int32
}

func (a item) before(b item) bool { return a.key < b.key || a.key == b.key && a.stamp < b.stamp }

func newQueue(ids int) queue { return queue{at: slices.Repeat([]int32{-1}, ids)} }

func (q *queue) push(id int32, key float64, stamp int64) {
	q.items = append(q.items, item{})
	q.up(len(q.items)-1, item{key, stamp, id})
}

// lower gives id the new key, if it is in the queue with a greater one.
func (q *queue) lower(id int32, key float64) {
	if at := q.at[id]; at >= 0 && key < q.items[at].key {
		q.up(int(at), item{key, q.items[at].stamp, id})
	}
}

func (q *queue) raiseTop(key float64) {
	q.down(item{key, q.items[0].stamp, q.items[0].id})
}

func (q *queue) pop() {
	top, last := q.items[0], q.items[len(q.items)-1]
	if q.items = q.items[:len(q.items)-1]; len(q.items) > 0 {
		q.down(last)
	}
	q.at[top.id] = -1
}

func (q *queue) up(hole int, moving item) {
	for hole > 0 && moving.before(q.items[(hole-1)/2]) {
		q.put(hole, q.items[(hole-1)/2])
		hole = (hole - 1) / 2
	}
	q.put(hole, moving)
}

func (q *queue) down(moving item) {
	hole := 0
	for child := 1; child < len(q.items); child = 2*hole + 1 {
		if child+1 < len(q.items) && q.items[child+1].before(q.items[child]) {
			child++
		}
		if !q.items[child].before(moving) {
			break
		}
		q.put(hole, q.items[child])
		hole = child
	}
	q.put(hole, moving)
}

func (q *queue) put(at int, it item) { q.items[at], q.at[it.id] = it, int32(at) }
