package presolve

import (
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/incumbent"
	"github.com/batchlp/batchlp/solve/lp"
)

var inf = math.Inf(1)

func never() bool { return false }

// dense makes a matrix of its rows.
func dense(rows ...[]float64) *lp.Matrix {
	var entries []lp.Entry
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				entries = append(entries, lp.Entry{Row: i, Col: j, Value: value})
			}
		}
	}
	a, _ := lp.NewMatrix(len(rows), len(rows[0]), entries)
	return a
}

type v = []float64

// Each reduction is tested with its undoing: an optimum of what remains must become one of the original.
func TestEachReductionIsUndone(t *testing.T) {
	for what, c := range map[string]struct {
		p *lp.Linear
		// upper is what the reduced columns may be, and x and y an optimum of the reduced problem.
		upper, x, y, wantX v
	}{
		"lower bounds": {
			&lp.Linear{A: dense(v{1, 1}), Goal: lp.Minimize, Cost: v{3, 1}, Lower: v{2, 0}, Upper: v{5, 9}, RowLower: v{6}},
			v{3, 9}, v{0, 4}, v{1}, v{2, 4},
		},
		"a row with no room": {
			&lp.Linear{A: dense(v{1, 0}, v{1, 1}), Goal: lp.Maximize, Cost: v{9, 1}, RowUpper: v{0, 4}},
			v{0, inf}, v{0, 4}, v{0, -1}, v{0, 4},
		},
		"a column that earns freely": {
			&lp.Linear{A: dense(v{0, 1}), Goal: lp.Maximize, Cost: v{2, 1}, Upper: v{3, inf}, RowUpper: v{4}},
			v{0, inf}, v{0, 4}, v{-1}, v{3, 4},
		},
		"a column that covers for nothing": {
			&lp.Linear{A: dense(v{2, 0}, v{0, 1}), Goal: lp.Minimize, Cost: v{0, 1}, RowLower: v{6, 1}},
			v{0, inf}, v{0, 1}, v{0, 1}, v{3, 1},
		},
		"a useless column": {
			&lp.Linear{A: dense(v{0, 1}, v{1, 1}), Goal: lp.Minimize, Cost: v{1, 1}, RowLower: v{2, 0}, RowUpper: v{inf, 5}},
			v{0, inf}, v{0, 2}, v{1, 0}, v{0, 2},
		},
		"a row of congestion with both bounds": {
			&lp.Linear{A: dense(v{1, 1}, v{1, 0}), Goal: lp.Congestion, RowLower: v{2, 1}, RowUpper: v{4, inf}},
			nil, v{1, 1}, v{1, 0, -1}, v{1, 1},
		},
		"lower bounds under congestion": {
			&lp.Linear{A: dense(v{1, 1}, v{0, 1}), Goal: lp.Congestion, Lower: v{3, 0}, RowLower: v{0, 1}, RowUpper: v{2, inf}},
			v{0, inf, 1}, v{0, 1, 1}, v{-0.5, 0.5, 1.5}, v{3, 1},
		},
	} {
		before := oracle.Describe(c.p)
		r := Reduce(c.p, nil, never)
		if !slices.Equal(r.Model.Upper, c.upper) || r.Model.A.Rows != len(c.y) || oracle.Describe(c.p) != before {
			t.Errorf("%s: reduced to %+v, or changed", what, r.Model.Stated)
			continue
		}
		answer := r.Restore(incumbent.Plan{X: c.x}, incumbent.Prices{Y: c.y, Bound: inf})
		if report := certify.Check(c.p, answer, certify.Options{}); report.Status != certify.Solved || !slices.Equal(answer.Primal, c.wantX) {
			t.Errorf("%s: restored to %+v, with %+v", what, answer, report)
		}
	}
}

func TestPlainClashesAreProven(t *testing.T) {
	for what, p := range map[string]*lp.Linear{
		"a row with no column":       {A: dense(v{1}, v{0}), RowLower: v{1, 1}},
		"bounds that are too low":    {A: dense(v{1, 1}), Upper: v{1, 1}, RowLower: v{2.001}},
		"a closed column is needed":  {A: dense(v{1}, v{1}), RowLower: v{1, 0}, RowUpper: v{inf, 0}},
		"lower bounds over a limit":  {A: dense(v{1, 1}), Lower: v{1, 1}, RowUpper: v{1.999}},
		"congestion with no stretch": {A: dense(v{1}), Goal: lp.Congestion, RowLower: v{1}, RowUpper: v{0}},
	} {
		if r := Reduce(p, nil, never); !r.Infeasible() || certify.Check(p, r.Proof(), certify.Options{}).Status != certify.Infeasible {
			t.Errorf("%s was not proven", what)
		}
	}
	if Reduce(&lp.Linear{A: dense(v{1, 1}), Upper: v{1, 1}, RowLower: v{2}}, nil, never).Infeasible() {
		t.Error("bounds that just reach were taken for a clash")
	}
}

func TestAnEndlessProfitGetsARay(t *testing.T) {
	p := &lp.Linear{A: dense(v{1, 1}, v{0, 1}), Goal: lp.Maximize, Cost: v{1, 1}, RowLower: v{2, 0}, RowUpper: v{inf, 1}}
	r := Reduce(p, nil, never)
	answer := r.Restore(incumbent.Plan{X: make(v, 2)}, incumbent.Prices{})
	if !r.Unbounded() || !r.Model.Trivial || certify.Check(p, answer, certify.Options{}).Status != certify.Unbounded {
		t.Errorf("got %+v", answer)
	}
}

func TestAStartIsRestatedForTheModel(t *testing.T) {
	p := &lp.Linear{A: dense(v{1, 1}), Goal: lp.Congestion, Lower: v{1, 0}, RowLower: v{4}, RowUpper: v{2}}
	if x, y := Reduce(p, nil, never).ShiftStart(v{3, 1}, v{-5}); !slices.Equal(x, v{2, 1, 1}) || !slices.Equal(y, v{0, 0, -5}) {
		t.Errorf("got %v and %v", x, y)
	}
}

func TestPricesThatCancelToNoiseAreDropped(t *testing.T) {
	p := &lp.Linear{A: dense(v{1}), Goal: lp.Congestion, RowLower: v{6}, RowUpper: v{2}}
	answer := Reduce(p, nil, never).Restore(incumbent.Plan{X: v{6}}, incumbent.Prices{Y: v{0.5 + 1e-16, -0.5}, Bound: 3})
	if r := certify.Check(p, answer, certify.Options{}); r.Status != certify.Solved || r.Bound != 3 {
		t.Errorf("got %+v from %+v", r, answer)
	}
}
