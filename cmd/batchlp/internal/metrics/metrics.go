// Package metrics reports how jobs ended to a Prometheus Pushgateway.
package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/push"
	"github.com/prometheus/common/expfmt"

	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/jobs"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/certify"
)

// timeout fits between the end of writing and the end of a pod's grace period.
const timeout = 3 * time.Second

var statuses = []certify.Status{certify.Solved, certify.Infeasible, certify.Unbounded, certify.Stopped, jobs.Interrupted, jobs.Failed}

// Gateway is a Pushgateway.
type Gateway struct {
	// address has no credentials, so errors may show it.
	address string
	user    *url.Userinfo
	// cleared has the manifests and folders whose groups this run has deleted.
	cleared sync.Map
}

// NewGateway takes a URL, which may hold a user and password for basic authentication.
func NewGateway(address string) (*Gateway, error) {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") || u.RawQuery != "" || u.Fragment != "" {
		return nil, errors.New("write a URL with its scheme and no query, like http://pushgateway:9091")
	}
	user := u.User
	u.User = nil
	return &Gateway{address: u.String(), user: user}, nil
}

// Push replaces the job's metrics, except that the time of its last success stays after a failure.
// refs are the run's arguments.
//
// A job's group is its manifest and its name, as names alone may repeat. A manifest or folder that cannot be
// read names no job, so its failure has a group with no name, which the next job from there deletes.
func (g *Gateway) Push(o jobs.Outcome, refs []string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	wasRead := o.Output != ""
	pusher := g.group(ctx, o.Manifest)
	if wasRead {
		pusher.Grouping("name", o.Name)
	}
	for _, collector := range collect(o) {
		pusher.Collector(collector)
	}
	if err := pusher.AddContext(ctx); err != nil {
		return fmt.Errorf("metrics were not pushed: %w", err)
	}
	if !wasRead {
		return nil
	}
	for _, ref := range append([]string{o.Manifest}, refs...) {
		uri, err := store.Abs(ref)
		if _, inside := store.Rel(uri, o.Manifest); err != nil || !inside && uri != o.Manifest {
			continue
		}
		if _, done := g.cleared.LoadOrStore(uri, true); !done {
			if err := g.group(ctx, uri).Delete(); err != nil {
				return fmt.Errorf("an earlier failure to read %s may still be reported: %w", uri, err)
			}
		}
	}
	return nil
}

func (g *Gateway) group(ctx context.Context, manifest string) *push.Pusher {
	pusher := push.New(g.address, "batchlp").Grouping("manifest", manifest).
		Client(clientWithin{ctx}).Format(expfmt.NewFormat(expfmt.TypeTextPlain))
	if g.user != nil {
		password, _ := g.user.Password()
		pusher.BasicAuth(g.user.Username(), password)
	}
	return pusher
}

// clientWithin bounds Pusher.Delete, which takes no context.
type clientWithin struct{ ctx context.Context }

func (c clientWithin) Do(r *http.Request) (*http.Response, error) {
	return http.DefaultClient.Do(r.WithContext(c.ctx))
}

func collect(o jobs.Outcome) []prometheus.Collector {
	// A figure that is left out would keep its last value, so an unknown one is NaN.
	unknown := results.Figure(math.NaN())
	c := o.Certificate
	if c == nil {
		c = &results.Certificate{Objective: unknown, Bound: unknown, Gap: unknown}
	}
	status := gaugeBy("status", "status", "1 for the status of the last run, and 0 for the others.")
	for _, s := range statuses {
		status.WithLabelValues(string(s))
	}
	status.WithLabelValues(string(o.Status())).Set(1)

	spent := c.Seconds
	if o.Unchanged {
		spent = results.Seconds{}
	}
	seconds := gaugeBy("phase", "seconds", "Wall time of the last run.")
	for phase, value := range map[string]float64{"load": spent.Load, "solve": spent.Solve, "write": spent.Write, "total": o.Elapsed.Seconds()} {
		seconds.WithLabelValues(phase).Set(value)
	}

	now := float64(time.Now().Unix())
	all := []prometheus.Collector{
		status, seconds,
		gauge("exit_code", "Exit code of the last run of this job.", float64(o.ExitCode())),
		gauge("objective", "Objective of the last run.", float64(c.Objective)),
		gauge("bound", "Proven bound on the optimum in the last run.", float64(c.Bound)),
		gauge("gap", "Ratio of objective and bound, less 1, in the last run.", float64(c.Gap)),
		gauge("last_run_timestamp_seconds", "When the last run ended.", now),
	}
	if o.Status() == certify.Solved {
		all = append(all, gauge("last_success_timestamp_seconds", "When a run last ended solved.", now))
	}
	return all
}

func gauge(name, help string, value float64) prometheus.Collector {
	g := prometheus.NewGauge(prometheus.GaugeOpts{Namespace: "batchlp", Name: name, Help: help})
	g.Set(value)
	return g
}

func gaugeBy(label, name, help string) *prometheus.GaugeVec {
	return prometheus.NewGaugeVec(prometheus.GaugeOpts{Namespace: "batchlp", Name: name, Help: help}, []string{label})
}
