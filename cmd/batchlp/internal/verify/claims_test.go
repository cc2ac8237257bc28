package verify_test

import (
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

var shipping = files{
	"manifest.yaml": "problem: allocation\nobjective: minimize\nmodel: {negated: true, constant: 100}\n" +
		"inputs: {edges: edges.csv, sources: {columns: {upper: 5}}, targets: targets.csv}",
	"edges.csv":   "source,target,cost\nmill,town,1\nmill,port,3\nfarm,town,2\nfarm,port,7\n",
	"targets.csv": "target,lower\ntown,3\nport,4\n",
}

func TestRejectsChangedClaimsOnRowsAndTheModel(t *testing.T) {
	j := solve(t, shipping)
	c := *j.accepted().Certificate
	if c.ModelObjective != 100-c.Objective || c.ModelBound != 100-c.Bound {
		t.Errorf("%v and %v are %v and %v in the model", c.Objective, c.Bound, c.ModelObjective, c.ModelBound)
	}
	for mention, edit := range map[string]func(*results.Certificate){
		"rows_missed is null":  func(c *results.Certificate) { c.RowsMissed = results.Figure(math.NaN()) },
		"rows_missed is 9":     func(c *results.Certificate) { c.RowsMissed = 9 },
		"worst_rows":           func(c *results.Certificate) { c.WorstRows = []string{"target moon"} },
		"model_objective":      func(c *results.Certificate) { c.ModelObjective = c.Objective },
		"model_bound":          func(c *results.Certificate) { c.ModelBound-- },
		"open_price":           func(c *results.Certificate) { c.OpenPrice = 0 },
		"the dual proves only": func(c *results.Certificate) { c.Bound *= 1 + 0.95e-9 },
		"does not know":        func(c *results.Certificate) { c.Rules++ },
	} {
		j.forge(c, edit)
		j.rejected(verify.Claims, mention)
	}
}

func TestRejectsAnActivityThatIsNotThePrimals(t *testing.T) {
	j := solve(t, covering)
	verdict := j.accepted()
	vectors := results.Vectors(verdict.Model, &verdict.Vectors)
	vectors[slices.IndexFunc(vectors, func(v results.Vector) bool { return v.Name == "activity" })].Write = func(w io.Writer) (int64, error) {
		records, err := verdict.Model.Records(arrowmat.Activity, &lp.Vectors{Primal: []float64{5, 5, 5}})
		j.must(err)
		return arrowmat.WriteParquet(w, records)
	}
	output, err := results.Open(nil, j.path("out"))
	j.must(err)
	_, err = output.Publish(t.Context(), verdict.Certificate, vectors)
	j.must(err)
	j.rejected(verify.Vectors, `has 10 for the id "a"`)
}

func TestVerifiesAnEarlierRun(t *testing.T) {
	j := solve(t, covering)
	first := j.accepted().Certificate.Run
	j.republish(true, func(v *lp.Vectors) { *v = lp.Vectors{} })
	for _, path := range []string{"out/runs/" + first, "out/runs/" + first + "/certificate.json"} {
		verdict, err := verify.Output(t.Context(), j.path(path), verify.Options{})
		if j.must(err); !verdict.Holds() || verdict.Certificate.Run != first || verdict.Notes != nil {
			t.Errorf("%s gives run %s, %q and %q", path, verdict.Certificate.Run, verdict.Findings, verdict.Notes)
		}
	}
	j.must(os.RemoveAll(j.path("out/runs/" + first)))
	if _, err := verify.Output(t.Context(), j.path("out/runs/"+first), verify.Options{}); fault.KindOf(err) != fault.Missing {
		t.Errorf("a pruned run gives %v", err)
	}
}

func TestTheFirstRulesApplyOnlyToResultsWrittenUnderThem(t *testing.T) {
	j := solve(t, files{
		"manifest.yaml": "problem: covering\ninputs: {edges: edges.csv, cols: cols.csv}",
		"edges.csv":     triangle, "cols.csv": "col,cost,label\nx,2,7\ny,3,7\nz,4,7\n",
	})
	c := *j.accepted().Certificate
	unmark := func(c *results.Certificate) { c.Rules = 0 }
	j.forge(c, unmark)
	j.accepted()

	j.write("cols.csv", "col,cost,lower\nx,2,7\ny,3,7\nz,4,7\n")
	j.must(os.Chtimes(j.path("cols.csv"), c.Created.AddDate(0, 0, 1), c.Created.AddDate(0, 0, 1)))
	j.accepted("copied or touched", "today's rules read the same inputs otherwise")
	j.forge(c, func(*results.Certificate) {})
	j.rejected(verify.Inputs, "not the one that was solved")
}
