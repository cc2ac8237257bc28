package report

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

var none = math.Inf(1)

// An example is a problem with an answer worked out by hand. Its rows are r0, r1 and so on,
// and its columns or vertices c0, c1, unless it has names, which must be in order.
type example struct {
	problem lp.Problem
	vectors lp.Vectors
	names   jobgen.Options
	// edit changes the certificate before it is published.
	edit func(*results.Certificate)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func dense(rows ...[]float64) *lp.Matrix {
	var entries []lp.Entry
	for i, row := range rows {
		for j, v := range row {
			if v != 0 {
				entries = append(entries, lp.Entry{Row: i, Col: j, Value: v})
			}
		}
	}
	a, err := lp.NewMatrix(len(rows), len(rows[0]), entries)
	if err != nil {
		panic(err)
	}
	return a
}

func v(values ...float64) []float64 { return values }

func numbered(prefix string, n int) []string {
	var names []string
	for i := range n {
		names = append(names, prefix+number(float64(i)))
	}
	return names
}

// publish writes the example's job and result, and returns the output folder, which is in the job's.
func (x example) publish(t testing.TB) string {
	t.Helper()
	ctx, st, folder, names := t.Context(), store.New(store.Config{}), t.TempDir(), x.names
	if size := x.problem.Size(); names.ColNames == nil && size.Cols < 10 {
		names.RowNames, names.ColNames = numbered("r", size.Rows), numbered("c", size.Cols)
		if _, ok := x.problem.(*lp.Matching); ok {
			names.ColNames = numbered("c", size.Rows)
		}
	}
	must(t, jobgen.Write(folder, x.problem, names))
	jobs, err := manifest.Load(ctx, st, filepath.Join(folder, jobgen.ManifestName), manifest.Vars{})
	must(t, err)
	job := jobs[0]
	plan, err := arrowmat.NewPlan(ctx, st, job.Spec())
	must(t, err)
	model, err := plan.Load(ctx)
	must(t, err)

	measured := certify.Check(model.Problem, x.vectors, certify.Options{Epsilon: job.Epsilon})
	c := results.NewCertificate(model.Problem, measured)
	c.Name, c.Problem, c.Epsilon, c.Manifest = job.Name, job.Problem, job.Epsilon, job.JSON()
	c.Blame, c.Solver, c.Seconds = results.BlameOf(model, measured), results.Solver{Algorithm: job.Algorithm, Threads: 2}, results.Seconds{Load: 1, Solve: 4}
	c.WorstRows = results.WorstRowsOf(model, measured)
	c.History = []results.Progress{{Seconds: 1, Objective: 2 * c.Objective, Bound: 0, Gap: results.Figure(none)}}
	for _, input := range plan.Objects {
		c.Inputs = append(c.Inputs, results.Input(input))
	}
	if x.vectors.Integer != nil {
		whole, err := certify.CheckInteger(model.Problem, x.vectors, measured.Bound)
		must(t, err)
		c.IntegerObjective, c.IntegerGap = results.Figure(whole.Objective), results.Figure(whole.Gap)
	}
	if x.edit != nil {
		x.edit(c)
	}
	out, err := results.Open(st, job.Output)
	must(t, err)
	_, err = out.Publish(ctx, c, results.Vectors(model, &x.vectors))
	must(t, err)
	return job.Output
}

var (
	harmlessTags = strings.Fields("html head meta link title style body main header aside section div span p h1 h2 h3 b i bdi small strong " +
		"ul li dl dt dd table thead tbody tr th td figure figcaption svg line path circle text")
	harmlessAttributes = strings.Fields("lang charset name content http-equiv rel class style scope role aria-label " +
		"viewBox preserveAspectRatio x y dy x2 y1 y2 cx cy r d text-anchor")
)

// read renders a report and returns its text, with " | " between cells. It fails on anything
// that could run or make a request, and on the traces of a figure gone wrong.
func read(t *testing.T, output string, o Options) string {
	t.Helper()
	page, err := Render(t.Context(), output, o)
	must(t, err)
	for _, trace := range []string{"NaN", "Inf%", "+Inf", "-Inf", "%!", "ZgotmplZ", "url(", "@import"} {
		if bytes.Contains(page.HTML, []byte(trace)) {
			t.Errorf("the page has %s", trace)
		}
	}
	root, err := html.Parse(bytes.NewReader(page.HTML))
	must(t, err)
	var text strings.Builder
	for node := range root.Descendants() {
		if node.Type == html.TextNode && node.Parent.Data != "style" {
			text.WriteString(node.Data)
		}
		if node.Type != html.ElementNode {
			continue
		}
		if !slices.Contains(harmlessTags, node.Data) {
			t.Errorf("the page has <%s>", node.Data)
		}
		for _, a := range node.Attr {
			if !slices.Contains(harmlessAttributes, a.Key) && a.Val != "data:," {
				t.Errorf("the page has %s=%q", a.Key, a.Val)
			}
		}
		if slices.Contains([]string{"td", "th", "dd", "small"}, node.Data) {
			text.WriteString(" | ")
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

// says requires the phrases in order. One that starts with ! must not be there at all.
func says(t *testing.T, page string, phrases ...string) {
	t.Helper()
	rest := page
	for _, phrase := range phrases {
		if unwanted, ok := strings.CutPrefix(phrase, "!"); ok {
			if strings.Contains(page, unwanted) {
				t.Fatalf("the page says %q:\n%s", unwanted, page)
			}
		} else if _, rest, ok = strings.Cut(rest, phrase); !ok {
			t.Fatalf("the page lacks %q, or has it too early:\n%s", phrase, page)
		}
	}
}
