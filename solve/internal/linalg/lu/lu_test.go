package lu

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
)

// randomColumns returns the n columns of −I and then 2n with so many entries, the k-th of them on row k mod n.
func randomColumns(rng *rand.Rand, n, entries int) *Matrix {
	a := &Matrix{}
	a.Reset()
	for j := range 3 * n {
		a.Add(int32(j%n), -1-float64(j/n)*rng.Float64())
		for _, i := range rng.Perm(n)[:min(entries, n)] {
			if j >= n && i != j%n {
				a.Add(int32(i), rng.Float64()-0.5)
			}
		}
		a.EndLine()
	}
	return a
}

func columnOf(a *Matrix, j int32, n int) *Vector {
	v := NewVector(n)
	index, value := a.Line(int(j))
	for e, i := range index {
		v.Add(i, value[e])
	}
	return v
}

// checkSolves multiplies back what both solves give for a random right-hand side.
func checkSolves(t *testing.T, rng *rand.Rand, f *Factors, a *Matrix, basis []int32) {
	t.Helper()
	n := len(basis)
	x, y := NewVector(n), NewVector(n)
	for _, i := range rng.Perm(n)[:1+rng.IntN(n)*rng.IntN(2)] {
		value := rng.NormFloat64()
		x.Add(int32(i), value)
		y.Add(int32(i), value)
	}
	want, residual := slices.Clone(x.Value), slices.Clone(x.Value)
	f.Solve(x)
	f.SolveTransposed(y)
	for _, position := range x.Index {
		index, value := a.Line(int(basis[position]))
		for e, i := range index {
			residual[i] -= value[e] * x.Value[position]
		}
	}
	for k, j := range basis {
		if transposed := a.Dot(int(j), y.Value) - want[k]; !(math.Abs(residual[k]) < 1e-7 && math.Abs(transposed) < 1e-7) {
			t.Fatalf("size %d after %d updates: residuals %g and %g at %d", n, f.Updates(), residual[k], transposed, k)
		}
	}
}

func TestSolvesHoldThroughUpdates(t *testing.T) {
	rng, f := rand.New(rand.NewPCG(1, 1)), New()
	for trial := range 120 {
		n := 1 + rng.IntN(200)
		a := randomColumns(rng, n, []int{1, 2, 4, 30}[trial%4])
		basis := make([]int32, n)
		for k, i := range rng.Perm(n) {
			basis[k] = int32(i + n*min(rng.IntN(5), 1))
		}
		if missing, err := f.Factor(a, n, basis); err != nil || missing.Rows != nil {
			t.Fatal(missing, err)
		}
		for range 40 {
			checkSolves(t, rng, f, a, basis)
			entering := int32(rng.IntN(3 * n))
			column := columnOf(a, entering, n)
			f.SolveColumn(column)
			position := int32(largestAt(column.Value))
			f.SolveRow(position, NewVector(n))
			f.Update(position, column.Value[position])
			basis[position] = entering
		}
	}
}

func repaired(basis []int32, missing Deficiency) (kept []int32) {
	for position, j := range basis {
		if !slices.Contains(missing.Positions, int32(position)) {
			kept = append(kept, j)
		}
	}
	return append(kept, missing.Rows...)
}

func TestSingularAndOblongBasesAreRepaired(t *testing.T) {
	rng, f := rand.New(rand.NewPCG(2, 2)), New()
	for trial := range 100 {
		n := 8 + rng.IntN(100)
		a := randomColumns(rng, n, []int{0, 2, 4, 30}[trial%4])
		basis := make([]int32, n)
		for k := range basis {
			basis[k] = int32(n + k)
		}
		basis[1], basis[5], basis[7] = basis[0], basis[0], basis[3]
		missing, err := f.Factor(a, n, basis)
		if err != nil || len(missing.Rows) != 3 || len(missing.Positions) != 3 {
			t.Fatalf("three repeated columns gave %v, %v", missing, err)
		}
		checkSolves(t, rng, f, a, repaired(basis, missing))

		basis = basis[:0]
		for _, j := range rng.Perm(2 * n)[:rng.IntN(2*n)] {
			basis = append(basis, int32(n+j))
		}
		if missing, err = f.Factor(a, n, basis); err != nil {
			t.Fatal(err)
		}
		checkSolves(t, rng, f, a, repaired(basis, missing))
	}
}

func TestFactorHeedsItsLimits(t *testing.T) {
	const n = 300
	a, basis := randomColumns(rand.New(rand.NewPCG(3, 3)), n, 8), make([]int32, n)
	for k := range basis {
		basis[k] = int32(n + k)
	}
	small, stopped := New(), New()
	small.MaxBytes, stopped.Continue = 200_000, func() bool { return stopped.Work < 100_000 }
	if _, err := small.Factor(a, n, basis); !errors.Is(err, ErrMemory) {
		t.Errorf("with little memory: %v", err)
	}
	if _, err := stopped.Factor(a, n, basis); !errors.Is(err, ErrStopped) {
		t.Errorf("with little work: %v", err)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	const n = 400
	a, basis := randomColumns(rand.New(rand.NewPCG(5, 5)), n, 100), make([]int32, n)
	for k := range basis {
		basis[k] = int32(n + k)
	}
	alone, shared := New(), New()
	shared.Pool = par.New(3)
	defer shared.Pool.Close()
	for _, f := range []*Factors{alone, shared} {
		if _, err := f.Factor(a, n, basis); err != nil || f.dense.size != n {
			t.Fatal(f.dense.size, err)
		}
	}
	if !slices.Equal(alone.dense.entries, shared.dense.entries) {
		t.Error("the factors differ")
	}
}

func TestKernelsRoundAsThePlainLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for n := range 40 {
		data := make([]float64, 5*n+4)
		for i := range data {
			data[i] = rng.NormFloat64()
		}
		by, columns := (*[4]float64)(data), data[4+n:]
		fast, plain := slices.Clone(data[4:4+n]), slices.Clone(data[4:4+n])
		subtractFour(fast, columns, n, by)
		subtractFourPlain(plain, columns, n, by)
		if !slices.Equal(fast, plain) || dot(fast, columns) != dotPlain(fast, columns) {
			t.Fatalf("they differ at length %d", n)
		}
	}
}
