package arrowmat_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestRanksRefuseBadInputAsOneMachineDoes(t *testing.T) {
	const edges = "row,col\n1,1\n1,2\n2,3\n2,4\n3,5\n3,6\n"
	var long strings.Builder
	for j := range 300_000 {
		fmt.Fprintf(&long, "1,%d,1\n", j)
	}
	for name, files := range map[string]tables{
		"a null id":          {"edges/a": edges, "edges/b": "row,col\n4,7\n5,\n"},
		"a negative value":   {"edges/a": "row,col,value\n1,1,1\n", "edges/b": "row,col,value\n1,2,-1\n"},
		"a late first fault": {"edges/a": "row,col,value\n" + long.String() + "2,1,-1\n", "edges/b": "row,col,value\n2,2,-2\n" + long.String()},
		"a repeated pair":    {"edges/a": edges, "edges/b": "row,col\n3,6\n"},
		"unknown columns":    {"edges": edges, "cols": "col,cost\n1,1\n2,1\n3,1\n5,1\n"},
		"an unknown row":     {"edges": edges, "rows": "row,lower\n1,1\n2,1\n"},
		"a repeated column":  {"edges": edges, "cols/a": "col,cost\n1,1\n2,1\n3,1\n6,1\n", "cols/b": "col,cost\n4,1\n5,1\n6,1\n"},
		"a repeated row":     {"edges": edges, "rows": "row,lower\n1,1\n2,1\n3,1\n2,1\n"},
		"a bad cost":         {"edges": edges, "cols/a": "col,cost\n1,1\n2,1\n3,1\n", "cols/b": "col,cost\n4,1\n5,1\n6,-1\n"},
		"crossed bounds":     {"edges": edges, "cols": "col,lower,upper\n1,0,1\n2,0,1\n3,0,1\n4,0,1\n5,0,1\n6,2,1\n"},
		"columns' signs":     {"edges/a": "row,col\n1,-1\n1,-2\n", "edges/b": "row,col\n1,18446744073709551615\n1,18446744073709551614\n"},
		"rows' signs":        {"edges/a": "row,col\n-1,1\n-1,2\n", "edges/b": "row,col\n18446744073709551615,3\n18446744073709551615,4\n"},
		"no rows":            {"edges": "row,col\n"},
		"no such column":     {"edges": "row,column\n1,1\n"},
	} {
		t.Run(name, func(t *testing.T) {
			spec := files.spec(t, arrowmat.Covering)
			spec.Threads = 1
			_, want := tryLoad(t, local, spec)
			refused(t, want, fault.Data)
			for _, size := range []int{2, 5} {
				_, err := onRanks(t, size, spec, nil)
				refused(t, err, fault.Data, want.Error())
			}
		})
	}
}

func TestWhereIsJudgedOverAllRanks(t *testing.T) {
	spec := tables{"edges/a": "row,col,day\n1,1,mon\n", "edges/b": "row,col,day\n1,2,tue\n"}.spec(t, arrowmat.Covering)
	sourceOf(spec, "edges").Where = map[string]string{"day": "tue"}
	parts, err := onRanks(t, 2, spec, nil)
	check(t, err)
	checkParts(t, parts, load(t, spec))
	sourceOf(spec, "edges").Where["day"] = "wed"
	_, err = onRanks(t, 2, spec, nil)
	refused(t, err, fault.Data, `no row where day = "wed"`)
}

func TestOtherKindsAreRefusedOnRanks(t *testing.T) {
	_, err := onRanks(t, 2, tables{"edges": "source,target\n1,2\n"}.spec(t, arrowmat.Matching), nil)
	refused(t, err, fault.Usage, "only on one machine")
}

func TestRanksMustListTheSameInputs(t *testing.T) {
	spec := tables{"edges/a": "row,col\n1,1\n", "edges/b": "row,col\n1,2\n"}.spec(t, arrowmat.Covering)
	refused(t, sameError(t, 3, func(g *ranks.Group) error {
		own := spec
		if own.Ranks, own.Sources = g, slices.Clone(spec.Sources); g.Rank() == 2 {
			own.Sources[0].Paths = []string{spec.Sources[0].Paths[0] + "/a"}
		}
		_, err := arrowmat.NewPlan(t.Context(), local, own)
		return err
	}), fault.Temporary, "ranks 0 and 2")
}

// countdown is a context that ends once it has been asked so many times.
type countdown struct {
	context.Context
	asked  chan struct{}
	cancel func()
}

func (c *countdown) Err() error {
	select {
	case c.asked <- struct{}{}:
	default:
		c.cancel()
	}
	return c.Context.Err()
}

func TestAContextThatEndsOnOneRankEndsAll(t *testing.T) {
	spec := tables{
		"edges/a": "row,col\na,1\nb,2\n", "edges/b": "row,col\nc,3\nd,4\n", "edges/c": "row,col\ne,5\nf,6\n",
		"cols": "col,cost\n1,2\n2,2\n3,2\n4,2\n5,2\n6,2\n",
	}.spec(t, arrowmat.Covering)
	for questions := 0; ; questions++ {
		err := sameError(t, 3, func(g *ranks.Group) error {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			own := spec
			if own.Ranks = g; g.Rank() == 1 {
				ctx = &countdown{ctx, make(chan struct{}, questions), cancel}
			}
			plan, err := arrowmat.NewPlan(ctx, local, own)
			if err == nil {
				plan.Measure(ctx)
				_, err = plan.Load(ctx)
			}
			if err != nil && !errors.Is(err, context.Canceled) {
				t.Errorf("after %d questions rank %d ends with %v", questions, g.Rank(), err)
			}
			return err
		})
		if err == nil && questions < 10 {
			t.Errorf("loading asks its context only %d times", questions)
		}
		if err == nil || t.Failed() {
			return
		}
	}
}

func TestRanksReadAVectorStrictly(t *testing.T) {
	spec := tables{"edges": "row,col\n1,1\n1,2\n2,3\n2,4\n"}.spec(t, arrowmat.Covering)
	for text, want := range map[string]string{
		"1,1\n2,1\n3,1\n4,1\n9,1\n": `the id "9" is not in the problem`,
		"1,1\n2,1\n3,1\n4,1\n3,1\n": `the id "3" has a second value`,
		"1,1\n2,1\n3,1\n":           "no value for the id 4, and has only 3 of 4",
	} {
		file := object(t, []byte("col,value\n"+text))
		_, err := onRanks(t, 3, spec, func(_ *ranks.Group, part *arrowmat.Model) error {
			return part.ReadVector(t.Context(), local, file, arrowmat.Primal, new(lp.Vectors))
		})
		refused(t, err, fault.Data, want)
	}
}

func planOf(t *testing.T, spec arrowmat.Spec) *arrowmat.Plan {
	t.Helper()
	plan, err := arrowmat.NewPlan(t.Context(), local, spec)
	check(t, err)
	return plan
}

func TestRanksNeededIsTheLeastThatFit(t *testing.T) {
	dir := t.TempDir()
	check(t, jobgen.Write(dir, gen.Allocation(3_000_000, 1), jobgen.Options{Allocation: true}))
	spec := specOf(t, local, dir)
	spec.Threads = 1
	plan := planOf(t, spec)
	plan.Measure(t.Context())
	equal(t, []int{plan.RanksNeeded(plan.Memory), plan.RanksNeeded(1 << 20)}, []int{1, 0})

	spec.MemoryLimit = plan.Memory / 2
	needed := plan.RanksNeeded(spec.MemoryLimit)
	if needed < 3 {
		t.Fatalf("%d ranks are said to do", needed)
	}
	fits := func(g *ranks.Group) error {
		own := spec
		if own.Ranks = g; !g.First() {
			own.MemoryLimit *= 2 // The least limit counts.
		}
		plan, err := arrowmat.NewPlan(t.Context(), local, own)
		if err != nil {
			return err
		}
		plan.Measure(t.Context())
		return plan.Fits()
	}
	advice := fmt.Sprintf("on %d or more ranks of batchlp-mpi", needed)
	refused(t, sameError(t, 1, fits), fault.Data, advice)
	refused(t, sameError(t, needed-1, fits), fault.Data, "on each of its", advice)
	check(t, sameError(t, needed, fits))

	graph := planOf(t, tables{"edges": "source,target\n1,2\n"}.spec(t, arrowmat.Matching))
	equal(t, graph.RanksNeeded(graph.Memory-1), 0)
}

// TestOneRankPastItsMemoryEndsAll gives one source most of the pairs, which no estimate foresees.
func TestOneRankPastItsMemoryEndsAll(t *testing.T) {
	var edges strings.Builder
	for j := range 200_000 {
		fmt.Fprintf(&edges, "1,%d,2\n", j)
	}
	spec := tables{"edges": "source,target,cost\n" + edges.String()}.spec(t, arrowmat.Allocation)
	spec.Goal, spec.Threads = lp.Minimize, 1
	parts, err := onRanks(t, 4, spec, nil)
	check(t, err)
	spec.MemoryLimit = parts[0].Memory - 1
	_, err = onRanks(t, 4, spec, nil)
	refused(t, err, fault.Data, "on each of its 4 ranks")
}
