package jobgen

import (
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/batchlp/batchlp/arrowmat"
	"github.com/batchlp/batchlp/internal/manifest"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/solve/lp"
)

func writeAndLoad(t *testing.T, problem lp.Problem, options Options) lp.Problem {
	t.Helper()
	dir, files := t.TempDir(), store.New(store.Config{})
	if err := Write(dir, problem, options); err != nil {
		t.Fatal(err)
	}
	jobs, err := manifest.Load(t.Context(), files, filepath.Join(dir, ManifestName), manifest.Vars{})
	if err != nil {
		t.Fatal(err)
	}
	plan, err := arrowmat.NewPlan(t.Context(), files, jobs[0].Spec())
	if err != nil {
		t.Fatal(err)
	}
	model, err := plan.Load(t.Context())
	if err != nil || len(model.Warnings) > 0 {
		t.Fatal(err, model)
	}
	return model.Problem
}

func TestJobsLoadAsTheProblemWritten(t *testing.T) {
	for _, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			want, _ := gen.Named(family, 5000, 1)
			if linear, ok := want.(*lp.Linear); ok {
				linear.Slack = lp.SlackAuto
			}
			for _, shuffle := range []bool{false, true} {
				if diff := cmp.Diff(want, writeAndLoad(t, want, Options{Shuffle: shuffle})); diff != "" {
					t.Errorf("shuffled %v: %.1000s", shuffle, diff)
				}
			}
			for _, ids := range []IDs{Sparse, Strings} {
				if got := writeAndLoad(t, want, Options{IDs: ids}).Size(); got != want.Size() {
					t.Errorf("with ids of kind %d the size is %+v, want %+v", ids, got, want.Size())
				}
			}
		})
	}
}

func TestSeveralRowGroups(t *testing.T) {
	want := gen.Covering(600_000, 1)
	if got := writeAndLoad(t, want, Options{}).Size(); got != want.Size() {
		t.Errorf("the size is %+v, want %+v", got, want.Size())
	}
}
