package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/lp"
)

// wideCovering has so many columns for each row that a working set leaves most out.
func wideCovering(t *testing.T, random *rand.Rand) *lp.Linear {
	const rows, cols, perColumn = 100, 20_000, 5
	var entries []lp.Entry
	cost := make([]float64, cols)
	for j := range cols {
		cost[j] = 1 + 9*random.Float64()
		for _, i := range random.Perm(rows)[:perColumn] {
			entries = append(entries, lp.Entry{Row: i, Col: j, Value: 1})
		}
	}
	a, err := lp.NewMatrix(rows, cols, entries)
	if err != nil {
		t.Fatal(err)
	}
	return &lp.Linear{A: a, Goal: lp.Minimize, Cost: cost, RowLower: slices.Repeat([]float64{1}, rows)}
}

func workOf(r *Result) (work int64) {
	for _, s := range r.Stages {
		work += s.Work
	}
	return work
}

func TestAWarmStartFindsColumnsThatItsPricesHide(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	p := wideCovering(t, random)
	start := mustSolve(t, p, Options{}).Vectors
	// Half of the rows now ask for far more, and the start thinks them worthless.
	for i := range p.A.Rows / 2 {
		p.RowLower[i], start.Dual[i] = 50, 0
	}
	cold := mustSolve(t, p, Options{})
	one := mustSolve(t, p, Options{Start: start, Threads: 1})
	if hasStage(one, fallback) || math.Abs(one.Objective/cold.Objective-1) > DefaultEpsilon {
		t.Errorf("reached %v after %+v, and a cold start %v", one.Objective, one.Stages, cold.Objective)
	}
	if many := mustSolve(t, p, Options{Start: start, Threads: 7}); !slices.Equal(many.Primal, one.Primal) || !slices.Equal(many.Dual, one.Dual) {
		t.Error("7 threads give other vectors than 1")
	}
}

func TestAWarmStartSavesWorkWhenAFewCostsChange(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	twoSided, err := gen.Named("mixed", 100_000, 1)
	if err != nil {
		t.Fatal(err)
	}
	for name, p := range map[string]*lp.Linear{"wide": wideCovering(t, random), "two-sided": twoSided.(*lp.Linear)} {
		start := mustSolve(t, p, Options{}).Vectors
		for j := 0; j < len(p.Cost); j += 100 {
			p.Cost[j] *= 1.1
		}
		if cold, warm := workOf(mustSolve(t, p, Options{})), workOf(mustSolve(t, p, Options{Start: start})); 2*warm > cold {
			t.Errorf("%s: a warm start touched %d entries, and a cold one %d", name, warm, cold)
		}
	}
}
