package report

import (
	"cmp"
	"slices"
)

// listed is the most rows that a table shows.
const listed = 15

// An entry is one element of a vector. It is ranked by miss, then weight and then tie, highest first.
type entry struct {
	position                 int
	id                       string
	value, miss, weight, tie float64
}

// A ranking keeps the heaviest entries of a stream, in constant memory. Of equals, the first stay.
type ranking struct {
	top []entry
	// seen counts every entry that was added.
	seen int64
}

func heavierFirst(a, b entry) int {
	return cmp.Or(cmp.Compare(b.miss, a.miss), cmp.Compare(b.weight, a.weight), cmp.Compare(b.tie, a.tie))
}

// add returns the entry's place in top, or nil if it did not get in, so that only those few need an id.
func (r *ranking) add(e entry) *entry {
	r.seen++
	at := len(r.top)
	for at > 0 && heavierFirst(e, r.top[at-1]) < 0 {
		at--
	}
	if at == listed {
		return nil
	}
	r.top = slices.Insert(r.top[:min(len(r.top), listed-1)], at, e)
	return &r.top[at]
}

// named fills in the ids from the positions.
func (r *ranking) named(id func(position int) string) *ranking {
	for i := range r.top {
		r.top[i].id = id(r.top[i].position)
	}
	return r
}
