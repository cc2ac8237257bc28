package arrowmat_test

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve/lp"
)

// onRanks loads a job on so many ranks, and then calls with on each unless it is nil.
func onRanks(t testing.TB, size int, spec arrowmat.Spec, with func(*ranks.Group, *arrowmat.Model) error) ([]*arrowmat.Model, error) {
	t.Helper()
	models := make([]*arrowmat.Model, size)
	return models, sameError(t, size, func(g *ranks.Group) (err error) {
		own := spec
		own.Ranks = g
		if models[g.Rank()], err = tryLoad(t, local, own); err == nil && with != nil {
			err = with(g, models[g.Rank()])
		}
		return err
	})
}

// sameError requires all ranks to end alike.
func sameError(t testing.TB, size int, body func(*ranks.Group) error) error {
	t.Helper()
	errs := make([]error, size)
	rankstest.Run(t, size, func(g *ranks.Group) { errs[g.Rank()] = body(g) })
	for rank, err := range errs {
		if fmt.Sprint(err) != fmt.Sprint(errs[0]) || fault.KindOf(err) != fault.KindOf(errs[0]) {
			t.Fatalf("rank 0 ends with %v, and rank %d with %v", errs[0], rank, err)
		}
	}
	return errs[0]
}

func linear(model *arrowmat.Model) *lp.Linear { return model.Problem.(*lp.Linear) }

// partOf cuts out of a vector over the whole problem's columns, or rows, what one of the parts has of it.
func partOf(parts []*arrowmat.Model, rank int) (cols, rows func([]float64) []float64) {
	firstCol, firstRow, private, own := 0, 0, 0, linear(parts[rank])
	for r, part := range parts {
		if private += linear(part).Split.Private; r < rank {
			firstCol, firstRow = firstCol+linear(part).A.Cols(), private
		}
	}
	cols = func(whole []float64) []float64 {
		if whole == nil {
			return nil
		}
		return whole[firstCol:][:own.A.Cols()]
	}
	return cols, func(whole []float64) []float64 {
		if whole == nil {
			return nil
		}
		return append(append([]float64{}, whole[firstRow:][:own.Split.Private]...), whole[private:]...)
	}
}

func counting(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

// checkParts holds the parts, in rank order, against the problem that one machine loads.
func checkParts(t *testing.T, parts []*arrowmat.Model, model *arrowmat.Model) {
	t.Helper()
	whole, seen := linear(model), 0
	for rank, part := range parts {
		p := linear(part)
		cols, rows := partOf(parts, rank)
		equal(t, part.Warnings, model.Warnings)
		equal(t, []int64{int64(p.Split.Rank()), int64(p.Split.Size()), part.Memory}, []int64{int64(rank), int64(len(parts)), parts[0].Memory})
		for name, pair := range map[string][2][]float64{
			"Cost": {p.Cost, cols(whole.Cost)}, "Upper": {p.Upper, cols(whole.Upper)}, "Lower": {p.Lower, cols(whole.Lower)},
			"RowLower": {p.RowLower, rows(whole.RowLower)}, "RowUpper": {p.RowUpper, rows(whole.RowUpper)},
		} {
			if !slices.Equal(pair[0], pair[1]) || (pair[0] == nil) != (pair[1] == nil) {
				t.Fatalf("rank %d of %d has the %s %#v, want %#v", rank, len(parts), name, pair[0], pair[1])
			}
		}
		wholeRow := rows(counting(whole.A.Rows))
		equal(t, p.A.Rows, len(wholeRow))
		equal(t, p.A.Value == nil, whole.A.Value == nil)
		for i, at := range wholeRow {
			if part.DualID(i) != model.DualID(int(at)) {
				t.Fatalf("rank %d has the row %s in place of %s", rank, part.DualID(i), model.DualID(int(at)))
			}
		}
		for j := range p.A.Cols() {
			lo, hi, from := p.A.Start[j], p.A.Start[j+1], whole.A.Start[seen]
			same := part.PrimalID(j) == model.PrimalID(seen) && hi-lo == whole.A.Start[seen+1]-from
			for k := int64(0); same && k < hi-lo; k++ {
				same = int32(wholeRow[p.A.Index[lo+k]]) == whole.A.Index[from+k] && p.A.At(lo+k) == whole.A.At(from+k)
			}
			if !same {
				t.Fatalf("rank %d has a column %s unlike the whole's %s", rank, part.PrimalID(j), model.PrimalID(seen))
			}
			seen++
		}
	}
	equal(t, seen, whole.A.Cols())
}

func section(file []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))
}

func joinParts(t *testing.T, files [][]byte) store.Object {
	t.Helper()
	var (
		parts  []*io.SectionReader
		joined bytes.Buffer
	)
	for _, file := range files {
		parts = append(parts, section(file))
	}
	rows, err := arrowmat.JoinParquet(&joined, parts...)
	check(t, err)
	file := object(t, joined.Bytes())
	equal(t, int(rows), strings.Count(fileRows(t, file), "\n"))
	return file
}

func fileRows(t *testing.T, file store.Object) string {
	t.Helper()
	var rows strings.Builder
	check(t, arrowmat.ScanVector(t.Context(), local, file, func(ids []string, value float64) error {
		_, err := fmt.Fprintln(&rows, ids, value)
		return err
	}))
	return rows.String()
}

// checkVectors has the parts write each output and read it back. The numbers are small integers, whose sums are exact.
func checkVectors(t *testing.T, spec arrowmat.Spec, parts []*arrowmat.Model, model *arrowmat.Model) {
	t.Helper()
	whole := &lp.Vectors{Primal: counting(linear(model).A.Cols()), Dual: counting(linear(model).A.Rows)}
	own := func(g *ranks.Group) *lp.Vectors {
		cols, rows := partOf(parts, g.Rank())
		return &lp.Vectors{Primal: cols(whole.Primal), Dual: rows(whole.Dual)}
	}
	names, written, joined := model.Outputs(whole), map[arrowmat.Vector][][]byte{}, map[arrowmat.Vector]store.Object{}
	for _, name := range names {
		written[name] = make([][]byte, len(parts))
	}
	_, err := onRanks(t, len(parts), spec, func(g *ranks.Group, part *arrowmat.Model) error {
		for _, name := range part.Outputs(own(g)) {
			written[name][g.Rank()] = vectorBytes(t, part, name, own(g))
		}
		return nil
	})
	check(t, err)
	for _, name := range names {
		joined[name] = joinParts(t, written[name])
		equal(t, fileRows(t, joined[name]), fileRows(t, object(t, vectorBytes(t, model, name, whole))))
	}
	_, err = onRanks(t, len(parts), spec, func(g *ranks.Group, part *arrowmat.Model) error {
		var read lp.Vectors
		for _, name := range names {
			if err := part.ReadVector(t.Context(), local, joined[name], name, &read); err != nil {
				return err
			}
			matched, err := part.MatchVector(t.Context(), local, joined[name], name, &read)
			if want := model.Rows(name, whole); err != nil || matched != int64(want) || part.Rows(name, &read) != want {
				t.Errorf("%s: rank %d matched %d of %d rows, want %d: %v", name, g.Rank(), matched, part.Rows(name, &read), want, err)
			}
		}
		if want := own(g); !slices.Equal(read.Primal, want.Primal) || !slices.Equal(read.Dual, want.Dual) {
			t.Errorf("rank %d read %v, want %v", g.Rank(), read, want)
		}
		return nil
	})
	check(t, err)
}

// randomJob has repeats, zeros, ids that only a side table has, and numbers that are unusual on just one rank.
func randomJob(t *testing.T, random *rand.Rand, kind arrowmat.Kind, goal lp.Goal, ids [2]func(int) string) arrowmat.Spec {
	count := 1 + random.IntN([]int{3, 30, 300}[random.IntN(3)])
	sizes := [2]int{1 + random.IntN(count), 1 + random.IntN(count)}
	rarity := []int{1, count, 100 * count}[random.IntN(3)]
	number := func(usual string) string {
		if random.IntN(rarity) > 0 {
			return usual
		}
		return fmt.Sprint(2 * random.IntN(3))
	}
	header, names := "row,col,value", [2]string{"rows", "cols"}
	sides := [2]string{"row,lower,upper", "col,cost,upper,lower"}
	cells := [2]func() string{
		func() string { return number("1") + ",9" },
		func() string { return number("1") + "," + number("") + ",0" },
	}
	numbers := func(_, _ int) string { return number("1") }
	switch kind {
	case arrowmat.LinearSystem:
		sides = [2]string{"row,rhs", "col,lower"}
		cells = [2]func() string{func() string { return number("1") }, func() string { return number("0") }}
	case arrowmat.Allocation:
		header, names, sides = "source,target,cost,target_use", [2]string{"sources", "targets"}, [2]string{"source,upper", "target,lower"}
		cells = [2]func() string{func() string { return number("") }, func() string { return number("0") }}
		numbers = func(i, j int) string {
			return strings.Replace(number("1"), "4", "", 1) + []string{",2", ",1"}[min(1, (i+j+1)%(rarity+1))]
		}
	}
	files, parts := tables{}, 1+random.IntN(6)
	for range count {
		name, i, j := fmt.Sprint("edges/", random.IntN(parts)), random.IntN(sizes[0]), random.IntN(sizes[1])
		if files[name] == "" {
			files[name] = header + "\n"
		}
		files[name] += fmt.Sprintf("%s,%s,%s\n", ids[0](i), ids[1](j), numbers(i, j))
	}
	for s, name := range names {
		if random.IntN(2) == 0 && kind != arrowmat.Mixed && kind != arrowmat.LinearSystem {
			continue
		}
		for _, i := range random.Perm(sizes[s]) {
			file := fmt.Sprint(name, "/", i%parts)
			if files[file] == "" {
				files[file] = sides[s] + "\n"
			}
			files[file] += ids[s](i) + "," + cells[s]() + "\n"
		}
	}
	spec := files.spec(t, kind)
	spec.Goal, spec.Threads = goal, 1+random.IntN(3)
	spec.Duplicates = []arrowmat.Duplicates{arrowmat.Sum, arrowmat.Min, arrowmat.Max}[random.IntN(3)]
	return spec
}

func TestPartsInRankOrderAreTheWholeProblem(t *testing.T) {
	families := slices.Sorted(maps.Keys(idFamilies))
	kinds := []struct {
		arrowmat.Kind
		lp.Goal
	}{
		{arrowmat.Covering, lp.Minimize}, {arrowmat.Packing, lp.Maximize}, {arrowmat.LinearSystem, lp.Feasibility},
		{arrowmat.Mixed, lp.Feasibility}, {arrowmat.Mixed, lp.Minimize}, {arrowmat.Mixed, lp.Maximize}, {arrowmat.Mixed, lp.Congestion},
		{arrowmat.Allocation, lp.Minimize}, {arrowmat.Allocation, lp.Maximize},
	}
	for seed := range len(kinds) * len(families) {
		k, random := kinds[seed%len(kinds)], rand.New(rand.NewPCG(uint64(seed), 2))
		t.Run(fmt.Sprint(seed, "-", k.Kind), func(t *testing.T) {
			spec := randomJob(t, random, k.Kind, k.Goal, [2]func(int) string{idFamilies[families[seed%8]], idFamilies[families[seed/9]]})
			model := load(t, spec)
			for i, size := range []int{1, 2, 3, 5} {
				parts, err := onRanks(t, size, spec, nil)
				check(t, err)
				if checkParts(t, parts, model); i == random.IntN(4) {
					checkVectors(t, spec, parts, model)
				}
			}
		})
	}
}

func TestRanksAgreeOnWhatOnlyOneOfThemMeets(t *testing.T) {
	var integers strings.Builder
	for j := range 40_000 {
		fmt.Fprintf(&integers, "%d,%d\n", j%7, j)
	}
	for name, c := range map[string]struct {
		files   tables
		warning string
	}{
		"a late string":   {tables{"edges/a": "row,col\n1,1\n", "edges/b": "row,col\n" + integers.String()[4:] + "1,x\n"}, "compared as strings"},
		"one in cols":     {tables{"edges": "row,col\n1,1\n2,9\n", "cols": "col,cost\n" + lateString(40_000)}, "compared as strings"},
		"distant twins":   {tables{"edges": "row,col\n1,Ab\n1,B\n1,C\n1,D\n1,ab\n1,b\n"}, `"Ab" and "ab"`},
		"twin rows":       {tables{"edges": "row,col\nR,1\nx,2\nr,3\n"}, `"R" and "r"`},
		"unsigned at end": {tables{"edges": "row,col\n1,1\n1,2\n18446744073709551615,18446744073709551615\n"}, ""},
		"declared ids":    {tables{"edges": "%%MatrixMarket matrix coordinate pattern general\n4 9 3\n1 2\n2 5\n3 7\n"}, ""},
		"no edges":        {tables{"edges": "row,col\n", "cols": "col,cost\n1,2\n2,3\n"}, "has no rows"},
		"ids in folders":  {tables{"edges/row=1/col=1/a": "value\n2\n", "edges/row=1/col=2/a": "value\n3\n"}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			spec := c.files.spec(t, arrowmat.Covering)
			spec.Duplicates = arrowmat.Max
			model := load(t, spec)
			if !strings.Contains(strings.Join(model.Warnings, "\n"), c.warning) {
				t.Fatalf("the warnings are %q", model.Warnings)
			}
			parts, err := onRanks(t, 3, spec, nil)
			check(t, err)
			checkParts(t, parts, model)
			checkVectors(t, spec, parts, model)
		})
	}
}

// lateString lists the integers below n, and then a word, each with a number.
func lateString(n int) string {
	var lines strings.Builder
	for j := range n {
		fmt.Fprintf(&lines, "%d,2\n", j)
	}
	return lines.String() + "x,2\n"
}

// TestPartsAreBalancedWhateverTheLayout has enough edges for a sample and for several rounds.
func TestPartsAreBalancedWhateverTheLayout(t *testing.T) {
	const size = 3
	problem := gen.ValuedCovering(400_000, 1)
	written := func(options jobgen.Options) arrowmat.Spec {
		dir := t.TempDir()
		check(t, jobgen.Write(dir, problem, options))
		return specOf(t, local, dir)
	}
	var widths []int
	for layout, spec := range []arrowmat.Spec{
		written(jobgen.Options{}), written(jobgen.Options{Shuffle: true}), filedByRow(t, problem.A),
		written(jobgen.Options{Shuffle: true, IDs: jobgen.Strings}),
	} {
		spec.Threads = 1 + layout%2
		parts, err := onRanks(t, size, spec, nil)
		check(t, err)
		checkParts(t, parts, load(t, spec))
		for rank, part := range parts {
			if share := float64(linear(part).A.Nonzeros()) * size / float64(problem.A.Nonzeros()); share > 1.05 {
				t.Errorf("layout %d: rank %d has %v times its share", layout, rank, share)
			}
			widths = append(widths, linear(part).A.Cols())
		}
	}
	equal(t, widths[:3*size], slices.Repeat(widths[:size], 3))
}

// filedByRow writes a matrix's entries as five files, each with a run of the rows.
func filedByRow(t *testing.T, a *lp.Matrix) arrowmat.Spec {
	var parts [5]strings.Builder
	for j := range a.Cols() {
		for _, i := range a.Index[a.Start[j]:a.Start[j+1]] {
			fmt.Fprintf(&parts[int(i)*len(parts)/a.Rows], "%d,%d\n", i, j)
		}
	}
	files := tables{}
	for p := range parts {
		files[fmt.Sprint("edges/", p)] = "row,col\n" + parts[p].String()
	}
	return files.spec(t, arrowmat.Covering)
}

func TestManySharedIDsAreUnited(t *testing.T) {
	var edges strings.Builder
	for i := range 150_000 {
		fmt.Fprintf(&edges, "r%d,%d\n", i, i/100)
	}
	spec := tables{"edges": "row,col\n" + edges.String()}.spec(t, arrowmat.Packing)
	parts, err := onRanks(t, 3, spec, nil)
	check(t, err)
	checkParts(t, parts, load(t, spec))
}

// TestSharedJobsInParts has every format, and tables that Delta's and DuckDB's own writers made.
func TestSharedJobsInParts(t *testing.T) {
	inputs, err := filepath.Glob(testenv.Shared(t, "inputs", "*"))
	check(t, err)
	lakes, err := filepath.Glob(testenv.Shared(t, "lakehouse", "*", "*"))
	check(t, err)
	for _, dir := range append(inputs, lakes...) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			spec := specOf(t, local, dir)
			model, want := tryLoad(t, local, spec)
			parts, err := onRanks(t, 3, spec, nil)
			if want != nil {
				refused(t, err, fault.KindOf(want), want.Error())
				return
			}
			check(t, err)
			checkParts(t, parts, model)
		})
	}
}
