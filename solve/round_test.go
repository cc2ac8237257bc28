package solve_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// The LP covers a triangle's edges with half of each vertex. A plan needs the two cheapest.
func ExampleRound() {
	triangle := &lp.VertexCover{
		Graph: lp.Graph{Vertices: 3, Source: []int32{0, 0, 1}, Target: []int32{1, 2, 2}},
		Cost:  []float64{3, 4, 5},
	}
	ctx := context.Background()
	result, err := solve.Solve(ctx, triangle, solve.Options{Epsilon: 0.001})
	if err != nil {
		log.Fatal(err)
	}
	if err := solve.Round(ctx, triangle, result, solve.RoundOptions{}); err != nil {
		log.Fatal(err)
	}
	report, err := certify.CheckInteger(triangle, result.Vectors, result.Bound)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v costs %v, within %.0f%% of the bound\n", result.Integer, report.Objective, 100*report.Gap)
	// Output: [1 1 0] costs 7, within 17% of the bound
}

// oneRow is the problem with the single row values·x.
func oneRow(goal lp.Goal, bound float64, values, cost, upper []float64) *lp.Linear {
	p := &lp.Linear{A: &lp.Matrix{Rows: 1, Start: []int64{0}, Value: values}, Goal: goal, Cost: cost, Upper: upper}
	for j := range values {
		p.A.Start, p.A.Index = append(p.A.Start, int64(j+1)), append(p.A.Index, 0)
	}
	if goal == lp.Maximize {
		p.RowUpper = []float64{bound}
	} else {
		p.RowLower = []float64{bound}
	}
	return p
}

func solveToRound(tb testing.TB, problem lp.Problem) *solve.Result {
	tb.Helper()
	result, err := solve.Solve(tb.Context(), problem, solve.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func TestRoundFindsKnownPlans(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 10)
	for name, c := range map[string]struct {
		problem lp.Problem
		want    []float64
	}{
		"change for 11":     {oneRow(lp.Minimize, 11, []float64{5, 3}, []float64{5, 3.1}, nil), []float64{1, 2}},
		"knapsack":          {oneRow(lp.Maximize, 10, []float64{6, 5, 5}, []float64{7, 5, 5}, ones[:3]), []float64{0, 1, 1}},
		"fractional upper":  {oneRow(lp.Minimize, 3, ones[:2], []float64{1, 9}, []float64{2.9, 5}), []float64{2, 1}},
		"ten tenths cover":  {oneRow(lp.Minimize, 1, slices.Repeat([]float64{0.1}, 10), ones, ones), ones},
		"three tenths fit":  {oneRow(lp.Maximize, 0.3, []float64{0.1}, ones[:1], nil), []float64{3}},
		"a trillion":        {oneRow(lp.Minimize, 1e12+1, ones[:1], ones[:1], nil), []float64{1e12 + 1}},
		"nothing fits":      {oneRow(lp.Maximize, 1, []float64{2}, ones[:1], nil), []float64{0}},
		"free but unneeded": {oneRow(lp.Minimize, 0, ones[:1], []float64{0}, nil), []float64{0}},
	} {
		result := solveToRound(t, c.problem)
		if err := solve.Round(t.Context(), c.problem, result, solve.RoundOptions{}); err != nil || !slices.Equal(result.Integer, c.want) {
			t.Errorf("%s: got %v, %v, want %v", name, result.Integer, err, c.want)
		}
	}
}

func TestRoundKeepsTheResultWhenThereIsNoPlan(t *testing.T) {
	problem := oneRow(lp.Minimize, 2, []float64{1, 1}, []float64{1, 1}, []float64{1.5, 0.5})
	result := solveToRound(t, problem)
	before := fmt.Sprint(*result)
	err := solve.Round(t.Context(), problem, result, solve.RoundOptions{})
	if none, ok := errors.AsType[*solve.NoPlanError](err); !ok || *none != (solve.NoPlanError{Row: 0, Reach: 1, Lower: 2}) {
		t.Errorf("got %v", err)
	}
	if result.Status != certify.Solved || fmt.Sprint(*result) != before {
		t.Errorf("the result became %v", *result)
	}
}

func TestRoundRefusesInfeasibleAndUnboundedResults(t *testing.T) {
	zero, one := []float64{0}, []float64{1}
	for _, problem := range []lp.Problem{oneRow(lp.Minimize, 2, one, one, one), oneRow(lp.Maximize, 1, zero, one, nil)} {
		if err := solve.Round(t.Context(), problem, solveToRound(t, problem), solve.RoundOptions{}); !errors.Is(err, solve.ErrNothingToRound) {
			t.Errorf("got %v", err)
		}
	}
}

// faulty is a context that panics once it has been asked a set number of times, which the search does from every goroutine.
type faulty struct {
	context.Context
	left atomic.Int64
}

func (c *faulty) Err() error {
	if c.left.Add(-1) < 0 {
		panic("a fault")
	}
	return nil
}

func TestAPanicInTheSearchIsAnErrorAndLeavesTheResult(t *testing.T) {
	problem := gen.ValuedCovering(5000, 1)
	result := solveToRound(t, problem)
	before, inLane := fmt.Sprint(*result), false
	for polls := int64(0); polls < 200; polls += 1 + polls {
		ctx := &faulty{Context: t.Context()}
		ctx.left.Store(polls)
		err := solve.Round(ctx, problem, result, solve.RoundOptions{Threads: 2})
		if err == nil || !strings.Contains(err.Error(), "a fault") || fmt.Sprint(*result) != before {
			t.Fatalf("after %d polls: got %v and the plan %v", polls, err, result.Integer)
		}
		inLane = inLane || strings.Contains(err.Error(), "errgroup")
	}
	if !inLane {
		t.Error("no panic came from a lane")
	}
}

// plantWhole keeps a small part of p, with its rows' bounds moved to admit a whole solution.
func plantWhole(p *lp.Linear) *lp.Linear {
	const cols = 24
	a := &lp.Matrix{Rows: p.A.Rows, Start: p.A.Start[:cols+1], Index: p.A.Index[:p.A.Start[cols]]}
	totals := make([]float64, a.Rows)
	for j := 0; j < cols; j += 2 {
		a.AddColumn(j, 1, totals)
	}
	part := &lp.Linear{A: a, Goal: p.Goal, RowLower: totals, RowUpper: slices.Clone(totals)}
	for i := range totals {
		part.RowUpper[i] += float64(i % 3)
	}
	if p.Cost != nil {
		part.Cost = p.Cost[:cols]
	}
	return part
}

func TestRoundSaysWhenItFindsNoPlan(t *testing.T) {
	oddCycle := (&lp.VertexCover{Graph: lp.Graph{Vertices: 3, Source: []int32{0, 0, 1}, Target: []int32{1, 2, 2}}}).Linear()
	oddCycle.RowUpper = oddCycle.RowLower
	result := solveToRound(t, oddCycle)
	if err := solve.Round(t.Context(), oddCycle, result, solve.RoundOptions{}); !errors.Is(err, solve.ErrNoPlanFound) || result.Status != certify.Solved {
		t.Errorf("got %v and the status %s", err, result.Status)
	}
}

func TestRoundEveryFamily(t *testing.T) {
	for _, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			problem, err := gen.Named(family, 1500, 1)
			if err != nil {
				t.Fatal(err)
			}
			refused, hard := family == "densest-subgraph", strings.HasPrefix(family, "mixed") || family == "linear-system"
			if reason := solve.CanRound(problem); (reason != nil) != refused {
				t.Fatalf("CanRound gave %v", reason)
			}
			if hard {
				problem = plantWhole(problem.(*lp.Linear))
			}
			result := solveToRound(t, problem)
			var plans []lp.Vectors
			for _, threads := range []int{1, 2, 7} {
				if err := solve.Round(t.Context(), problem, result, solve.RoundOptions{Seed: 5, Threads: threads}); (err != nil) != refused {
					t.Fatalf("Round gave %v", err)
				}
				if plans = append(plans, result.Vectors); !reflect.DeepEqual(plans[0], result.Vectors) {
					t.Errorf("%d threads give another plan than 1", threads)
				}
			}
			if report, err := certify.CheckInteger(problem, result.Vectors, result.Bound); !refused && (err != nil || math.IsInf(report.Gap, 1)) {
				t.Errorf("got %+v, %v", report, err)
			}
		})
	}
}

// The triples of the affine space over three elements make a classic hard cover: the LP is 1/3
// everywhere and no help. What a cover leaves out is a cap set, and the largest in dimension 4 has 20 points.
func TestRoundReachesTheOptimumWhereTheLPIsNoGuide(t *testing.T) {
	const points = 81
	var entries []lp.Entry
	for a := range points {
		for b := a + 1; b < points; b++ {
			c := 0
			for place := 1; place < points; place *= 3 {
				c += (6 - a/place%3 - b/place%3) % 3 * place
			}
			if row := len(entries) / 3; c > b {
				entries = append(entries, lp.Entry{Row: row, Col: a, Value: 1}, lp.Entry{Row: row, Col: b, Value: 1}, lp.Entry{Row: row, Col: c, Value: 1})
			}
		}
	}
	a, err := lp.NewMatrix(len(entries)/3, points, entries)
	if err != nil {
		t.Fatal(err)
	}
	problem := &lp.Linear{A: a, Goal: lp.Minimize, Cost: slices.Repeat([]float64{1}, points), RowLower: slices.Repeat([]float64{1}, a.Rows)}
	result := solveToRound(t, problem)
	err = solve.Round(t.Context(), problem, result, solve.RoundOptions{})
	if report, _ := certify.CheckInteger(problem, result.Vectors, result.Bound); err != nil || report.Objective != points-20 {
		t.Errorf("got %+v, %v", report, err)
	}
}
