package metrics

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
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
		if r.Method == http.MethodDelete {
			w.WriteHeader(http.StatusAccepted)
			return
		}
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
	o.Job = jobs.Job{Name: "a/b", Manifest: "/m.yaml", Output: "/out"}
	err = gateway.Push(o, nil)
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

// groups plays a Pushgateway, and keeps whether each group's last run failed.
type groups struct{ failed sync.Map }

func (g *groups) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	labels := strings.Split(r.URL.Path, "/")
	slices.Sort(labels) // They come in any order.
	if group := strings.Join(labels, " "); r.Method == http.MethodDelete {
		g.failed.Delete(group)
	} else {
		body, _ := io.ReadAll(r.Body)
		g.failed.Store(group, strings.Contains(string(body), `batchlp_status{status="failed"} 1`))
	}
	w.WriteHeader(http.StatusAccepted)
}

func TestAFailureToReadAManifestIsClearedOnceItIsMended(t *testing.T) {
	var pushed groups
	server := httptest.NewServer(&pushed)
	defer server.Close()
	folder := filepath.Join(t.TempDir(), "jobs")
	runLeaves := func(wantGroups, wantFailed int) {
		t.Helper()
		gateway, err := NewGateway(server.URL)
		must(t, err)
		outcomes, err := jobs.Run(t.Context(), []string{folder}, jobs.Options{Threads: 1})
		must(t, err)
		for _, o := range outcomes {
			must(t, gateway.Push(o, []string{folder}))
		}
		all, failed := 0, 0
		for _, hasFailed := range pushed.failed.Range {
			if all++; hasFailed.(bool) {
				failed++
			}
		}
		if all != wantGroups || failed != wantFailed {
			t.Fatalf("%d of %d groups report a failure, want %d of %d", failed, all, wantFailed, wantGroups)
		}
	}
	write := func(name, content string) { must(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666)) }
	const good = "name: crew-${n}\nfor_each: {n: [a, b]}\nproblem: covering\ninputs: {edges: edges.csv}\noutput: out/${n}\n"

	runLeaves(1, 1) // There is no folder yet.
	must(t, os.Mkdir(folder, 0o777))
	write("edges.csv", "row,col\n1,1\n")
	write("nightly.yaml", good)
	runLeaves(2, 0)
	write("nightly.yaml", good+"epsilom: 1%\n")
	runLeaves(3, 1)
	write("nightly.yaml", good)
	runLeaves(2, 0)
}

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}
