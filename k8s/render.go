// Package k8s writes the Kubernetes objects that run batchlp jobs, once or on a schedule.
//
// Rendering contacts neither a cluster nor S3.
package k8s

import (
	"bytes"
	"context"
	"time"

	"go.yaml.in/yaml/v2"
)

// Options says what to run and how. Only Manifests and Image are required.
// Errors name each option by its flag in `batchlp k8s`.
type Options struct {
	// Manifests are as for `batchlp run`. Local ones are checked and go into a ConfigMap;
	// those on S3 are left for the pod to read.
	Manifests []string
	Image     string
	// Name defaults to one made from the first manifest.
	Name, Namespace string
	// Schedule, in cron's format, asks for a CronJob. TimeZone, UTC by default, applies to it and to ${date}.
	Schedule, TimeZone string
	// Shards above 1 asks for an Indexed Job with that many pods.
	Shards int
	// Ranks, if not 0, asks for an MPIJob of Kubeflow's MPI Operator, whose pods solve each job together.
	// Image must then be batchlp-mpi's.
	Ranks int
	// Secret holds AWS_* variables. ServiceAccount is one that the cloud maps to a role.
	Secret, ServiceAccount string
	// CPU (2, 1.5, 500m) and Memory (in bytes) size each pod. They default to what local manifests ask for.
	CPU    string
	Memory int64
	// Deadline bounds a whole Job, retries included. It defaults to what the manifests' time limits allow.
	Deadline time.Duration

	// Set, Date, Endpoint, Region, PathStyle and Pushgateway become flags of the pod's `batchlp run`.
	Set                                 map[string]string
	Date, Endpoint, Region, Pushgateway string
	PathStyle                           *bool

	// Note, if set, is told of each guess that the user may want to correct.
	Note func(string)
}

// Render returns YAML for kubectl: a ConfigMap if any manifest is local, and then a Job, a CronJob or an MPIJob.
func Render(ctx context.Context, o Options) ([]byte, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	p, err := newPlan(ctx, o)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	// This is the library that kubectl reads with, so the two agree on which strings need quotes.
	encoder := yaml.NewEncoder(&out)
	if p.config != nil {
		if err := encoder.Encode(p.config); err != nil {
			return nil, err
		}
	}
	switch {
	case o.Ranks > 0:
		err = encoder.Encode(p.mpiJob())
	case o.Schedule != "":
		err = encoder.Encode(p.cronJob())
	default:
		err = encoder.Encode(p.job())
	}
	if err != nil {
		return nil, err
	}
	err = encoder.Close()
	return out.Bytes(), err
}

// A plan is the options with every default decided.
type plan struct {
	Options
	// paths are the manifests as the pod sees them.
	paths []string
	// config holds the local manifests, and items places them. Both are nil if there are none.
	config *configMap
	items  []keyToPath
}

func newPlan(ctx context.Context, o Options) (*plan, error) {
	if o.Note == nil {
		o.Note = func(string) {}
	}
	p := &plan{Options: o}
	sources, err := o.readSources(ctx)
	if err != nil {
		return nil, err
	}
	if p.Name == "" {
		p.Name = o.nameFrom(suggestedName(o.Manifests[0], sources))
	}
	if err := p.mount(sources); err != nil {
		return nil, err
	}
	if err := p.size(needsOf(sources)); err != nil {
		return nil, err
	}
	if o.Secret == "" && o.ServiceAccount == "" {
		p.Note("the pod has only its node's credentials; give it its own with --secret or --service-account")
	}
	return p, nil
}
