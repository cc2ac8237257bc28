//go:build mpi

package mpi

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/ranks"
)

const roleVariable = "BATCHLP_TEST_ROLE"

// roles are what the test binary does as a rank. Each returns its exit code.
var roles = map[string]func(w *World, g *ranks.Group) int{
	"exchange": exchangeAllSizes,
	"signals":  useSignals,
	"codes": func(w *World, g *ranks.Group) int {
		if g.First() {
			fmt.Println(strings.Repeat("a long answer ", 50_000), "and its end")
		}
		return []int{0, 65, 10}[w.rank]
	},
	"busy": onLast(func(w *World) {
		for began := time.Now(); time.Since(began) < 3*w.timeout/2; {
		}
	}),
	"panic":        onLast(func(*World) { panic("a bug") }),
	"killed":       onLast(func(*World) { _ = syscall.Kill(os.Getpid(), syscall.SIGKILL) }),
	"frozen":       onLast(func(*World) { _ = syscall.Kill(os.Getpid(), syscall.SIGSTOP) }),
	"early":        onLast(func(w *World) { w.Exit(0) }),
	"measure-sums": measureSums,
}

// onLast has the last rank do something while the others wait for it.
func onLast(act func(*World)) func(*World, *ranks.Group) int {
	return func(w *World, g *ranks.Group) int {
		if g.Sum(1); w.rank == w.size-1 {
			act(w)
		}
		g.Sum(1)
		return 0
	}
}

func TestMain(m *testing.M) {
	role := roles[os.Getenv(roleVariable)]
	if role == nil {
		os.Exit(m.Run())
	}
	if os.Getenv("PMI_RANK") == "1" {
		switch os.Getenv("AT_START") {
		case "freeze":
			_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		case "lack":
			os.Setenv(libraryVariable, "libabsent.so")
		}
	}
	w, err := Join()
	if err != nil {
		fmt.Println(err)
		Abandon(fault.KindOf(err))
	}
	w.Exit(role(w, ranks.New(w)))
}

func exchangeAllSizes(w *World, g *ranks.Group) int {
	lengths := []int{0, 1, shortMessage, shortMessage + 1, longestPiece, 2*longestPiece + 3}
	message := func(from, to, turn int) []byte {
		list := make([]byte, lengths[(from+2*to+turn)%len(lengths)])
		for k := range list {
			list[k] = byte(k%251 + 7*from + to)
		}
		return list
	}
	// The solver calls from coroutines.
	next, stop := iter.Pull(func(yield func(bool) bool) {
		for turn, length := range lengths {
			send := make([][]byte, w.size)
			for to := range send {
				send[to] = message(w.rank, to, turn)
			}
			for from, list := range ranks.Exchange(g, send) {
				yield(bytes.Equal(list, message(from, w.rank, turn)))
			}
			all := make([]byte, (length+1)*w.size)
			w.Allgather(bytes.Repeat([]byte{byte(w.rank + 1)}, length+1), all)
			for from, list := range slices.Collect(slices.Chunk(all, length+1)) {
				yield(bytes.Count(list, []byte{byte(from + 1)}) == length+1)
			}
		}
	})
	defer stop()
	code := 0
	for right, more := next(); more; right, more = next() {
		if runtime.GC(); !right {
			code = 3
		}
	}
	return code
}

// useSignals needs SIGURG to stop a loop for the collector, and SIGSEGV to panic.
func useSignals(*World, *ranks.Group) (code int) {
	go func() {
		for range int64(1 << 62) {
		}
	}()
	runtime.Gosched()
	runtime.GC()
	for _, s := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP, syscall.SIGUSR1} {
		received := make(chan os.Signal, 1)
		signal.Notify(received, s)
		_ = syscall.Kill(os.Getpid(), s)
		<-received
	}
	defer func() { _ = recover() }()
	var nowhere *World
	return nowhere.Size() + 3
}

func measureSums(w *World, g *ranks.Group) int {
	for _, length := range []int{1, 1000, 100_000, 1_000_000} {
		values, rounds := make([]float64, length), 20+20_000_000/(length+1000)
		g.SumEach(values)
		began := time.Now()
		for range rounds {
			g.SumEach(values)
		}
		if g.First() {
			fmt.Printf("%d ranks sum %d values in %v\n", w.size, length, time.Since(began)/time.Duration(rounds))
		}
	}
	return 0
}

// launch returns once every process has closed its output. With no ranks it starts no launcher.
func launch(t testing.TB, size int, role string, env ...string) (code int, output string) {
	t.Helper()
	mpiexec, err := exec.LookPath("mpiexec.mpich")
	if err != nil {
		t.Skip("skipped: mpiexec.mpich is missing; install the package mpich")
	}
	args := []string{os.Args[0]}
	if size > 0 {
		args = []string{mpiexec, "-n", strconv.Itoa(size), os.Args[0]}
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Env, cmd.WaitDelay = slices.Concat(os.Environ(), []string{roleVariable + "=" + role}, env), time.Second
	text, _ := cmd.CombinedOutput()
	if ctx.Err() != nil {
		t.Fatalf("%s hangs:\n%s", role, text)
	}
	return cmd.ProcessState.ExitCode(), string(text)
}

func TestBytesArrive(t *testing.T) {
	for _, transports := range []string{"sm,self", "tcp,self"} {
		for size := range 4 {
			if code, output := launch(t, size, "exchange", "UCX_TLS="+transports, "UCX_NET_DEVICES=lo"); code != 0 {
				t.Errorf("%d ranks over %s: exit %d\n%s", size, transports, code, output)
			}
		}
	}
}

func TestHowJobsEnd(t *testing.T) {
	const short = timeoutVariable + "=4s"
	// After a signal, Hydra exits with the bitwise or of those that ended ranks, or with 255.
	bySignal := []int{6, 9, 15, 255}
	for _, c := range []struct {
		role, env string
		size      int
		codes     []int
		says      string
	}{
		{"signals", "", 2, []int{0}, ""},
		{"codes", "", 3, []int{65}, "and its end"},
		{"busy", short, 3, []int{0}, ""},
		{"frozen", short, 3, []int{75}, "rank 2 has been silent for 4s"},
		{"early", short, 3, []int{1}, "out of step"},
		{"panic", "", 3, bySignal, "a bug"},
		{"killed", "", 3, bySignal, ""},
		{"codes", "AT_START=freeze " + timeoutVariable + "=1s", 2, []int{75}, "not all ranks started within 2s"},
		{"codes", "AT_START=lack", 2, []int{64}, "apt install mpich"},
		{"codes", libraryVariable + "=libabsent.so", 0, []int{64}, "apt install mpich"},
		{"codes", libraryVariable + "=libc.so.6", 0, []int{64}, "is no MPI library"},
		{"codes", "OMPI_COMM_WORLD_SIZE=4", 0, []int{64}, "apt install mpich"},
		{"codes", "PMI_SIZE=4 MPI_LOCALNRANKS=4", 0, []int{64}, "Ubuntu 24.04"},
		{"codes", "SLURM_STEP_NUM_TASKS=4", 0, []int{64}, "would run the whole job alone"},
		{"codes", "SLURM_STEP_NUM_TASKS=4", 1, []int{0}, ""},
		{"codes", timeoutVariable + "=30", 0, []int{64}, "like 90s"},
	} {
		t.Run(c.role+" "+c.env, func(t *testing.T) {
			t.Parallel()
			if code, output := launch(t, c.size, c.role, strings.Fields(c.env)...); !slices.Contains(c.codes, code) || !strings.Contains(output, c.says) {
				t.Errorf("exit %d, want one of %v and %q in:\n%.4000s", code, c.codes, c.says, output)
			}
		})
	}
}

func BenchmarkSums(b *testing.B) {
	for b.Loop() {
		for _, size := range []int{2, 4} {
			_, output := launch(b, size, "measure-sums")
			fmt.Print(output)
		}
	}
}
