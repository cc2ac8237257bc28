package cholesky

import (
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestOnlyARandomMatrixExpands(t *testing.T) {
	const side = 150
	var entries []lp.Entry
	for j := range (side - 2) * side {
		for k := range 9 {
			entries = append(entries, lp.Entry{Row: (j + k/3*side + k%3) % (side * side), Col: j, Value: 1})
		}
		entries = append(entries, lp.Entry{Row: side*side + j*7919%20, Col: j, Value: 1})
	}
	gridWithHubs, err := lp.NewMatrix(side*side+20, (side-2)*side, entries)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name string
		b    *lp.Matrix
		want bool
	}{{"random", gen.Covering(4e6, 1).A, true}, {"grid with hubs", gridWithHubs, false}, {"allocation", gen.Allocation(1e6, 1).A, false}} {
		if got := expands(c.b, linalg.Transpose(c.b), Cost{Products: 2e8}); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}
