package arrowmat_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/solve/lp"
)

func allocation(t *testing.T, files tables) arrowmat.Spec {
	spec := files.spec(t, arrowmat.Allocation)
	spec.Goal = lp.Maximize
	return spec
}

// The source 1 and the target 1 are different things.
var adverts = tables{
	"edges":   "source,target,cost,upper,target_use\n2,1,5,,0\n1,7,4,2,3\n2,7,,1,1\n1,1,0,1,1\n",
	"sources": "source,upper\n1,8\n2,9\n3,1\n", "targets": "target,lower\n7,6\n1,\n",
}

func TestAllocation(t *testing.T) {
	model := load(t, allocation(t, adverts))
	equal[lp.Problem](t, model.Problem, &lp.Linear{
		A:    &lp.Matrix{Rows: 5, Start: []int64{0, 2, 4, 6}, Index: []int32{0, 3, 0, 4, 1, 3}, Value: numbers{1, 1, 1, 3, 1, 0}},
		Goal: lp.Maximize, Cost: numbers{0, 4, 5}, Upper: numbers{1, 2, inf},
		RowLower: numbers{0, 0, 0, 0, 6}, RowUpper: numbers{8, 9, 1, inf, inf},
	})
	equal(t, []string{model.PrimalID(2), model.DualID(0), model.DualID(2), model.DualID(3)}, []string{"2 - 1", "source 1", "source 3", "target 1"})
	equal(t, model.IDs(arrowmat.Primal, 1), []string{"1", "7"})
	equal(t, model.IDColumns(arrowmat.TargetDual), []string{"target"})

	spec := allocation(t, adverts)
	spec.Goal = lp.Feasibility
	_, err := tryLoad(t, local, spec)
	refused(t, err, fault.Usage, "Minimize or Maximize")
}

func TestAllocationVectorsFollowTheirIDs(t *testing.T) {
	model := load(t, allocation(t, adverts))
	written := lp.Vectors{Primal: numbers{1, 2, 3}, Dual: numbers{4, 5, 6, -7, 8}}
	equal(t, model.Outputs(&written), []arrowmat.Vector{arrowmat.Primal, arrowmat.SourceDual, arrowmat.TargetDual})
	// Here 1 - 2 is a pair and 2 - 1 is not.
	later := load(t, allocation(t, tables{"edges": "source,target,cost\n1,2,1\n1,7,1\n2,7,1\n"}))
	var read, matched lp.Vectors
	for _, name := range model.Outputs(&written) {
		file := object(t, vectorBytes(t, model, name, &written))
		check(t, model.ReadVector(t.Context(), local, file, name, &read))
		_, err := later.MatchVector(t.Context(), local, file, name, &matched)
		check(t, err)
	}
	equal(t, read, written)
	equal(t, matched, lp.Vectors{Primal: numbers{0, 2, 0}, Dual: numbers{4, 5, 0, 8}})
}

func TestRepeatedPairsMergeOnlyTheirCosts(t *testing.T) {
	spec := allocation(t, tables{"edges": "source,target,cost,upper\na,b,3,2\na,b,,9\na,b,4,2\n"})
	_, err := tryLoad(t, local, spec)
	refused(t, err, fault.Data, "is listed again")
	spec.Duplicates = arrowmat.Sum
	p := load(t, spec).Problem.(*lp.Linear)
	equal(t, [][]float64{p.Cost, p.Upper}, [][]float64{{7}, {2}})

	spec = allocation(t, tables{"edges": "source,target,cost,upper\na,b,3,2\na,b,4,1\n"})
	spec.Duplicates = arrowmat.Min
	_, err = tryLoad(t, local, spec)
	refused(t, err, fault.Data, "line 3", "another upper")
}

func TestEveryNumberStaysWithItsPair(t *testing.T) {
	const sources, targets = 300, 250
	var edges strings.Builder
	edges.WriteString("source,target,cost,upper,source_use,target_use\n")
	for _, j := range rand.New(rand.NewPCG(1, 1)).Perm(sources * targets) {
		fmt.Fprintf(&edges, "%d,%d,%d,%d,%d,%d\n", j/targets, j%targets, j, j+1, j+2, j+3)
	}
	spec := allocation(t, tables{"edges": edges.String()})
	spec.Threads = 3
	p := load(t, spec).Problem.(*lp.Linear)
	for j := range sources * targets {
		rows, uses := p.A.Column(j)
		got := [...]float64{float64(rows[0]), float64(rows[1]), p.Cost[j], p.Upper[j], uses[0], uses[1]}
		if n := float64(j); got != [...]float64{float64(j / targets), float64(sources + j%targets), n, n + 1, n + 2, n + 3} {
			t.Fatalf("column %d has %v", j, got)
		}
	}
}
