package jobs

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

// writeJob returns the manifest's path. Each table is a file of its own name.
func writeJob(t *testing.T, settings string, tables map[string]string) string {
	t.Helper()
	dir, inputs := t.TempDir(), "\noutput: out\ninputs:\n"
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for name, content := range tables {
		write(name+".csv", content)
		inputs += "  " + name + ": " + name + ".csv\n"
	}
	write("job.yaml", settings+inputs)
	return filepath.Join(dir, "job.yaml")
}

func shipping(demand string) map[string]string {
	return map[string]string{
		"edges":   "source,target,cost\nmill,town,1\nmill,port,3\nfarm,town,2\nfarm,port,7\n",
		"sources": "source,upper\nmill,4\nfarm,6\n", "targets": "target,lower\ntown,3\nport," + demand + "\n",
	}
}

func TestAllocationStartsFromItsLastResult(t *testing.T) {
	path := writeJob(t, "problem: allocation\nobjective: minimize\nwarm_start: previous", shipping("4"))
	runAll(t.Context(), t, path, Options{}, certify.Solved)
	c := runAll(t.Context(), t, path, Options{Force: true}, certify.Solved)[0].Certificate
	if start := c.Solver.WarmStart; start == nil || start.PrimalMatched != 4 || start.DualMatched != 4 || c.Bound > 18*(1+certify.Rounding) {
		t.Errorf("started from %+v, and proved %v where the optimum is 18", start, c.Bound)
	}
}

func TestAnEarlierPlanStaysWhileItKeepsEveryLimitWithinEpsilon(t *testing.T) {
	costs := func(x, y string) string { return "col,cost,upper\nx," + x + "\ny," + y + "\n" }
	path := writeJob(t, "problem: covering\nround: true\nwarm_start: previous", map[string]string{"edges": "row,col\na,x\na,y\n", "cols": costs("1,1", "2,1")})
	for _, day := range []struct {
		cols string
		want results.Figure
	}{{costs("100,1", "101,1"), 100}, {costs("100,1", "99.5,1"), 100}, {costs("100,1", "98,1"), 98}, {costs("100,1", "98,0"), 100}} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), "cols.csv"), []byte(day.cols), 0o644); err != nil {
			t.Fatal(err)
		}
		if got := runAll(t.Context(), t, path, Options{Force: true}, certify.Solved)[0].Certificate.IntegerObjective; got != day.want {
			t.Errorf("with %q the plan costs %v, want %v", day.cols, got, day.want)
		}
	}
}

func TestAnLPThatMayHaveNoPlanIsPublishedWithoutOne(t *testing.T) {
	path := writeJob(t, "problem: linear-system\nround: true", map[string]string{"edges": "row,col,value\na,x,2\na,y,4\n", "rows": "row,rhs\na,3\n"})
	c := runAll(t.Context(), t, path, Options{}, certify.Solved)[0].Certificate
	if _, rounded := c.Outputs["integer"]; rounded || len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "no whole-number solution") {
		t.Errorf("got the outputs %v and the warnings %q", c.Outputs, c.Warnings)
	}
	bounds := []float64{1}
	for problem, waits := range map[*lp.Linear]bool{{RowLower: bounds}: true, {RowLower: bounds, RowUpper: bounds}: false} {
		var a answer
		if new(job).withoutPlan(&arrowmat.Model{Problem: problem}, &a, solve.ErrNoTimeToRound); a.roundingFault != nil || a.unrounded != waits {
			t.Errorf("out of time, %+v gives %v and unrounded is %v", problem, a.roundingFault, a.unrounded)
		}
	}
}

func TestAllocationIsBlamedByItsIDs(t *testing.T) {
	path := writeJob(t, "problem: allocation\nobjective: minimize", shipping("40"))
	blamed := runAll(t.Context(), t, path, Options{}, certify.Infeasible)[0].Certificate.Blame.Rows
	if !slices.Contains(blamed, "target port") || !slices.Contains(blamed, "source farm") {
		t.Errorf("blamed %q", blamed)
	}
}

func TestThePapersAlgorithmsRefuseWhatTheyDoNotCover(t *testing.T) {
	// The edges are bad, which only loading would show.
	const edges = "client,facility,cost\na,n,-1\n"
	for mention, job := range map[string][2]string{
		"epsilon 0":           {"epsilon: 0", "facility,cost\nn,1\n"},
		"max_open":            {"max_open: 1", "facility,cost\nn,1\n"},
		"facilities.capacity": {"", "facility,cost,capacity\nn,1,2\n"},
	} {
		path := writeJob(t, "problem: facility-location\n"+job[0], map[string]string{"edges": edges, "facilities": job[1]})
		err := runAll(t.Context(), t, path, Options{Algorithm: solve.Parallel}, Failed)[0].Err
		if fault.KindOf(err) != fault.Usage || !strings.Contains(err.Error(), "parallel does not cover "+mention) {
			t.Errorf("%s gives %v", mention, err)
		}
	}
}

func TestThePapersAlgorithmsRefuseSitesThatAreFixed(t *testing.T) {
	for lower, want := range map[string]fault.Kind{"0": 0, "1": fault.Usage} {
		path := writeJob(t, "problem: facility-location\nalgorithm: sequential",
			map[string]string{"edges": "client,facility,cost\na,n,1\n", "facilities": "facility,cost,lower\nn,1," + lower + "\n"})
		if outcomes, err := Run(t.Context(), []string{path}, Options{}); err != nil || outcomes[0].ExitCode() != int(want) {
			t.Errorf("lower %s gives %+v and %v", lower, outcomes, err)
		}
	}
}

func TestAResultOfEarlierRulesStandsOnlyIfItStillAnswersTheJob(t *testing.T) {
	for name, test := range map[string]struct {
		rules  int
		edit   func(*results.Certificate)
		stands bool
	}{
		"the same problem":             {firstRules, func(*results.Certificate) {}, true},
		"read otherwise":               {firstRules, func(c *results.Certificate) { c.Digest += "0" }, false},
		"over a limit":                 {firstRules, func(c *results.Certificate) { c.UpperRatio = 1.005 }, false},
		"the same by the second rules": {2, func(*results.Certificate) {}, true},
		"read otherwise by the second": {2, func(c *results.Certificate) { c.Digest += "0" }, false},
		"not proven":                   {firstRules, func(c *results.Certificate) { c.Status = certify.Infeasible }, false},
		"with other ids":               {2, func(c *results.Certificate) { c.Outputs["primal"] = c.Outputs["dual"] }, false},
	} {
		path := coveringJob(t, 200, "output: out")
		first := runAll(t.Context(), t, path, Options{}, certify.Solved)[0]
		entries, err := gather(t.Context(), []string{path}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		checks, err := Validate(t.Context(), []string{path}, Options{}, false)
		if err != nil {
			t.Fatal(err)
		}
		c := first.Certificate
		c.Rules, c.Fingerprint = test.rules, fingerprint(entries[0].Settings, checks[0].Plan, test.rules)
		test.edit(c)
		data, _ := json.Marshal(c)
		if err := os.WriteFile(filepath.Join(first.Output, "certificate.json"), data, 0o644); err != nil {
			t.Fatal(err)
		}
		if got := runAll(t.Context(), t, path, Options{}, certify.Solved)[0].Unchanged; got != test.stands {
			t.Errorf("%s: unchanged is %v", name, got)
		}
	}
}
