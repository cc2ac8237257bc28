package solve_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func solveOrFail(t *testing.T, p lp.Problem, o solve.Options) *solve.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 6**propertyLimit)
	defer cancel()
	result, err := solve.Solve(ctx, p, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestLimitsAreKeptOnProblemsThatAreNotSmall(t *testing.T) {
	for name, p := range map[string]*lp.Linear{
		"mixed": gen.Mixed(30_000, lp.Minimize, 1), "maximize": gen.Mixed(30_000, lp.Maximize, 2),
		"system": gen.LinearSystem(30_000, 3), "allocation": gen.Allocation(30_000, 4),
	} {
		for _, c := range []struct {
			slack   lp.Slack
			options solve.Options
		}{
			{lp.SlackAuto, solve.Options{}},
			{lp.SlackAuto, solve.Options{SpareMemory: 1}},
			{lp.SlackNone, solve.Options{Epsilon: 1e-5}},
			{lp.SlackNone, solve.Options{Epsilon: 0.3, Algorithm: solve.Parallel}},
		} {
			p.Slack = c.slack
			if r := solveOrFail(t, p, c.options); r.Status != certify.Solved || r.RowsMissed != 0 {
				t.Errorf("%s with %+v: %+v", name, c, r.Report)
			}
		}
	}
}

func TestALittleTooLittleSupplyIsInfeasible(t *testing.T) {
	p := gen.Allocation(30_000, 1)
	p.Slack = lp.SlackAuto
	demand, supply, sources := 0.0, 0.0, slices.Index(p.RowLower, 0)
	for i := range p.A.Rows {
		demand, supply = demand+p.RowLower[i], supply+p.RowUpper[i]-p.RowLower[i]
	}
	for i := sources; i < p.A.Rows; i++ {
		p.RowUpper[i] *= (1 - 1e-4) * demand / supply
	}
	if r := solveOrFail(t, p, solve.Options{}); r.Status != certify.Infeasible || len(r.BlamedRows) == 0 {
		t.Errorf("got %+v", r.Report)
	}
}

func TestAPlanStandsWhileItKeepsEveryLimitAndIsNearTheBound(t *testing.T) {
	p := gen.Allocation(30_000, 1)
	p.Slack = lp.SlackAuto
	yesterday := solveOrFail(t, p, solve.Options{Epsilon: 0.005})
	today := func() *solve.Result { return solveOrFail(t, p, solve.Options{Start: yesterday.Vectors}) }
	fullest := slices.Index(yesterday.Dual, slices.Min(yesterday.Dual))
	p.RowUpper[fullest]++
	if r := today(); r.Status != certify.Solved || !slices.Equal(r.Primal, yesterday.Primal) {
		t.Errorf("a limit that was raised moved the plan: %+v", r.Report)
	}
	p.RowUpper[fullest] /= 2
	if r := today(); r.Status != certify.Solved || r.RowsMissed != 0 || slices.Equal(r.Primal, yesterday.Primal) {
		t.Errorf("a limit that was halved did not: %+v", r.Report)
	}
	p.RowUpper[fullest] = math.Inf(1)
	slices.Reverse(p.Cost)
	if r := today(); r.Status != certify.Solved || slices.Equal(r.Primal, yesterday.Primal) {
		t.Errorf("other costs did not: %+v", r.Report)
	}
}
