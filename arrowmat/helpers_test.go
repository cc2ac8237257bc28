package arrowmat_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/ingest"
	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve/lp"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var local = store.New(store.Config{})

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("(-want +got)\n%s", diff)
	}
}

func refused(t testing.TB, err error, kind fault.Kind, mentions ...string) {
	t.Helper()
	if err == nil || fault.KindOf(err) != kind {
		t.Fatalf("got %v with exit %d, want exit %d", err, fault.KindOf(err), kind)
	}
	for _, word := range mentions {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not mention %q", err, word)
		}
	}
}

// specOf reads the manifest in a job's folder.
func specOf(t testing.TB, st store.Store, dir string) arrowmat.Spec {
	t.Helper()
	jobs, err := manifest.Load(t.Context(), st, store.Join(dir, "manifest.yaml"), manifest.Vars{})
	check(t, err)
	return jobs[0].Spec()
}

// tables maps file names to their content. A name up to its first dot or slash is the table's.
type tables map[string]string

func (files tables) spec(t testing.TB, kind arrowmat.Kind) arrowmat.Spec {
	t.Helper()
	dir, paths := t.TempDir(), map[string]string{}
	for name, content := range files {
		path := filepath.Join(dir, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o777))
		check(t, os.WriteFile(path, []byte(content), 0o666))
		top, _, _ := strings.Cut(name, "/")
		table, _, _ := strings.Cut(top, ".")
		paths[table] = filepath.Join(dir, top)
	}
	spec := arrowmat.Spec{Kind: kind}
	for table, path := range paths {
		spec.Sources = append(spec.Sources, ingest.Source{Table: table, Paths: []string{path}, Columns: map[string]ingest.Mapping{}})
	}
	return spec
}

func sourceOf(spec arrowmat.Spec, table string) *ingest.Source {
	for i := range spec.Sources {
		if spec.Sources[i].Table == table {
			return &spec.Sources[i]
		}
	}
	return nil
}

func tryLoad(t testing.TB, st store.Store, spec arrowmat.Spec) (*arrowmat.Model, error) {
	plan, err := arrowmat.NewPlan(t.Context(), st, spec)
	if err != nil {
		return nil, err
	}
	return plan.Load(t.Context())
}

func load(t testing.TB, spec arrowmat.Spec) *arrowmat.Model {
	t.Helper()
	model, err := tryLoad(t, local, spec)
	check(t, err)
	check(t, model.Problem.Validate())
	return model
}

func vectorBytes(t testing.TB, model *arrowmat.Model, name arrowmat.Vector, v *lp.Vectors) []byte {
	t.Helper()
	records, err := model.Records(name, v)
	check(t, err)
	var file bytes.Buffer
	_, err = arrowmat.WriteParquet(&file, records)
	check(t, err)
	return file.Bytes()
}

func object(t testing.TB, content []byte) store.Object {
	t.Helper()
	path := filepath.Join(t.TempDir(), "vector")
	check(t, os.WriteFile(path, content, 0o666))
	found, err := local.Stat(t.Context(), path)
	check(t, err)
	return found
}
