package young

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

// hubAndPairs is a covering problem with one column that covers 1000 rows, and 1000 other rows that
// cost 10⁶ each. Its optimum is 1 + 10⁹. A run that is cut short sees only the hub.
func hubAndPairs(t *testing.T) *lp.Linear {
	const rows = 1000
	var entries []lp.Entry
	for i := range rows {
		entries = append(entries, lp.Entry{Row: i, Value: 1}, lp.Entry{Row: rows + i, Col: 1 + i, Value: 1})
	}
	a, err := lp.NewMatrix(2*rows, 1+rows, entries)
	if err != nil {
		t.Fatal(err)
	}
	cost := slices.Repeat([]float64{1e6}, 1+rows)
	cost[0] = 1
	return &lp.Linear{A: a, Goal: lp.Minimize, Cost: cost, RowLower: slices.Repeat([]float64{1}, 2*rows)}
}

func within(factor, got, want float64) bool { return math.Abs(math.Log(got/want)) <= math.Log(factor) }

func TestOpenReachesEveryScale(t *testing.T) {
	p := hubAndPairs(t)
	x, y := open(idleFor(p, 1e9).env(0.01), model.New(p, 0))
	last := len(y) - 1
	if !within(2.5, x[0], 1) || !within(2.5, x[len(x)-1], 1) || !within(2, y[0], 1e-3) || !within(2, y[last], 1e6) {
		t.Errorf("the hub has x = %g and y = %g, and a dear column x = %g and y = %g", x[0], y[0], x[len(x)-1], y[last])
	}
}

func TestOpeningsAreShort(t *testing.T) {
	for _, family := range []string{"covering", "packing", "mixed", "mixed-congestion", "vertex-cover", "matching"} {
		p := generated(t, family, 20_000)
		ledger, size := idleFor(p, 1e9), p.Size()
		entryPoints(p)["open"](ledger.env(0.01))
		if passes := float64(ledger.work) / float64(size.Nonzeros+int64(size.Rows+size.Cols)); passes > 9 {
			t.Errorf("the opening of %s took %.1f passes", family, passes)
		}
	}
}
