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

func written(t testing.TB, problem lp.Problem, options Options) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, problem, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// signedProblems returns a congestion, a facility-location and a densest-subgraph problem.
func signedProblems() []lp.Problem {
	a := dietProblem().A
	return []lp.Problem{
		&lp.Linear{A: a, Goal: lp.Congestion, RowLower: []float64{6, 0}, RowUpper: []float64{inf, 2}},
		&lp.FacilityLocation{Pairs: a, Open: []float64{7, 8}},
		&lp.DensestSubgraph{Graph: lp.Graph{Vertices: 4, Source: []int32{0, 0, 1}, Target: []int32{1, 2, 2}}},
	}
}

func TestWriteThenReadGivesTheSameProblem(t *testing.T) {
	bounded := dietProblem()
	bounded.Lower, bounded.RowUpper[0] = []float64{0.5, 9}, 50
	problems := append(signedProblems(), bounded, fullSiting())
	for _, family := range gen.Families() {
		// Congestion comes back with each two-sided row as two rows.
		if p, _ := gen.Named(family, 1000, 1); family != "mixed-congestion" {
			problems = append(problems, p)
		}
	}
	for _, want := range problems {
		got := mustRead(t, written(t, want, Options{})).Problem
		minimized := written(t, want, Options{Minimize: true})
		if strings.Contains(minimized, "OBJSENSE") || !cmp.Equal(got, mustRead(t, minimized).Problem) {
			t.Errorf("%T differs when stated as a minimum", want)
		}
		if graph, ok := want.(interface{ Linear() *lp.Linear }); ok {
			want = graph.Linear()
		}
		if p, ok := want.(*lp.FacilityLocation); ok {
			foldWeights(p)
		}
		// A range is a difference, so it may lose the last bit.
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-15, 0)); diff != "" {
			t.Errorf("%T: %.1000s", want, diff)
		}
	}
}

func TestAnImportedObjectiveIsWrittenAsItWas(t *testing.T) {
	for _, minimize := range []bool{false, true} {
		got := mustRead(t, written(t, dietProblem(), Options{Negated: true, Constant: 7, Minimize: minimize}))
		if want := map[bool]float64{false: 7, true: -7}[minimize]; got.Negated == minimize || got.Constant != want || !cmp.Equal(got.Problem, dietProblem()) {
			t.Errorf("with Minimize %v it came back as %+v", minimize, got)
		}
	}
}

func foldWeights(p *lp.FacilityLocation) {
	for i, weight := range p.Weight {
		_, costs := p.Pairs.Column(i)
		for k := range costs {
			costs[k] *= weight
		}
	}
	p.Weight = nil
}

func TestCongestionSplitsTwoSidedRows(t *testing.T) {
	p := &lp.Linear{A: dietProblem().A, Goal: lp.Congestion, RowLower: []float64{6, 0}, RowUpper: []float64{2, 0}}
	want := &lp.Linear{
		A:    &lp.Matrix{Rows: 3, Start: []int64{0, 3, 5}, Index: []int32{0, 1, 2, 0, 1}, Value: []float64{3, 3, 1, 4, 4}},
		Goal: lp.Congestion, RowLower: []float64{6, 0, 0}, RowUpper: []float64{inf, 2, 0},
	}
	if diff := cmp.Diff(want, mustRead(t, written(t, p, Options{})).Problem); diff != "" {
		t.Error(diff)
	}
}

func TestNearMissesAreNotRecognised(t *testing.T) {
	for k, edits := range [][][2]string{
		{
			{"lambda objective 1", "lambda objective 2"},
			{"ROWS", "OBJSENSE MAX\nROWS"},
			{"RANGES", " RHS u[1] 1\nRANGES"},
			{"G r[0]", "E r[0]"},
			{"L u[1]", "E u[1]"},
			{"x[1] r[0] 4", "x[1] r[0] 4 objective 1"},
			{"BOUNDS", "BOUNDS\n UP BOUND lambda 3"},
			{"BOUNDS", "BOUNDS\n LO BOUND lambda 3"},
		},
		nil, // facility location has a test of its own
		{
			{"RHS total 1", "RHS total 2"},
			{"z[0,1] objective 1", "z[0,1] objective 2"},
			{"x[3] total 1", "x[3] total 1 objective 1"},
			{"MAX", "MIN"},
		},
	} {
		text := written(t, signedProblems()[k], Options{})
		for _, e := range edits {
			if model, err := readText(strings.Replace(text, e[0], e[1], 1)); err == nil {
				t.Errorf("with %q it was read as %T", e[1], model.Problem)
			} else if !strings.Contains(err.Error(), "not a positive LP") {
				t.Errorf("with %q: %v", e[1], err)
			}
		}
	}
}

func TestIDsStayDistinctText(t *testing.T) {
	ids := []string{"New York", "New%20York", "a,b", "Zürich\n ENDATA", "", strings.Repeat("long", 50), "#5"}
	p := &lp.VertexCover{Graph: lp.Graph{Vertices: len(ids), Source: []int32{0}, Target: []int32{2}}}
	got := mustRead(t, written(t, p, Options{PrimalID: func(k int) string { return ids[k] }}))
	want := []string{"x[New%20York]", "x[New%2520York]", "x[a%2Cb]", "x[Z%C3%BCrich%0A%20ENDATA]", "x[]", "x[#5]", "x[%235]", "r[New%20York,a%2Cb]"}
	if diff := cmp.Diff(want, append(got.Cols, got.Rows...)); diff != "" {
		t.Error(diff)
	}
}

func TestWriteReportsAFailedOutput(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := Write(w, gen.Covering(100000, 1), Options{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
