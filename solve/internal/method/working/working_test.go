package working

import (
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestAWorkingSetTakesInWhatIsWanted(t *testing.T) {
	// One row, whose price is over the cost of the last column alone.
	const cols = 100
	a := &lp.Matrix{Rows: 1, Index: make([]int32, cols)}
	p := &lp.Linear{A: a, Goal: lp.Minimize, Cost: slices.Repeat([]float64{10}, cols), RowLower: []float64{1}}
	for j := range int64(cols + 1) {
		a.Start = append(a.Start, j)
	}
	p.Cost[cols-1] = 1
	x, y := make([]float64, cols), []float64{2}
	x[0] = 1
	for name, choose := range map[string]func(w *Set) bool{
		"review": func(w *Set) bool { return w.Review(x, y, 0, 0) },
		"widen":  func(w *Set) bool { return w.Widen(x, y, 1) },
	} {
		w := New(model.New(p, 0), nil)
		if w.Cols = []int32{0}; !choose(w) || !slices.Equal(w.Cols, []int32{0, cols - 1}) || choose(w) {
			t.Errorf("%s chose %v", name, w.Cols)
		}
	}
}

func TestTheFirstSetHasAColumnForEveryRow(t *testing.T) {
	p := gen.Covering(20_000, 1)
	w, x, y := New(model.New(p, 0), nil), make([]float64, p.A.Cols()), make([]float64, p.A.Rows)
	y[0] = 1
	w.ChooseFirst(x, y)
	reach := make([]float64, p.A.Rows)
	for _, j := range w.Cols {
		p.A.AddColumn(int(j), 1, reach)
	}
	if slices.Contains(reach, 0) {
		t.Errorf("%d of %d columns leave a row with none", len(w.Cols), len(x))
	}
}

func TestNarrowingACopyLeavesTheSet(t *testing.T) {
	const cols = 100
	p := &lp.Linear{A: &lp.Matrix{Rows: 1, Index: make([]int32, cols), Start: []int64{0}}, Goal: lp.Minimize, RowLower: []float64{1}}
	for j := range cols {
		p.A.Start, p.Cost = append(p.A.Start, int64(j+1)), append(p.Cost, float64(j+1))
	}
	w, x := New(model.New(p, 0), nil), make([]float64, cols)
	w.TakeAll()
	narrow := w.Copy()
	if x[cols-1] = 1; !narrow.Narrow(x, []float64{1}) || !slices.Equal(narrow.Cols, []int32{0, 1, 2, 3, 4, cols - 1}) || !w.Whole() {
		t.Errorf("narrowed to %v, from %d columns", narrow.Cols, len(w.Cols))
	}
}
