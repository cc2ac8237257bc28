package k8s

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// These must agree with the image in mpi/.
const (
	sshFolder = "/home/batchlp/.ssh"
	sshPort   = 2222
)

// mpiJob has one worker pod for each rank, and a launcher that starts the ranks in them over ssh.
func (p *plan) mpiJob() mpiJob {
	return mpiJob{p.header("kubeflow.org/v2beta1", "MPIJob", p.Name), mpiJobSpec{
		MPIImplementation: "MPICH",
		SlotsPerWorker:    1,
		SSHAuthMountPath:  sshFolder,
		RunPolicy:         runPolicy{CleanPodPolicy: "Running", BackoffLimit: retries, ActiveDeadlineSeconds: p.deadlineSeconds()},
		Replicas: mpiReplicas{
			// A launcher that failed keeps its log, and a worker that ran out of memory comes back for the retry.
			Launcher: replicaSpec{1, "Never", p.template(p.launcherSpec())},
			Worker:   replicaSpec{p.Ranks, "OnFailure", p.template(p.workerSpec())},
		},
	}}
}

func (p *plan) workerSpec() podSpec {
	spec := p.podSpec()
	spec.RestartPolicy = "" // The operator sets it.
	c := &spec.Containers[0]
	c.Args, c.ReadinessProbe = []string{"worker"}, &probe{tcpSocket{sshPort}}
	return spec
}

// launcherSpec has the command line, and neither manifests nor credentials.
func (p *plan) launcherSpec() podSpec {
	// There is an ssh process for each rank.
	size := amounts{CPU: "500m", Memory: memoryQuantity(int64(128+4*p.Ranks) * mebibyte)}
	c := p.container(append([]string{"launcher"}, p.args()...), size)
	// The operator retries every code, so the launcher is told which to give again at once. Hydra may exit 1 when a rank dies.
	final := slices.DeleteFunc(slices.Clone(finalExits), func(code int) bool { return code < 10 })
	c.Env = []envVar{
		{Name: "RANKS", Value: strconv.Itoa(p.Ranks)},
		{Name: "FINAL_EXITS", Value: strings.Trim(fmt.Sprint(final), "[]")},
		{Name: "POD_IP", ValueFrom: &envValueSource{fieldSelector{"status.podIP"}}},
		{Name: "POD_IPS", ValueFrom: &envValueSource{fieldSelector{"status.podIPs"}}},
	}
	return restrictedPod(c)
}
