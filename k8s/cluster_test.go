package k8s_test

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	apivalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	metavalidation "k8s.io/apimachinery/pkg/apis/meta/v1/validation"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/apimachinery/pkg/util/yaml"
	psaapi "k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
)

// A cluster stands in for the API server: it holds objects that passed strict decoding, Kubernetes'
// own Pod Security check, and the rules that the API's documentation gives for the fields we set.
type cluster struct {
	jobs     []*batchv1.Job
	cronJobs []*batchv1.CronJob
	mpiJobs  []*mpiJob
	configs  map[string]*corev1.ConfigMap
	secrets  map[string]*corev1.Secret
	faults   []error
}

func admit(stream []byte) (*cluster, error) {
	scheme := runtime.NewScheme()
	if err := errors.Join(corev1.AddToScheme(scheme), batchv1.AddToScheme(scheme), appsv1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	c := &cluster{configs: map[string]*corev1.ConfigMap{}, secrets: map[string]*corev1.Secret{}}
	documents := yaml.NewYAMLReader(bufio.NewReader(bytes.NewReader(stream)))
	for {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return c, errors.Join(c.faults...)
		}
		if err != nil {
			return nil, err
		}
		object, _, err := decoder.Decode(document, nil, nil)
		if runtime.IsNotRegisteredError(err) {
			c.addMPIJob(document)
			continue
		}
		if err != nil {
			return nil, err
		}
		c.add(object)
	}
}

func (c *cluster) require(ok bool, format string, args ...any) {
	if !ok {
		c.faults = append(c.faults, fmt.Errorf(format, args...))
	}
}

func (c *cluster) add(object runtime.Object) {
	meta := object.(metav1.Object)
	faults := apivalidation.ValidateObjectMetaAccessor(meta, meta.GetNamespace() != "", apivalidation.NameIsDNSSubdomain, field.NewPath("metadata"))
	c.require(len(faults) == 0, "%v", faults)
	switch o := object.(type) {
	case *corev1.ConfigMap:
		c.configs[o.Name] = o
	case *corev1.Secret:
		c.secrets[o.Name] = o
	case *appsv1.Deployment:
		c.checkPod(&o.Spec.Template)
	case *batchv1.Job:
		c.jobs = append(c.jobs, o)
		c.checkJob(o.Name, &o.Spec)
	case *batchv1.CronJob:
		c.cronJobs = append(c.cronJobs, o)
		_, badSchedule := cron.ParseStandard(o.Spec.Schedule)
		_, badZone := time.LoadLocation(*o.Spec.TimeZone)
		c.faults = append(c.faults, badSchedule, badZone)
		c.require(o.Spec.ConcurrencyPolicy == batchv1.ForbidConcurrent, "runs may overlap")
		c.checkJob(o.Name+"-0123456789", &o.Spec.JobTemplate.Spec)
	}
}

func (c *cluster) checkJob(name string, spec *batchv1.JobSpec) {
	indexed := spec.CompletionMode != nil && *spec.CompletionMode == batchv1.IndexedCompletion
	if indexed {
		name = fmt.Sprintf("%s-%d", name, *spec.Completions-1)
	}
	c.require(len(validation.IsDNS1123Label(name)) == 0, "%s cannot be a pod's host name", name)
	c.require(indexed == (spec.BackoffLimitPerIndex != nil), "backoffLimitPerIndex goes with completionMode Indexed")
	c.require(*spec.ActiveDeadlineSeconds > 0, "activeDeadlineSeconds must be positive")
	pod := spec.Template.Spec
	c.require(pod.RestartPolicy == corev1.RestartPolicyNever, "podFailurePolicy needs restartPolicy Never")
	for _, rule := range spec.PodFailurePolicy.Rules {
		c.require(rule.Action != batchv1.PodFailurePolicyActionFailIndex || indexed, "FailIndex needs backoffLimitPerIndex")
		c.require((rule.OnExitCodes == nil) != (len(rule.OnPodConditions) == 0), "a rule needs exit codes or conditions")
		if on := rule.OnExitCodes; on != nil {
			c.require(*on.ContainerName == pod.Containers[0].Name, "no container is named %s", *on.ContainerName)
			distinct := slices.Compact(slices.Clone(on.Values))
			c.require(slices.IsSorted(on.Values) && len(distinct) == len(on.Values) && on.Values[0] > 0, "exit codes must ascend from 1")
		}
	}
	c.checkPod(&spec.Template)
}

func (c *cluster) checkPod(pod *corev1.PodTemplateSpec) {
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	if err != nil {
		panic(err)
	}
	restricted := psaapi.LevelVersion{Level: psaapi.LevelRestricted, Version: psaapi.LatestVersion()}
	verdict := policy.AggregateCheckResults(evaluator.EvaluatePod(restricted, &pod.ObjectMeta, &pod.Spec))
	c.require(verdict.Allowed, "not restricted: %s", verdict.ForbiddenDetail())
	faults := metavalidation.ValidateLabels(pod.Labels, field.NewPath("labels"))
	c.require(len(faults) == 0, "%v", faults)
	for _, container := range pod.Spec.Containers {
		c.require(*container.SecurityContext.ReadOnlyRootFilesystem, "%s has a writable root", container.Name)
		c.require(container.Resources.Limits.Memory().Sign() > 0, "%s has no memory limit", container.Name)
		for name, limit := range container.Resources.Limits {
			c.require(limit.Cmp(container.Resources.Requests[name]) >= 0, "%s requests more %s than its limit", container.Name, name)
		}
		_, err := c.mountedFiles(&pod.Spec, &container)
		c.faults = append(c.faults, err)
	}
}

// mountedFiles returns what a container's ConfigMap volumes hold, by absolute path.
func (c *cluster) mountedFiles(pod *corev1.PodSpec, container *corev1.Container) (map[string]string, error) {
	files := map[string]string{}
	for _, mount := range container.VolumeMounts {
		i := slices.IndexFunc(pod.Volumes, func(v corev1.Volume) bool { return v.Name == mount.Name })
		if i < 0 {
			return nil, fmt.Errorf("there is no volume %s", mount.Name)
		}
		source := pod.Volumes[i].ConfigMap
		if source == nil {
			continue
		}
		config := c.configs[source.Name]
		if config == nil {
			return nil, fmt.Errorf("there is no ConfigMap %s", source.Name)
		}
		items := source.Items
		if items == nil {
			for key := range config.Data {
				items = append(items, corev1.KeyToPath{Key: key, Path: key})
			}
		}
		for _, item := range items {
			content := config.Data[item.Key] + string(config.BinaryData[item.Key])
			if content == "" || len(validation.IsConfigMapKey(item.Key)) > 0 || !filepath.IsLocal(item.Path) || strings.HasPrefix(item.Path, "..") {
				return nil, fmt.Errorf("%+v cannot be mounted", item)
			}
			files[path.Join(mount.MountPath, item.Path)] = content
		}
	}
	return files, nil
}

// jobSpec returns the spec of the first Job or CronJob.
func (c *cluster) jobSpec() *batchv1.JobSpec {
	if len(c.jobs) > 0 {
		return &c.jobs[0].Spec
	}
	return &c.cronJobs[0].Spec.JobTemplate.Spec
}

func (c *cluster) pod() *corev1.PodSpec { return &c.jobSpec().Template.Spec }

func (c *cluster) container() *corev1.Container { return &c.pod().Containers[0] }

var variableReference = regexp.MustCompile(`\$\$|\$\([^)]*\)`)

// args returns the container's arguments as a kubelet would expand them, if every variable were set.
func (c *cluster) args() []string {
	var args []string
	for _, arg := range c.container().Args {
		args = append(args, variableReference.ReplaceAllStringFunc(arg, func(match string) string {
			if match == "$$" {
				return "$"
			}
			return "a variable's value"
		}))
	}
	return args
}

// actionFor applies the pod failure policy to a failed pod.
func (c *cluster) actionFor(exit int32, disrupted bool) batchv1.PodFailurePolicyAction {
	disruption := batchv1.PodFailurePolicyOnPodConditionsPattern{Type: corev1.DisruptionTarget, Status: corev1.ConditionTrue}
	for _, rule := range c.jobSpec().PodFailurePolicy.Rules {
		on := rule.OnExitCodes
		if disrupted && slices.Contains(rule.OnPodConditions, disruption) ||
			on != nil && slices.Contains(on.Values, exit) == (on.Operator == batchv1.PodFailurePolicyOnExitCodesOpIn) {
			return rule.Action
		}
	}
	return batchv1.PodFailurePolicyActionCount
}
