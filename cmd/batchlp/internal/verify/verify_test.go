package verify_test

import (
	"maps"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestImportsNoSolver(t *testing.T) {
	const module = "github.com/batchlp/batchlp/"
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for line := range strings.Lines(string(out)) {
		if name, _ := strings.CutPrefix(strings.TrimSpace(line), module); strings.HasPrefix(name, "solve") || name == "jobs" {
			got = append(got, name)
		}
	}
	if want := []string{"solve/lp", "solve/certify"}; !slices.Equal(got, want) {
		t.Errorf("verify depends on %q; it may use only %q", got, want)
	}
}

func TestAcceptsEveryStatus(t *testing.T) {
	for status, all := range map[certify.Status][]files{
		certify.Solved:     {covering, fractional, shipping, system, depots, densest, graph("vertex-cover"), graph("dominating-set"), graph("matching")},
		certify.Infeasible: {infeasible},
		certify.Unbounded:  {unbounded},
	} {
		for _, content := range all {
			if got := solve(t, content).accepted().Certificate; got.Status != status {
				t.Errorf("%s is %s, want %s", got.Problem, got.Status, status)
			}
		}
	}
	for _, stop := range []func(*lp.Vectors){
		func(v *lp.Vectors) { *v = lp.Vectors{} },
		func(v *lp.Vectors) { *v = lp.Vectors{Primal: []float64{0.1, 0.1, 0.1}, Dual: v.Dual} },
	} {
		j := solve(t, fractional)
		j.republish(true, stop)
		c := j.accepted().Certificate
		if c.Status != certify.Stopped {
			t.Errorf("the status is %s", c.Status)
		}
		j.forge(*c, func(c *results.Certificate) { c.Status = certify.Solved })
		j.rejected(verify.Claims, "status is solved")
	}
}

func TestRejectsAChangedFigure(t *testing.T) {
	const nudge = 1e-7
	null := results.Figure(math.NaN())
	type edits = map[string]func(*results.Certificate)
	for _, test := range []struct {
		job   files
		edits edits
	}{
		{covering, edits{
			"status":            func(c *results.Certificate) { c.Status = certify.Stopped },
			"objective":         func(c *results.Certificate) { c.Objective *= 1 - nudge },
			"objective is null": func(c *results.Certificate) { c.Objective = null },
			"bound":             func(c *results.Certificate) { c.Bound *= 1 + nudge },
			"gap":               func(c *results.Certificate) { c.Gap -= nudge },
			"lower_ratio":       func(c *results.Certificate) { c.LowerRatio += nudge },
			"upper_ratio":       func(c *results.Certificate) { c.UpperRatio = 0 },
			"violation":         func(c *results.Certificate) { c.Violation = nudge },
			"integer_objective": func(c *results.Certificate) { c.IntegerObjective-- },
			"integer_gap":       func(c *results.Certificate) { c.IntegerGap -= nudge },
			"size":              func(c *results.Certificate) { c.Size.Nonzeros++ },
			"epsilon":           func(c *results.Certificate) { c.Epsilon = 0.5 },
			"name":              func(c *results.Certificate) { c.Name = "other" },
			"problem":           func(c *results.Certificate) { c.Problem = "packing" },
			"solver.algorithm":  func(c *results.Certificate) { c.Solver.Algorithm = "sequential" },
			"solver.work":       func(c *results.Certificate) { c.Solver.Work++ },
			"solver.rounds":     func(c *results.Certificate) { c.Solver.Rounds++ },
			"the run's":         func(c *results.Certificate) { c.Run = "2001" + c.Run[4:] },
			"bound is":          func(c *results.Certificate) { c.Outputs = without(c.Outputs, "dual") },
			"outputs.dual.rows": func(c *results.Certificate) {
				file := c.Outputs["dual"]
				file.Rows++
				c.Outputs = maps.Clone(c.Outputs)
				c.Outputs["dual"] = file
			},
		}},
		{shipping, edits{
			"objective": func(c *results.Certificate) { c.Objective *= 1 - nudge },
			"size":      func(c *results.Certificate) { c.Size.Rows++ },
			"outputs.source_dual.rows": func(c *results.Certificate) {
				file := c.Outputs["source_dual"]
				file.Rows--
				c.Outputs = maps.Clone(c.Outputs)
				c.Outputs["source_dual"] = file
			},
		}},
		{densest, edits{"subgraph_size": func(c *results.Certificate) { c.SubgraphSize++ }}},
		{infeasible, edits{"lonely": func(c *results.Certificate) { c.Blame = &results.Blame{Rows: []string{"a"}} }}},
		{unbounded, edits{
			"free":                func(c *results.Certificate) { c.Blame = nil },
			"status is unbounded": func(c *results.Certificate) { c.Outputs = without(c.Outputs, "ray") },
		}},
	} {
		j := solve(t, test.job)
		c := *j.accepted().Certificate
		for mention, edit := range test.edits {
			j.forge(c, edit)
			j.rejected(verify.Claims, mention)
		}
		j.forge(c, func(*results.Certificate) {})
		j.accepted()
	}
}

func without(outputs map[string]results.File, name string) map[string]results.File {
	outputs = maps.Clone(outputs)
	delete(outputs, name)
	return outputs
}

func TestRejectsAnEditedRecord(t *testing.T) {
	j := solve(t, fractional)
	original := j.read("out/certificate.json")
	j.write("out/certificate.json", strings.Replace(original, `"threads": `, `"threads": 1`, 1))
	j.rejected(verify.Claims, "solver differs")
	j.write("out/certificate.json", original[:len(original)/2])
	j.rejected(verify.Claims, "not a batchlp certificate")
	j.must(os.Remove(j.path("out/certificate.json")))
	if _, err := j.verify(); fault.KindOf(err) != fault.Missing {
		t.Errorf("an output with no certificate gives %v", err)
	}
}

func TestRejectsAChangedVectorFile(t *testing.T) {
	rejectsChangedFiles(t, depots, 5)
	rejectsChangedFiles(t, fractional, 3)
}

func rejectsChangedFiles(t *testing.T, content files, count int) {
	j := solve(t, content)
	outputs := j.accepted().Certificate.Outputs
	if len(outputs) != count {
		t.Fatalf("the outputs are %v", outputs)
	}
	for _, file := range outputs {
		name := "out/" + file.Path
		original := j.read(name)
		flipped := []byte(original)
		flipped[len(flipped)/2] ^= 1
		for _, content := range []string{string(flipped), original[:len(original)-1]} {
			j.write(name, content)
			j.rejected(verify.Vectors, file.Path+" was altered")
		}
		j.must(os.Remove(j.path(name)))
		j.rejected(verify.Vectors, "does not exist")
		j.write(name, original)
	}
	j.write("out/latest/dual.parquet", "stale")
	j.accepted("latest/")
}

func TestRejectsChangedValuesWithTrueHashes(t *testing.T) {
	for _, c := range []struct {
		job     files
		edit    func(*lp.Vectors)
		subject verify.Subject
		mention string
	}{
		{covering, func(v *lp.Vectors) { v.Primal[0] /= 2 }, verify.Claims, "status is solved"},
		{covering, func(v *lp.Vectors) { v.Dual[0] += 10 }, verify.Claims, "bound is"},
		{fractional, func(v *lp.Vectors) { v.Primal[2]++ }, verify.Claims, "objective is"},
		{shipping, func(v *lp.Vectors) { v.Primal[3] += 9 }, verify.Claims, "status is solved"},
		{shipping, func(v *lp.Vectors) { v.Dual[1] -= 10 }, verify.Claims, "bound is"},
		{covering, func(v *lp.Vectors) { v.Integer[0] = 0.5 }, verify.Vectors, "whole"},
		{depots, func(v *lp.Vectors) { v.Assignment = v.Assignment[1:] }, verify.Claims, "lower_ratio"},
		{depots, func(v *lp.Vectors) { v.IntegerAssignment = v.IntegerAssignment[1:] }, verify.Vectors, "client"},
		{infeasible, func(v *lp.Vectors) { clear(v.Dual) }, verify.Claims, "status is infeasible"},
		{unbounded, func(v *lp.Vectors) { v.Ray[1] = 1 }, verify.Claims, "status is unbounded"},
		{densest, func(v *lp.Vectors) { v.Primal[0] *= 1 + 1e-12 }, verify.Vectors, "set of vertices"},
	} {
		j := solve(t, c.job)
		j.republish(false, c.edit)
		j.rejected(c.subject, c.mention)
	}
}

func TestRejectsAChangedInput(t *testing.T) {
	for name, c := range map[string]struct {
		file, old, new string
		subject        verify.Subject
		mention        string
	}{
		"a cost":                {"cols.csv", "z,4", "z,5", verify.Inputs, "cols.csv"},
		"a slack edge":          {"edges/1.csv", "d,y", "d,z", verify.Inputs, "1.csv"},
		"an id":                 {"edges/1.csv", "d,", "e,", verify.Vectors, "dual.parquet"},
		"one more line":         {"edges/1.csv", "d,y", "d,y\nd,z", verify.Inputs, "size"},
		"no longer a valid one": {"cols.csv", "z,4", "z,?", verify.Inputs, "no longer load"},
	} {
		t.Run(name, func(t *testing.T) {
			j := solve(t, fractional)
			j.write(c.file, strings.ReplaceAll(j.read(c.file), c.old, c.new))
			j.rejected(c.subject, c.mention)
		})
	}
	j := solve(t, fractional)
	j.must(os.Rename(j.path("edges/1.csv"), j.path("edges/2.csv")))
	j.rejected(verify.Inputs, "2.csv")
	j.rejected(verify.Inputs, "1.csv")
	j.must(os.Remove(j.path("cols.csv")))
	if _, err := j.verify(); fault.KindOf(err) != fault.Missing {
		t.Errorf("a deleted input gives %v", err)
	}
}

func TestAcceptsCopiedInputs(t *testing.T) {
	j := solve(t, fractional)
	j.must(os.Chtimes(j.path("cols.csv"), time.Time{}, time.Unix(1, 0)))
	j.accepted("cols.csv")

	moved := job{t, t.TempDir()}
	j.must(os.CopyFS(moved.path("out"), os.DirFS(j.path("out"))))
	moved.accepted("cols.csv")

	moved = job{t, t.TempDir()}
	j.must(os.CopyFS(moved.folder, os.DirFS(j.folder)))
	j.must(os.RemoveAll(j.folder))
	moved.accepted("beside the output", "copied")
	moved.write("cols.csv", strings.Replace(covering["cols.csv"], "2", "1", 1))
	moved.rejected(verify.Inputs, moved.path("cols.csv"))
}

func TestOnS3(t *testing.T) {
	server, j := testenv.FakeS3(t), solve(t, covering)
	j.must(os.RemoveAll(j.path("out")))
	j.run(server.Upload(t, j.folder, "job") + "/manifest.yaml")
	for _, holds := range []bool{true, false} {
		verdict, err := verify.Output(t.Context(), server.URI("job/out"), verify.Options{})
		if j.must(err); verdict.Holds() != holds {
			t.Errorf("got the findings %q, and want it to hold: %v", verdict.Findings, holds)
		}
		j.write("cols.csv", strings.Replace(covering["cols.csv"], "4", "5", 1))
		server.Upload(t, j.folder, "job")
	}
}

func TestTooLittleMemoryIsNoVerdict(t *testing.T) {
	j := solve(t, covering)
	if _, err := verify.Output(t.Context(), j.path("out"), verify.Options{MemoryLimit: 1}); fault.KindOf(err) != fault.Data {
		t.Errorf("got %v", err)
	}
}
