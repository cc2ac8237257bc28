//go:build minio

package crash_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/batchlp/batchlp/cmd/batchlp/internal/verify"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/chaos"
	"github.com/batchlp/batchlp/internal/testing/gen"
	"github.com/batchlp/batchlp/internal/testing/jobgen"
	"github.com/batchlp/batchlp/internal/testing/testenv"
	"github.com/batchlp/batchlp/results"
	"github.com/batchlp/batchlp/solve/lp"
)

var (
	kills = flag.Int("kills", 20, "how many runs to kill")
	races = flag.Int("races", 4, "how many races to hold")
	seed  = flag.Uint64("seed", 1, "the seed of the faults and the moments")
)

const (
	faultShare = 0.1
	// lanes is the number of output folders, which are tested side by side.
	lanes = 4
)

// job is a manifest on the server. The jobs differ in which vectors they write.
type job struct {
	name, manifest string
	exit           int
}

// rig is MinIO with jobs on it, and a tally of what happened.
type rig struct {
	server *testenv.S3
	store  store.Store
	binary string
	jobs   []job

	mu    sync.Mutex
	tally map[string]int
}

func newRig(t *testing.T) *rig {
	r := &rig{binary: testenv.Binary(t), server: testenv.MinIO(t), tally: make(map[string]int)}
	t.Setenv("BATCHLP_STALL_TIMEOUT", "500ms")
	r.store = r.server.Store()
	const nonzeros = 5000
	infeasible := gen.Covering(nonzeros, 2)
	infeasible.Upper = make([]float64, infeasible.A.Cols())
	r.add(t, "covering", gen.Covering(nonzeros, 1), 0)
	r.add(t, "depots", gen.FacilityLocation(nonzeros, 1), 0)
	r.add(t, "infeasible", infeasible, 10)
	t.Cleanup(func() { t.Log(r.tally) })
	return r
}

func (r *rig) add(t *testing.T, name string, problem lp.Problem, exit int) {
	folder := t.TempDir()
	must(t, jobgen.Write(folder, problem, jobgen.Options{Name: name}))
	r.jobs = append(r.jobs, job{name, store.Join(r.server.Upload(t, folder, name), jobgen.ManifestName), exit})
}

func (r *rig) count(event string, n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tally[event] += n
}

// inLanes shares total trials among the lanes. Each starts with a result and has a reader watching it.
func (r *rig) inLanes(t *testing.T, total int, test func(l *lane, trials int)) {
	for i := range lanes {
		t.Run(fmt.Sprint("lane ", i), func(t *testing.T) {
			t.Parallel()
			l := r.newLane(t, fmt.Sprint("lane-", i), uint64(i))
			l.finish(l.start(t, r.jobs[0], r.server.Endpoint))
			defer l.watch()()
			test(l, (total+i)/lanes)
		})
	}
}

// lane is one output folder.
type lane struct {
	*rig
	t      *testing.T
	output *results.Output
	random *rand.Rand
}

func (r *rig) newLane(t *testing.T, name string, stream uint64) *lane {
	output, err := results.Open(r.store, r.server.URI(name))
	must(t, err)
	return &lane{r, t, output, rand.New(rand.NewPCG(*seed, stream))}
}

// watch keeps reading the result as a consumer would, until the returned function is called.
func (l *lane) watch() (stop func()) {
	ctx, cancel := context.WithCancel(l.t.Context())
	var reader sync.WaitGroup
	reader.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
			c, err := l.output.Committed(ctx)
			if err == nil {
				err = l.output.Intact(ctx, c)
			}
			if err != nil && ctx.Err() == nil {
				l.t.Errorf("a reader found no whole result: %v", err)
			}
			l.count("reads meanwhile", 1)
		}
	})
	return func() {
		cancel()
		reader.Wait()
	}
}

// faulty returns the endpoint of a proxy that calls seen on each request. When t ends, no request of
// a dead process is still on its way.
func (l *lane) faulty(t *testing.T, seen func(*http.Request)) string {
	random := chaos.Random(l.random.Uint64(), faultShare)
	return chaos.NewProxy(t, l.server.Endpoint, func(r *http.Request) chaos.Fault {
		seen(r)
		fault := random(r)
		l.count("fault: "+string(fault), 1)
		return fault
	}).Endpoint
}

type process struct {
	*exec.Cmd
	job job
	log bytes.Buffer
}

func (l *lane) start(t *testing.T, j job, endpoint string) *process {
	p := &process{job: j, Cmd: exec.CommandContext(t.Context(), l.binary, "run", j.manifest, "--epsilon", "0.1", "--output", l.output.URI(""))}
	p.Env = testenv.Environ(endpoint)
	p.Stdout, p.Stderr = &p.log, &p.log
	must(t, p.Start())
	return p
}

// finish waits for a process, which must end as its job does.
func (l *lane) finish(p *process) {
	if _ = p.Wait(); p.ProcessState.ExitCode() != p.job.exit {
		l.t.Errorf("%s ended with %v:\n%s", p.job.name, p.ProcessState, &p.log)
	}
}

// verified returns the committed certificate, and whether latest/ is in step with it.
func (l *lane) verified() (c *results.Certificate, inStep bool) {
	l.t.Helper()
	verdict, err := verify.Output(l.t.Context(), l.output.URI(""), verify.Options{})
	if must(l.t, err); !verdict.Holds() {
		l.t.Fatalf("the result is rejected: %v", verdict.Findings)
	}
	copies, err := l.store.List(l.t.Context(), l.output.URI("latest"))
	must(l.t, err)
	return verdict.Certificate, len(verdict.Notes) == 0 && len(copies) == len(verdict.Certificate.Outputs)
}

// otherThan picks a job that will not find c up to date.
func (l *lane) otherThan(c *results.Certificate) job {
	for {
		if j := l.jobs[l.random.IntN(len(l.jobs))]; j.name != c.Name {
			return j
		}
	}
}

func (l *lane) jobOf(c *results.Certificate) job {
	return l.jobs[slices.IndexFunc(l.jobs, func(j job) bool { return j.name == c.Name })]
}
