package jobs

import (
	"net/http"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/testing/chaos"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/solve/certify"
)

func TestAnOutputThatRefusesWritesIsFoundBeforeSolving(t *testing.T) {
	for code, c := range map[string]struct {
		status int
		kind   fault.Kind
	}{
		"KMS.DisabledException": {http.StatusBadRequest, fault.Denied},
		"NotImplemented":        {http.StatusNotImplemented, fault.Usage},
		"QuotaExceeded":         {http.StatusBadRequest, fault.Usage},
		"InsufficientStorage":   {http.StatusInsufficientStorage, fault.Temporary},
	} {
		t.Run(code, func(t *testing.T) {
			server := testenv.FakeS3(t)
			t.Setenv("AWS_MAX_ATTEMPTS", "2")
			options := Options{Output: server.URI("out")}
			options.Endpoint = chaos.Front(t, server.Endpoint, func(_ http.Header, r *http.Request) (int, string) {
				if r.Method == http.MethodPut && r.Header.Get("If-Match") == "" { // A failed condition is noticed first.
					return c.status, code
				}
				return 0, ""
			})
			options.Progress = func(p Progress) {
				if p.Phase == Solving {
					t.Error("the job was solved")
				}
			}
			err := runAll(t.Context(), t, coveringJob(t, 500, ""), options, Failed)[0].Err
			if fault.KindOf(err) != c.kind || !strings.Contains(err.Error(), code) {
				t.Errorf("got exit %d with %v, want %d", fault.KindOf(err), err, c.kind)
			}
		})
	}
}

func TestStorageKeysReachTheStoreAndTheProbeLeavesNothing(t *testing.T) {
	server := testenv.FakeS3(t)
	endpoint := chaos.Front(t, server.Endpoint, func(_ http.Header, r *http.Request) (int, string) {
		encryption := r.Header.Get("X-Amz-Server-Side-Encryption") + " " + r.Header.Get("X-Amz-Server-Side-Encryption-Aws-Kms-Key-Id")
		if r.Header.Get("X-Amz-Request-Payer") == "" || r.Method == http.MethodPut && encryption != "aws:kms:dsse alias/plans" {
			return http.StatusForbidden, "AccessDenied"
		}
		return 0, ""
	})
	job := coveringJob(t, 500, "storage: {requester_pays: true, encryption: 'aws:kms:dsse', kms_key: alias/plans}")
	runAll(t.Context(), t, job, Options{Output: server.URI("out"), Endpoint: endpoint}, certify.Solved)
	if _, err := server.Store().Stat(t.Context(), server.URI("out/.write-check")); fault.KindOf(err) != fault.Missing {
		t.Errorf("the probe is still there: %v", err)
	}
}
