package simplex

// ranking finds the item whose squared infeasibility is greatest against its weight.
type ranking struct {
	items []ranked
	// list has every item with a positive square, and some that had one. A search starts at next.
	list   []int32
	listed []bool
	next   int
}

type ranked struct{ square, weight float64 }

func (r *ranking) resize(n int) {
	r.items, r.listed = extended(r.items, n, ranked{weight: 1}), extended(r.listed, n, false)
}

func (r *ranking) resetWeights() {
	for k := range r.items {
		r.items[k].weight = 1
	}
}

// set records an infeasibility, which counts only above the tolerance, and says whether it did.
func (r *ranking) set(k int32, infeasibility, tolerance float64) bool {
	if infeasibility <= tolerance {
		r.items[k].square = 0
		return false
	}
	r.items[k].square = infeasibility * infeasibility
	if !r.listed[k] {
		r.listed[k], r.list = true, append(r.list, k)
	}
	return true
}

// best returns the best of the next so many infeasible items, or −1 if there are none, and its work.
func (r *ranking) best(limit int) (item int32, work int64) {
	list, at := r.list, r.next
	if limit >= len(list) {
		at = 0
	}
	item, merit := int32(-1), 0.0
	for seen := 0; seen < min(limit, len(list)); work += 2 {
		if at >= len(list) {
			at = 0
		}
		k := list[at]
		it := r.items[k]
		if it.square == 0 {
			last := len(list) - 1
			list[at], list, r.listed[k] = list[last], list[:last], false
			continue
		}
		if it.square > merit*it.weight || item < 0 {
			item, merit = k, it.square/it.weight
		}
		at, seen = at+1, seen+1
	}
	r.list, r.next = list, at
	return item, work
}

// searchLimit keeps the search for a pivot from costing much more than the rest of an iteration.
type searchLimit struct {
	mean, last int64
}

func (l *searchLimit) next(work int64) int {
	const least = 100
	l.mean += (min(work-l.last, 4*l.mean+1000) - l.mean) / 16
	l.last = work
	return least + int(l.mean/8)
}
