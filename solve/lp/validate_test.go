package lp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomMatrix(random *rand.Rand, cols int) *Matrix {
	m := &Matrix{Rows: 6, Start: []int64{0}}
	for range cols {
		for i := range int32(m.Rows) {
			if random.IntN(3) == 0 {
				m.Index, m.Value = append(m.Index, i), append(m.Value, random.Float64())
			}
		}
		m.Start = append(m.Start, m.Nonzeros())
	}
	return m
}

func backwards(pieces int, task func(piece int)) {
	for piece := range pieces {
		task(pieces - 1 - piece)
	}
}

func TestTheQuickLookFindsWhatTheSlowOneDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	faulty := 0
	for range 20_000 {
		m := randomMatrix(random, 1+random.IntN(6))
		if len(m.Index) > 0 && random.IntN(2) == 0 {
			m.Index[random.IntN(len(m.Index))] = []int32{math.MinInt32, -1, 0, 2, 5, 6, math.MaxInt32}[random.IntN(7)]
		} else {
			m.Start[random.IntN(len(m.Start))] += random.Int64N(7) - 3
		}
		first := random.IntN(m.Cols())
		err := m.firstFault(first, m.Cols())
		if m.looksSorted(first, m.Cols()) != (err == nil) {
			t.Fatalf("from column %d of %+v, only one look found a fault: %v", first, m, err)
		}
		if err != nil {
			faulty++
		}
	}
	if faulty < 5000 || faulty > 15_000 {
		t.Errorf("%d of the matrices were faulty, so one kind is hardly tested", faulty)
	}
}

func TestValidatingInPiecesNamesTheFirstFault(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for name, spoil := range map[string]func(m *Matrix){
		"a row":     func(m *Matrix) { m.Index[random.IntN(len(m.Index))] = 6 },
		"an offset": func(m *Matrix) { m.Start[1+random.IntN(m.Cols()-1)] = -1 },
		"a value":   func(m *Matrix) { m.Value[random.IntN(len(m.Value))] = math.NaN() },
	} {
		p := &Linear{A: randomMatrix(random, 50_000)}
		if err := Validate(p, backwards); err != nil {
			t.Fatal(err)
		}
		for range 5 {
			spoil(p.A)
			if got, want := Validate(p, backwards), p.Validate(); want == nil || fmt.Sprint(got) != want.Error() {
				t.Errorf("with %s spoilt, got %v in pieces and %v in one", name, got, want)
			}
		}
	}
}

func TestDotsEqualsDot(t *testing.T) {
	m, y := randomMatrix(rand.New(rand.NewPCG(3, 3)), 20), []float64{1, -2, 0.1, 7, 0, 1e-9}
	for _, values := range [][]float64{m.Value, nil} {
		m.Value = values
		got, want := make([]float64, 17), make([]float64, 17)
		for k := range want {
			want[k] = m.Dot(3+k, y)
		}
		if m.Dots(got, 3, y); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
