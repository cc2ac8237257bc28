package sliced

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/solve/internal/linalg/kernel"
	"github.com/batchlp/batchlp/solve/lp"
)

// randomPart has empty, short and long lines both ways. Its values are whole, so sums are exact.
func randomPart(t *testing.T, random *rand.Rand, valued bool) *Part {
	rows, cols := 1+random.IntN(700), 1+random.IntN(700)
	var entries []lp.Entry
	for i := range rows {
		for j := range cols {
			if (i%97 == 3 || j%89 == 5 || random.IntN(60) == 0) && i%31 != 7 && j%37 != 7 {
				entries = append(entries, lp.Entry{Row: i, Col: j, Value: 1})
				if valued {
					entries[len(entries)-1].Value += float64(random.IntN(9))
				}
			}
		}
	}
	a, err := lp.NewMatrix(rows, cols, entries)
	if err != nil {
		t.Fatal(err)
	}
	some := func(n int) (chosen []int32) {
		for k := range int32(n) {
			if random.IntN(5) > 0 {
				chosen = append(chosen, k)
			}
		}
		return chosen
	}
	extra := &lp.Matrix{Rows: rows, Start: []int64{0, 1}, Index: []int32{0}}
	return &Part{A: a, Cols: append(some(cols), int32(cols)), Rows: some(rows), Extra: extra}
}

// product multiplies lines by the vector that has source+1 on each of the other lines.
func product(lines, other *Lines[float32], length int) []float64 {
	k := kernel.Fastest()
	x, out := make([]float32, len(other.Source)), make([]float32, len(lines.Source))
	for line, source := range other.Source {
		x[line] = float32(source + 1)
	}
	(*par.Pool)(nil).Each(lines.Pieces, func(lo, hi int) { lines.Multiply(&k, out[lo:hi], lo, x) })
	bySource := make([]float64, length)
	for line, source := range lines.Source {
		if source != None {
			bySource[source] = float64(out[line])
		}
	}
	return bySource
}

func TestProductsMatchTheEntries(t *testing.T) {
	pool := par.New(7)
	defer pool.Close()
	for _, valued := range []bool{false, true} {
		// Both are reused, so what one layout leaves behind must not reach the next.
		var m, serial Matrix[float32]
		for seed := range uint64(15) {
			part := randomPart(t, rand.New(rand.NewPCG(seed, 0)), valued)
			m.Build(part, pool, never)
			serial.Build(part, nil, never)
			byCol, byRow := make([]float64, part.A.Cols()+1), make([]float64, part.A.Rows)
			for _, j := range part.Cols {
				rows, values := part.column(j)
				for n, i := range rows {
					value := 1.0
					if values != nil {
						value = values[n]
					}
					if _, kept := slices.BinarySearch(part.Rows, i); kept {
						byCol[j] += value * float64(i+1)
						byRow[i] += value * float64(j+1)
					}
				}
			}
			if !slices.Equal(product(&m.Cols, &m.Rows, len(byCol)), byCol) || !slices.Equal(product(&m.Rows, &m.Cols, len(byRow)), byRow) {
				t.Fatalf("seed %d, valued %v: a product is wrong", seed, valued)
			}
			if !slices.Equal(m.Rows.index, serial.Rows.index) || !slices.Equal(m.Cols.index, serial.Cols.index) {
				t.Fatalf("seed %d, valued %v: the layout depends on the threads", seed, valued)
			}
		}
	}
}

func never() bool { return false }
