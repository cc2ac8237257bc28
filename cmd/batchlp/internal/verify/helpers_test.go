package verify_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// files maps the names in a job's folder to their content.
type files map[string]string

const triangle = "row,col\na,x\na,y\nb,y\nb,z\nc,x\nc,z\n"

var (
	covering = files{
		"manifest.yaml": "problem: covering\nround: true\ninputs: {edges: edges/, cols: cols.csv}",
		"edges/0.csv":   triangle, "edges/1.csv": "row,col\nd,x\nd,y\n", "cols.csv": "col,cost\nx,2\ny,3\nz,4\n",
	}
	// fractional can be checked in parts, which a rounded result cannot.
	fractional = files{
		"manifest.yaml": "problem: covering\ninputs: {edges: edges/, cols: cols.csv}",
		"edges/0.csv":   triangle, "edges/1.csv": covering["edges/1.csv"], "cols.csv": covering["cols.csv"],
	}
	infeasible = files{
		"manifest.yaml": "problem: covering\ninputs: {edges: edges.csv, rows: rows.csv}",
		"edges.csv":     triangle, "rows.csv": "row\na\nb\nc\nlonely\n",
	}
	unbounded = files{
		"manifest.yaml": "problem: packing\ninputs: {edges: edges.csv, cols: cols.csv}",
		"edges.csv":     triangle, "cols.csv": "col\nx\ny\nz\nfree\n",
	}
	system = files{
		"manifest.yaml": "problem: linear-system\ninputs: {edges: edges.csv, rows: rows.csv}",
		"edges.csv":     triangle, "rows.csv": "row,rhs\na,3\nb,5\nc,4\n",
	}
	depots = files{
		"manifest.yaml": "problem: facility-location\nround: true\ninputs: {edges: edges.csv, facilities: sites.csv}",
		"edges.csv":     "client,facility,cost\n1,n,1\n1,s,9\n2,n,8\n2,s,2\n", "sites.csv": "facility,cost\nn,3\ns,4\n",
	}
	densest = graph("densest-subgraph")
)

func graph(problem string) files {
	return files{
		"manifest.yaml": "problem: " + problem + "\ninputs: {edges: edges.csv}",
		"edges.csv":     "source,target\n1,2\n1,3\n1,4\n2,3\n2,4\n4,3\n4,5\n",
	}
}

// job is a folder with a solved job in it.
type job struct {
	*testing.T
	folder string
}

func solve(t *testing.T, content files) job {
	j := job{t, t.TempDir()}
	for name, text := range content {
		if name == "manifest.yaml" {
			text = "version: 1\noutput: out\n" + text
		}
		j.write(name, text)
	}
	j.run(j.path("manifest.yaml"))
	return j
}

func (j job) run(manifest string) {
	outcomes, err := jobs.Run(j.Context(), []string{manifest}, jobs.Options{})
	j.must(err)
	j.must(outcomes[0].Err)
}

func (j job) path(name string) string { return filepath.Join(j.folder, name) }

func (j job) must(err error) {
	if j.Helper(); err != nil {
		j.Fatal(err)
	}
}

func (j job) read(name string) string {
	data, err := os.ReadFile(j.path(name))
	j.must(err)
	return string(data)
}

func (j job) write(name, text string) {
	j.must(os.MkdirAll(filepath.Dir(j.path(name)), 0o700))
	j.must(os.WriteFile(j.path(name), []byte(text), 0o600))
}

func (j job) verify() (*verify.Verdict, error) {
	return verifyEverywhere(j.T, j.path("out"))
}

// accepted checks that the result holds, with a note for each of the mentions and no other.
func (j job) accepted(mentions ...string) *verify.Verdict {
	j.Helper()
	verdict, err := j.verify()
	if j.must(err); !verdict.Holds() || !slices.EqualFunc(verdict.Notes, mentions, strings.Contains) {
		j.Fatalf("got the findings %q and the notes %q; want only notes on %q", verdict.Findings, verdict.Notes, mentions)
	}
	return verdict
}

func (j job) rejected(subject verify.Subject, mention string) {
	j.Helper()
	verdict, err := j.verify()
	if j.must(err); !slices.ContainsFunc(verdict.Findings, func(f verify.Finding) bool {
		return f.Subject == subject && strings.Contains(f.Text, mention)
	}) {
		j.Errorf("got the findings %q; want one about the %s with %q", verdict.Findings, subject, mention)
	}
}

// forge edits the certificate and the run's copy alike, so that only recomputing can tell.
func (j job) forge(c results.Certificate, edit func(*results.Certificate)) {
	run := c.Run
	edit(&c)
	data, err := json.Marshal(c)
	j.must(err)
	j.write("out/certificate.json", string(data))
	j.write(fmt.Sprintf("out/runs/%s/certificate.json", run), string(data))
}

// republish commits edited vectors with true hashes. If honest, the figures are measured anew.
func (j job) republish(honest bool, edit func(*lp.Vectors)) {
	verdict := j.accepted()
	c, problem := verdict.Certificate, verdict.Model.Problem
	edit(&verdict.Vectors)
	if honest {
		m := results.NewCertificate(problem, certify.Check(problem, verdict.Vectors, certify.Options{Epsilon: c.Epsilon}))
		m.Name, m.Problem, m.Epsilon, m.Manifest, m.Inputs, m.Solver = c.Name, c.Problem, c.Epsilon, c.Manifest, c.Inputs, c.Solver
		c = m
	}
	output, err := results.Open(nil, j.path("out"))
	j.must(err)
	_, err = output.Publish(j.Context(), c, results.Vectors(verdict.Model, &verdict.Vectors))
	j.must(err)
}
