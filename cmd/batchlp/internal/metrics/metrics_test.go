package metrics

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// pushed returns the request that an outcome makes, as text, and Push's error.
func pushed(t *testing.T, o jobs.Outcome, reply int) (string, error) {
	t.Helper()
	requests := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		user, password, _ := r.BasicAuth()
		requests <- r.Method + " " + r.URL.Path + "/ as " + user + ":" + password + "\n" + string(body)
		w.WriteHeader(reply)
	}))
	defer server.Close()
	gateway, err := NewGateway(strings.Replace(server.URL, "//", "//me:hunter2@", 1))
	if err != nil {
		t.Fatal(err)
	}
	o.Job = jobs.Job{Name: "a/b", Manifest: "/m.yaml"}
	err = gateway.Push(o)
	return <-requests, err
}

func requireAll(t *testing.T, request string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(request, part) {
			t.Errorf("%q is not in\n%s", part, request)
		}
	}
}

func TestSuccess(t *testing.T) {
	c := &results.Certificate{Status: certify.Solved, Gap: 0.008, Seconds: results.Seconds{Solve: 2.5}}
	request, err := pushed(t, jobs.Outcome{Certificate: c}, http.StatusOK)
	if err != nil {
		t.Error(err)
	}
	requireAll(t, request, "POST /metrics/job/batchlp/", "/name@base64/YS9i/", "as me:hunter2\n",
		`batchlp_status{status="solved"} 1`, `batchlp_status{status="failed"} 0`, "batchlp_gap 0.008\n",
		`batchlp_seconds{phase="solve"} 2.5`, "\nbatchlp_last_success_timestamp_seconds ")
}

func TestFailureKeepsTheLastSuccess(t *testing.T) {
	request, err := pushed(t, jobs.Outcome{Err: fault.Data.Errorf("bad")}, http.StatusBadGateway)
	if err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got the error %v", err)
	}
	// POST replaces only the metrics that it names.
	requireAll(t, request, "POST ", `batchlp_status{status="failed"} 1`, "batchlp_gap NaN", "batchlp_exit_code 65")
	if strings.Contains(request, "last_success") {
		t.Error("a failure moved the last success")
	}
}
