package cholesky

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg"
	"github.com/batchlp/batchlp/solve/lp"
)

var unlimited = Cost{math.Inf(1), math.Inf(1)}

func never() bool { return false }

func always(int) bool { return true }

// randomMatrix gives each column a few rows within reach of each other.
func randomMatrix(t *testing.T, rng *rand.Rand, rows, cols, reach int) *lp.Matrix {
	var entries []lp.Entry
	valued := rng.IntN(2) == 0
	for j := range cols {
		first := rng.IntN(rows)
		for _, k := range rng.Perm(reach)[:min(reach, rng.IntN(7))] {
			entry := lp.Entry{Row: (first + k) % rows, Col: j, Value: 1}
			if valued {
				entry.Value += rng.Float64()
			}
			entries = append(entries, entry)
		}
	}
	b, err := lp.NewMatrix(rows, cols, entries)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func random(rng *rand.Rand, n int, scale float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = scale * (0.1 + rng.Float64())
	}
	return values
}

func multiply(b *lp.Matrix, d, e, x []float64) []float64 {
	product := make([]float64, b.Rows)
	for j := range b.Cols() {
		b.AddColumn(j, d[j]*b.Dot(j, x), product)
	}
	for i := range product {
		product[i] += e[i] * x[i]
	}
	return product
}

func TestSolvesAtAnyThreadCount(t *testing.T) {
	pool := par.New(3)
	defer pool.Close()
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		rows := 1 + rng.IntN([]int{6, 40, 600}[seed%3])
		b := randomMatrix(t, rng, rows, 1+rng.IntN(4*rows), 1+rng.IntN(rows))
		// Without E, M is often singular, and the system is still consistent.
		d, e := random(rng, b.Cols(), 1), random(rng, rows, float64(seed%2))
		rhs := multiply(b, d, e, random(rng, rows, 1))
		var answers [2][]float64
		for n, threads := range []*par.Pool{nil, pool} {
			f := Analyse(b, linalg.Transpose(b), unlimited, threads, always)
			f.Factor(random(rng, len(d), 1), e, never)
			f.Factor(d, e, never)
			answers[n] = slices.Clone(rhs)
			f.Solve(answers[n])
		}
		if !slices.Equal(answers[0], answers[1]) {
			t.Fatalf("seed %d: the answer depends on the threads", seed)
		}
		for i, got := range multiply(b, d, e, answers[0]) {
			if !(math.Abs(got-rhs[i]) <= 1e-8*(1+rhs[i])) {
				t.Fatalf("seed %d: row %d is %g and should be %g", seed, i, got, rhs[i])
			}
		}
	}
}

func TestAShuffledBandStaysSparse(t *testing.T) {
	const rows, reach = 2000, 12
	rng := rand.New(rand.NewPCG(1, 2))
	bt := linalg.Transpose(randomMatrix(t, rng, rows, 4*rows, reach))
	var entries []lp.Entry
	for i, shuffled := range rng.Perm(rows) {
		cols, _ := bt.Column(i)
		for _, j := range cols {
			entries = append(entries, lp.Entry{Row: shuffled, Col: int(j), Value: 1})
		}
	}
	b, err := lp.NewMatrix(rows, bt.Rows, entries)
	if err != nil {
		t.Fatal(err)
	}
	f := Analyse(b, linalg.Transpose(b), unlimited, nil, always)
	if most := float64(4 * reach * rows); f.Entries > most {
		t.Errorf("L has %g entries, and a ring of this reach needs under %g", f.Entries, most)
	}
	for _, most := range []Cost{{f.Products - 1, f.Entries}, {f.Products, f.Entries - 1}, {100, 100}} {
		if Analyse(b, linalg.Transpose(b), most, nil, always) != nil {
			t.Errorf("a factor that costs %v was made within %v", f.Cost, most)
		}
	}
}
