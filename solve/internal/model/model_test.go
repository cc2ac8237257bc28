package model

import (
	"testing"

	"github.com/batchlp/batchlp/solve/lp"
)

func twoRows(goal lp.Goal, slack lp.Slack, lower, upper []float64) *lp.Linear {
	a := &lp.Matrix{Rows: 2, Start: []int64{0, 2}, Index: []int32{0, 1}, Value: []float64{2, 3}}
	return &lp.Linear{A: a, Goal: goal, Slack: slack, Cost: []float64{5}, RowLower: lower, RowUpper: upper}
}

func TestAProfitIsMinimisedAndAnAbsentBoundIsInfinite(t *testing.T) {
	p := twoRows(lp.Maximize, lp.SlackNone, []float64{0, 1}, []float64{4, inf})
	m := New(p, -7)
	if m.CostAt(0) != -5 || m.Offset != -7 || m.Floor != -inf || m.RowLowerAt(0) != -inf || p.RowLower[0] != 0 {
		t.Errorf("got %+v", m)
	}
	if m.Allows(0, 1) || !m.Allows(0, -1) || !m.Allows(1, 1) || m.Allows(1, -1) || m.RowScale(0) != 4 || m.RowScale(1) != 1 {
		t.Error("a row has the wrong sides")
	}
	if benefit, charge := m.ReducedCost(0, []float64{-1, 2}, true); benefit != 11 || charge != 2 {
		t.Errorf("the benefit is %v, and the charge %v", benefit, charge)
	}
}

func TestTraits(t *testing.T) {
	ones, open := []float64{1, 1}, []float64{2, inf}
	for _, c := range []struct {
		p    *lp.Linear
		want Traits
	}{
		{twoRows(lp.Minimize, lp.SlackAuto, ones, nil), Traits{}},
		{twoRows(lp.Minimize, lp.SlackAuto, nil, ones), Traits{Trivial: true}},
		{twoRows(lp.Maximize, lp.SlackAuto, nil, ones), Traits{}},
		{twoRows(lp.Minimize, lp.SlackAuto, ones, open), Traits{Tight: true}},
		{twoRows(lp.Feasibility, lp.SlackNone, ones, ones), Traits{Costless: true, Tight: true, Equalities: true}},
		{twoRows(lp.Minimize, lp.SlackCovering, ones, open), Traits{}},
		{twoRows(lp.Congestion, lp.SlackNone, []float64{0, 1}, open), Traits{HasLambda: true}},
	} {
		m := New(c.p, 0)
		if c.want.Size = c.p.Size(); m.Traits != c.want {
			t.Errorf("%+v has %+v", c.p, m.Traits)
		}
		if m.WithSlack(lp.SlackPacking).Tight || m.Traits != c.want || m.Stated.Slack != c.p.Slack {
			t.Errorf("slack left %+v tight, or changed it", c.p)
		}
	}
}

func TestInsetKeepsHalfOfARange(t *testing.T) {
	m := New(twoRows(lp.Minimize, lp.SlackNone, []float64{100, 0}, []float64{104, 10}), 0)
	for _, c := range []struct {
		row                 int
		share, lower, upper float64
	}{{0, 1.0 / 128, 100.78125, 103.1875}, {0, 0.5, 101, 103}, {1, 0.125, -inf, 8.75}, {1, 0.5, -inf, 7.5}} {
		if lower, upper := m.Inset(c.row, c.share); lower != c.lower || upper != c.upper {
			t.Errorf("%+v: got %v to %v", c, lower, upper)
		}
	}
}
