package lu

// countLists links the lines that have the same number of entries.
type countLists struct {
	head, next []int32
	// previous is ^count for the first of a list.
	previous []int32
}

func (c *countLists) reset(lines, maxCount int) {
	c.head, c.next, c.previous = filled(c.head, maxCount+1, -1), resized(c.next, lines), resized(c.previous, lines)
}

func (c *countLists) first(count int) int32 {
	if count >= len(c.head) {
		return -1
	}
	return c.head[count]
}

func (c *countLists) insert(k int32, count int) {
	next := c.head[count]
	c.head[count], c.next[k], c.previous[k] = k, next, ^int32(count)
	if next >= 0 {
		c.previous[next] = k
	}
}

func (c *countLists) remove(k int32) {
	next, previous := c.next[k], c.previous[k]
	if previous < 0 {
		c.head[^previous] = next
	} else {
		c.next[previous] = next
	}
	if next >= 0 {
		c.previous[next] = previous
	}
}

func (c *countLists) move(k int32, count int) {
	c.remove(k)
	c.insert(k, count)
}

// arena hands out short lists from long blocks, which it keeps from one factoring to the next.
type arena[T any] struct {
	blocks [][]T
	free   []T
	next   int
}

func (a *arena[T]) reset() { a.free, a.next = nil, 0 }

// grown returns the list with room for n more.
func (a *arena[T]) grown(list []T, n int) []T {
	const firstBlock, doublings = 256, 10
	if n += len(list); n <= cap(list) {
		return list
	}
	n += len(list)/2 + 2
	for ; len(a.free) < n; a.next++ {
		if a.next == len(a.blocks) {
			a.blocks = append(a.blocks, make([]T, max(n, firstBlock<<min(a.next, doublings))))
		}
		a.free = a.blocks[a.next]
	}
	list, a.free = append(a.free[:0:n], list...), a.free[n:]
	return list
}
