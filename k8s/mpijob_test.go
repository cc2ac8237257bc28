package k8s_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/apimachinery/pkg/util/yaml"

	"github.com/batchlp/batchlp/k8s"
)

const operatorModule = "github.com/kubeflow/mpi-operator@v0.8.2"

// mpiJob has the fields that the tests read. The operator's CRD judges the whole document.
type mpiJob struct {
	metav1.ObjectMeta `json:"metadata"`
	Spec              struct {
		SSHAuthMountPath string
		RunPolicy        struct{ BackoffLimit, ActiveDeadlineSeconds int }
		MPIReplicaSpecs  struct{ Launcher, Worker replicas }
	}
	document []byte
}

type replicas struct {
	Replicas      int
	RestartPolicy corev1.RestartPolicy
	Template      corev1.PodTemplateSpec
}

func (r replicas) container() *corev1.Container { return &r.Template.Spec.Containers[0] }

// addMPIJob applies the rules that the operator has beyond its CRD.
func (c *cluster) addMPIJob(document []byte) {
	job := new(mpiJob)
	var err error
	if job.document, err = yaml.ToJSON(document); err == nil {
		err = json.Unmarshal(job.document, job)
	}
	c.mpiJobs, c.faults = append(c.mpiJobs, job), append(c.faults, err)
	specs := job.Spec.MPIReplicaSpecs
	lastHost := fmt.Sprintf("%s-worker-%d", job.Name, specs.Worker.Replicas-1)
	c.require(len(validation.IsDNS1035Label(lastHost)) == 0, "%s cannot be a worker's host name", lastHost)
	c.require(specs.Launcher.Replicas == 1 && specs.Worker.Replicas > 0, "there must be one launcher, and workers")
	for _, r := range []replicas{specs.Launcher, specs.Worker} {
		c.require(r.RestartPolicy == corev1.RestartPolicyNever || r.RestartPolicy == corev1.RestartPolicyOnFailure, "restartPolicy is %q", r.RestartPolicy)
		c.require(r.Template.Spec.RestartPolicy == "", "the operator warns of a template's own restartPolicy")
		c.checkPod(&r.Template)
	}
}

func everyMPIOption(t *testing.T) k8s.Options {
	return k8s.Options{
		Manifests: local(t, "crew.yaml", onS3), Ranks: 12, Namespace: "planning", Secret: "s3-keys", ServiceAccount: "planner",
		CPU: "16", Memory: 64 << 30, Deadline: time.Hour, TimeZone: "Europe/Paris", Set: map[string]string{"A": "$(B)"},
	}
}

func TestWorkersGetWhatARankNeeds(t *testing.T) {
	c := render(t, everyMPIOption(t))
	spec := c.mpiJobs[0].Spec
	launcher, worker := spec.MPIReplicaSpecs.Launcher, spec.MPIReplicaSpecs.Worker
	limits := worker.container().Resources.Limits
	equal(t, "workers", fmt.Sprintln(worker.Replicas, limits.Cpu(), limits.Memory(), worker.container().EnvFrom[0].SecretRef.Name,
		worker.Template.Spec.ServiceAccountName, worker.container().Env[0].Value), "12 16 64Gi s3-keys planner Europe/Paris\n")
	equal(t, "policy", []int{spec.RunPolicy.BackoffLimit, spec.RunPolicy.ActiveDeadlineSeconds}, []int{4, 3600})
	args := launcher.container().Args
	equal(t, "arguments", slices.Delete(slices.Clone(args), 2, 3), []string{"launcher", "run", "--set=A=$$(B)"})
	files, err := c.mountedFiles(&worker.Template.Spec, worker.container())
	must(t, err)
	equal(t, "manifest", files[args[2]], onS3)
	if launcher.container().EnvFrom != nil || launcher.Template.Spec.ServiceAccountName != "" {
		t.Error("the launcher has credentials")
	}
}

func TestAnMPIJobGetsANameThatTheOperatorTakes(t *testing.T) {
	for _, name := range []string{"2027", strings.Repeat("9", 70), strings.Repeat("a", 60), "東京"} {
		render(t, k8s.Options{Manifests: []string{"s3://plans/" + name + ".yaml"}, Ranks: 101})
	}
}

func TestTheMPIImageAgreesWithTheJob(t *testing.T) {
	spec := render(t, everyMPIOption(t)).mpiJobs[0].Spec
	worker := spec.MPIReplicaSpecs.Worker
	port, user := "Port "+worker.container().ReadinessProbe.TCPSocket.Port.String()+"\n", *worker.Template.Spec.SecurityContext.RunAsUser
	for name, wanted := range map[string][]string{
		"sshd_config": {port, spec.SSHAuthMountPath + "/id_rsa\n"},
		"ssh_config":  {port, spec.SSHAuthMountPath + "/id_rsa.pub\n"},
		"Dockerfile":  {fmt.Sprintf("useradd --uid %d ", user), fmt.Sprintf("USER %d:", user)},
	} {
		content, err := os.ReadFile(filepath.Join("mpi", name))
		must(t, err)
		for _, want := range wanted {
			if !strings.Contains(string(content), want) {
				t.Errorf("mpi/%s lacks %q", name, want)
			}
		}
	}
}

func TestTheOperatorsCRDAcceptsAnMPIJob(t *testing.T) {
	schema := operatorSchema(t)
	validate := func(document []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(document))
		must(t, err)
		return schema.Validate(value)
	}
	for _, o := range []k8s.Options{{Manifests: remote, Ranks: 1}, everyMPIOption(t)} {
		document := render(t, o).mpiJobs[0].document
		must(t, validate(document))
		for right, wrong := range map[string]string{`"MPICH"`: `"mpich"`, `"backoffLimit"`: `"backOffLimit"`, `"tcpSocket"`: `"socket"`} {
			if validate(bytes.Replace(document, []byte(right), []byte(wrong), 1)) == nil {
				t.Errorf("the schema takes %s for %s", wrong, right)
			}
		}
	}
}

// operatorSchema returns the CRD's schema of v2beta1, made to refuse unknown fields as kubectl does.
func operatorSchema(t *testing.T) *jsonschema.Schema {
	download := exec.CommandContext(t.Context(), "go", "mod", "download", "-json", operatorModule)
	download.Dir = t.TempDir()
	answer, err := download.Output()
	if err != nil {
		t.Skipf("skipped: %s cannot be downloaded: %s", operatorModule, answer)
	}
	var module struct{ Dir string }
	must(t, json.Unmarshal(answer, &module))
	content, err := os.ReadFile(filepath.Join(module.Dir, "manifests", "base", "kubeflow.org_mpijobs.yaml"))
	must(t, err)
	var crd struct {
		Spec struct {
			Group    string
			Versions []struct {
				Name   string
				Schema struct{ OpenAPIV3Schema map[string]any }
			}
		}
	}
	content, err = yaml.ToJSON(content)
	must(t, err)
	must(t, json.Unmarshal(content, &crd))
	version := crd.Spec.Versions[0]
	root := version.Schema.OpenAPIV3Schema
	closeObjects(root)
	fields := root["properties"].(map[string]any)
	fields["apiVersion"], fields["kind"] = map[string]any{"const": crd.Spec.Group + "/" + version.Name}, map[string]any{"const": "MPIJob"}
	compiler := jsonschema.NewCompiler()
	must(t, compiler.AddResource("crd.json", root))
	schema, err := compiler.Compile("crd.json")
	must(t, err)
	return schema
}

func closeObjects(schema map[string]any) {
	for _, value := range schema {
		if inner, ok := value.(map[string]any); ok {
			closeObjects(inner)
		}
	}
	if schema["type"] == "object" && schema["properties"] != nil {
		schema["additionalProperties"] = false
	}
}
