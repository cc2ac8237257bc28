// Package metrics reports how jobs ended to a Prometheus Pushgateway.
package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/push"
	"github.com/prometheus/common/expfmt"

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
func (g *Gateway) Push(o jobs.Outcome) error {
	pusher := push.New(g.address, "batchlp").
		Grouping("name", o.Name).Grouping("manifest", o.Manifest). // names alone may repeat
		Format(expfmt.NewFormat(expfmt.TypeTextPlain))
	if g.user != nil {
		password, _ := g.user.Password()
		pusher.BasicAuth(g.user.Username(), password)
	}
	for _, collector := range collect(o) {
		pusher.Collector(collector)
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	if err := pusher.AddContext(ctx); err != nil {
		return fmt.Errorf("metrics were not pushed: %w", err)
	}
	return nil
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
