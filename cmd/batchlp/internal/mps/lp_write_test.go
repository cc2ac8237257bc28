package mps

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/lp"
)

func writtenLP(t testing.TB, problem lp.Problem, options Options) string {
	t.Helper()
	var out strings.Builder
	if err := WriteLP(&out, problem, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTheTextOfAnLPFile(t *testing.T) {
	p := dietProblem()
	p.Lower, p.RowUpper[0] = []float64{0.5, 0}, 50
	const want = `\Problem name: my%20diet
Maximize
 objective: - 2 x(0) - 5 x(1) + 7
Subject To
 r(0): + 3 x(0) + 4 x(1) - 1 Rgr(0) = 0
 r(1): + 1 x(0) <= 1.5
Bounds
 0.5 <= x(0) <= +inf
 0 <= x(1) <= 9
 6 <= Rgr(0) <= 50
Generals
 x(0) x(1)
End
`
	if diff := cmp.Diff(want, writtenLP(t, p, Options{Title: "my diet", Whole: true, Negated: true, Constant: 7})); diff != "" {
		t.Error(diff)
	}
}

func TestBothFormatsAndWholeColumnsGiveOneProblem(t *testing.T) {
	problems := append(signedProblems(), fullSiting())
	for _, family := range gen.Families() {
		p, _ := gen.Named(family, 1000, 1)
		problems = append(problems, p)
	}
	for _, p := range problems {
		want := mustRead(t, written(t, p, Options{})).Problem
		whole := Options{Whole: true}
		for _, text := range []string{writtenLP(t, p, Options{}), writtenLP(t, p, Options{Minimize: true}), writtenLP(t, p, whole), written(t, p, whole)} {
			got, err := readNamed("model.lp", text)
			if err != nil {
				t.Fatalf("%T: %v", p, err)
			}
			if diff := cmp.Diff(want, got.Problem, cmpopts.EquateApprox(1e-15, 0)); diff != "" {
				t.Errorf("%T: %.1000s", p, diff)
			}
		}
	}
}

func TestAllColumnsButLambdaAreWhole(t *testing.T) {
	for _, p := range []lp.Problem{signedProblems()[0], fullSiting()} {
		for _, text := range []string{written(t, p, Options{Whole: true}), writtenLP(t, p, Options{Whole: true})} {
			m, err := parseAny("model.lp", func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil })
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range m.cols {
				if c.integer == (c.name == "lambda") {
					t.Errorf("column %s is marked wrongly in:\n%s", c.name, text)
				}
			}
		}
	}
}

func TestIDsAreLegalAndDistinctInTheLPFormat(t *testing.T) {
	ids := []string{"old-town", "old%2Dtown", "a[1]:(b)", `x<=2\`, strings.Repeat("+", longestLabel), strings.Repeat("*", longestLabel)}
	p := &lp.VertexCover{Graph: lp.Graph{Vertices: len(ids), Source: []int32{0, 4}, Target: []int32{1, 5}}}
	got, err := readNamed("model.lp", writtenLP(t, p, Options{PrimalID: func(k int) string { return ids[k] }}))
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"x(old%2Dtown)", "x(old%252Dtown)", "x(a%5B1%5D%3A%28b%29)", "x(x%3C%3D2%5C)", "r(old%2Dtown,old%252Dtown)", "r#2"}
	if diff := cmp.Diff(want, append(got.Cols[:4], got.Rows...)); diff != "" {
		t.Error(diff)
	}
}

func TestRoundBracketsInMPSMakeNoAllocation(t *testing.T) {
	p := &lp.Linear{A: &lp.Matrix{Rows: 2, Start: []int64{0, 2}, Index: []int32{0, 1}}, Goal: lp.Maximize, Cost: []float64{2}, RowUpper: []float64{3, 4}}
	square := written(t, p, Options{Sources: 1})
	for text, want := range map[string]string{square: "allocation", strings.NewReplacer("[", "(", "]", ")").Replace(square): "packing"} {
		if got := mustRead(t, text).Job().Problem; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWriteLPReportsAFailedOutput(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := WriteLP(w, dietProblem(), Options{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
