package arrowmat_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/solve/lp"
)

// idFamilies give ids in ascending order, of each shape that the loader treats differently.
var idFamilies = map[string]func(i int) string{
	"dense":         func(i int) string { return strconv.Itoa(i + 5) },
	"around zero":   func(i int) string { return strconv.Itoa(i - 7) },
	"gaps":          func(i int) string { return strconv.Itoa(3 * i) },
	"small to vast": func(i int) string { return strconv.Itoa((i - 9) * (i - 9) * (i - 9)) },
	"dense and far": func(i int) string { return strconv.Itoa(1<<50 + i) },
	"unsigned":      func(i int) string { return strconv.FormatUint(1<<63-10+2*uint64(i), 10) },
	"strings":       func(i int) string { return fmt.Sprintf("a-long-shared-prefix-%06d", i) },
	"prefixes":      func(i int) string { return fmt.Sprintf("k%05d", i/20) + strings.Repeat("a", i%20) },
}

// TestLoadMatchesAPlainBuild shuffles random entries into parts, and holds the result against maps and sorting.
func TestLoadMatchesAPlainBuild(t *testing.T) {
	names := slices.Sorted(maps.Keys(idFamilies))
	for seed := range 64 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		rowID, colID := idFamilies[names[seed%8]], idFamilies[names[seed/8]]
		count := 1 + random.IntN(400)
		if seed%9 == 0 {
			count = 80_000
		}
		sums, rows, cols := map[[2]int]float64{}, map[int]int{}, map[int]int{}
		parts := make([]strings.Builder, 1+random.IntN(5))
		height, width := 1+random.IntN(count), 1+random.IntN(count)
		for range count {
			i, j, value := random.IntN(height), random.IntN(width), float64(random.IntN(4))
			sums[[2]int{i, j}] += value
			rows[i], cols[j] = 0, 0
			fmt.Fprintf(&parts[random.IntN(len(parts))], "%s,%s,%v\n", rowID(i), colID(j), value)
		}
		files := tables{}
		for p := range parts {
			files[fmt.Sprint("edges/", p)] = "row,col,value\n" + parts[p].String()
		}
		spec := files.spec(t, arrowmat.Covering)
		spec.Duplicates, spec.Threads = arrowmat.Sum, 1+seed%7
		model := load(t, spec)

		numberAndCheck(t, rows, rowID, model.DualID)
		numberAndCheck(t, cols, colID, model.PrimalID)
		var entries []lp.Entry
		for at, sum := range sums {
			if sum != 0 {
				entries = append(entries, lp.Entry{Row: rows[at[0]], Col: cols[at[1]], Value: sum})
			}
		}
		want, err := lp.NewMatrix(len(rows), len(cols), entries)
		check(t, err)
		if !sameMatrix(model.Problem.(*lp.Linear).A, want) {
			t.Fatalf("seed %d: the matrices differ", seed)
		}
	}
}

func numberAndCheck(t *testing.T, positions map[int]int, id, loaded func(int) string) {
	t.Helper()
	for position, i := range slices.Sorted(maps.Keys(positions)) {
		if positions[i] = position; loaded(position) != id(i) {
			t.Fatalf("position %d has the id %s, want %s", position, loaded(position), id(i))
		}
	}
}

func sameMatrix(a, b *lp.Matrix) bool {
	return a.Rows == b.Rows && slices.Equal(a.Start, b.Start) && slices.Equal(a.Index, b.Index) && slices.Equal(a.Value, b.Value)
}

func TestSumsDoNotDependOnOrder(t *testing.T) {
	var sums numbers
	for _, text := range []string{"1,1,1e16\n1,1,1\n1,1,1\n", "1,1,1\n1,1,1\n1,1,1e16\n"} {
		spec := tables{"edges": text}.spec(t, arrowmat.Covering)
		spec.Duplicates = arrowmat.Sum
		sums = append(sums, load(t, spec).Problem.(*lp.Linear).A.At(0))
	}
	equal(t, sums, numbers{1e16 + 2, 1e16 + 2})
}

func TestShuffledParquetLoadsAsItWasWritten(t *testing.T) {
	want, dir := gen.ValuedCovering(600_000, 1), t.TempDir()
	check(t, jobgen.Write(dir, want, jobgen.Options{Shuffle: true}))
	for _, threads := range []int{1, 7} {
		spec := specOf(t, local, dir)
		spec.Threads = threads
		got := load(t, spec).Problem.(*lp.Linear)
		if !sameMatrix(got.A, want.A) || !slices.Equal(got.Cost, want.Cost) || !slices.Equal(got.RowLower, want.RowLower) {
			t.Errorf("%d threads gave another problem", threads)
		}
	}
}
