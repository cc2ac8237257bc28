package verify

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path"
	"reflect"
	"slices"
	"strconv"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// checkSettings holds the certificate's statements against one another.
func (v *verifier) checkSettings() {
	c, m := v.Certificate, v.manifest
	var sum results.Solver
	for _, stage := range c.Solver.Stages {
		sum.AddStage(stage)
	}
	expect(v, "name", c.Name, "its manifest says", m.Name)
	expect(v, "problem", c.Problem, "its manifest says", m.Problem)
	expect(v, "epsilon", c.Epsilon, "its manifest says", m.Epsilon)
	expect(v, "solver.algorithm", c.Solver.Algorithm, "its manifest says", m.Algorithm)
	expect(v, "solver.work", c.Solver.Work, "the stages add up to", sum.Work)
	expect(v, "solver.rounds", c.Solver.Rounds, "the stages add up to", sum.Rounds)
	for _, name := range slices.Sorted(maps.Keys(c.Outputs)) {
		expect(v, "the folder of outputs."+name, path.Dir(c.Outputs[name].Path), "the run's is", "runs/"+c.Run)
	}
}

func expect[T comparable](v *verifier, field string, claimed T, source string, actual T) {
	if claimed != actual {
		v.reject(Claims, "%s is %+v, but %s %+v", field, claimed, source, actual)
	}
}

// checkRunCopy covers what cannot be recomputed, such as times: it must be as the run wrote it.
func (v *verifier) checkRunCopy(ctx context.Context) error {
	original, err := v.output.Run(ctx, v.Certificate.Run)
	if fault.KindOf(err) == fault.Missing {
		v.note("the run's folder has no copy of the certificate, so its times and history were not compared")
		return nil
	}
	if err != nil {
		return v.rejectIfData(Claims, err)
	}
	got, want := fields(v.Certificate), fields(original)
	for _, field := range slices.Sorted(maps.Keys(want)) {
		if !reflect.DeepEqual(got[field], want[field]) {
			v.reject(Claims, "%s differs from the run's own copy in runs/%s", field, v.Certificate.Run)
		}
	}
	return nil
}

// fields returns a certificate as plain JSON values, in which layout and key order play no part.
func fields(c *results.Certificate) (values map[string]any) {
	data, _ := json.Marshal(c) // it came from JSON
	_ = json.Unmarshal(data, &values)
	return values
}

// checkClaims measures the vectors against the model, and compares every figure.
func (v *verifier) checkClaims() {
	const recomputed = "the inputs and vectors give"
	pool := par.New(v.options.Threads)
	defer pool.Close()
	c, problem := v.Certificate, v.Model.Problem
	if !c.OpenPrice.IsNull() {
		v.Vectors.OpenPrice = float64(c.OpenPrice)
	}
	report := certify.Check(problem, v.Vectors, certify.Options{Epsilon: c.Epsilon, Run: pool.Run})
	want := results.NewCertificate(problem, report)
	if v.Vectors.Integer != nil || v.Vectors.IntegerAssignment != nil {
		whole, err := certify.CheckInteger(problem, v.Vectors, report.Bound)
		if err != nil {
			v.reject(Vectors, "%v", err)
			return
		}
		want.IntegerObjective, want.IntegerGap = results.Figure(whole.Objective), results.Figure(whole.Gap)
	}
	expect(v, "status", c.Status, recomputed, want.Status)
	expect(v, "size", c.Size, recomputed, want.Size)
	// A bound is a difference of sums, so its rounding error goes with the objective's size.
	boundScale := 0.0
	if want.Status == certify.Solved && !want.Objective.IsNull() {
		boundScale = float64(want.Objective)
	}
	for _, f := range []struct {
		field           string
		claimed, actual results.Figure
		scale           float64
	}{
		{"objective", c.Objective, want.Objective, 0},
		{"bound", c.Bound, want.Bound, boundScale},
		{"gap", c.Gap, want.Gap, 1},
		{"lower_ratio", c.LowerRatio, want.LowerRatio, 0},
		{"upper_ratio", c.UpperRatio, want.UpperRatio, 0},
		{"violation", c.Violation, want.Violation, 1},
		{"subgraph_size", c.SubgraphSize, want.SubgraphSize, 0},
		{"integer_objective", c.IntegerObjective, want.IntegerObjective, 0},
		{"integer_gap", c.IntegerGap, want.IntegerGap, 1},
	} {
		if !agree(f.claimed, f.actual, f.scale) {
			v.reject(Claims, "%s is %s, but %s %s", f.field, show(f.claimed), recomputed, show(f.actual))
		}
	}
	expect(v, "blame", showBlame(c.Blame), recomputed, showBlame(results.BlameOf(v.Model, report)))
	if _, densest := problem.(*lp.DensestSubgraph); densest && !isVertexSet(v.Vectors.Primal) {
		v.reject(Vectors, "the primal is not a set of vertices: its positive values differ")
	}
}

// agree forgives the rounding by which one processor differs from another, relative to at least scale.
func agree(claimed, actual results.Figure, scale float64) bool {
	if claimed.IsNull() || actual.IsNull() {
		return claimed.IsNull() == actual.IsNull()
	}
	return math.Abs(float64(claimed-actual)) <= certify.Rounding*max(math.Abs(float64(actual)), scale)
}

func show(f results.Figure) string {
	if f.IsNull() {
		return "null"
	}
	return strconv.FormatFloat(float64(f), 'g', -1, 64)
}

// showBlame sorts the ids, as rounding may swap two of equal weight.
func showBlame(b *results.Blame) string {
	if b == nil {
		return "null"
	}
	return fmt.Sprintf("rows %q and cols %q", slices.Sorted(slices.Values(b.Rows)), slices.Sorted(slices.Values(b.Cols)))
}

func isVertexSet(x []float64) bool {
	if len(x) == 0 {
		return true
	}
	member := slices.Max(x)
	return !slices.ContainsFunc(x, func(value float64) bool { return value != 0 && value != member })
}
