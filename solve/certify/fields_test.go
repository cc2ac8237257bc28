package certify

import (
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

func TestColumnLowerBounds(t *testing.T) {
	for name, c := range map[string]struct {
		goal        lp.Goal
		x, y        vector
		want        Status
		bound       float64
		least, most float64
	}{
		"minimise":    {lp.Minimize, vector{2, 1}, vector{2}, Solved, 7, 3, none},
		"maximise":    {lp.Maximize, vector{0, 3}, vector{3}, Solved, 9, 0, 3},
		"congestion":  {lp.Congestion, vector{0, 1}, vector{-1}, Solved, 0.25, 0, 4},
		"under lower": {lp.Minimize, vector{2.01, 0.99}, vector{2}, Stopped, 7, 3, none},
	} {
		p := &lp.Linear{A: dense(vector{1, 1}), Goal: c.goal, Cost: vector{2, 3}, Lower: vector{0, 1}, RowLower: vector{c.least}, RowUpper: vector{c.most}}
		if r := Check(p, lp.Vectors{Primal: c.x, Dual: c.y}, Options{}); r.Status != c.want || r.Bound != c.bound {
			t.Errorf("%s: got %+v", name, r)
		}
	}
	clash := &lp.Linear{A: dense(vector{1, 1}), Lower: vector{0, 2}, RowUpper: vector{1}}
	if r := Check(clash, lp.Vectors{Dual: vector{-1}}, Options{}); r.Status != Infeasible || !slices.Equal(r.BlamedCols, []int{1}) {
		t.Errorf("got %+v", r)
	}
}

func TestSlackAndMissedRows(t *testing.T) {
	p := &lp.Linear{A: dense(vector{1}, vector{1}, vector{1}), RowLower: vector{1, 0, 0}, RowUpper: vector{none, 0.99, 0.95}}
	for slack, want := range map[lp.Slack]Status{lp.SlackPacking: Solved, lp.SlackAuto: Solved, lp.SlackNone: Stopped, lp.SlackCovering: Stopped} {
		p.Slack = slack
		if r := Check(p, lp.Vectors{Primal: vector{1}}, Options{Epsilon: 0.1}); r.Status != want || r.RowsMissed != 2 || !slices.Equal(r.WorstRows, []int{2, 1}) {
			t.Errorf("slack %d: got %+v", slack, r)
		}
	}
	path := &lp.VertexCover{Graph: lp.Graph{Vertices: 3, Source: []int32{0, 1}, Target: []int32{1, 2}}}
	if r := Check(path, lp.Vectors{Primal: vector{1, 0, 0}}, Options{Epsilon: 0.1}); r.RowsMissed != 1 || !slices.Equal(r.WorstRows, []int{1}) {
		t.Errorf("got %+v", r)
	}
}

func TestEpsilonZero(t *testing.T) {
	p := &lp.Linear{A: dense(vector{1, 1}), Goal: lp.Minimize, Cost: vector{1, 1}, RowLower: vector{1}}
	for _, c := range []struct {
		x         vector
		want      Status
		notVertex bool
	}{{vector{1 + 9e-10, 0}, Solved, false}, {vector{1 + 2e-9, 0}, Stopped, false}, {vector{0.5, 0.5}, Stopped, true}} {
		if r := Check(p, lp.Vectors{Primal: c.x, Dual: vector{1}}, Options{Vertex: true}); r.Status != c.want || r.NotVertex != c.notVertex {
			t.Errorf("%v: got %+v", c.x, r)
		}
	}
}

// oneSmallSite has two clients at cost 1 from a site that fits one, and at cost 3 from a site that is shut.
func oneSmallSite(penalty float64) *lp.FacilityLocation {
	return &lp.FacilityLocation{
		Pairs: dense(vector{1, 1}, vector{3, 3}), Open: vector{2, 0},
		Capacity: vector{1, none}, Upper: vector{1, 0}, Penalty: vector{none, penalty}, MaxOpen: 1,
	}
}

func TestSiting(t *testing.T) {
	first, both := []lp.Share{{Value: 1}}, []lp.Share{{Value: 1}, {Client: 1, Value: 1}}
	answer := func(shares []lp.Share, mu vector, pi float64) lp.Vectors {
		return lp.Vectors{Primal: vector{1, 0}, Assignment: shares, Dual: vector{5, 5}, CapacityDual: mu, OpenPrice: pi}
	}
	if r := Check(oneSmallSite(5), answer(first, vector{4, 0}, 2), Options{}); r.Status != Solved || r.Objective != 8 || r.Bound != 8 {
		t.Errorf("got %+v", r)
	}
	for name, v := range map[string]lp.Vectors{
		"over capacity":        answer(both, vector{4, 0}, 2),
		"nobody served":        answer(nil, vector{4, 0}, 2),
		"price on no capacity": answer(first, vector{4, 1}, 2),
		"negative price":       answer(first, vector{4, 0}, -1),
		"no capacity price":    answer(first, nil, 2),
	} {
		if r := Check(oneSmallSite(5), v, Options{}); r.Status != Stopped {
			t.Errorf("%s: got %+v", name, r)
		}
	}
	proof := lp.Vectors{Dual: vector{1, 1}, CapacityDual: vector{1, 0}}
	if r := Check(oneSmallSite(none), proof, Options{}); r.Status != Infeasible || len(r.BlamedRows) != 2 || !slices.Equal(r.BlamedCols, []int{0, 1}) {
		t.Errorf("got %+v", r)
	}
	if r := Check(oneSmallSite(5), proof, Options{}); r.Status != Stopped {
		t.Errorf("a client with a penalty proves %+v", r)
	}
}

func TestWholePlansWithEveryField(t *testing.T) {
	twoOpen := oneSmallSite(5)
	twoOpen.Upper = nil
	stretched := &lp.Linear{A: dense(vector{1, 1}), Goal: lp.Congestion, Lower: vector{0.5, 0}, RowUpper: vector{0.5}}
	plan := func(x vector, shares ...lp.Share) lp.Vectors {
		return lp.Vectors{Integer: x, IntegerAssignment: shares}
	}
	for _, c := range []struct {
		p         lp.Problem
		v         lp.Vectors
		objective float64
		fault     string
	}{
		{oneSmallSite(5), plan(vector{1, 0}, lp.Share{Value: 1}), 8, ""},
		{oneSmallSite(none), plan(vector{1, 0}, lp.Share{Value: 1}), 0, "leaves out client 1"},
		{oneSmallSite(5), plan(vector{1, 0}, lp.Share{Value: 1}, lp.Share{Client: 1, Value: 1}), 0, "over its capacity 1"},
		{oneSmallSite(5), plan(vector{1, 1}, lp.Share{Value: 1}), 0, "over its upper bound 0"},
		{twoOpen, plan(vector{1, 1}, lp.Share{Value: 1}), 0, "at most 1 may be open"},
		{stretched, plan(vector{1, 0}), 2, ""},
		{stretched, plan(vector{0, 1}), 0, "under its lower bound 0.5"},
	} {
		report, err := CheckInteger(c.p, c.v, 1)
		if (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) || report.Objective != c.objective {
			t.Errorf("got %+v and %v, want %v and %q", report, err, c.objective, c.fault)
		}
	}
}
