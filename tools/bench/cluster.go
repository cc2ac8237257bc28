package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/batchlp/batchlp/internal/testing/localminio"
)

const (
	isolatedVariable = "BATCHLP_BENCH_ISOLATED"
	hubAddress       = "192.0.2.254"
	mostHosts        = 253
)

// rerunIsolated runs the benchmark in a network namespace of its own. No namespace here has a name, so the
// kernel removes them all with their processes, and the machine's own network is never touched.
func (b *bench) rerunIsolated(ctx context.Context, args []string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "unshare", append([]string{"--net", self}, args...)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), isolatedVariable+"=1"), b.out, b.log
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("in a network namespace, which takes root on Linux: %w", err)
	}
	return nil
}

// cluster is hosts on a bridge, each with a network namespace and a name of its own. The launcher and MinIO are on the hub.
type cluster struct {
	*bench
	hosts  []host
	server *localminio.Server
}

// host is kept alive by a process that ends when its input closes.
type host struct {
	address, link string
	keeper        *exec.Cmd
}

// These two scripts stand in for ssh and start a rank. Each leaves its process id in the work folder.
const (
	enterScript = `#!/bin/sh
[ "$1" = -x ] && shift
work=${0%/*} host=$1
shift
echo $$ >"$work/proxy-$host.pid"
exec nsenter --target "$(cat "$work/host-$host")" --net --uts sh -c "exec $*"
`
	rankScript = `#!/bin/sh
echo $$ >"${0%/*}/rank-$PMI_RANK.pid"
exec "$@"
`
)

func shell(ctx context.Context, format string, args ...any) error {
	script := fmt.Sprintf(format, args...)
	if output, err := exec.CommandContext(ctx, "sh", "-ec", script).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", script, err, output)
	}
	return nil
}

// onCluster calls use with -ranks hosts, and with MinIO if there is -minio.
func (b *bench) onCluster(ctx context.Context, use func(*cluster) error) (err error) {
	if b.ranks < 2 || b.ranks > mostHosts {
		return fmt.Errorf("-ranks must be from 2 to %d", mostHosts)
	}
	if b.mpi, err = filepath.Abs(b.mpi); err != nil {
		return err
	}
	for name, script := range map[string]string{"enter": enterScript, "rank": rankScript} {
		if err := os.WriteFile(filepath.Join(b.work, name), []byte(script), 0o755); err != nil {
			return err
		}
	}
	if err := shell(ctx, "ip link set lo up; ip link add hub up type bridge; ip address add %s/24 dev hub", hubAddress); err != nil {
		return err
	}
	c := &cluster{bench: b}
	defer c.stop()
	for range b.ranks {
		if err := c.addHost(ctx); err != nil {
			return err
		}
	}
	if b.minio != "" {
		if c.server, err = localminio.Start(ctx, localminio.Config{Program: b.minio, Bucket: "bench", Host: hubAddress}); err != nil {
			return err
		}
	}
	return use(c)
}

func (c *cluster) addHost(ctx context.Context) error {
	number := strconv.Itoa(len(c.hosts) + 1)
	h := host{address: "192.0.2." + number, link: "host" + number}
	h.keeper = exec.Command("unshare", "--net", "--uts", "sh", "-ec", "hostname "+h.link+"; echo; exec cat")
	if _, err := h.keeper.StdinPipe(); err != nil {
		return err
	}
	ready, err := h.keeper.StdoutPipe()
	if err == nil {
		err = h.keeper.Start()
	}
	if err != nil {
		return err
	}
	c.hosts = append(c.hosts, h)
	if _, err := ready.Read(make([]byte, 1)); err != nil {
		return fmt.Errorf("%s did not start: %w", h.link, err)
	}
	pid := h.keeper.Process.Pid
	if err := os.WriteFile(filepath.Join(c.work, "host-"+h.address), fmt.Append(nil, pid), 0o644); err != nil {
		return err
	}
	return shell(ctx, `ip link add %[1]s up master hub type veth peer name eth0 netns %[2]d
		nsenter --target %[2]d --net sh -ec 'ip link set lo up; ip address add %[3]s/24 dev eth0; ip link set eth0 up'`, h.link, pid, h.address)
}

func (c *cluster) stop() {
	if c.server != nil {
		c.server.Stop()
	}
	for _, h := range c.hosts {
		_ = h.keeper.Process.Kill()
		_ = h.keeper.Wait()
	}
}

// store generates a job, and moves it to MinIO if there is one.
func (c *cluster) store(ctx context.Context, t task) (job, error) {
	j, err := c.generate(ctx, t)
	if err != nil || c.server == nil {
		return j, err
	}
	defer os.RemoveAll(j.folder)
	j.folder, err = c.server.Upload(ctx, j.folder, fmt.Sprint(t.Family, "-", t.Nonzeros))
	j.env = c.server.Environ()
	return j, err
}

// launch is one use of mpiexec, with a rank on each of the first hosts.
type launch struct {
	cmd            *exec.Cmd
	stdout, stderr bytes.Buffer
	began          time.Time
	// ended closes when mpiexec has, and took is then set.
	ended chan struct{}
	took  time.Duration
	// ranks and proxies are process ids, by host.
	ranks, proxies []int
}

// launch returns once every rank has a process.
func (c *cluster) launch(ctx context.Context, j job, size int, args ...string) (*launch, error) {
	var addresses, pidFiles []string
	for rank, h := range c.hosts[:size] {
		addresses = append(addresses, h.address)
		pidFiles = append(pidFiles, filepath.Join(c.work, fmt.Sprintf("rank-%d.pid", rank)), filepath.Join(c.work, "proxy-"+h.address+".pid"))
	}
	for _, file := range pidFiles {
		if err := os.RemoveAll(file); err != nil {
			return nil, err
		}
	}
	l := &launch{began: time.Now(), ended: make(chan struct{})}
	l.cmd = exec.CommandContext(ctx, "mpiexec.mpich", append([]string{
		"-launcher", "ssh", "-launcher-exec", filepath.Join(c.work, "enter"), "-localhost", hubAddress, "-hosts", strings.Join(addresses, ","),
		"-genv", "UCX_TLS", "tcp,self", "-genv", "UCX_NET_DEVICES", "eth0", "-n", strconv.Itoa(size), filepath.Join(c.work, "rank"), c.mpi,
	}, args...)...)
	l.cmd.Env, l.cmd.Stdout, l.cmd.Stderr, l.cmd.WaitDelay = j.env, &l.stdout, &l.stderr, time.Second
	if err := l.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = l.cmd.Wait() // Callers judge the exit code.
		l.took = time.Since(l.began)
		close(l.ended)
	}()
	for k := 0; k < len(pidFiles); {
		over := l.hasEnded(time.Millisecond)
		text, _ := os.ReadFile(pidFiles[k])
		pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
		switch {
		case err != nil && over:
			return nil, fmt.Errorf("the ranks did not start: %v", l)
		case err != nil:
			continue
		case k%2 == 0:
			l.ranks = append(l.ranks, pid)
		default:
			l.proxies = append(l.proxies, pid)
		}
		k++
	}
	return l, nil
}

func (l *launch) hasEnded(within time.Duration) bool {
	select {
	case <-l.ended:
		return true
	case <-time.After(within):
		return false
	}
}

func (l *launch) String() string {
	return fmt.Sprintf("mpiexec: %v\n%s%s", l.cmd.ProcessState, &l.stdout, &l.stderr)
}

// residentPeak is in bytes. It is 0 for a process that has ended, even if nothing has waited for it yet.
func residentPeak(pid int) (peak int64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(line, &peak)
	return peak << 10
}
