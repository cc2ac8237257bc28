package arrowmat_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve/lp"
)

var inf = math.Inf(1)

type numbers = []float64

func TestKinds(t *testing.T) {
	const matrix = "row,col,value\nb,20,3\na,20,2\nb,-1,1\nc,5,0\n"
	a := &lp.Matrix{Rows: 3, Start: []int64{0, 1, 1, 3}, Index: []int32{1, 0, 1}, Value: numbers{1, 2, 3}}
	ones := numbers{1, 1, 1}
	const edges = "source,target\n3,1\n1,3\n2,1\n7,7\n"
	graph := lp.Graph{Vertices: 4, Source: []int32{0, 0}, Target: []int32{1, 2}}
	for _, c := range []struct {
		kind  arrowmat.Kind
		goal  lp.Goal
		files tables
		want  lp.Problem
	}{
		{arrowmat.Covering, 0, tables{"edges": matrix}, &lp.Linear{A: a, Goal: lp.Minimize, Cost: ones, RowLower: ones}},
		{
			arrowmat.Packing, 0, tables{"edges": matrix, "rows": "row,upper\nc,\na,\nb,\n", "cols": "col,cost,upper\n20,4,\n5,5,1\n-1,6,inf\n"},
			&lp.Linear{A: a, Goal: lp.Maximize, Cost: numbers{6, 5, 4}, Upper: numbers{inf, 1, inf}, RowUpper: numbers{inf, inf, inf}},
		},
		{
			arrowmat.Mixed, lp.Congestion, tables{"edges": matrix, "rows": "row,lower,upper\na,,2\nb,3,1\nc,1,\n", "cols": "col,cost\n20,-4\n5,\n-1,x\n"},
			&lp.Linear{A: a, Goal: lp.Congestion, RowLower: numbers{0, 3, 1}, RowUpper: numbers{2, 1, inf}},
		},
		{
			arrowmat.Mixed, lp.Maximize, tables{"edges": matrix, "rows": "row,upper\na,1\nb,1\nc,1\n", "cols": "col,cost\n20,1\n5,1\n-1,1\n"},
			&lp.Linear{A: a, Goal: lp.Maximize, Cost: ones, RowUpper: ones},
		},
		{
			arrowmat.LinearSystem, 0, tables{"edges": matrix, "rows": "row,rhs\na,0\nb,0\nc,0\n"},
			&lp.Linear{A: a, RowLower: numbers{0, 0, 0}, RowUpper: numbers{0, 0, 0}},
		},
		{
			arrowmat.FacilityLocation, 0,
			tables{"edges": "client,facility,cost\n1,y,0\n1,x,2\n", "facilities": "facility,cost\nz,3\ny,2\nx,1\n", "clients": "client,weight\n1,4\n0,5\n"},
			&lp.FacilityLocation{
				Pairs: &lp.Matrix{Rows: 3, Start: []int64{0, 0, 2}, Index: []int32{0, 1}, Value: numbers{2, 0}},
				Open:  numbers{1, 2, 3}, Weight: numbers{5, 4},
			},
		},
		{arrowmat.VertexCover, 0, tables{"edges": edges}, &lp.VertexCover{Graph: graph}},
		{
			arrowmat.DominatingSet, 0, tables{"edges": edges, "vertices": "vertex,cost\n7,4\n1,1\n2,2\n3,3\n"},
			&lp.DominatingSet{Graph: graph, Cost: numbers{1, 2, 3, 4}},
		},
		{arrowmat.Matching, 0, tables{"edges": "3 1 5\n1 3 5\n2 1 0\n7 7 1\n7 7 2\n"}, &lp.Matching{Graph: graph, Weight: numbers{0, 5}}},
		{arrowmat.DensestSubgraph, 0, tables{"edges": edges}, &lp.DensestSubgraph{Graph: graph}},
	} {
		t.Run(string(c.kind), func(t *testing.T) {
			spec := c.files.spec(t, c.kind)
			spec.Goal = c.goal
			equal(t, load(t, spec).Problem, c.want)
		})
	}
}

func TestDuplicates(t *testing.T) {
	for policy, want := range map[arrowmat.Duplicates]numbers{arrowmat.Sum: {7, 1}, arrowmat.Min: {1, 1}, arrowmat.Max: {4, 1}} {
		spec := tables{"edges": "1,2,4\n1,3,1\n1,2,1\n1,2,2\n"}.spec(t, arrowmat.Covering)
		spec.Duplicates = policy
		model := load(t, spec)
		equal(t, numbers{model.Problem.(*lp.Linear).A.At(0), model.Problem.(*lp.Linear).A.At(1)}, want)
		equal(t, model.Warnings, []string{"edges: merged 2 repeated pairs by " + string(policy)})
	}
	spec := tables{"edges": "1,2\n2,1\n1,3\n1,2\n4,4\n"}.spec(t, arrowmat.Matching)
	spec.Duplicates = arrowmat.Sum
	model := load(t, spec)
	equal(t, model.Problem.(*lp.Matching).Weight, numbers{3, 1})
	equal(t, model.Warnings, []string{"edges: merged 2 repeated pairs by sum", "edges: dropped 1 self-loop"})

	sourceOf(spec, "edges").Columns["weight"] = ingest.Mapping{Constant: 0.5}
	equal(t, load(t, spec).Problem.(*lp.Matching).Weight, numbers{1.5, 0.5})
	sourceOf(spec, "edges").Columns["weight"] = ingest.Mapping{Constant: math.MaxFloat64}
	_, err := tryLoad(t, local, spec)
	refused(t, err, fault.Data, "add up")
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		name     string
		kind     arrowmat.Kind
		files    tables
		mentions []string
	}{
		{"repeated pair", arrowmat.Covering, tables{"edges/a": "row,col\nx,1\ny,2\n", "edges/b": "row,col\ny,2\n"},
			[]string{"b, line 2", `(row "y", col 2)`, "a, line 3", "duplicates"}},
		{"unequal weights", arrowmat.Matching, tables{"edges": "1,2,3\n2,1,4\n"}, []string{"line 2", "from 3 to 4", "duplicates"}},
		{"unknown id", arrowmat.Covering, tables{"edges": "1,1\n1,8\n1,9\n", "cols": "1,5\n"}, []string{"edges, line 2", "col 8", "1 other"}},
		{"unknown target", arrowmat.VertexCover, tables{"edges": "1,2\n1,3\n", "vertices": "1\n2\n"}, []string{"line 2", "vertex 3"}},
		{"id listed twice", arrowmat.Covering, tables{"edges": "1,1\n", "cols": "1,5\n2,5\n1,5\n"}, []string{"cols, line 3", "col 1", "line 1"}},
		{"crossed bounds", arrowmat.Mixed, tables{"edges": "1,1\n", "rows": "2,0,1\n1,3,2\n"}, []string{"rows, line 2", "lower 3 above upper 2"}},
		{"no bounds", arrowmat.Mixed, tables{"edges": "1,1\n", "rows": "row,min,max\n1,1,2\n"}, []string{"{lower: "}},
		{"both signs", arrowmat.Covering, tables{"edges/a": "1,-1\n", "edges/b": "1,9223372036854775808\n"}, []string{"col", "64-bit"}},
		{"nothing at all", arrowmat.DensestSubgraph, tables{"edges": "source,target\n"}, []string{"no rows"}},
		{"separators in ids", arrowmat.Covering, tables{"edges": "1,5\n1,1000\n", "cols": "col\n5\n\"1,000\"\n"}, []string{`"1000"`, `"1,000"`}},
		{"accents", arrowmat.Covering, tables{"edges": "row,col\n1,e\u0301\n", "cols": "col\n\u00e9\n"}, []string{"NFC"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := tryLoad(t, local, c.files.spec(t, c.kind))
			refused(t, err, fault.Data, c.mentions...)
		})
	}
	_, err := tryLoad(t, local, tables{"edges": "1,1,1\n"}.spec(t, arrowmat.FacilityLocation))
	refused(t, err, fault.Usage, "facilities")
	_, err = tryLoad(t, local, tables{"edges": "1,1\n", "rows": "1\n"}.spec(t, arrowmat.Matching))
	refused(t, err, fault.Usage, "rows")
}

// chain is the text of a path with that many edges.
func chain(edges int) string {
	var text strings.Builder
	for i := range edges {
		fmt.Fprintf(&text, "%d,%d\n", i, i+1)
	}
	return text.String()
}

func TestALateWordMakesAllIDsStrings(t *testing.T) {
	model := load(t, tables{"edges": "# a path\n" + chain(300_000) + "x,0\n"}.spec(t, arrowmat.VertexCover))
	equal(t, model.Problem.Size(), lp.Size{Rows: 300_001, Cols: 300_002, Nonzeros: 600_002})
	equal(t, []string{model.PrimalID(2), model.PrimalID(300_001), model.DualID(1)}, []string{"10", "x", "0 - x"})
	if len(model.Warnings) != 1 || !strings.Contains(model.Warnings[0], "line 300002") {
		t.Errorf("warnings: %q", model.Warnings)
	}
}

func TestMemoryLimit(t *testing.T) {
	spec := tables{"edges": chain(400_000)}.spec(t, arrowmat.Covering)
	need := load(t, spec).Memory
	spec.MemoryLimit = need
	load(t, spec)

	spec.MemoryLimit = 1 << 20
	plan, err := arrowmat.NewPlan(t.Context(), local, spec)
	check(t, err)
	refused(t, plan.Fits(), fault.Data, "needs about", "only 1 MiB", "memory_limit")

	// The start of a text file does not tell that every id is new.
	spec.MemoryLimit = (plan.Memory + need) / 2
	plan, err = arrowmat.NewPlan(t.Context(), local, spec)
	check(t, errors.Join(err, plan.Fits()))
	_, err = plan.Load(t.Context())
	refused(t, err, fault.Data, "memory_limit")
}

func TestTheHighEstimateCoversAGraphThatListsEachEdgeOnce(t *testing.T) {
	dir := t.TempDir()
	check(t, jobgen.Write(dir, gen.VertexCover(200_000, 1), jobgen.Options{}))
	spec := specOf(t, local, dir)
	plan, err := arrowmat.NewPlan(t.Context(), local, spec)
	check(t, err)
	if need := load(t, spec).Memory; plan.Memory >= need || plan.MostMemory < need-need/100 {
		t.Errorf("estimated %d to %d bytes before loading, and %d after", plan.Memory, plan.MostMemory, need)
	}
}

func TestMemoryLimitStopsAFileThatIsLongerThanItLooks(t *testing.T) {
	wide := strings.Repeat("1,2,"+strings.Repeat("x", 9000)+"\n", 40)
	spec := tables{"edges": "source,target,note\n" + wide + strings.Repeat("1,2,\n", 1_500_000)}.spec(t, arrowmat.VertexCover)
	plan, err := arrowmat.NewPlan(t.Context(), local, spec)
	check(t, err)
	var last arrowmat.Progress
	spec.MemoryLimit, spec.Progress = plan.Memory+4<<20, func(p arrowmat.Progress) { last = p }
	_, err = tryLoad(t, local, spec)
	refused(t, err, fault.Data, "needs about")
	if last.Rows == 0 || last.Rows > 1_000_000 || last.Bytes >= last.TotalBytes {
		t.Errorf("stopped at %+v", last)
	}
}

func TestLoadNoticesCancellationAndChangedInputs(t *testing.T) {
	spec := tables{"edges": "1,2\n"}.spec(t, arrowmat.Covering)
	plan, err := arrowmat.NewPlan(t.Context(), local, spec)
	check(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := plan.Load(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	check(t, os.WriteFile(plan.Objects[0].URI, []byte("1,23\n"), 0o666))
	_, err = plan.Load(t.Context())
	refused(t, err, fault.Temporary, "changed")
}

// TestSharedInputs loads one problem as many tools save it, and files that must be refused.
func TestSharedInputs(t *testing.T) {
	dirs, err := filepath.Glob(testenv.Shared(t, "inputs", "*"))
	check(t, err)
	clean := load(t, specOf(t, local, testenv.Shared(t, "instances", "scp41"))).Problem.(*lp.Linear)
	// Some copies have other ids, so only what does not depend on order is compared.
	digest := func(p *lp.Linear) (sum float64) {
		for j, cost := range p.Cost {
			sum += cost * p.A.Dot(j, p.RowLower)
		}
		return sum
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			var expected struct {
				Exit     fault.Kind
				Mentions []string
			}
			content, err := os.ReadFile(filepath.Join(dir, "expected.json"))
			check(t, errors.Join(err, json.Unmarshal(content, &expected)))
			model, err := tryLoad(t, local, specOf(t, local, dir))
			if expected.Exit != 0 {
				refused(t, err, expected.Exit, expected.Mentions...)
				return
			}
			check(t, err)
			equal(t, model.Problem.Size(), clean.Size())
			equal(t, digest(model.Problem.(*lp.Linear)), digest(clean))
		})
	}
}
