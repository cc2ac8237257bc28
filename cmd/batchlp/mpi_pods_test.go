//go:build mpi

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// pods runs the entry point of the MPIJob's image as two workers on loopback, with stand-ins for ssh and sshd.
// Each worker's /tmp is the folder named after its address.
type pods struct {
	folder, entryPoint string
	workers            []*exec.Cmd
}

const (
	standInSSH = `#!/bin/sh
while [ "${1#-}" != "$1" ]; do shift; done
export TMPDIR="${0%/*}/$1"
shift
[ -e "$TMPDIR/listening" ] && exec env -i PATH="$PATH" TMPDIR="$TMPDIR" sh -c "$*"
`
	standInSSHD = "#!/bin/sh\ntouch \"$TMPDIR/listening\"\nexec sleep 600\n"
)

func startPods(t *testing.T, workerEnv ...string) *pods {
	p := &pods{folder: t.TempDir(), entryPoint: filepath.Join(testenv.Root(), "k8s", "mpi", "batchlp-pod")}
	t.Setenv("PATH", strings.Join([]string{p.folder, filepath.Dir(mpiBinary(t)), os.Getenv("PATH")}, ":"))
	for name, content := range map[string]string{"ssh": standInSSH, "sshd": standInSSHD, "hostfile": "127.0.0.2:1\n127.0.0.3:1\n"} {
		if err := os.WriteFile(filepath.Join(p.folder, name), []byte(content), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for _, address := range []string{"127.0.0.2", "127.0.0.3"} {
		worker, tmp := exec.Command(p.entryPoint, "worker"), filepath.Join(p.folder, address)
		worker.Env = append(append(os.Environ(), workerEnv...), "TMPDIR="+tmp, "UCX_TLS=tcp,self", "UCX_NET_DEVICES=lo")
		err := os.Mkdir(tmp, 0o755)
		if err == nil {
			err = worker.Start()
		}
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			_ = worker.Process.Signal(syscall.SIGTERM)
			_ = worker.Wait()
		})
		p.workers = append(p.workers, worker)
	}
	return p
}

func (p *pods) launcher(t *testing.T, args ...string) *exec.Cmd {
	command := bounded(t, p.entryPoint, append([]string{"launcher"}, args...)...)
	command.Env = append(os.Environ(), "RANKS=2", "FINAL_EXITS=10 11 65", "POD_IP=127.0.0.1",
		"HYDRA_HOST_FILE="+filepath.Join(p.folder, "hostfile"), "TMPDIR="+p.folder)
	return command
}

func TestMPIPodsPassOnTextAndTheWorkersVariables(t *testing.T) {
	const text = `a "b" 'c' $(d) ; * \ é : -n`
	manifest := coveringJob(t, "a,x,1\n", "name: ${GIVEN} ${IN_POD}\n")
	e := finish(startPods(t, "IN_POD="+text).launcher(t, "run", manifest, "--set=GIVEN="+text))
	if e.code != 0 {
		t.Fatal(e)
	}
	if c := certificateIn(t, filepath.Join(filepath.Dir(manifest), "out")); c.Name != text+" "+text || c.Solver.Ranks != 2 {
		t.Errorf("the job %q ran on %d ranks", c.Name, c.Solver.Ranks)
	}
}

func TestMPIPodsDoNotRepeatAFinalExit(t *testing.T) {
	p := startPods(t)
	for attempt, c := range []struct {
		manifest string
		code     int
	}{{"/absent.yaml", 66}, {coveringJob(t, "a,x,-1\n", ""), 65}, {coveringJob(t, "a,x,1\n", ""), 65}} {
		if e := finish(p.launcher(t, "run", c.manifest)); e.code != c.code || strings.Contains(e.stderr, "not run again") != (attempt == 2) {
			t.Errorf("attempt %d, want exit %d: %s", attempt, c.code, e)
		}
	}
}

func TestMPIPodsSaveWhenOneIsDrained(t *testing.T) {
	for _, pod := range []string{"launcher", "worker"} {
		t.Run(pod, func(t *testing.T) {
			args, output := endlessJob(t)
			p := startPods(t)
			launcher := p.launcher(t, args...)
			drained := map[string]*exec.Cmd{"launcher": launcher, "worker": p.workers[1]}[pod]
			if code := strikeWhileSolving(t, launcher, func() error { return drained.Process.Signal(syscall.SIGTERM) }); code != 143 {
				t.Errorf("exit %d", code)
			}
			expectSaved(t, output)
		})
	}
}

func TestMPIPodsGiveUpOnALostWorker(t *testing.T) {
	p := startPods(t)
	writeFiles(t, filepath.Join(p.folder, "hostfile"), "127.0.0.9:1\n")
	launcher := p.launcher(t, "run", coveringJob(t, "a,x,1\n", ""))
	launcher.Env = append(launcher.Env, "WORKER_WAIT_SECONDS=1")
	if e := finish(launcher); e.code != 75 || !strings.Contains(e.stderr, "127.0.0.9 did not answer") {
		t.Error(e)
	}
}

func TestMPIPodsGiveUpOnWorkersThatAreLostAsTheRanksStart(t *testing.T) {
	p := startPods(t)
	writeFiles(t, filepath.Join(p.folder, "ssh"), "#!/bin/sh\ncase $* in *prepare) ;; *) exit 255 ;; esac\n")
	if e := finish(p.launcher(t, "run", coveringJob(t, "a,x,1\n", ""))); e.code != 75 || !strings.Contains(e.stderr, "ssh to a worker failed") {
		t.Error(e)
	}
}

func TestMPIPodsNeedAnIPv4Address(t *testing.T) {
	p := startPods(t)
	for addresses, code := range map[string]int{"::1": 64, "::1,127.0.0.1": 0} {
		launcher := p.launcher(t, "run", coveringJob(t, "a,x,1\n", ""))
		launcher.Env = append(launcher.Env, "POD_IP=::1", "POD_IPS="+addresses)
		if e := finish(launcher); e.code != code || strings.Contains(e.stderr, "IPv6") != (code != 0) {
			t.Errorf("with %s: %s", addresses, e)
		}
	}
}
