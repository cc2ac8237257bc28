package solve_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// solveSiting audits the proof of a result that must have the given status.
func solveSiting(t *testing.T, p *lp.FacilityLocation, o solve.Options, want certify.Status) *solve.Result {
	t.Helper()
	r, err := solve.Solve(t.Context(), p, o)
	if err != nil || r.Status != want {
		t.Fatalf("got %+v, %v; want %s", r.Report, err, want)
	}
	claim := oracle.Claim{Vectors: r.Vectors, Status: string(r.Status), Objective: r.Objective, Bound: r.Bound, Epsilon: solve.DefaultEpsilon}
	if err := oracle.AuditProof(p, claim); err != nil {
		t.Fatal(err)
	}
	return r
}

func countedWork(r *solve.Result) (work int64) {
	for _, s := range r.Stages {
		work += s.Work
	}
	return work
}

func TestSitingIsTheSameAtAnyThreadCount(t *testing.T) {
	p := gen.Siting(100_000, 1)
	one, many := solveSiting(t, p, solve.Options{Threads: 1}, certify.Solved), solveSiting(t, p, solve.Options{Threads: 5}, certify.Solved)
	if !reflect.DeepEqual(one.Vectors, many.Vectors) {
		t.Error("the vectors differ")
	}
}

func TestSitingWarmStart(t *testing.T) {
	p := gen.Siting(30_000, 2)
	cold := solveSiting(t, p, solve.Options{}, certify.Solved)
	p.Capacity[0]++
	if warm := solveSiting(t, p, solve.Options{Start: cold.Vectors}, certify.Solved); !slices.Equal(warm.Assignment, cold.Assignment) {
		t.Error("an answer that is still good enough was changed")
	}
	for j := range p.Capacity {
		p.Capacity[j] *= 0.99
	}
	if warm := solveSiting(t, p, solve.Options{Start: cold.Vectors}, certify.Solved); countedWork(warm) > countedWork(cold)*2/3 {
		t.Errorf("a warm start took %d in work, and a cold one %d", countedWork(warm), countedWork(cold))
	}
}

func TestSitingShortOfCapacityInOnePlace(t *testing.T) {
	p := gen.FacilityLocation(30_000, 3)
	p.MaxOpen, p.Capacity = len(p.Open)-1, slices.Repeat([]float64{100}, len(p.Open))
	own, _ := p.Pairs.Column(7)
	for _, j := range own {
		p.Capacity[j] = 0.9999 * p.Weight[7] / float64(len(own))
	}
	if r := solveSiting(t, p, solve.Options{}, certify.Infeasible); r.OpenPrice != 0 || r.Dual[7] == 0 {
		t.Errorf("the proof has the price %v on the count, and %v on the client that lacks capacity", r.OpenPrice, r.Dual[7])
	}
}

func TestSitingWithJustEnoughSites(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes minutes under the race detector")
	}
	p := gen.FacilityLocation(30_000, 4)
	cover := &lp.FacilityLocation{Pairs: p.Pairs, Open: slices.Repeat([]float64{1}, len(p.Open)), Weight: make([]float64, len(p.Weight))}
	p.MaxOpen = int(math.Ceil(solveSiting(t, cover, solve.Options{Exact: true}, certify.Solved).Objective - 1e-6))
	solveSiting(t, p, solve.Options{}, certify.Solved)
	p.MaxOpen--
	solveSiting(t, p, solve.Options{}, certify.Infeasible)
}

func TestSitingStopsWithItsBestSolution(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := solve.Solve(ctx, gen.Siting(30_000, 5), solve.Options{Exact: true, Progress: func(p solve.Progress) {
		if p.Gap < 1 {
			cancel()
		}
	}})
	if err != nil || r.Status != certify.Stopped || r.Violation != 0 || !(r.Gap < 1) {
		t.Errorf("got %+v, %v", r.Report, err)
	}
}

func TestPaperAlgorithmsRefuseSiting(t *testing.T) {
	for what, extend := range map[string]func(*lp.FacilityLocation){
		"capacities":  func(p *lp.FacilityLocation) { p.Capacity = p.Open },
		"number open": func(p *lp.FacilityLocation) { p.MaxOpen = 1 },
		"penalties":   func(p *lp.FacilityLocation) { p.Penalty = p.Weight },
		"bounds":      func(p *lp.FacilityLocation) { p.Upper = p.Open },
	} {
		p := gen.FacilityLocation(200, 6)
		extend(p)
		for _, algorithm := range paperAlgorithms {
			if _, err := solve.Solve(t.Context(), p, solve.Options{Algorithm: algorithm}); err == nil || !strings.Contains(err.Error(), what) {
				t.Errorf("%s with %s: got %v", algorithm, what, err)
			}
		}
	}
}
