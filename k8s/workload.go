package k8s

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/batchlp/batchlp/internal/fault"
)

const (
	containerName  = "batchlp"
	imageUser      = 65532
	terminationLog = "/dev/termination-log"
	retries        = 4
	// graceSeconds is the time between SIGTERM and SIGKILL, in which batchlp saves its vectors.
	// A node that is short of memory or disk evicts pods without it.
	graceSeconds = 30
	// lateStartSeconds is how late a scheduled run may start. An hour holds fewer than the 100 missed
	// starts after which Kubernetes gives up on a CronJob, whatever the schedule.
	lateStartSeconds = 3600
)

// finalExits are the codes that a retry would only repeat, or that come with a published result.
// Kubernetes wants them in order.
var finalExits = []int{
	int(fault.Internal),
	2,  // a crash of the Go runtime
	10, // infeasible or unbounded
	11, // stopped: a retry would spend time_limit over again
	int(fault.Usage), int(fault.Data), int(fault.Missing), int(fault.Denied),
}

func (p *plan) header(apiVersion, kind, name string) header {
	return header{apiVersion, kind, metadata{Name: name, Namespace: p.Namespace, Labels: p.labels()}}
}

func (p *plan) labels() labels { return labels{Name: "batchlp", Instance: p.Name} }

func (p *plan) job() job { return job{p.header("batch/v1", "Job", p.Name), p.jobSpec()} }

func (p *plan) cronJob() cronJob {
	return cronJob{p.header("batch/v1", "CronJob", p.Name), cronJobSpec{
		Schedule:                strings.Join(strings.Fields(p.Schedule), " "),
		TimeZone:                cmp.Or(p.TimeZone, "Etc/UTC"),
		ConcurrencyPolicy:       "Forbid",
		StartingDeadlineSeconds: lateStartSeconds,
		FailedJobsHistoryLimit:  3,
		JobTemplate:             jobTemplate{metadata{Labels: p.labels()}, p.jobSpec()},
	}}
}

func (p *plan) jobSpec() jobSpec {
	spec := jobSpec{
		ActiveDeadlineSeconds: p.deadlineSeconds(),
		Template:              p.template(p.podSpec()),
	}
	giveUp := "FailJob"
	if p.Shards > 1 {
		// One shard's failure must not end the others, nor use up their retries.
		giveUp = "FailIndex"
		spec.CompletionMode, spec.Completions, spec.Parallelism = "Indexed", p.Shards, p.Shards
		spec.BackoffLimitPerIndex = retries
	} else {
		spec.BackoffLimit = retries
	}
	// The first rule that matches decides, and an evicted pod may exit with any code.
	spec.PodFailurePolicy.Rules = []failureRule{
		{Action: "Ignore", OnPodConditions: []podCondition{{"DisruptionTarget", "True"}}},
		{Action: giveUp, OnExitCodes: exitCodes{containerName, "In", finalExits}},
	}
	return spec
}

func (p *plan) deadlineSeconds() int64 { return int64(math.Ceil(p.Deadline.Seconds())) }

func (p *plan) template(spec podSpec) podTemplate {
	return podTemplate{metadata{Labels: p.labels()}, spec}
}

// podSpec is that of a pod which solves, and so has the manifests and the credentials.
func (p *plan) podSpec() podSpec {
	c := p.container(p.args(), amounts{CPU: p.CPU, Memory: memoryQuantity(p.Memory)})
	if p.Secret != "" {
		c.EnvFrom = []envSource{{reference{p.Secret}}}
	}
	if p.TimeZone != "" {
		c.Env = []envVar{{Name: "TZ", Value: p.TimeZone}}
	}
	var manifests []volume
	if p.config != nil {
		c.VolumeMounts = append(c.VolumeMounts, volumeMount{Name: "manifests", MountPath: manifestFolder, ReadOnly: true})
		manifests = []volume{{Name: "manifests", ConfigMap: &configMapVolume{p.config.Header.Metadata.Name, p.items}}}
	}
	spec := restrictedPod(c, manifests...)
	spec.RestartPolicy, spec.ServiceAccountName = "Never", p.ServiceAccount
	return spec
}

func (p *plan) container(args []string, size amounts) container {
	return container{
		Name:                     containerName,
		Image:                    p.Image,
		Args:                     args,
		Resources:                resources{Requests: size, Limits: size},
		TerminationMessagePolicy: "FallbackToLogsOnError",
		SecurityContext:          containerSecurity{ReadOnlyRootFilesystem: true, Capabilities: capabilities{Drop: []string{"ALL"}}},
		VolumeMounts:             []volumeMount{{Name: "tmp", MountPath: "/tmp"}},
	}
}

func restrictedPod(c container, volumes ...volume) podSpec {
	return podSpec{
		TerminationGracePeriodSeconds: graceSeconds,
		SecurityContext:               podSecurity{true, imageUser, imageUser, seccompProfile{"RuntimeDefault"}},
		Containers:                    []container{c},
		Volumes:                       append([]volume{{Name: "tmp", EmptyDir: &struct{}{}}}, volumes...),
	}
}

// args returns the container's arguments, escaped so that the kubelet hands them over as they are.
func (p *plan) args() []string {
	args := append([]string{"run"}, p.paths...)
	flag := func(name, value string) {
		if value != "" {
			args = append(args, "--"+name+"="+value)
		}
	}
	if p.Shards > 1 {
		flag("shard", fmt.Sprintf("auto/%d", p.Shards))
	}
	for _, name := range slices.Sorted(maps.Keys(p.Set)) {
		flag("set", name+"="+p.Set[name])
	}
	flag("date", p.Date)
	flag("endpoint", p.Endpoint)
	flag("region", p.Region)
	if p.PathStyle != nil {
		flag("path-style", strconv.FormatBool(*p.PathStyle))
	}
	flag("pushgateway", p.Pushgateway)
	if p.Ranks == 0 { // A worker outlives its rank.
		flag("termination-log", terminationLog)
	}
	for i, arg := range args {
		// The kubelet replaces $(NAME) with a variable, which could be a secret, and $$ with $.
		args[i] = strings.ReplaceAll(arg, "$", "$$")
	}
	return args
}
