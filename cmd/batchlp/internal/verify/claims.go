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
	"github.com/batchlp/batchlp/internal/kind"
	"github.com/batchlp/batchlp/internal/par"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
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
	if c.Reason != "" {
		expect(v, "status", c.Status, "its reason belongs to", certify.Stopped)
	}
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
	c, problem, model := v.Certificate, v.Model.Problem, v.manifest.Model
	report := certify.Check(problem, v.Vectors, certify.Options{Epsilon: c.Epsilon, Vertex: c.Epsilon == 0, Unfinished: c.Reason != "", Run: pool.Run})
	want := results.NewCertificate(problem, report)
	if v.Vectors.Integer != nil || v.Vectors.IntegerAssignment != nil {
		whole, err := certify.CheckInteger(problem, v.Vectors, report.Bound)
		if err != nil {
			v.reject(Vectors, "%v", err)
			return
		}
		want.IntegerObjective, want.IntegerGap = results.Figure(whole.Objective), results.Figure(whole.Gap)
	}
	if c.Rules == 0 && c.RowsMissed.IsNull() {
		want.RowsMissed = c.RowsMissed // the first rules made no such claim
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
		{"rows_missed", c.RowsMissed, want.RowsMissed, 0},
		{"model_objective", c.ModelObjective, results.Figure(model.Value(float64(c.Objective))), 0},
		{"model_bound", c.ModelBound, results.Figure(model.Value(float64(c.Bound))), 0},
		{"subgraph_size", c.SubgraphSize, want.SubgraphSize, 0},
		{"integer_objective", c.IntegerObjective, want.IntegerObjective, 0},
		{"integer_gap", c.IntegerGap, want.IntegerGap, 1},
	} {
		if !agree(f.claimed, f.actual, f.scale) {
			v.reject(Claims, "%s is %s, but %s %s", f.field, show(f.claimed), recomputed, show(f.actual))
		}
	}
	expect(v, "blame", showBlame(c.Blame), recomputed, showBlame(results.BlameOf(v.Model, report)))
	if c.WorstRows != nil {
		expect(v, "worst_rows", showIDs(c.WorstRows), recomputed, showIDs(results.WorstRowsOf(v.Model, report)))
	}
	if agree(c.Bound, want.Bound, boundScale) && v.overstates(float64(c.Bound), report.Bound) {
		v.reject(Claims, "bound is %s, but the dual proves only %s", show(c.Bound), show(want.Bound))
	}
	if !c.OpenPrice.IsNull() && v.manifest.MaxOpen == 0 {
		v.reject(Claims, "open_price is %s, but its manifest has no max_open", show(c.OpenPrice))
	}
	if c.Status == certify.Solved && report.NotVertex {
		v.reject(Vectors, "the primal is not a vertex, as epsilon 0 promises")
	}
	if v.manifest.Kind().PrimalIsSet && !isVertexSet(v.Vectors.Primal) {
		v.reject(Vectors, "the primal is not a set of vertices: its positive values differ")
	}
}

// boundLeeway is what is left of certify.Rounding, as a check's bound may itself be off by a tenth of that.
const boundLeeway = 0.9 * certify.Rounding

// overstates reports whether a claimed bound is stronger than the proven one.
func (v *verifier) overstates(claimed, proven float64) bool {
	excess := claimed - proven
	if v.manifest.Kind().Objective(v.manifest.Objective).Name == kind.Maximize {
		excess = -excess
	}
	return excess > boundLeeway*math.Abs(proven)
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

// showIDs sorts the ids, as rounding may swap two of equal weight.
func showIDs(ids []string) string { return fmt.Sprintf("%q", slices.Sorted(slices.Values(ids))) }

func showBlame(b *results.Blame) string {
	if b == nil {
		return "null"
	}
	return fmt.Sprintf("rows %s and cols %s", showIDs(b.Rows), showIDs(b.Cols))
}

func isVertexSet(x []float64) bool {
	if len(x) == 0 {
		return true
	}
	member := slices.Max(x)
	return !slices.ContainsFunc(x, func(value float64) bool { return value != 0 && value != member })
}
