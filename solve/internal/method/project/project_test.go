package project

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/internal/method"
	"github.com/batchlp/batchlp/solve/internal/method/methodtest"
	"github.com/batchlp/batchlp/solve/internal/model"
	"github.com/batchlp/batchlp/solve/lp"
)

func begin(p *lp.Linear, x []float64, pool *par.Pool, inset float64, hear func(method.Report) bool) *projector {
	env, y := methodtest.Env(0.01, method.Iterate{}, hear), make([]float64, p.A.Rows)
	env.Pool = pool
	return start(env, model.New(p, 0), methodtest.Upto(len(x)), methodtest.Upto(len(y)), x, y, inset)
}

// run projects x in place, and returns the multipliers too.
func run(p *lp.Linear, x []float64, pool *par.Pool, hear func(method.Report) bool) (method.State, []float64) {
	r := begin(p, x, pool, 1e-4, hear)
	outcome := r.climb(math.MaxInt32)
	r.export(x)
	return outcome, r.prices()
}

// planted sets the rows' bounds around a point, within the share room, and returns that point with errors of up to 2%.
func planted(seed uint64, nonzeros int64, room float64) (p *lp.Linear, x []float64) {
	rng := rand.New(rand.NewPCG(seed, 7))
	p = gen.Mixed(nonzeros, lp.Minimize, seed)
	p.Slack, x = lp.SlackNone, make([]float64, p.A.Cols())
	clear(p.RowLower)
	for j := range x {
		x[j] = min(p.Upper[j], float64(rng.IntN(4))*2*rng.Float64())
		p.A.AddColumn(j, x[j], p.RowLower)
		x[j] *= 1 + 0.04*(rng.Float64()-0.5)
	}
	for i, level := range p.RowLower {
		p.RowUpper[i] = level * (1 + room*float64(rng.IntN(2)))
	}
	return p, x
}

func keepsLimits(p *lp.Linear, x []float64) bool {
	return certify.Check(p, lp.Vectors{Primal: x}, certify.Options{}).Violation == 0
}

func TestProjectionKeepsEveryLimitAndStaysNear(t *testing.T) {
	for seed := range uint64(12) {
		p, x := planted(seed, 3000, []float64{0, 1e-7, 0.05}[seed%3])
		start := slices.Clone(x)
		if outcome, _ := run(p, x, nil, methodtest.Rounds(1e5)); outcome != method.Done || !keepsLimits(p, x) || keepsLimits(p, start) {
			t.Fatalf("seed %d: outcome %s", seed, outcome)
		}
		moved, size := 0.0, 0.0
		for j := range x {
			moved, size = moved+math.Abs(x[j]-start[j]), size+start[j]
		}
		if moved > 0.02*size {
			t.Errorf("seed %d: moved by %g of %g", seed, moved, size)
		}
	}
}

func TestProjectionIsTheSameAtAnyThreadCount(t *testing.T) {
	pool := par.New(3)
	defer pool.Close()
	p, x := planted(1, 60_000, 0.05)
	shared := slices.Clone(x)
	run(p, x, nil, methodtest.Rounds(1e5))
	if run(p, shared, pool, methodtest.Rounds(1e5)); !slices.Equal(x, shared) {
		t.Error("the points differ")
	}
}

// twoRows is x₀ + x₁ ≥ 1 and x₀ + x₁ ≤ upper.
func twoRows(upper float64) *lp.Linear {
	a := &lp.Matrix{Rows: 2, Start: []int64{0, 2, 4}, Index: []int32{0, 1, 0, 1}}
	return &lp.Linear{A: a, RowLower: []float64{1, 0}, RowUpper: []float64{math.Inf(1), upper}, Slack: lp.SlackNone}
}

func TestInequalitiesWithNoRoomAreMet(t *testing.T) {
	p, x := twoRows(1), []float64{0.3, 0.72}
	if outcome, _ := run(p, x, nil, methodtest.Rounds(1e5)); outcome != method.Done || !keepsLimits(p, x) {
		t.Errorf("outcome %s at %v", outcome, x)
	}
}

func TestAStallPointsAtTheClash(t *testing.T) {
	outcome, y := run(twoRows(0.9999), []float64{0.3, 0.7}, nil, methodtest.Rounds(1e5))
	if outcome != method.Stalled || !(y[0] > 0 && math.Abs(y[0]+y[1]) < 1e-5*y[0]) {
		t.Errorf("outcome %s with the multipliers %v", outcome, y)
	}
}

func TestProjectionEndsWhenAskedAndForetellsItsObjective(t *testing.T) {
	p, x := planted(1, 3000, 0)
	if outcome, _ := run(p, slices.Clone(x), nil, methodtest.Rounds(20)); outcome != method.Interrupted {
		t.Errorf("outcome %s with no work left", outcome)
	}
	settled := math.NaN()
	run(p, x, nil, func(r method.Report) bool {
		if r.Outlook != nil {
			settled = *r.Outlook.Settled
		}
		return true
	})
	if end := certify.Check(p, lp.Vectors{Primal: x}, certify.Options{}).Objective; !(math.Abs(settled/end-1) < 1e-3) {
		t.Errorf("it foretold the objective %v, and reached %v", settled, end)
	}
}

// Along a chain, the diagonal passes a miss on by one row an iteration.
func TestNewtonCrossesALongChain(t *testing.T) {
	const length, rounds = 2000, 400
	p := &lp.Linear{Slack: lp.SlackNone, RowLower: slices.Repeat([]float64{2}, length)}
	var entries []lp.Entry
	for i := range length {
		entries = append(entries, lp.Entry{Row: i, Col: i, Value: 1}, lp.Entry{Row: i, Col: i + 1, Value: 1})
	}
	p.A, _ = lp.NewMatrix(length, length+1, entries)
	p.RowUpper, p.RowLower[length/2] = p.RowLower, 2.1
	start := func() (r *projector, x []float64) {
		x = slices.Repeat([]float64{1}, length+1)
		return begin(p, x, nil, 0, methodtest.Rounds(rounds)), x
	}
	if r, _ := start(); r.climb(math.MaxInt32) != method.Interrupted || r.climbByNewton(1) != method.Going {
		t.Error("it ended without a factor, or made one past its budget")
	}
	r, x := start()
	outcome := r.climbByNewton(1e9)
	if r.export(x); outcome != method.Done || !keepsLimits(p, x) {
		t.Errorf("outcome %s", outcome)
	}
}
