package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/oracle"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// part is one rank's share of a problem, with the places of its rows and columns in the whole.
type part struct {
	*lp.Linear
	rows, cols []int
}

// cut gives each rank a run of the columns. A row whose entries are all on one rank is private to it.
func cut(p *lp.Linear, size int) []part {
	const unseen, shared = -1, -2
	parts, holder := make([]part, size), slices.Repeat([]int{unseen}, p.A.Rows)
	for j := range p.A.Cols() {
		rank := j * size / p.A.Cols()
		parts[rank].cols = append(parts[rank].cols, j)
		rows, _ := p.A.Column(j)
		for _, i := range rows {
			if p.Goal == lp.Congestion || i == int32(p.A.Rows-1) || holder[i] != unseen && holder[i] != rank {
				holder[i] = shared
			} else {
				holder[i] = rank
			}
		}
	}
	for rank := range parts {
		var private, common []int
		for i, h := range holder {
			if h == rank {
				private = append(private, i)
			} else if h < 0 {
				common = append(common, i)
			}
		}
		parts[rank].rows = append(private, common...)
		parts[rank].extract(p, len(private))
	}
	return parts
}

func (s *part) extract(p *lp.Linear, private int) {
	place := make([]int, p.A.Rows)
	for k, i := range s.rows {
		place[i] = k
	}
	var entries []lp.Entry
	for col, j := range s.cols {
		for k := p.A.Start[j]; k < p.A.Start[j+1]; k++ {
			entries = append(entries, lp.Entry{Row: place[p.A.Index[k]], Col: col, Value: p.A.At(k)})
		}
	}
	a, _ := lp.NewMatrix(len(s.rows), len(s.cols), entries)
	s.Linear = &lp.Linear{
		A: a, Goal: p.Goal, Slack: p.Slack, Split: ranks.Split{Private: private},
		Cost: pick(p.Cost, s.cols), Lower: pick(p.Lower, s.cols), Upper: pick(p.Upper, s.cols),
		RowLower: pick(p.RowLower, s.rows), RowUpper: pick(p.RowUpper, s.rows),
	}
}

func pick(values []float64, at []int) []float64 {
	if values == nil {
		return nil
	}
	picked := make([]float64, len(at))
	for k, place := range at {
		picked[k] = values[place]
	}
	return picked
}

func (s *part) vectors(v lp.Vectors) lp.Vectors {
	return lp.Vectors{Primal: pick(v.Primal, s.cols), Dual: pick(v.Dual, s.rows), Ray: pick(v.Ray, s.cols)}
}

func put(whole []float64, n int, values []float64, at []int) []float64 {
	if whole == nil && values != nil {
		whole = make([]float64, n)
	}
	for k, value := range values {
		whole[at[k]] = value
	}
	return whole
}

// solveOnRanks joins the ranks' results into one for the whole problem. ctx is the last rank's alone.
func solveOnRanks(ctx context.Context, t *testing.T, p *lp.Linear, size int, o solve.Options) (*solve.Result, error) {
	parts := cut(p, size)
	results, faults := make([]*solve.Result, size), make([]error, size)
	rankstest.Run(t, size, func(g *ranks.Group) {
		own, o, ownCtx := parts[g.Rank()], o, context.WithoutCancel(ctx)
		if g.Rank() == size-1 {
			ownCtx = ctx
		}
		own.Split.Group, o.Start = g, own.vectors(o.Start)
		results[g.Rank()], faults[g.Rank()] = solve.Solve(ownCtx, own.Linear, o)
	})
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	whole := &solve.Result{Report: results[0].Report, Stages: results[0].Stages}
	for rank, r := range results {
		whole.Primal = put(whole.Primal, p.A.Cols(), r.Primal, parts[rank].cols)
		whole.Ray = put(whole.Ray, p.A.Cols(), r.Ray, parts[rank].cols)
		whole.Dual = put(whole.Dual, p.A.Rows, r.Dual, parts[rank].rows)
	}
	for rank, r := range results {
		if figures(r.Report) != figures(whole.Report) || !reflect.DeepEqual(r.Vectors, parts[rank].vectors(whole.Vectors)) {
			return nil, fmt.Errorf("rank %d has %s and %v, and the others %s and %v", rank, figures(r.Report), r.Vectors, figures(whole.Report), whole.Vectors)
		}
	}
	return whole, nil
}

func figures(r certify.Report) string {
	return fmt.Sprint(r.Status, r.Objective, r.Bound, r.Violation, r.RowsMissed, len(r.WorstRows), len(r.BlamedRows), len(r.BlamedCols))
}

func forEachLinearTrial(t *testing.T, algorithms []solve.Algorithm, largest int, check func(tr *trial) error) {
	forEachTrial(t, algorithms, largest, func(tr *trial) error {
		if _, linear := tr.problem.(*lp.Linear); !linear {
			return nil
		}
		tr.ranks = 2 + tr.rng.IntN(3)
		return check(tr)
	})
}

func (tr *trial) auditOnRanks() error { return tr.audit(0.1, 0.01) }

func TestPropertyRanks(t *testing.T) {
	forEachLinearTrial(t, onlyAuto, small, (*trial).auditOnRanks)
}

func TestPropertyRanksLarger(t *testing.T) {
	forEachLinearTrial(t, onlyAuto, 8*small, (*trial).auditOnRanks)
}

func TestPropertyRanksParallel(t *testing.T) {
	forEachLinearTrial(t, []solve.Algorithm{solve.Parallel}, small, func(tr *trial) error { return tr.audit(solve.MaxEpsilon, 0.2) })
}

func TestPropertyRanksFromAnyStart(t *testing.T) {
	forEachLinearTrial(t, onlyAuto, small, func(tr *trial) error {
		size := tr.problem.Size()
		tr.options.Start = lp.Vectors{Primal: arbitraryVector(tr.rng, size.Cols), Dual: arbitraryVector(tr.rng, size.Rows)}
		return tr.auditOnRanks()
	})
}

func TestRanksCheckAsOneMachineDoes(t *testing.T) {
	forEachLinearTrial(t, onlyAuto, small, func(tr *trial) error {
		p := tr.problem.(*lp.Linear)
		result, err := solve.Solve(t.Context(), p, solve.Options{})
		if err != nil {
			return err
		}
		v := result.Vectors
		// Prices that cancel send the check to exact arithmetic.
		for _, values := range [][]float64{v.Primal, v.Dual} {
			if len(values) > 0 {
				values[tr.rng.IntN(len(values))] *= []float64{1, 1, 0, 1.1, 1e12, 1e-320}[tr.rng.IntN(6)]
			}
		}
		want, parts := certify.Check(p, v, certify.Options{Epsilon: 0.01}), cut(p, tr.ranks)
		reports := make([]certify.Report, tr.ranks)
		rankstest.Run(tr.t, tr.ranks, func(g *ranks.Group) {
			own := parts[g.Rank()]
			own.Split.Group = g
			reports[g.Rank()] = certify.Check(own.Linear, own.vectors(v), certify.Options{Epsilon: 0.01})
		})
		differ := func(a, b float64) bool { return math.IsNaN(a) != math.IsNaN(b) || math.Abs(a-b) > 1e-9*math.Abs(b) }
		for _, got := range reports {
			if got.Status != want.Status || differ(got.Objective, want.Objective) || differ(got.Bound, want.Bound) ||
				got.RowsMissed != want.RowsMissed || len(got.BlamedRows) != len(want.BlamedRows) {
				return fmt.Errorf("on %v, ranks report %+v and one machine %+v", v, got, want)
			}
		}
		return nil
	})
}

func generatedLinear(t *testing.T, run func(t *testing.T, p *lp.Linear)) {
	for _, family := range gen.Families() {
		problem, _ := gen.Named(family, 60_000, 1)
		if p, linear := problem.(*lp.Linear); linear {
			p.Slack = lp.SlackNone
			t.Run(family, func(t *testing.T) { run(t, p) })
		}
	}
}

func TestRanksGiveTheSameBytesOnAnyThreads(t *testing.T) {
	generatedLinear(t, func(t *testing.T, p *lp.Linear) {
		one, err := solveOnRanks(t.Context(), t, p, 2, solve.Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		claim := oracle.Claim{Vectors: one.Vectors, Status: string(one.Status), Objective: one.Objective, Bound: one.Bound, Epsilon: solve.DefaultEpsilon}
		if err := oracle.AuditProof(p, claim); err != nil {
			t.Fatal(err)
		}
		if two, err := solveOnRanks(t.Context(), t, p, 2, solve.Options{Threads: 2}); err != nil || !reflect.DeepEqual(one.Vectors, two.Vectors) {
			t.Errorf("two threads give other vectors, or the error %v", err)
		}
	})
}

func TestOneRanksCancellationStopsAll(t *testing.T) {
	generatedLinear(t, func(t *testing.T, p *lp.Linear) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o := solve.Options{Epsilon: solve.MinEpsilon, Threads: 1, Progress: func(p solve.Progress) {
			if p.Stage == "refine" {
				cancel()
			}
		}}
		if result, err := solveOnRanks(ctx, t, p, 3, o); err != nil || result.Status != certify.Stopped || result.Primal == nil {
			t.Errorf("want a stopped result with a primal, got %v, %v", result, err)
		}
	})
}

func TestRanksRefuseWhatNeedsOneMachine(t *testing.T) {
	for _, o := range []solve.Options{{Exact: true}, {Algorithm: solve.Sequential}} {
		if _, err := solveOnRanks(t.Context(), t, gen.Covering(1000, 1), 2, o); err == nil {
			t.Errorf("%+v was taken", o)
		}
	}
}
