package ingest

import "sync"

// roundedUp keeps, for each field, the least of the negative numbers that were read as 0.
type roundedUp struct {
	limit float64
	mu    sync.Mutex
	least map[int]placed
}

type placed struct {
	value float64
	place string
}

func newRoundedUp(limit float64) *roundedUp { return &roundedUp{limit: limit, least: map[int]placed{}} }

func (r *roundedUp) note(field int, value float64, place func() string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if value < r.least[field].value {
		r.least[field] = placed{value, place()}
	}
}

// RoundedUp returns the least number of a field that scans have so far read as 0 under the source's RoundOff,
// and a place that has it. The number is 0 if there is none.
func (t *Table) RoundedUp(field int) (value float64, place string) {
	t.rounded.mu.Lock()
	defer t.rounded.mu.Unlock()
	least := t.rounded.least[field]
	return least.value, least.place
}
