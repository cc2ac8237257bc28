package verify_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/ranks"
	"github.com/batchlp/batchlp/internal/testing/rankstest"
)

// verifyEverywhere verifies an output on one machine, and requires that several ranks all come to the same.
func verifyEverywhere(t *testing.T, output string) (*verify.Verdict, error) {
	t.Helper()
	want, wantErr := verify.Output(t.Context(), output, verify.Options{})
	sameSubject := func(a, b verify.Finding) bool { return a.Subject == b.Subject }
	for _, size := range []int{2, 5} {
		rankstest.Run(t, size, func(g *ranks.Group) {
			got, err := verify.Output(t.Context(), output, verify.Options{Ranks: g})
			if fmt.Sprint(err) != fmt.Sprint(wantErr) ||
				err == nil && (!slices.EqualFunc(got.Findings, want.Findings, sameSubject) || !slices.Equal(got.Notes, want.Notes)) {
				t.Errorf("rank %d of %d finds %s; one machine finds %s", g.Rank(), size, describe(got, err), describe(want, wantErr))
			}
		})
	}
	return want, wantErr
}

func describe(v *verify.Verdict, err error) string {
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%q with the notes %q", v.Findings, v.Notes)
}
