package answer_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/cmd/batchlp/internal/answer"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
	"github.com/batchlp/batchlp/solve/lp"
)

var inf, nan = math.Inf(1), math.NaN()

func TestHowAConstraintStands(t *testing.T) {
	for _, c := range []struct {
		answer.Constraint
		room, miss, stake float64
	}{
		{answer.Constraint{Activity: 6, Lower: 4, Upper: inf, Price: 2}, 0.5, 0, 8},
		{answer.Constraint{Activity: 3, Lower: 4, Upper: 8, Price: nan}, -0.25, 0.25, 0},
		{answer.Constraint{Activity: 7, Lower: 4, Upper: 8, Price: -3}, 0.125, 0, 24},
		{answer.Constraint{Activity: 9, Upper: 8}, -0.125, 0.12, 0},
		{answer.Constraint{Activity: 16, Upper: 8, PeakLoad: 2, Price: 1}, 0, 0, 16},
		{answer.Constraint{Activity: 0, Upper: 0}, 0, 0, 0},
		{answer.Constraint{Activity: nan, Lower: 4, Upper: inf, Price: 1}, inf, 0, 4},
	} {
		if c.Room() != c.room || c.Miss() != c.miss || c.Broken() != (c.miss > 0) || c.Stake() != c.stake {
			t.Errorf("%+v has the room %g, the miss %g and the stake %g", c, c.Room(), c.Miss(), c.Stake())
		}
	}
	if (answer.Constraint{Activity: 8 + 1e-10, Upper: 8}).Broken() {
		t.Error("rounding counts as a miss")
	}
}

// constraints loads a job from its manifest and the tables a.csv, b.csv and so on, and lists its constraints under a plan.
func constraints(t *testing.T, v lp.Vectors, job string, tables ...string) (lines []string) {
	folder := t.TempDir()
	for i, table := range tables {
		if err := os.WriteFile(filepath.Join(folder, string(rune('a'+i))+".csv"), []byte(table), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	m, err := manifest.FromJSON([]byte(strings.ReplaceAll(job, "DIR", folder)))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := arrowmat.NewPlan(t.Context(), store.New(store.Config{}), m.Spec())
	if err != nil {
		t.Fatal(err)
	}
	model, err := plan.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range answer.Constraints(m.Kind(), model, model.Problem, v, 0) {
		for i := range f.Count {
			c := f.At(i)
			lines = append(lines, fmt.Sprintf("%s %s: %g in [%g, %g] at %g", f.Name, f.IDs(i)[0], c.Activity, c.Lower, c.Upper, c.Price))
		}
	}
	return lines
}

func TestAnAllocationHasAFamilyForEachSide(t *testing.T) {
	got := constraints(t, lp.Vectors{Primal: []float64{2, 3}, Dual: []float64{-1, 4, 5}},
		`{"version":1,"problem":"allocation","objective":"minimize","inputs":{"edges":{"path":["DIR/a.csv"]},"sources":{"path":["DIR/b.csv"]},"targets":{"path":["DIR/c.csv"]}}}`,
		"source,target,cost\ns,t,1\ns,u,1\n", "source,upper\ns,9\n", "target,lower\nt,2\nu,3\n")
	want := []string{"source_dual s: 5 in [0, 9] at -1", "target_dual t: 2 in [2, +Inf] at 4", "target_dual u: 3 in [3, +Inf] at 5"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestSitingHasClientsOpenCapacitiesAndTheCount(t *testing.T) {
	plan := lp.Vectors{Primal: []float64{0.5, 0}, Dual: []float64{3, 9}, CapacityDual: []float64{2, 0}, OpenPrice: 6}
	plan.Assignment = []lp.Share{{Client: 0, Facility: 0, Value: 0.5}}
	got := constraints(t, plan, `{"version":1,"problem":"facility-location","max_open":1,"inputs":{"edges":{"path":["DIR/a.csv"]},"facilities":{"path":["DIR/b.csv"]},"clients":{"path":["DIR/c.csv"]}}}`,
		"client,facility,cost\nc,f,1\nd,g,1\n", "facility,cost,capacity\nf,1,10\ng,1,10\n", "client,demand,penalty\nc,4,\nd,1,7\n")
	want := []string{
		"dual c: 0.5 in [1, +Inf] at 3", "dual d: 0 in [0, +Inf] at 7", "capacity_dual f: 2 in [0, 5] at -2", "max_open max_open: 0.5 in [0, 1] at -6",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestACertificateWithoutACountOfMissesGoesByItsRatios(t *testing.T) {
	for _, c := range []struct {
		objective            string
		missed, lower, upper float64
		misses               bool
	}{
		{"minimize", nan, 1, 1 + 1e-12, false},
		{"minimize", nan, 1, 1.01, true},
		{"minimize", nan, 0.99, nan, true},
		{"congestion", nan, 1, 3, false},
		{"minimize", 2, 1, 1, true},
	} {
		r := answer.Read(&results.Certificate{
			Problem: "mixed", Status: certify.Solved, RowsMissed: results.Figure(c.missed), LowerRatio: results.Figure(c.lower), UpperRatio: results.Figure(c.upper),
			Manifest: fmt.Appendf(nil, `{"version":1,"problem":"mixed","objective":%q,"inputs":{"edges":{"path":["/e"]},"rows":{"path":["/r"]}}}`, c.objective),
		})
		if r.Misses() != c.misses || r.Optimal() == c.misses {
			t.Errorf("%+v: misses is %v, and optimal %v", c, r.Misses(), r.Optimal())
		}
	}
}

func TestAnImportedObjectiveIsStatedInTheModelsTerms(t *testing.T) {
	imported := answer.Read(&results.Certificate{Problem: "packing", Manifest: []byte(`{"version":1,"problem":"packing","model":{"negated":true,"constant":10},"inputs":{"edges":{"path":["/e"]}}}`)})
	unknown := answer.Read(&results.Certificate{Problem: "of a later release", Manifest: []byte("{")})
	if imported.Stated(3) != 7 || unknown.Stated(3) != 3 || unknown.Kind == nil {
		t.Errorf("3 is stated as %g and %g", imported.Stated(3), unknown.Stated(3))
	}
}
