package repair

import (
	"math"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

// Each of 100 users may see one advert, from a budget of 50. One user's price is too low, and scaling
// would raise the budget's price with it.
func TestExcessIsTakenFromTheTightestRow(t *testing.T) {
	const users = 100
	p := &lp.Linear{Goal: lp.Maximize, Cost: make([]float64, users), RowUpper: make([]float64, users+1)}
	y := make([]float64, users+1)
	var entries []lp.Entry
	for j := range users {
		entries = append(entries, lp.Entry{Row: j, Col: j, Value: 1}, lp.Entry{Row: users, Col: j, Value: 1})
		p.Cost[j], p.RowUpper[j] = 1, 1
	}
	p.Cost[0], p.RowUpper[users], y[users] = 2, 50, -1
	p.A, _ = lp.NewMatrix(users+1, users, entries)
	best, l := repairer(p, 0, nil)
	if l.Repair(nil, y); math.Abs(best.Bound+51) > 1e-9 {
		t.Errorf("the bound is %v, and the optimum 51", -best.Bound)
	}
}
